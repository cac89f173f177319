"""Turn trails of peaks, one for each frame, into tracks with a value at every knot."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices
from mainlobe.dsp.music.framing import Framing
from mainlobe.dsp.music.knots import Track
from mainlobe.dsp.music.oscillator import phase_cubics

COLUMNS = 4  # of a peak: bins, glide in bins, and the amplitude's two parts


@dataclass(eq=False)
class Trail:
    """A track that is still growing, and the evidence that it is no noise."""

    first_frame: int
    peaks: "array[float]" = field(default_factory=lambda: array("d"))
    evidence: float = 0.0


def as_tracks(trails: Sequence[Trail], framing: Framing) -> Iterator[Track]:
    """Each fades in and out from one frame to the next, or runs on to an end of the sound."""
    stride, centers = framing.stride, framing.centers
    # All are worked on as one long trail, with a silent frame before and after each.
    silent = array("d", [0.0] * COLUMNS)
    table = np.concatenate([silent + one.peaks + silent for one in trails]).reshape(-1, COLUMNS)
    counts = np.array([len(one.peaks) // COLUMNS + 2 for one in trails])
    lasts = counts.cumsum() - 1
    firsts = lasts - counts + 1
    frequency_hz = table[:, 0] * framing.bin_hz
    knot_hz = table[:, 1] * framing.bin_hz * framing.hop / framing.frame_length  # glide in a hop
    for ends, inward in (firsts, 1), (lasts, -1):
        change_hz = inward * stride * knot_hz[ends + inward]
        frequency_hz[ends] = np.abs(frequency_hz[ends + inward] - change_hz)
    frequency_hz, amplitude = _between(frequency_hz, table[:, 2] + 1j * table[:, 3], framing)

    for trail, first, last in zip(trails, firsts.tolist(), lasts.tolist(), strict=True):
        own = slice(first * stride, last * stride + 1)
        first_knot = centers[trail.first_frame] - stride
        track = Track(first_knot, frequency_hz[own].copy(), amplitude[own].copy())
        if trail.first_frame == 0:
            hz, value = _run_on(
                track, stride, np.arange(-centers[0], 0), knot_hz[first + 1], framing
            )
            rest = slice(stride, None)
            track = Track(
                0, np.r_[hz, track.frequency_hz[rest]], np.r_[value, track.amplitude[rest]]
            )
        if track.knots[-1] > centers[-1]:
            away = np.arange(framing.last_knot - centers[-1]) + 1
            hz, value = _run_on(track, -stride - 1, away, knot_hz[last - 1], framing)
            rest = slice(-stride)
            track = Track(
                track.first_knot,
                np.r_[track.frequency_hz[rest], hz],
                np.r_[track.amplitude[rest], value],
            )
        yield track


def _run_on(
    track: Track, at: int, away: Indices, knot_hz: float, framing: Framing
) -> tuple[Floats, Complexes]:
    """The frequency and amplitude some hops away from one knot, if its glide goes on."""
    start_hz, change_hz = track.frequency_hz[at], knot_hz * away
    turns = (start_hz + change_hz / 2) * away * framing.hop_s
    return np.abs(start_hz + change_hz), track.amplitude[at] * np.exp(2j * np.pi * turns)


def _between(
    frequency_hz: Floats, amplitude: Complexes, framing: Framing
) -> tuple[Floats, Complexes]:
    """The same oscillator, at every knot instead of every frame."""
    stride = framing.stride
    cubics = phase_cubics(frequency_hz * framing.hop_s * stride, amplitude)
    turns = cubics @ np.vander(np.arange(stride) / stride, 4, increasing=True).T
    frames, knots = np.arange(len(amplitude)), np.arange(turns.size + 1) / stride
    size = np.interp(knots, frames, np.abs(amplitude))
    return np.interp(knots, frames, frequency_hz), size * np.exp(2j * np.pi * np.append(turns, 0))
