"""Hold a moving pitch still: play the frame slower where it is sharp, and faster where it is flat.

Vibrato splits each partial into a comb of sidebands. With the right warp of time they fall back
into one peak, so the warp that makes the spectrum sharpest is the pitch's own contour.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.music.contour import hop_length, rough_contour, short_frames, to_the_ends
from mainlobe.steps import PAUSE, Steps

_ROUGH_WINDOWS_S = (0.03, 0.07)  # one for quick movement, one for low notes
_FINE_WINDOW_S, _ROUNDS = 0.06, 3
_SHORTEST_S = 0.12
_OVERSAMPLING = 8  # after which straight lines join the samples well enough
_GUIDES, _GUIDE_GAP_HZ, _GUIDE_RANGE = 8, 40.0, 0.03  # the partials that refine a contour
_LOWEST_HZ, _MOST_CENTS, _STILL_CENTS = 30.0, 1200.0, 0.3
_SHARPER, _SHARPER_FOR_A_START = 1.002, 0.9
_PHASE_OVER_LEVEL = 1.4  # beats move a partial's phase (radians) as much as its level (nepers)
_NOISY_NEPERS = 0.5  # a band of noise flutters by 0.64


class Movement(NamedTuple):
    """How a pitch moves."""

    cents: Floats
    gain: float  # in sharpness
    is_fluttering: bool  # the partials' levels are as unsteady as those of noise


class Warper:
    """One frame, which can be replayed along any contour."""

    def __init__(self, frame: Floats, sample_rate: float) -> None:
        self.frame, self.sample_rate = frame - frame.mean(), sample_rate
        self.hop = hop_length(sample_rate)

    def clock(self, cents: Floats) -> Floats:
        """Where each sample of the frame lands once the contour is taken out."""
        speed = np.interp(
            np.arange(len(self.frame)), self.hop * np.arange(len(cents)), 2 ** (cents / 1200)
        )
        return np.asarray(np.cumsum(speed) - (speed + speed[0]) / 2)

    def steady(self, cents: Floats) -> Floats:
        """The frame as it would be if its pitch stayed at 0 cents."""
        clock = self.clock(cents)
        source = np.interp(np.arange(int(clock[-1]) + 1), clock, np.arange(len(clock)))
        share, left = np.modf(_OVERSAMPLING * source)
        index = left.astype(np.intp)
        return np.asarray(self._dense[index] * (1 - share) + self._dense[index + 1] * share)

    def gain(self, cents: Floats) -> float:
        """How many times sharper the contour makes the spectrum."""
        return _sharpness(self.steady(_same_length(cents))) / self._own_sharpness

    @cached_property
    def _own_sharpness(self) -> float:
        return _sharpness(self.frame)

    @cached_property
    def _dense(self) -> Floats:
        size = 1 << (len(self.frame) - 1).bit_length()
        return _OVERSAMPLING * np.fft.irfft(np.fft.rfft(self.frame, size), _OVERSAMPLING * size)


def best_rough_contour(warper: Warper) -> Steps[Floats | None]:
    """The contour from the better of two window lengths, unless it plainly blurs the spectrum."""
    if len(warper.frame) < _SHORTEST_S * warper.sample_rate or not np.ptp(warper.frame[1:-1]):
        return None
    contours, gains = [], []
    for window_s in _ROUGH_WINDOWS_S:
        contours.append((yield from rough_contour(warper.frame, warper.sample_rate, window_s)))
        yield PAUSE
        gains.append(warper.gain(contours[-1]))
    if max(gains) < _SHARPER_FOR_A_START:  # a slight vibrato may still be found from a flat start
        return np.zeros_like(contours[0])
    return contours[int(np.argmax(gains))]


def fine_contour(warper: Warper, cents: Floats) -> Steps[Movement | None]:
    """Refine a contour by the phases of the strongest partials. None if the pitch does not move."""
    hop_s, points = warper.hop / warper.sample_rate, warper.hop * np.arange(len(cents))
    for _ in range(_ROUNDS):
        yield PAUSE
        cents = _same_length(cents)
        steady = warper.steady(cents)
        hz, phasors = _guides(steady, warper.sample_rate)
        if not len(hz):
            return None
        turn = phasors[2:] * phasors[:-2].conj() * np.exp(-4j * np.pi * hz * hop_s)
        off_cents = 1200 / np.log(2) * np.angle(turn) / (4 * np.pi * hz * hop_s)
        weight = np.abs(turn) * hz + np.finfo(float).tiny
        off_cents -= np.average(off_cents, axis=0, weights=weight)
        left = to_the_ends(np.average(off_cents, axis=1, weights=weight), len(cents))
        cents = cents + np.interp(warper.clock(cents)[points], points, left)
        if not _STILL_CENTS < np.ptp(cents) < 2 * _MOST_CENTS:
            return None
    yield PAUSE
    gain, (radians, nepers) = warper.gain(cents), _swings(cents, hop_s, hz, phasors)
    if gain < _SHARPER or radians < _PHASE_OVER_LEVEL * nepers:
        return None
    return Movement(cents, gain, nepers > _NOISY_NEPERS)


def _same_length(cents: Floats) -> Floats:
    """Shifted so that the warp keeps the frame's length."""
    return np.asarray(cents - 1200 * np.log2(np.mean(2 ** (cents / 1200))))


def _tilted_power(frame: Floats) -> Floats:
    """The power spectrum, with more weight on the high partials, which movement blurs most."""
    size = 1 << (5 * len(frame) // 4).bit_length()
    power = np.abs(np.fft.rfft(frame * np.hanning(len(frame)), size)) ** 2
    return np.asarray(power * np.linspace(0, 1, len(power)))


def _sharpness(frame: Floats) -> float:
    """The larger, the fewer bins hold the power."""
    power = _tilted_power(frame)
    return float(np.sum((power / power.sum()) ** 2) * len(power) / len(frame))


def _guides(steady: Floats, sample_rate: float) -> tuple[Floats, Complexes]:
    """The strongest partials' frequencies, and their phasors in each short frame."""
    power = _tilted_power(steady)
    bin_hz, least = np.linspace(0, sample_rate / 2, len(power)), _GUIDE_RANGE**2 * power.max()
    power[bin_hz < _LOWEST_HZ] = 0
    found: list[float] = []
    while len(found) < _GUIDES and power.max() > least:
        found.append(bin_hz[np.argmax(power)])
        power[np.abs(bin_hz - found[-1]) < _GUIDE_GAP_HZ] = 0
    hz, frames = np.array(found), short_frames(steady, sample_rate, _FINE_WINDOW_S)
    angle = 2 * np.pi * np.outer(np.arange(frames.shape[1]), hz / sample_rate)
    return hz, frames @ np.cos(angle) - 1j * (frames @ np.sin(angle))


def _swings(cents: Floats, hop_s: float, hz: Floats, phasors: Complexes) -> tuple[float, float]:
    """How far a typical partial's phase moves, in radians, and its level, in nepers."""
    size = np.abs(phasors) / np.abs(phasors).max()
    weight = np.mean(size**2, axis=0) * hz
    loudness = np.sum(size**2, axis=1) ** 0.25 + 1e-6  # a note's silent tail says nothing
    nepers = np.average(_flutter(np.log(size + 1e-3), loudness), weights=weight)
    lead_s = np.cumsum(2 ** (cents / 1200) - 1) * hop_s
    swing_s = _flutter(lead_s[:, None], np.hanning(len(cents)))[0]
    radians = 2 * np.pi * swing_s * np.average(hz, weights=weight)
    return float(radians), float(nepers)


def _flutter(columns: Floats, weight: Floats) -> Floats:
    """The weighted RMS distance of each column from its straight line."""
    along = np.linspace(-1, 1, len(columns))
    slope, offset = np.polyfit(along, columns, 1, w=weight)
    off_line = columns - offset - slope * along[:, None]
    return np.asarray(np.average(off_line**2, axis=0, weights=weight**2) ** 0.5)
