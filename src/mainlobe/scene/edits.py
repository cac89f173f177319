"""What one control or button does to the state. Most controls are named after a link key."""

import math
import re
from dataclasses import replace
from itertools import pairwise

from mainlobe.dsp.tones import Tone
from mainlobe.dsp.units import to_db
from mainlobe.errors import InputError
from mainlobe.scene.link import State
from mainlobe.scene.numbers import parse_number, parse_whole
from mainlobe.scene.scene import Scene

_TONE_CONTROL = re.compile(r"tone-(\d+)-(frequency|level|amplitude|phase)")
_TONE_FIELDS = {
    "frequency": ("frequency_hz", "Hz"),
    "level": ("level_db", "dB"),
    "phase": ("phase_deg", "deg"),
}


def apply_edit(state: State, control: str, text: str) -> State:
    """The state after `text` was entered in a control.

    >>> apply_edit(State(), "tone-2-level", "−6 dB").scene.tones[1]
    Tone(frequency_hz=2200.0, level_db=-6.0, phase_deg=0.0)
    """
    scene = state.scene
    if match := _TONE_CONTROL.fullmatch(control):
        scene = _with_tone_part(scene, _tone_position(scene, match[1]), match[2], text)
    elif control == "add-tone":
        scene = scene.replace(tones=(*scene.tones, _next_tone(scene)))
    elif control == "remove-tone":
        position = _tone_position(scene, text)
        scene = scene.replace(tones=scene.tones[:position] + scene.tones[position + 1 :])
    elif control == "window-parameter":
        scene = scene.replace(window=f"{scene.analysis_window.name}:{text}")
    else:
        return state.with_pairs([(control, text)])
    return replace(state, scene=scene)


def _tone_position(scene: Scene, text: str) -> int:
    number = parse_whole(text, "tone")
    if not 1 <= number <= len(scene.tones):
        raise InputError(f"There is no tone {number}; the scene has {len(scene.tones)}.", "tone")
    return number - 1


def _with_tone_part(scene: Scene, position: int, part: str, text: str) -> Scene:
    if part == "amplitude":  # a drag on the linear scale
        field, value = "level_db", round(float(to_db(parse_number(text, part))), 1)
    else:
        field, unit = _TONE_FIELDS[part]
        value = parse_number(text, part, unit)
    tones = list(scene.tones)
    tones[position] = replace(tones[position], **{field: value})
    return scene.replace(tones=tones)


def _next_tone(scene: Scene) -> Tone:
    """A new tone a few bins beside the others, or else in the widest gap between them."""
    taken = sorted(tone.frequency_hz for tone in scene.tones)
    nyquist_hz = scene.sample_rate / 2
    frequency_hz = taken[-1] + 3 * scene.bin_hz
    if frequency_hz > nyquist_hz - scene.bin_hz:
        edges = sorted([0.0, *(abs(hz) % nyquist_hz for hz in taken), nyquist_hz])
        low, high = max(pairwise(edges), key=lambda gap: gap[1] - gap[0])
        frequency_hz = (low + high) / 2
    return Tone(round(frequency_hz, 2 - math.floor(math.log10(scene.bin_hz))))
