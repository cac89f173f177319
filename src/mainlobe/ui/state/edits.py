"""What one control or button does to the state. Most controls are named after a link key."""

import math
import re
from dataclasses import replace
from itertools import pairwise

from mainlobe.dsp.tones import Tone, center_time
from mainlobe.dsp.units import to_db, wrap
from mainlobe.dsp.windows.shapes import FORMULA
from mainlobe.errors import InputError, SettingError
from mainlobe.scene.display import Display
from mainlobe.scene.keys import KEYS
from mainlobe.scene.link import State
from mainlobe.scene.numbers import LONG_TIMES_S, parse_number, parse_whole
from mainlobe.scene.parts import first_topic
from mainlobe.scene.scene import DEFAULT_PADDING, Scene
from mainlobe.scene.tone_parts import TONE_PARTS
from mainlobe.scene.values import as_sample_rate, check_range, choose
from mainlobe.scene.windows import USUAL_LENGTH, parse_window
from mainlobe.ui.state.examples import is_example, with_example, with_example_scene

_TONE_CONTROL = re.compile(rf"tone-(\d+)-(amplitude|{'|'.join(TONE_PARTS)})")
_PAIR_CONTROL = re.compile(r"pair-(\d+)-(\d+)-(up|down)")  # a click on the bias map
_COMPARE_CONTROL = re.compile(r"compare-(\d+)(-parameter)?")
_FORMULA_CONTROL = re.compile(rf"(window|estimator|compare-(\d+))(-{FORMULA})?")
_WORTH_COMPARING = ("hann", "blackman", "kaiser", "rectangular")  # what "add" offers, in order
_START_CONTROL = "start-up-to-"
START_IN = "start-in-"  # followed by the unit of time in which the field shows the frame's start
_SCALED_BAND = "band*"
# The menu for each flag that says how to read a file, and the flag that each such control sets.
MENU_CONTROLS = {
    "sheet": "file-sheet",
    "time-unit": "file-time-unit",
    "sample-rate": "file-rate-menu",
}
FILE_CONTROLS = {menu: flag for flag, menu in MENU_CONTROLS.items()} | {"file-rate": "sample-rate"}
PLANNER_CONTROLS = ("planner-sample-rate", "separation", "level-difference", "max-bias")
_BAND_MARGIN = 0.1  # when a band follows a tone, this share of its width lies beyond the tone


def label_of(key: str, display: Display) -> str:
    """Return the page's label for the setting that has this key in a link."""
    if key == "separation" and display.harmonic:
        return "Fundamental"
    return (
        KEYS[key].label or key.capitalize() if key in KEYS else key.replace("-", " ").capitalize()
    )


def apply_edit(state: State, control: str, text: str) -> State:
    """Return the state after `text` was entered in a control.

    >>> apply_edit(State(), "tone-2-level", "−6 dB").scene.tones[1].level_db
    -6.0
    """
    if (match := _FORMULA_CONTROL.fullmatch(control)) and (match[3] or text == FORMULA):
        formula = text.removeprefix(f"{FORMULA}:") if match[3] else _present_formula(state, match)
        control, text = match[1], f"{FORMULA}:{formula}"
    if (compared := _compared_after(state.display.compare, control, text)) is not None:
        return state.with_pairs([("compare", ",".join(compared))])
    scene = state.scene
    if match := _TONE_CONTROL.fullmatch(control):
        position = _tone_position(scene, match[1])
        scene = _with_tone_part(scene, position, match[2], text)
        display = _following(state, position, scene.tones[position].frequency_hz)
        if "close-up" in display.shown_plots:  # it shows the tone that was last touched
            display = replace(display, peak=position + 1)
        return State(scene, display)
    if match := _PAIR_CONTROL.fullmatch(control):
        scene = _with_partner(scene, match, text)
    elif control.startswith((_START_CONTROL, START_IN)):
        return state.with_pairs([("start", _start_text(control, text))])
    elif control in ("view", "topic"):
        return _after_tab(state, control, text)
    elif control in ("note", "solo", "gains"):  # the mix is of one note, or of the groups
        return state.with_pairs(
            [("solo", "0") if control == "note" else ("note", "off"), (control, text)]
        )
    elif control == "add-tone":
        scene = scene.replace(tones=(*scene.tones, _next_tone(scene)))
    elif control == "remove-tone":
        position = _tone_position(scene, text)
        scene = scene.replace(tones=scene.tones[:position] + scene.tones[position + 1 :])
    elif control == "window-parameter":
        scene = scene.replace(window=f"{scene.analysis_window.name}:{text}")
    else:
        return _after_setting(state, control, text)
    return replace(state, scene=scene)


def _present_formula(state: State, menu: re.Match[str]) -> str:
    """Return the formula with which "Your own…" starts: that of the menu's present choice."""
    from mainlobe.dsp.peaks.typed import estimator_formula  # not needed by the opening view
    from mainlobe.dsp.windows.typed import window_formula

    scene, window = state.scene, state.scene.analysis_window
    if menu[1] == "estimator":
        return estimator_formula(scene.estimator, window, scene.length / scene.fft_length)
    if menu[2]:
        compared = list(state.display.compare)
        window = parse_window(compared[_compared_position(compared, menu[2])], USUAL_LENGTH)
    return window_formula(window)


def _after_setting(state: State, control: str, text: str) -> State:
    scene, pairs = state.scene, [(control, text)]
    if control == "try-plan":
        from mainlobe.labs.windows.trial import plan_trial  # not needed by the opening view

        return plan_trial(state, text)
    if control == "example":
        return with_example(state)
    if control.startswith(_SCALED_BAND):  # a zoom on an axis whose unit is this many Hz
        unit_hz = parse_number(control.removeprefix(_SCALED_BAND), "band")
        edges = (f"{unit_hz * parse_number(edge, 'band'):.9g}" for edge in text.split(":"))
        return state.with_pairs([("band", ":".join(edges))])
    if control == "planner-sample-rate":
        return _with_planner_rate(state, as_sample_rate(text))
    if control == "sample-rate":
        pairs.append(("planner-rate", "off"))
    elif control == "length" and scene.fft_size and KEYS[control].check(text) > scene.fft_size:
        # Switch to padding rather than refuse, since the FFT size is shown only under More.
        padding = min(scene.fft_size / scene.length, DEFAULT_PADDING)
        pairs.append(("padding", f"{padding:.3g}"))
    return state.with_pairs(pairs)


def _following(state: State, position: int, frequency_hz: float) -> Display:
    """Return the display, with a zoomed band shifted if the moved tone would leave it.

    This keeps the tone's ring in view, where it can be dragged.
    """
    band = state.display.band
    if isinstance(band, str) or not band[0] <= state.scene.tones[position].frequency_hz <= band[1]:
        return state.display
    if not (past_hz := frequency_hz - min(max(frequency_hz, band[0]), band[1])):
        return state.display
    shift_hz = past_hz + math.copysign(_BAND_MARGIN * (band[1] - band[0]), past_hz)
    low, high = (float(f"{edge + shift_hz:.12g}") for edge in band)
    return replace(state.display, band=(low, high))


def _start_text(control: str, text: str) -> str:
    """Return a link's start in seconds, given a field in another unit or a click on a plot."""
    if control.startswith(START_IN):
        unit = choose(control.removeprefix(START_IN), LONG_TIMES_S, "start")
        if text.strip().lower() in ("", "auto"):
            return text
        if (count := parse_number(text, "start", unit)) < 0:
            raise SettingError("start", f"{count:g} {unit} is before the recording; use 0 or more.")
        return f"{count * LONG_TIMES_S[unit]:.12g}"
    # The click is at TIME:HEIGHT, on an axis whose unit is this many seconds.
    latest_s, _, unit_s = control.removeprefix(_START_CONTROL).partition("*")
    start_s = parse_number(text.partition(":")[0], "start") * parse_number(unit_s or "1", "start")
    return repr(min(max(start_s, 0.0), parse_number(latest_s, "start")))


def _after_tab(state: State, control: str, text: str) -> State:
    """Return the state after a click on a tab.

    A view's tab opens its first topic, and a topic's tab clears any choice of plots. The topic
    opens on its example, unless the scene is the user's, a lesson's or that of a teacher's figure.
    """
    after = state.with_pairs([(control, text)])
    if control == "topic":
        after = after.with_pairs([("plots", "")])
    else:
        after = after.with_pairs([("topic", first_topic(after.display.view))])
    is_free = state.display.lesson in ("", "menu") and not state.display.compact
    return with_example_scene(after) if is_free and is_example(state) else after


def _compared_after(compared: tuple[str, ...], control: str, text: str) -> list[str] | None:
    """Return the compared windows after an edit, or None if the control is not one of theirs."""
    windows = list(compared)
    if match := _COMPARE_CONTROL.fullmatch(control):
        position = _compared_position(windows, match[1])
        typed = f"{windows[position].partition(':')[0]}:{text}" if match[2] else text
        # Parse it now: in the joined list, a decimal comma would be read as a separator.
        windows[position] = KEYS["window"].check(typed)
    elif control == "add-compared":
        names = [window.partition(":")[0] for window in windows]
        windows.append(min(_WORTH_COMPARING, key=names.count))
    elif control == "remove-compared":
        del windows[_compared_position(windows, text)]
    else:
        return None
    return windows


def _compared_position(windows: list[str], text: str) -> int:
    number = parse_whole(text, "compare")
    check_range(number, 1, len(windows), "compare", what="window")
    return number - 1


def _with_planner_rate(state: State, sample_rate: float) -> State:
    """Return the state with this sample rate: for the scene if possible, or else the planner only.

    The planner shows no tones, so tones that do not suit the rate must not make it refuse.
    """
    try:
        scene, own = state.scene.replace(sample_rate=sample_rate), None
    except InputError:
        scene, own = state.scene, sample_rate
    return State(scene, replace(state.display, planner_rate=own))


def _tone_position(scene: Scene, text: str) -> int:
    number = parse_whole(text, "tone")
    if not 1 <= number <= len(scene.tones):
        raise InputError(f"There is no tone {number}; the scene has {len(scene.tones)}.", "tone")
    return number - 1


def _with_tone_part(scene: Scene, position: int, part: str, text: str) -> Scene:
    if part == "amplitude":  # a drag on the linear scale
        field, value = "level_db", round(float(to_db(parse_number(text, part))), 1)
    else:
        field, value = TONE_PARTS[part].field, parse_number(text, part, TONE_PARTS[part].unit)
    tones = list(scene.tones)
    tones[position] = replace(tones[position], **{field: value})
    return scene.replace(tones=tones)


def _next_tone(scene: Scene) -> Tone:
    """Return a new tone three bins above the highest one, or else in the widest free gap."""
    taken = sorted(tone.frequency_hz for tone in scene.tones)
    nyquist_hz = scene.sample_rate / 2
    frequency_hz = taken[-1] + 3 * scene.bin_hz
    if frequency_hz > nyquist_hz - scene.bin_hz:
        edges = sorted([0.0, *(abs(hz) % nyquist_hz for hz in taken), nyquist_hz])
        low, high = max(pairwise(edges), key=lambda gap: gap[1] - gap[0])
        frequency_hz = (low + high) / 2
    return Tone(round(frequency_hz, 2 - math.floor(math.log10(scene.bin_hz))))


def _with_partner(scene: Scene, control: re.Match[str], text: str) -> Scene:
    """Return the scene with one tone placed relative to another, after a click on the bias map.

    `text` is BINS:DEGREES, the separation and the relative phase at the frame's middle. If the
    partner tone does not exist yet, it is added.
    """
    anchor_at, partner_at = int(control[1]) - 1, int(control[2]) - 1
    if not (0 <= anchor_at < len(scene.tones) and 0 <= partner_at <= len(scene.tones)):
        raise InputError("The tones have changed since the map was drawn; click again.", "tone")
    separation_bins, _, relative_deg = text.partition(":")
    apart_hz = (
        parse_number(separation_bins, "separation")
        * scene.bin_hz
        * (1 if control[3] == "up" else -1)
    )
    lead_deg = 360 * apart_hz / scene.sample_rate * center_time(scene.length, scene.phase_origin)
    anchor, tones = scene.tones[anchor_at], list(scene.tones)
    phase_deg = anchor.phase_deg + parse_number(relative_deg, "phase") - lead_deg
    tones[partner_at : partner_at + 1] = [
        replace(
            tones[partner_at] if partner_at < len(tones) else anchor,
            frequency_hz=float(f"{anchor.frequency_hz + apart_hz:.10g}"),
            phase_deg=round(float(wrap(phase_deg, 360)), 1),
        )
    ]
    return scene.replace(tones=tones)
