"""The waveform and the spectrogram of a whole recording, with the frame marked on each."""

import math

import numpy as np

from mainlobe.dsp.units import SILENCE_DB
from mainlobe.io.recording import Mono
from mainlobe.labs.recording import overview as lab
from mainlobe.plotting.plot import Area, Axis, Image, Line, Plot, in_time_unit, upright
from mainlobe.plotting.wording import fixed, round_step, significant
from mainlobe.scene.numbers import decimals_for, in_units, long_unit
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.fields import Stops, button
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.state.edits import START_IN

_SHADED_DB = 80


def overview_cards(sound: Mono, start: int, length: int, needed: int) -> list[Card]:
    """Return the two cards. A click on either moves the frame, which needs `needed` samples."""
    shown, rate, source = lab.overview(sound), sound.sample_rate, sound.source
    time = Axis("Time (s)", 0, len(sound.samples) / rate)
    edges_s = [start / rate, (start + length) / rate]
    pointer = frame_pointer(sound, needed)
    lowest, highest = float(shown.lowest.min()), float(shown.highest.max())
    unit = "" if source.full_scale else source.unit
    name = "In-phase part" if source.is_complex else "Amplitude"
    amplitude = Axis(f"{name} ({unit})" if unit else name, *_amplitude_range(lowest, highest))
    waveform = [
        Area("frame", edges_s, [amplitude.high] * 2, "tone-5", 0.35, reads=""),
        Area("", shown.times_s, shown.highest, "tone-1", 0.7, shown.lowest),
        Line("highest", shown.times_s, shown.highest, "tone-1", 1),
        Line("lowest", shown.times_s, shown.lowest, "tone-1", 1),
        upright(edges_s[0], amplitude, "ink", "solid"),
    ]
    top_db = float(shown.levels_db.max())
    top_db = top_db if top_db > SILENCE_DB + _SHADED_DB and lowest < highest else 0
    shades = np.asarray(1 + (shown.levels_db - top_db) / _SHADED_DB)
    ends = fixed(top_db - _SHADED_DB, 0, source.level_unit), fixed(top_db, 0, source.level_unit)
    image = Image(f"Level ({source.level_unit})", shown.levels_db, shades, ends)
    frame = [Line("frame", [edge_s] * 2, shown.band_hz, "tone-5", reads="") for edge_s in edges_s]
    time_unit, size = long_unit(time.high)
    where = f"The frame is from {edges_s[0] / size:.4g} to {edges_s[1] / size:.4g} {time_unit}."
    extent = f"{significant(lowest, 5)} to {significant(highest, 5, unit)}"
    starts, middle = start_stops(sound, needed), (amplitude.low + amplitude.high) / 2
    step = max(starts.step, round_step(time.high / size / 100))
    drag = Drag(start_control(sound), step, (0, starts.high))
    ring = Handle("Frame start", edges_s[0] / size, middle, drag, color="ink", mark="↔")
    caption = "Click to set the frame's start."
    if source.is_sound:
        caption += " The steady part after the attack works best."
    return [
        Card(
            "waveform",
            "Waveform",
            caption,
            in_time_unit(Plot(time, amplitude, waveform)),
            f"Waveform, from {extent}. {where}",
            handles=[ring],
            ring_caption="You can also drag the ring.",
            pointer=pointer,
        ),
        Card(
            "spectrogram",
            "Spectrogram",
            f"A {'partial' if source.is_sound else 'tone'} shows as a bright line. "
            "Click to move the frame.",
            in_time_unit(Plot(time, Axis("Frequency (Hz)", *shown.band_hz), frame, image=image)),
            f"Spectrogram up to {in_units(shown.band_hz[1], 'Hz', 4)}. {where}",
            tools=button("follow", "true", "Follow the strongest", id="follow"),
            pointer=pointer,
        ),
    ]


def frame_pointer(sound: Mono, length: int) -> dict[str, str]:
    """Return the gesture by which a click on a plot against time moves the frame."""
    control, size = f"start-up-to-{lab.latest_start_s(sound, length)}", time_unit_of(sound)[1]
    return {"pick": control if size == 1 else f"{control}*{size}"}


def time_unit_of(sound: Mono) -> tuple[str, float]:
    """Return the unit of a recording's time axis, and its length in seconds."""
    return long_unit(len(sound.samples) / sound.sample_rate)


def start_control(sound: Mono) -> str:
    """Return the control that takes the frame's start in the unit of the time axis."""
    unit = time_unit_of(sound)[0]
    return "start" if unit == "s" else START_IN + unit


def start_stops(sound: Mono, needed: int) -> Stops:
    """Return the starts, in the unit of the time axis, that have `needed` samples after them."""
    latest_s, size = lab.latest_start_s(sound, needed), time_unit_of(sound)[1]
    if size == 1:
        return Stops(0, latest_s, 10.0 ** -lab.start_decimals(sound))
    scale = 10 ** decimals_for(len(sound.samples) / sound.sample_rate / size / 1000)
    return Stops(0, math.floor(scale * latest_s / size) / scale, 1 / scale)


def _amplitude_range(lowest: float, highest: float) -> tuple[float, float]:
    """Return a range that is centred on 0, unless the samples all lie to one side of it."""
    margin = (highest - lowest) / 20
    if lowest * highest > 0 and margin > 1e-13 * abs(highest):
        return lowest - margin, highest + margin
    peak = 1.1 * (max(highest, -lowest) or 1)
    return -peak, peak
