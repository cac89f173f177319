"""Follow the peaks of a sound from frame to frame, after McAulay and Quatieri.

Time is counted in knots: knot j is sample j·hop. A frame is four hops long and centred on a knot.
"""

from array import array
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Complexes, Floats, Mask
from mainlobe.dsp.noise.floor import noise_floor
from mainlobe.dsp.peaks.finding import measure_peaks
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.units import from_db, to_db
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import Progress, Steps

_HOP_S = 0.03  # a frame of 0.12 s puts the partials of a 55 Hz note 6.6 bins apart
_LEAST_HOP = 4
_LEAST_FRAMES = 6  # a peak of noise lasts about as long as frames overlap, which is four
_MOST_PEAKS = 120
_WITHIN_DB = 80.0
_QUIETEST_DB = -140.0
_LOWEST_BINS = 2.0  # below this a peak lies in the main lobe of DC
_SKIRT_BINS, _SKIRT_DB = 12, 45.0
_BAND_BINS = 64
_FLOOR_SHARE = 0.2  # this much of a band lies between its partials, even for a low note
_CLEARANCE_DB = 8.5  # over the noise's mean power
_BLOCK_SAMPLES = 1 << 16


@dataclass(frozen=True, eq=False)
class Track:
    """One sinusoid: its frequency, and its amplitude A·exp(jφ), at consecutive knots."""

    first_knot: int
    frequency_hz: Floats
    amplitude: Complexes

    @property
    def knots(self) -> range:
        """The knots that it spans."""
        return range(self.first_knot, self.first_knot + len(self.frequency_hz))


@dataclass(frozen=True)
class Framing:
    """How a sound of `length` samples is cut into frames. Each lies wholly inside it."""

    length: int
    sample_rate: float

    @property
    def hop(self) -> int:
        """Samples from knot to knot. A very short sound is a single frame.

        >>> Framing(48_000, 48_000).hop, Framing(401, 48_000).hop
        (1440, 100)
        """
        return max(_LEAST_HOP, min(round(_HOP_S * self.sample_rate), (self.length - 1) // 4))

    @property
    def hop_s(self) -> float:
        """Seconds from knot to knot."""
        return self.hop / self.sample_rate

    @property
    def window(self) -> Window:
        """Odd in length, so that its middle is a sample."""
        return Window("hann", 4 * self.hop + 1)

    @property
    def bin_hz(self) -> float:
        """fs/M."""
        return self.sample_rate / self.window.length

    @property
    def count(self) -> int:
        """The number of frames. Frame i is centred on knot i + 2."""
        return max(0, (self.length - self.window.length) // self.hop + 1)


@dataclass(eq=False)
class _Trail:
    """A track that is still growing."""

    first_frame: int
    peaks: "array[float]" = field(default_factory=lambda: array("d"))  # Hz, dB, degrees, Hz, ...

    @property
    def expected_hz(self) -> float:
        """Half the last step again: that follows a glide, and does not overshoot a vibrato."""
        last_hz = self.peaks[-3]
        return last_hz + (last_hz - self.peaks[-6]) / 2 if len(self.peaks) > 3 else last_hz


def track_peaks(samples: Floats, framing: Framing) -> Steps[list[Track]]:
    """The sinusoids that stand above the noise and last."""
    tracks: list[Track] = []
    trails: list[_Trail] = []

    def finish(ended: list[_Trail]) -> None:
        least = 3 * min(_LEAST_FRAMES, framing.count)
        tracks.extend(_track(trail, framing) for trail in ended if len(trail.peaks) >= least)

    length, hop = framing.window.length, framing.hop
    fft_size = 1 << (2 * length - 1).bit_length()
    rows = max(1, _BLOCK_SAMPLES // fft_size)
    for first in range(0, framing.count, rows):
        block = samples[first * hop : (first + rows - 1) * hop + length].astype(float)
        frames = sliding_window_view(block, length)[::hop]
        for frame, peaks in enumerate(_tonal_peaks(frames, framing, fft_size), first):
            trails, ended = _link(trails, peaks, frame, framing.bin_hz)
            finish(ended)
        yield Progress(first / framing.count)
    finish(trails)
    return tracks


def _tonal_peaks(frames: Floats, framing: Framing, fft_size: int) -> list[Floats]:
    """For each frame, rows of (Hz, dB, degrees): the peaks that are neither noise nor DC."""
    window = framing.window
    frames = frames - (frames * window.weights).sum(axis=1, keepdims=True)
    peaks = measure_peaks(
        frames,
        framing.sample_rate,
        window,
        fft_size,
        count=_MOST_PEAKS,
        within_db=_WITHIN_DB,
        is_wanted=_is_clear,
    )
    table = np.column_stack([peaks.frequency_hz, peaks.level_db, peaks.phase_deg])
    is_tone = peaks.frequency_hz >= _LOWEST_BINS * framing.bin_hz
    kept = [table[(peaks.frame == frame) & is_tone] for frame in range(len(frames))]
    return [_without_skirts(rows, framing.bin_hz) for rows in kept]


def _is_clear(maxima: Maxima) -> Mask:
    spectrum, half = maxima.spectrum, _BAND_BINS / 2
    centers = np.arange(half, max(spectrum.window.length / 2 - half, half) + 1, half)
    frames = np.arange(len(spectrum.frames))[:, None]
    floors = noise_floor(spectrum, frames, centers - half, centers + half, _FLOOR_SHARE)
    floor_db = np.concatenate(
        [
            np.interp(maxima.bins[maxima.frame == frame], centers, levels_db)
            for frame, levels_db in enumerate(to_db(floors))
        ]
    )
    least_db = np.maximum(floor_db + _CLEARANCE_DB, _QUIETEST_DB)
    return np.asarray(to_db(maxima.heights) > least_db)


def _without_skirts(peaks: Floats, bin_hz: float) -> Floats:
    """A moving tone leaks more than a steady one, so drop faint peaks close to a strong one."""
    is_close = np.abs(peaks[:, :1] - peaks[:, 0]) < _SKIRT_BINS * bin_hz
    is_faint = peaks[:, 1:2] < peaks[:, 1] - _SKIRT_DB
    return peaks[~(is_close & is_faint).any(axis=1)]


def _link(
    trails: list[_Trail], peaks: Floats, frame: int, bin_hz: float
) -> tuple[list[_Trail], list[_Trail]]:
    """The trails that go on and those that end. A peak and a trail must be each other's nearest."""
    owners: dict[int, _Trail] = {}
    if trails and len(peaks):
        expected_hz = np.array([trail.expected_hz for trail in trails])
        apart_hz = np.abs(peaks[:, :1] - expected_hz)
        nearest = apart_hz.argmin(axis=1)
        is_mutual = apart_hz.argmin(axis=0)[nearest] == np.arange(len(peaks))
        # A new trail may reach further, because its direction is not known yet.
        reach = np.array([0.02 if len(trail.peaks) > 3 else 0.05 for trail in trails])
        is_near = apart_hz.min(axis=1) < 2 * bin_hz + reach[nearest] * peaks[:, 0]
        owners = {int(row): trails[nearest[row]] for row in np.flatnonzero(is_mutual & is_near)}
    going_on = [owners.get(row) or _Trail(frame) for row in range(len(peaks))]
    for trail, peak in zip(going_on, peaks.tolist(), strict=True):
        trail.peaks.extend(peak)
    continued = set(owners.values())
    return going_on, [trail for trail in trails if trail not in continued]


def _track(trail: _Trail, framing: Framing) -> Track:
    """A finished trail. It fades in and out over a hop, or runs on to an end of the sound."""
    frequency_hz, level_db, phase_deg = np.array(trail.peaks).reshape(-1, 3).T
    count = len(frequency_hz)
    step_hz = np.gradient(frequency_hz) if count > 1 else np.zeros(1)
    amplitude = from_db(level_db) * np.exp(1j * np.radians(phase_deg))
    amplitude /= np.interp(4 * step_hz / framing.bin_hz, *_glide_response())

    def beyond(end: int, hops: range, is_edge: bool) -> tuple[Floats, Complexes]:
        away = np.array(hops)
        change_hz = step_hz[end] * away * is_edge
        turns = (frequency_hz[end] + change_hz / 2) * away * framing.hop_s
        return frequency_hz[end] + change_hz, amplitude[end] * np.exp(2j * np.pi * turns) * is_edge

    is_first, is_last = trail.first_frame == 0, trail.first_frame + count == framing.count
    before = beyond(0, range(-2 if is_first else -1, 0), is_first)
    after = beyond(-1, range(1, 4 if is_last else 2), is_last)
    return Track(
        trail.first_frame + 2 - len(before[0]),
        np.concatenate([before[0], frequency_hz, after[0]]),
        np.concatenate([before[1], amplitude, after[1]]),
    )


@cache
def _glide_response() -> tuple[Floats, Complexes]:
    """What the peak of a unit tone reads if it glides by so many bins within the frame."""
    glide_bins = np.linspace(-48, 48, 385)
    window = Window("hann", 129)
    time = (np.arange(window.length) - window.length // 2) / window.length
    chirps = np.exp(1j * np.pi * glide_bins[:, None] * time**2)
    return glide_bins, (chirps * window.weights).sum(axis=1)
