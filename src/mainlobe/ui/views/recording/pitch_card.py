"""The card for a recorded note's pitch, and the stretch of its partials."""

import numpy as np

from mainlobe.audio.recording import Mono
from mainlobe.dsp.music.notes import nearest_note
from mainlobe.dsp.music.stiffness import StringFit
from mainlobe.labs.recording.pitch import Partials, string_stiffness
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.html import tag
from mainlobe.ui.kit.plots import Area, Axis, Line, Plot, Points, Series, level
from mainlobe.ui.kit.wording import decimals_for, fixed, significant
from mainlobe.ui.store import Store

_BAND_ERRORS = 2
_LEAST_NUMBERS, _LEAST_CENTS = 6, 5.0  # on the axes, so that a harmonic sound looks flat
_FINEST_HZ, _FINEST_SHARE = 1e-4, 1e-5  # of an error that is shown


def pitch_answer(store: Store, sound: Mono) -> str:
    """The pitch alone."""
    note, _ = store.slow(string_stiffness, sound).fresh or (None, None)
    if note is None:
        return "Measuring…"
    if note.fundamental_hz is None:
        return note.note.partition(": ")[2]  # the reason alone
    name, cents = nearest_note(note.fundamental_hz)
    decimals = max(1, decimals_for(note.fundamental_hz / 100))
    return (
        f"its partials fit a fundamental of {fixed(note.fundamental_hz, decimals, 'Hz')}, which is "
        f"{name}, {fixed(cents, 0, 'cents', signed=True)}.{_vibrato(note)}"
    )


def stiffness_card(store: Store, sound: Mono) -> Card:
    """Each partial's stretch against its number, with the fitted law, f0 and B."""
    job = store.slow(string_stiffness, sound)
    # Another sound's pitch must not stand in for this one's.
    note, fit = job.fresh or (None, None)
    words, frame = "Measuring…", None
    if note:
        words = _in_words(note)
        end_s = note.start_s + note.duration_s
        decimals = max(2, decimals_for(note.duration_s))
        span = f"{fixed(note.start_s, decimals)} to {fixed(end_s, decimals, 's')}"
        frame = tag("p.note", f"Measured from {span}.")
    return Card(
        "stiffness",
        "Pitch and stiffness",
        "A stiff string's partial k lies above k·f0, at k·f0·√(1 + B·k²). "
        "Each ± is one standard error.",
        stretch_plot(note, fit),
        f"Stretch of each partial against its number. {words}",
        body=[tag("p", words, id="pitch"), frame],
        job=job,
    )


def _in_words(note: Partials) -> str:
    if note.fundamental_hz is None:
        return note.note
    name, cents = nearest_note(note.fundamental_hz)
    error_hz = max(
        note.fundamental_error_hz or 0, min(_FINEST_HZ, _FINEST_SHARE * note.fundamental_hz)
    )
    decimals = decimals_for(error_hz)
    pitch = (
        f"f0 = {fixed(note.fundamental_hz, decimals)} ± {fixed(error_hz, decimals, 'Hz')} "
        f"({name}, {fixed(cents, 0, 'cents', signed=True)}).{_vibrato(note)}"
    )
    if note.inharmonicity is None:
        return f"{pitch} {note.note}"
    error = significant(note.inharmonicity_error or 0, 1)
    return f"{pitch} B = {significant(note.inharmonicity, 3)} ± {error}. {note.note}".strip()


def _vibrato(note: Partials) -> str:
    if note.vibrato_rate_hz is None:
        return ""
    rate = significant(note.vibrato_rate_hz, 2, "Hz")
    depth = fixed(note.vibrato_depth_cents, 0, "cents")
    return f" It has a vibrato of {rate}, {depth} to either side."


def stretch_plot(note: Partials | None, fit: StringFit | None) -> Plot:
    """Each partial's stretch, and the fitted law."""
    partials = note.partials if note else ()
    number = np.array([partial.number for partial in partials])
    cents = np.array([partial.stretch_cents for partial in partials])
    is_fitted = np.array([partial.fitted for partial in partials], dtype=bool)

    x = Axis("Partial number k", 0, number.max(initial=_LEAST_NUMBERS) + 1)
    series: list[Series] = [level(0, x)]
    top = cents.max(initial=_LEAST_CENTS)
    if fit and is_fitted.sum() > 1:
        along = np.linspace(0, x.high, 80)
        curve, error = fit.curve_cents(along)
        band, name = _BAND_ERRORS * error, f"± {_BAND_ERRORS} standard errors"
        series.append(Area(name, along, curve + band, "tone-1", 0.25, curve - band, reads=""))
        series.append(Line("fit", along, curve, "tone-1"))
        top = max(top, curve[-1])
    if is_fitted.any():
        series.append(Points("partials", number[is_fitted], cents[is_fitted], size=7))
    if not is_fitted.all():
        strays = number[~is_fitted], cents[~is_fitted]
        series.append(Points("left out", *strays, "tone-2", is_hollow=True))
    bottom = cents.min(initial=0)
    margin = 0.08 * (top - bottom)
    return Plot(x, Axis("Stretch (cents)", float(bottom - margin), float(top + margin)), series)
