"""Distinguish real peaks from the side lobes of higher ones."""

import math
from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.noise.floor import STANDS_OUT, noise_floor
from mainlobe.dsp.peaks.calibration import jacobsen_gain, jacobsen_ratio
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.windows.lobes import leakage_envelope, main_lobe
from mainlobe.dsp.windows.shapes import Window

_MARGIN = 1.3  # a peak must be this many times higher than the leakage from stronger ones
_SEEN_MARGIN = 10.0
_MOST_NEPERS = 12.0  # the most decay across a frame that is allowed for, which is 104 dB
# Extra leakage per neper, since decay also spoils the cancellation that keeps near side lobes low.
_SKEW = 0.15
# If more maxima than this remain, and none is well above the noise floor, they are all noise.
_CROWD = 24
_MOST_SOURCES = 200  # the side lobes of only this many of the highest peaks are removed


def without_side_lobes(
    maxima: Maxima, enough: int | None = None, *, are_steady: bool = False
) -> Maxima:
    """Return the maxima that are not leakage from higher ones: all, or the highest `enough`.

    All frames are processed together. Each round keeps the highest remaining maximum of a frame,
    and drops the maxima that leakage from those kept so far could explain. This repeats until
    nothing is left, or only noise. Unless the tones `are_steady`, a decay may add to the leakage.
    """
    if np.all(maxima.frame[1:] != maxima.frame[:-1]):  # a frame's only maximum is not a side lobe
        return maxima
    if enough == 1:
        return maxima.take(_highest_of_each_frame(maxima.frame, maxima.heights)[0])
    spectrum, heights = maxima.spectrum, maxima.heights
    noise, leak = _noise_ceiling(maxima), _leak_by_distance(spectrum.window, spectrum.fft_size)
    waiting, leakage, kept = np.arange(len(heights)), np.zeros(len(heights)), []
    for rank in range(1, _MOST_SOURCES + 1):
        best, counts = _highest_of_each_frame(maxima.frame[waiting], heights[waiting])
        sources = waiting[best]
        if rank == enough:
            waiting = sources
            break
        is_noise = (counts > _CROWD) & (heights[sources] < noise[maxima.frame[sources]])
        if (is_done := is_noise | (counts == 1)).any():
            kept.append(waiting[np.repeat(is_done, counts)])
            waiting = waiting[np.repeat(~is_done, counts)]
            sources, counts = sources[~is_done], counts[~is_done]
            if not waiting.size:
                break
        index, source_index = maxima.index[waiting], np.repeat(maxima.index[sources], counts)
        spill = leak[np.abs(index - source_index)]
        if not spectrum.is_complex:
            spill += leak[index + source_index]
        own = maxima.take(sources)
        tilt = 1.0 if are_steady else _tilt(own)
        leakage[waiting] += spill * np.repeat(own.heights * tilt * _seen_share(own, leak), counts)
        leakage[sources] = np.inf  # this removes them from `waiting` below
        kept.append(sources)
        waiting = waiting[heights[waiting] > leakage[waiting]]
        if not waiting.size:
            break
    return maxima.take(np.sort(np.concatenate([*kept, waiting])))


def _noise_ceiling(maxima: Maxima) -> Floats:
    """Return, for each frame, a height that the maxima of white noise hardly ever reach."""
    frames = np.arange(len(maxima.spectrum.frames))
    if len(maxima.index) <= _CROWD:
        return np.zeros(len(frames))
    return STANDS_OUT * noise_floor(maxima.spectrum, frames)


def _tilt(maxima: Maxima) -> Floats:
    """Return the factor by which each tone's decay or growth increases its leakage.

    Side lobes come from the frame's two ends, where a decaying tone is louder, on average, than in
    the middle. Decay acts as an imaginary part of the frequency, so Jacobsen's ratio measures it.
    """
    gain_bins = jacobsen_gain(maxima.window, maxima.step_bins) * maxima.step_bins
    nepers = np.abs(2 * np.pi * gain_bins * jacobsen_ratio(maxima.values).imag)  # across the frame
    nepers = np.minimum(nepers, _MOST_NEPERS)
    return np.asarray(np.cosh(nepers / 2) * (1 + _SKEW * nepers))


def _seen_share(maxima: Maxima, leak: Floats) -> Floats | float:
    """Return the share of its greatest possible leakage that each tone shows in the FFT samples.

    Without padding, all the samples lie at the same place in their side lobes. For a tone with a
    whole number of cycles in the frame, that place is a zero. The nearest side lobes show it.
    """
    spectrum = maxima.spectrum
    if spectrum.step_bins != 1:
        return 1.0
    away = math.ceil(main_lobe(spectrum.window).half_width_bins - 1e-6) + np.c_[:3]
    if 4 * away.max() > spectrum.fft_size:
        return 1.0
    seen = [spectrum.magnitude_at(maxima.index + side * away, maxima.frame) for side in (-1, 1)]
    shares = np.maximum(*seen) / (maxima.heights * leak[away])
    return np.asarray(np.minimum(_SEEN_MARGIN * shares.max(axis=0), 1))


@lru_cache(maxsize=2)
def _leak_by_distance(window: Window, fft_size: int) -> Floats:
    """Return the most that a maximum of height 1 leaks 0 to N samples away, with the margin."""
    envelope, step_bins = leakage_envelope(window), window.length / fft_size
    away = np.arange(fft_size + 1)
    # A maximum may be half a step from its tone, which is then both higher and nearer.
    bins = (np.minimum(away, fft_size - away) - 0.5) * step_bins
    return np.asarray(_MARGIN * np.interp(bins, *envelope) / np.interp(step_bins / 2, *envelope))


def _highest_of_each_frame(frame: Indices, heights: Floats) -> tuple[Indices, Indices]:
    """Return the position of each frame's highest entry, and each frame's number of entries."""
    if frame[0] == frame[-1]:
        return heights.argmax(0, keepdims=True), np.array([len(frame)])
    starts = np.flatnonzero(np.concatenate([[True], frame[1:] != frame[:-1]]))
    counts = np.diff(starts, append=len(frame))
    tops = np.flatnonzero(heights == np.repeat(np.maximum.reduceat(heights, starts), counts))
    return tops[np.searchsorted(tops, starts)], counts
