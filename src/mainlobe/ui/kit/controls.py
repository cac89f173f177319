"""The controls for a scene, in groups that each view picks from."""

import math
from collections.abc import Mapping

from mainlobe.dsp.units import whole_band_hz
from mainlobe.dsp.windows.shapes import FORMULA, WINDOWS, Window
from mainlobe.plotting.theme import SYMBOLS, tone_color, tone_marker
from mainlobe.plotting.wording import round_step
from mainlobe.scene import limits
from mainlobe.scene.keys import KEYS, SCENE_KEYS
from mainlobe.scene.numbers import decimals_for
from mainlobe.scene.parts import MENUS
from mainlobe.scene.scene import Scene
from mainlobe.scene.sliders import LENGTHS, PADDINGS, SNR_DB
from mainlobe.scene.tone_parts import TONE_PARTS, TonePart
from mainlobe.scene.windows import typed_formula
from mainlobe.ui.kit.fields import (
    Slider,
    Stops,
    button,
    number_field,
    refusal_note,
    segmented,
    select,
)
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.store import Store

_WINDOW_OPTIONS = {name: kind.label for name, kind in WINDOWS.items()}

_SLIDERS: dict[str, Slider] = {"length": LENGTHS, "padding": PADDINGS, "snr": Stops(*SNR_DB)}


def setting(
    store: Store,
    name: str,
    slider: Slider | None = None,
    value: float | None = None,
    options: Mapping[str, str] | None = None,
) -> Content:
    """Return the control for a link key. If `value` is given, it is shown in place of the key's."""
    key = KEYS[name]
    if name == "window":
        return window_fields(store, name, store.scene.analysis_window)
    if name == "estimator":
        return _estimator_fields(store)
    if value is None:
        value = getattr(store.scene if name in SCENE_KEYS else store.display, key.field)
    if options := options or key.options:
        return select(store, name, key.label, key.write(value), options)
    shown = value if isinstance(value, int | float) else key.write(value)
    return number_field(store, name, key.label, shown, key.unit, slider or _SLIDERS.get(name))


def switch(store: Store, name: str) -> Html:
    """Return a row of buttons for the options of a display key."""
    key = KEYS[name]
    return segmented(name, key.label, getattr(store.display, key.field), key.options or {})


def settings(store: Store, *names: str) -> dict[str, Content]:
    """Return these keys' controls, each under the name by which a link asks for it."""
    scene = store.scene  # it stores either the padding or the FFT size, so derive the other
    sizes = {
        "padding": scene.padding or round(scene.fft_length / scene.length, 3),
        "fft-size": scene.fft_length,
    }
    rows = {MENUS.get(name, name): setting(store, name, value=sizes.get(name)) for name in names}
    return rows | {
        key: _lone_formula(store, name)
        for name in names
        if (key := f"{name}-{FORMULA}") in store.display.controls
        and not store.display.shows_control(name)
    }


def group(store: Store, name: str) -> dict[str, Content]:
    """Return the controls of all the scene keys that belong to this group."""
    return settings(store, *(key.name for key in SCENE_KEYS.values() if key.group == name))


def window_fields(store: Store, key: str, window: Window, owner: str = "") -> Content:
    """Return a menu of windows, and below it the chosen one's parameter or formula."""
    options = _WINDOW_OPTIONS | ({window.name: window.kind.label} if window.heights else {})
    options |= _own_options(store, "window", window.formula)
    rows = [select(store, key, "Window", window.name, options)]
    if window.formula:
        from mainlobe.ui.kit.formula_field import window_field  # not needed by the opening view

        rows.append(window_field(store, key, window, owner))
    if parameter := window.kind.parameter:
        step = round_step((parameter.high - parameter.low) / 150)
        steps, label = Stops(parameter.low, parameter.high, step), f"Shape {parameter.name}"
        rows.append(number_field(store, f"{key}-parameter", label, window.value, "", steps, owner))
    return rows


def _estimator_fields(store: Store) -> Content:
    key, name = KEYS["estimator"], store.scene.estimator
    formula = typed_formula(name)
    options = {**(key.options or {}), **_own_options(store, key.name, formula)}
    menu = select(store, key.name, key.label, FORMULA if formula else name, options)
    return menu, _lone_formula(store, key.name) if formula else None


def _own_options(store: Store, noun: str, formula: str | None) -> dict[str, str]:
    """Return the last entries of a menu of windows or estimators, whose choice has this formula."""
    last = store.memory.last_formulas.get(noun)
    options = {last: "Your last formula"} if last and typed_formula(last) != formula else {}
    return options | {FORMULA: "Your own…"}


def _lone_formula(store: Store, name: str) -> Html:
    """Return the field for the formula of the scene's window or estimator, without its menu."""
    from mainlobe.ui.kit import formula_field  # not needed by the opening view

    if name == "estimator":
        return formula_field.estimator_field(store)
    return formula_field.window_field(store, name, store.scene.analysis_window)


def numbered_group(
    noun: str, key: str, position: int, symbol: Html, fields: Content, *, remove: str
) -> Html:
    """Return the controls of one tone or window. `remove` is the edit that deletes it, if any."""
    name = f"{noun} {position + 1}"
    cross = remove and button(
        remove, position + 1, "✕", "quiet", aria_label=f"Remove {name.lower()}", title="Remove"
    )
    heading, color = tag("div.group-name", symbol, name, cross), tone_color(position)
    style = f"--slider:var(--{color})"
    return tag("div.group", heading, fields, id=key, role="group", aria_label=name, style=style)


def add_button(store: Store, key: str, noun: str, beside: Content = None, *, is_full: bool) -> Html:
    """Return the button that adds a tone or a window, to go below their groups of controls."""
    add = button(key, "", f"+ Add a {noun}", "quiet", disabled=is_full)
    return tag("div.add", add, beside, refusal_note(store, key), id=key)


def tone_symbol(position: int) -> Html:
    """Return a tone's marker shape in its colour."""
    symbol = SYMBOLS[tone_marker(position)]
    return tag(
        "span.symbol", symbol, style=f"color:var(--{tone_color(position)})", aria_hidden="true"
    )


def tone_choice(store: Store, label: str) -> Html | None:
    """Return buttons that choose the tone to follow, if there are several."""
    choices = {str(at + 1): (tone_symbol(at), str(at + 1)) for at in range(len(store.scene.tones))}
    return segmented("peak", label, store.followed_tone + 1, choices) if choices.get("2") else None


def tone_choice_row(store: Store, label: str) -> Html | None:
    """Return the buttons of `tone_choice` as a labelled row among the controls."""
    choice = tone_choice(store, label)
    return choice and tag("div.card-head", tag("span", label), choice, id="peak-row")


def tone_controls(store: Store, band_hz: tuple[float, float] | None = None) -> dict[str, Content]:
    """Return the controls of every tone, or only those that a link names one by one."""
    scene, wanted = store.scene, store.display.shown_controls
    frequencies, shown = _frequency_stops(scene, band_hz), dict[str, Content]()
    groups, is_about_change = [], store.display.topic_name == "change"
    played, unseen = store.display.play or store.memory.played, dict[str, Content]()
    for position, tone in enumerate(scene.tones):
        name, key = f"Tone {position + 1}", f"tone-{position + 1}"
        is_open = store.steady(f"{key}-change", not tone.is_steady, bool) or is_about_change
        fields = {
            f"{key}-{word}": number_field(
                store,
                f"{key}-{word}",
                word.capitalize(),
                getattr(tone, part.field),
                part.unit,
                _part_stops(scene, part) or frequencies,
                name,
            )
            for word, part in TONE_PARTS.items()
            if ("tones" in wanted and (is_open or not part.per_frame))
            or f"{key}-{word}" in (*wanted, played)
        }
        if played in fields and not {"tones", played} & {*wanted}:
            unseen[played] = fields.pop(played)
        remove = "remove-tone" if len(scene.tones) > 1 and "tones" in wanted else ""
        symbol = tone_symbol(position)
        groups.append(numbered_group("Tone", key, position, symbol, fields.values(), remove=remove))
        shown |= dict.fromkeys(list(fields)[:1], groups[-1])  # list the group only once
    more = None
    is_figure = store.display.plots or store.display.compact or store.display.controls
    if store.display.view == "two-tones" and not (store.display.open_topic or is_figure):
        more = button("topic", "change", "Glide and decay…", "quiet", id="open-change")
    add = add_button(store, "add-tone", "tone", more, is_full=len(groups) >= limits.MAX_TONES)
    return {"tones": (groups, add)} if "tones" in wanted else shown | unseen


def tone_stops(scene: Scene, part: str, band_hz: tuple[float, float] | None) -> Stops:
    """Return the positions of the slider for one part of a tone."""
    return _part_stops(scene, TONE_PARTS[part]) or _frequency_stops(scene, band_hz)


def _part_stops(scene: Scene, part: TonePart) -> Stops | None:
    if part.slider and part.per_frame:
        _, reach, step = (value * scene.bin_hz**part.per_frame for value in part.slider)
        reach = float(f"{round(reach / round_step(step)) * round_step(step):.6g}")
        return Stops(-reach, reach, round_step(step))
    return Stops(*part.slider) if part.slider else None


def _frequency_stops(scene: Scene, band_hz: tuple[float, float] | None) -> Stops:
    lowest_hz, nyquist_hz = whole_band_hz(scene.sample_rate, is_complex=scene.complex)
    low, high = band_hz or (lowest_hz, nyquist_hz)
    step = round_step((high - low) / 400)
    first = round(math.ceil(max(low, lowest_hz) / step) * step, decimals_for(step))
    return Stops(first, min(high, nyquist_hz), step)
