"""Telling peaks from the side lobes of higher ones."""

from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.peaks.calibration import jacobsen_gain, jacobsen_ratio
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.windows.lobes import leakage_envelope, main_lobe
from mainlobe.dsp.windows.shapes import Window

_MARGIN = 1.3  # a peak must stand this far above what stronger ones may leak to it
_MOST_NEPERS = 12.0
_MOST_SOURCES = 200  # weaker peaks than these many are not checked for side lobes of their own


def without_side_lobes(maxima: Maxima, enough: int | None = None) -> Maxima:
    """The maxima that the leakage of higher ones cannot explain; all, or the highest `enough`.

    All frames advance together: each takes its highest remaining maximum and drops what that may
    have caused, until even its highest side lobe would be lower than all that is left.
    """
    if np.all(maxima.frame[1:] != maxima.frame[:-1]):  # a lone maximum is nobody's side lobe
        return maxima
    spectrum, heights = maxima.spectrum, maxima.heights
    gain, side_lobe = _allowances(spectrum.window, spectrum.step_bins)

    def leak(samples_away: Indices) -> Floats:
        away = samples_away % spectrum.fft_size
        # A maximum may be half a step from its tone, which then lies nearer.
        bins = (np.minimum(away, spectrum.fft_size - away) - 0.5) * spectrum.step_bins
        return np.interp(bins, *leakage_envelope(spectrum.window))

    waiting, leakage, kept = np.arange(len(heights)), np.zeros(len(heights)), []
    for rank in range(1, _MOST_SOURCES + 1):
        best, lowest, group = _extremes_of_each_frame(maxima.frame[waiting], heights[waiting])
        if rank == enough:
            waiting = waiting[best]
            break
        tilt = _edge_gain(maxima.take(waiting[best]))
        is_settled = (gain * side_lobe * heights[waiting[best]] * tilt < lowest)[group]
        if is_settled.all():
            break
        source = waiting[best][group]
        spill = leak(maxima.index[waiting] - maxima.index[source])
        if not spectrum.is_complex:
            spill += leak(maxima.index[waiting] + maxima.index[source])
        leakage[waiting] += (gain * heights[waiting[best]] * tilt)[group] * spill
        is_peak = is_settled | (waiting == source)
        kept.append(waiting[is_peak])
        waiting = waiting[~is_peak & (heights[waiting] > leakage[waiting])]
        if not waiting.size:
            break
    return maxima.take(np.sort(np.concatenate([*kept, waiting])))


def _edge_gain(maxima: Maxima) -> Floats:
    """How much more than a steady tone each one leaks, because it fades or swells.

    Side lobes come from the frame's two ends, and a fading tone is louder there, on average, than
    in the middle. Fading makes a frequency complex, so Jacobsen's ratio measures it too.
    """
    gain_bins = jacobsen_gain(maxima.window, maxima.step_bins) * maxima.step_bins
    nepers = 2 * np.pi * gain_bins * jacobsen_ratio(maxima.values).imag  # across the frame
    return np.asarray(np.cosh(np.minimum(np.abs(nepers), _MOST_NEPERS) / 2))


@lru_cache(maxsize=16)
def _allowances(window: Window, step_bins: float) -> tuple[float, float]:
    """How much higher than its maximum a tone may be, and the height of its highest false peak."""
    lobe, envelope = main_lobe(window), leakage_envelope(window)
    side_lobe = (
        1.0 if lobe.is_flat else 2 * np.interp(lobe.half_width_bins, *envelope)
    )  # and its image's
    return float(_MARGIN / np.interp(step_bins / 2, *envelope)), float(side_lobe)


def _extremes_of_each_frame(frame: Indices, heights: Floats) -> tuple[Indices, Floats, Indices]:
    """Where each frame's highest entry is, its lowest height, and which frame each entry is in."""
    if frame[0] == frame[-1]:
        return heights.argmax(0, keepdims=True), heights.min(keepdims=True), np.zeros_like(frame)
    is_first = np.concatenate([[True], frame[1:] != frame[:-1]])
    starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    tops = np.flatnonzero(heights == np.maximum.reduceat(heights, starts)[group])
    return tops[np.searchsorted(tops, starts)], np.minimum.reduceat(heights, starts), group
