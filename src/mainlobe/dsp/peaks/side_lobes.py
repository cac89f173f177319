"""Telling peaks from the side lobes of higher ones."""

from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.noise.floor import STANDS_OUT, noise_floor
from mainlobe.dsp.peaks.calibration import jacobsen_gain, jacobsen_ratio
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.windows.lobes import leakage_envelope
from mainlobe.dsp.windows.shapes import Window

_MARGIN = 1.3  # a peak must stand this far above what stronger ones may leak to it
_MOST_NEPERS = 12.0  # of fading across a frame, which is 104 dB
_SKEW = 0.15  # for each neper: fading also undoes the cancelling that keeps near side lobes low
_CROWD = 24  # so many maxima that leakage does not explain, and none standing out, are noise
_MOST_SOURCES = 200  # weaker peaks than these many are not checked for side lobes of their own


def without_side_lobes(maxima: Maxima, enough: int | None = None) -> Maxima:
    """The maxima that the leakage of higher ones cannot explain; all, or the highest `enough`.

    All frames advance together: each takes its highest remaining maximum and drops what that and
    those before it may have caused, until nothing is left, or only noise.
    """
    if np.all(maxima.frame[1:] != maxima.frame[:-1]):  # a lone maximum is nobody's side lobe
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
        leakage[waiting] += spill * np.repeat(
            heights[sources] * _tilt(maxima.take(sources)), counts
        )
        leakage[sources] = np.inf  # they wait no longer
        kept.append(sources)
        waiting = waiting[heights[waiting] > leakage[waiting]]
        if not waiting.size:
            break
    return maxima.take(np.sort(np.concatenate([*kept, waiting])))


def _noise_ceiling(maxima: Maxima) -> Floats:
    """For each frame, a height that the maxima of white noise hardly reach."""
    frames = np.arange(len(maxima.spectrum.frames))
    if len(maxima.index) <= _CROWD:
        return np.zeros(len(frames))
    return STANDS_OUT * noise_floor(maxima.spectrum, frames)


def _tilt(maxima: Maxima) -> Floats:
    """How much more than a steady tone each one leaks, because it fades or swells.

    Side lobes come from the frame's two ends, and a fading tone is louder there, on average, than
    in the middle. Fading makes a frequency complex, so Jacobsen's ratio measures it too.
    """
    gain_bins = jacobsen_gain(maxima.window, maxima.step_bins) * maxima.step_bins
    nepers = np.abs(2 * np.pi * gain_bins * jacobsen_ratio(maxima.values).imag)  # across the frame
    nepers = np.minimum(nepers, _MOST_NEPERS)
    return np.asarray(np.cosh(nepers / 2) * (1 + _SKEW * nepers))


@lru_cache(maxsize=2)
def _leak_by_distance(window: Window, fft_size: int) -> Floats:
    """The most that a maximum of height 1 may cause 0, 1, ... N samples away, with the margin."""
    envelope, step_bins = leakage_envelope(window), window.length / fft_size
    away = np.arange(fft_size + 1)
    # A maximum may be half a step from its tone, which is then both higher and nearer.
    bins = (np.minimum(away, fft_size - away) - 0.5) * step_bins
    return np.asarray(_MARGIN * np.interp(bins, *envelope) / np.interp(step_bins / 2, *envelope))


def _highest_of_each_frame(frame: Indices, heights: Floats) -> tuple[Indices, Indices]:
    """Where the highest entry of each frame is, and how many entries the frame has."""
    if frame[0] == frame[-1]:
        return heights.argmax(0, keepdims=True), np.array([len(frame)])
    starts = np.flatnonzero(np.concatenate([[True], frame[1:] != frame[:-1]]))
    counts = np.diff(starts, append=len(frame))
    tops = np.flatnonzero(heights == np.repeat(np.maximum.reduceat(heights, starts), counts))
    return tops[np.searchsorted(tops, starts)], counts
