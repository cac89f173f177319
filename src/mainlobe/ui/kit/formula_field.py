"""The field in which a window or an estimator is typed. The opening view does not need it."""

from mainlobe.dsp.formula import FUNCTIONS
from mainlobe.dsp.peaks.typed import estimator_formula, largest_offset, points_away
from mainlobe.dsp.windows.shapes import Window
from mainlobe.dsp.windows.typed import is_upside_down, window_formula
from mainlobe.ui.kit.fields import refusal_attributes, refusal_note
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.store import Store

_CHARACTERS_IN_A_ROW = 26
_MOST_ROWS = 6
_FAR_TOO_LARGE = 0.75
_LANGUAGE = f"Use + - * / ^, brackets, pi, e, and these functions: {', '.join(FUNCTIONS)}."


def window_field(store: Store, key: str, window: Window, owner: str = "") -> Html:
    """Return the field for the formula of the window that the control `key` sets."""
    hint, warning = "x runs from −1 to 1 across the frame.", ""
    if window.formula and is_upside_down(window):
        warning = "This window is higher at its ends than in its middle, where x = 0 and n ≈ M/2."
    more = "You can also use the length M, and the sample's number n, from 0 to M − 1."
    name = f"{owner or 'Window'} formula"
    formula = window_formula(window)
    return _field(store, f"{key}-formula", "w =", name, formula, hint, more, warning)


def estimator_field(store: Store) -> Html:
    """Return the field for the formula of the estimator's offset."""
    scene = store.scene
    step_bins = scene.length / scene.fft_length
    formula = estimator_formula(scene.estimator, scene.analysis_window, step_bins)
    hint = "p is the offset of the top. alpha, beta and gamma are the three levels in dB."
    warning = _offset_warning(formula, scene.analysis_window, step_bins)
    more = (
        "p is counted in FFT samples from the highest one, beta. You can also use the complex "
        "samples left, middle and right, with t = 0 at the centre of the frame. Most books put it "
        "at the start; for their formulas, change the signs of left and right."
    )
    name = "Estimator formula"
    return _field(store, "estimator-formula", "p =", name, formula, hint, more, warning)


def _offset_warning(formula: str, window: Window, step_bins: float) -> str:
    if points_away(formula, window, step_bins):
        return "This p has the wrong sign: it must be positive for a tone to the right of beta."
    if (largest := largest_offset(formula, window, step_bins)) > _FAR_TOO_LARGE:
        cut = " It is cut off at ±1." if largest > 1 else ""
        return f"This p is too large: a lone tone lies at most 0.5 from beta.{cut}"
    return ""


def _field(
    store: Store, key: str, label: str, name: str, formula: str, hint: str, more: str, warning: str
) -> Html:
    text, _ = store.memory.refused.get(key, (formula, ""))
    field = tag(
        "textarea",
        text,
        id=key,
        data_key=key,
        rows=min(len(text) // _CHARACTERS_IN_A_ROW + 1, _MOST_ROWS),
        aria_label=name,
        autocomplete="off",
        autocapitalize="off",
        autocorrect="off",
        spellcheck="false",
        enterkeyhint="done",
        **refusal_attributes(store, key),
    )
    help_text = tag(
        "details", tag("summary", hint), tag("p", f"{more} {_LANGUAGE}"), id=f"{key}-help"
    )
    note = refusal_note(store, key) or (tag("p.refusal", warning) if warning else None)
    parts = tag("label", label, for_=key), field, note, help_text
    return tag("div.typed", parts, id=f"{key}-row")
