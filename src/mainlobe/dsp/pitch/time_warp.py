"""Hold a moving pitch still, by playing a frame slower where it is sharp and faster where flat.

Vibrato splits each partial into many sidebands, and the right warp of time joins them into one
peak again. The fan-chirp transform (Képesi and Weruaga, 2006) does this for a linear glide.
"""

from functools import cached_property

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.pitch import parameters as tuned
from mainlobe.dsp.pitch.pitch_contour import hop_length, padded_to, rough_contour, short_frames
from mainlobe.dsp.spectrum import fast_size
from mainlobe.dsp.units import CENTS_PER_NEPER, from_db
from mainlobe.steps import PAUSE, Steps

_ROUNDS = 3
_OVERSAMPLING = 8  # after this, linear interpolation is accurate enough
_MOST_CENTS = 2400.0  # a wider contour means that the refinement has diverged


class Warper:
    """One frame, which can be resampled along any contour."""

    def __init__(self, frame: Floats, sample_rate: float) -> None:
        self.frame, self.sample_rate = frame - frame.mean(), sample_rate
        self.hop = hop_length(sample_rate)
        self.hop_s = self.hop / sample_rate

    def warped_time(self, cents: Floats) -> Floats:
        """Return where each sample of the frame lies once the contour is taken out."""
        points = self.hop * np.arange(len(cents))
        speed = np.interp(np.arange(len(self.frame)), points, 2 ** (cents / 1200))
        return np.asarray(np.cumsum(speed) - (speed + speed[0]) / 2)

    def steady(self, cents: Floats) -> Floats:
        """Return the frame as it would be if its pitch stayed at 0 cents."""
        time = self.warped_time(cents)
        source = np.interp(np.arange(int(time[-1]) + 1), time, np.arange(len(time)))
        share, left = np.modf(_OVERSAMPLING * source)
        index = left.astype(np.intp)
        return np.asarray(self._dense[index] * (1 - share) + self._dense[index + 1] * share)

    def gain(self, cents: Floats) -> float:
        """Return how many times sharper the spectrum becomes once the contour is taken out."""
        return _sharpness(self.steady(_same_length(cents))) / self._own_sharpness

    @cached_property
    def _own_sharpness(self) -> float:
        return _sharpness(self.frame)

    @cached_property
    def _dense(self) -> Floats:
        size = fast_size(len(self.frame), most_odd=1)
        return _OVERSAMPLING * np.fft.irfft(np.fft.rfft(self.frame, size), _OVERSAMPLING * size)


def best_rough_contour(warper: Warper) -> Steps[Floats | None]:
    """Return the contour that sharpens the spectrum most, or None if the frame is too short."""
    frame, sample_rate = warper.frame, warper.sample_rate
    if len(frame) < tuned.SHORTEST_CONTOUR_S * sample_rate or not np.ptp(frame[1:-1]):
        return None
    contours = []
    for window_s in tuned.ROUGH_WINDOWS_S:
        contours.append((yield from rough_contour(frame, sample_rate, window_s)))  # noqa: PERF401
    yield PAUSE
    return max(contours, key=warper.gain)


def fine_contour(warper: Warper, cents: Floats) -> Steps[Floats | None]:
    """Refine a contour by the phases of the strongest partials. None if the pitch does not move."""
    hop_s, points = warper.hop_s, warper.hop * np.arange(len(cents))
    for _ in range(_ROUNDS):
        yield PAUSE
        cents = _same_length(cents)
        hz, phasors = _guides(warper.steady(cents), warper.sample_rate)
        if not len(hz):
            return None
        # The phase that a partial gains over two hops gives its frequency, as in a phase vocoder.
        turn = phasors[2:] * phasors[:-2].conj() * np.exp(-4j * np.pi * hz * hop_s)
        off_cents = CENTS_PER_NEPER * np.angle(turn) / (4 * np.pi * hz * hop_s)
        weight = np.abs(turn) * hz + np.finfo(float).tiny
        off_cents -= np.average(off_cents, axis=0, weights=weight)
        left = padded_to(np.average(off_cents, axis=1, weights=weight), len(cents))
        cents = cents + np.interp(warper.warped_time(cents)[points], points, left)
        if not tuned.STILL_CENTS < np.ptp(cents) < _MOST_CENTS:
            return None
    yield PAUSE
    return None if _may_be_beats(cents, hop_s, hz, phasors) else cents


def _same_length(cents: Floats) -> Floats:
    """Shift a contour so that its warp keeps the frame's length."""
    return np.asarray(cents - 1200 * np.log2(np.mean(2 ** (cents / 1200))))


def _tilted_power(frame: Floats) -> Floats:
    """Return the power spectrum, with more weight on high partials, which movement blurs most."""
    size = fast_size(5 * len(frame) // 4 + 1, most_odd=1)
    power = np.abs(np.fft.rfft(frame * np.hanning(len(frame)), size)) ** 2
    return np.asarray(power * np.linspace(0, 1, len(power)))


def _sharpness(frame: Floats) -> float:
    """Return a number that is larger when fewer bins hold the power."""
    power = _tilted_power(frame)
    return float(np.sum((power / power.sum()) ** 2) * len(power) / len(frame))


def _guides(steady: Floats, sample_rate: float) -> tuple[Floats, Complexes]:
    """Return the strongest partials' frequencies, and their phasors in each short frame."""
    power = _tilted_power(steady)
    grid_hz = np.linspace(0, sample_rate / 2, len(power))
    least = from_db(-tuned.GUIDE_RANGE_DB) ** 2 * power.max()
    power[grid_hz < 1.5 * tuned.LOWEST_HZ] = 0
    found: list[float] = []
    while len(found) < tuned.GUIDES and power.max() > least:
        found.append(grid_hz[np.argmax(power)])
        power[np.abs(grid_hz - found[-1]) < tuned.GUIDE_GAP_HZ] = 0
    hz, frames = np.array(found), short_frames(steady, sample_rate, tuned.FINE_WINDOW_S)
    angle = 2 * np.pi * np.outer(np.arange(frames.shape[1]), hz / sample_rate)
    return hz, frames @ np.cos(angle) - 1j * (frames @ np.sin(angle))


def _may_be_beats(cents: Floats, hop_s: float, hz: Floats, phasors: Complexes) -> bool:
    """Tell whether the partials' levels move nearly as much as their phases."""
    magnitude = np.abs(phasors) / np.abs(phasors).max()
    weight = np.mean(magnitude**2, axis=0) * hz
    loudness = np.sum(magnitude**2, axis=1) ** 0.25 + 1e-6  # so that a silent tail does not count
    nepers = np.average(_rms_about_line(np.log(magnitude + 1e-3), loudness), weights=weight)
    lead_s = np.cumsum(2 ** (cents / 1200) - 1) * hop_s
    swing_s = _rms_about_line(lead_s[:, None], np.hanning(len(cents)))[0]
    radians = 2 * np.pi * swing_s * np.average(hz, weights=weight)
    return bool(radians < tuned.PHASE_OVER_LEVEL * nepers)


def _rms_about_line(columns: Floats, weight: Floats) -> Floats:
    along = np.linspace(-1, 1, len(columns))
    slope, offset = np.polyfit(along, columns, 1, w=weight)
    off_line = columns - offset - slope * along[:, None]
    return np.asarray(np.average(off_line**2, axis=0, weights=weight**2) ** 0.5)
