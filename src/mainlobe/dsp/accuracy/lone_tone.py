"""The bias of an estimator on one clean complex tone, and the padding that keeps it small.

The worst bias includes the narrow spike where a neighbour of the highest sample passes through a
zero of the transform.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.calibration import LoneTones, vanishing_offsets
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.qifft import qifft
from mainlobe.dsp.units import round_up, to_db
from mainlobe.dsp.windows.lobes import main_lobe, summit_bins
from mainlobe.dsp.windows.shapes import Window, window_transform
from mainlobe.steps import PAUSE, Steps, finish

MOST_PADDING = 1024
_PADDINGS = np.geomspace(1, MOST_PADDING, 81)
_OFFSETS = np.linspace(0, 0.5, 129)  # the other half of the step mirrors this one


class Bias(NamedTuple):
    """Estimate minus truth. The phase is that at the middle of the frame."""

    frequency_bins: Floats
    level_db: Floats
    phase_deg: Floats

    def phase_at_start_deg(self, length: int) -> Floats:
        """Return the phase error at the frame's start, to which the frequency error adds."""
        return np.asarray(self.phase_deg - 180 * self.frequency_bins * (length - 1) / length)


def lone_tone_bias(
    window: Window,
    padding: float,
    offsets: Floats,
    estimator: str = "qifft",
    phase_interpolation: str = "linear",
) -> Bias:
    """Return the bias for a tone at each offset, in FFT samples, from the nearest sample."""
    window = estimator_named(estimator).window_used(window)
    offsets = offsets - _highest_sample(window, padding, offsets)
    offset, value = estimator_named(estimator)(
        LoneTones(window, 1 / padding, offsets), phase_interpolation
    )
    return Bias((offset - offsets) / padding, to_db(value), np.degrees(np.angle(value)))


def _highest_sample(window: Window, padding: float, offsets: Floats) -> Floats:
    """Return which FFT sample is highest: 0, the nearest, unless the lobe peaks off its centre."""
    top = summit_bins(window) * padding
    if not top:
        return np.zeros_like(offsets)
    near = np.floor(offsets + np.array([[-top], [top]]))
    samples = np.concatenate([near, near + 1])
    heights = np.abs(window_transform(window)((samples - offsets) / padding))
    return np.asarray(samples[heights.argmax(axis=0), np.arange(len(offsets))])


@lru_cache(maxsize=2048)
def worst_bias(window: Window, padding: float, estimator: str = "qifft") -> float:
    """Return the largest frequency bias in bins, over all positions between two FFT samples.

    >>> round(worst_bias(Window("hann", 512), 1), 5)
    0.01601
    """

    def bias_at(offsets: Floats) -> Floats:
        return np.abs(lone_tone_bias(window, padding, offsets, estimator).frequency_bins)

    chosen = estimator_named(estimator)
    used = chosen.window_used(window)
    # The curve jumps where another sample becomes the highest, and has a spike wherever a
    # neighbour passes through a zero of the transform. Otherwise it is smooth.
    may_spike = 1.5 / padding > 0.9 * main_lobe(used).half_width_bins
    is_rough = may_spike or summit_bins(used)
    if is_rough or chosen.formula:
        close = np.geomspace(1e-10, 1e-3, 60)
        spikes = vanishing_offsets(used, 1 / padding)[:, None] + np.append(close, -close)
        offsets = np.sort(np.append(np.linspace(0, 0.5, 513), spikes.clip(0, 0.5)))
        if chosen.formula:  # it need not be smooth, nor treat both sides alike
            offsets = np.append(-offsets[:0:-1], offsets)
        for _ in range(4):
            bias = bias_at(offsets)
            top = int(bias.argmax())
            around = offsets[max(top - 1, 0) : top + 2]
            offsets = np.sort(np.append(np.linspace(around[0], around[-1], 32), offsets[top]))
        return float(bias[top]) * (1 + 1e-6 if is_rough else 1)
    bias = bias_at(_OFFSETS)
    top = int(bias.argmax())
    return float(qifft(*bias[top - 1 : top + 2]).height if 0 < top < len(bias) - 1 else bias[top])


def padding_for_bias(
    window: Window, max_bias_bins: float, estimator: str = "qifft"
) -> float | None:
    """Return the smallest padding above which the bias stays within the limit.

    Return None if a padding of 1024 is not enough.

    >>> round(padding_for_bias(Window("hann", 512), 0.001), 3)
    2.339
    """
    return finish(padding_search(window, max_bias_bins, estimator))


def padding_search(
    window: Window,
    max_bias_bins: float,
    estimator: str = "qifft",
    *,
    highest: float = MOST_PADDING,
    decimals: int | None = None,
) -> Steps[float | None]:
    """Return `min_padding` in steps, searching down from `highest`, rounded up to `decimals`."""

    def rounded(padding: float) -> float:
        return padding if decimals is None else round_up(padding * 10**decimals) / 10.0**decimals

    def is_too_little(padding: float) -> bool:
        return worst_bias(window, padding, estimator) > max_bias_bins

    # Search downwards, because more padding can raise the bias while a neighbour is near a zero.
    high = None
    for low in reversed(_PADDINGS[highest >= _PADDINGS].tolist()):
        yield PAUSE
        if is_too_little(low):
            break
        high = low
    if high is None or high == low:
        return high
    for _ in range(20):
        if rounded(low) == rounded(high):
            break
        yield PAUSE
        middle = (low + high) / 2
        low, high = (middle, high) if is_too_little(middle) else (low, middle)
    return rounded(high)
