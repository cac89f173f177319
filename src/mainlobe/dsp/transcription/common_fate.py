"""Common fate (Bregman, 1990): the partials of one source move together in frequency and level.

Each table has a row for each partial and a column for each instant.
"""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.transcription import parameters as tuned

_LEAST_INSTANTS = 6


class Agreement(NamedTuple):
    """For each pair of partials, how they move. Both are false if they hardly move at all."""

    together: Mask
    apart: Mask


def robust_mean(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return each row's mean and the deviations from it, after clipping the outliers.

    >>> robust_mean(np.array([[4.0, 5, 5, 5, 90]]), np.ones((1, 5)))[0]
    array([5.])
    """
    middle = _median(values, weights)
    reach = 3 * _median(np.abs(values - middle), weights)
    clipped = np.clip(values, middle - reach, middle + reach)
    mean = (clipped * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)
    return mean, clipped - mean[:, None]


def without_trend(values: Floats, is_audible: Mask) -> Floats:
    """Subtract a straight line from each row, since a bell's partials fade at their own rates."""
    count = np.maximum(is_audible.sum(axis=1, keepdims=True), 1)
    time, values = (
        (one - (one * is_audible).sum(axis=1, keepdims=True) / count) * is_audible
        for one in (np.arange(values.shape[1]), values)
    )
    slope = (time * values).sum(axis=1) / np.maximum((time**2).sum(axis=1), 1)
    return np.asarray(values - slope[:, None] * time)


def compare(movement: Floats, is_audible: Mask, is_strong: Mask, least_rms: float) -> Agreement:
    """Compare every two rows, over the instants at which both are audible."""
    audible = is_audible.astype(float)
    moved, count = robust_mean(movement, audible)[1] * audible, np.maximum(audible @ audible.T, 1)
    mean = moved @ audible.T / count
    variance = moved**2 @ audible.T / count - mean**2
    both = variance + variance.T
    difference = both - 2 * (moved @ moved.T / count - mean * mean.T)
    moves = (count >= max(_LEAST_INSTANTS, audible.shape[1] / 4)) & (both > 2 * least_rms**2)
    together = moves & (difference < tuned.ALIKE * both) & ~np.eye(len(audible), dtype=bool)
    # Beats make a partial move too, so a movement counts only if a strong partial shares it.
    is_shared = (together & is_strong).any(axis=1)[:, None]
    counts = is_shared | (variance < tuned.STILL_SHARE * variance.T)
    return Agreement(together, moves & (difference > tuned.UNLIKE * both) & counts & counts.T)


def _median(values: Floats, weights: Floats) -> Floats:
    rows, order = np.arange(len(values))[:, None], values.argsort(axis=1)
    so_far = weights[rows, order].cumsum(axis=1)
    middle = (so_far >= so_far[:, -1:] / 2).argmax(axis=1)[:, None]
    return np.asarray(values[rows, order[rows, middle]])
