"""Common fate: the partials of one source waver together, in frequency and in level.

Each table has a row for each partial and a column for each instant.
"""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask

# The variance of two movements' difference, over the sum of theirs: 0 if alike, 1 if unrelated.
_ALIKE, _UNLIKE = 0.15, 0.3
_STILL = 0.1  # of the other's variance
_LEAST_INSTANTS = 6


class Kinship(NamedTuple):
    """For each pair of partials. Where neither holds, their movement says nothing."""

    together: Mask
    apart: Mask


def center(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each row's mean and its deviations from that, with the wild ones reined in.

    An attack or a crossing partial throws a few values far off.

    >>> center(np.array([[4.0, 5, 5, 5, 90]]), np.ones((1, 5)))[0]
    array([5.])
    """
    middle = _median(values, weights)
    reach = 3 * _median(np.abs(values - middle), weights)
    tamed = np.clip(values, middle - reach, middle + reach)
    mean = (tamed * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)
    return mean, tamed - mean[:, None]


def without_trend(values: Floats, is_heard: Mask) -> Floats:
    """What a straight line leaves of each row. A bell's partials fade at their own rates."""
    count = np.maximum(is_heard.sum(axis=1, keepdims=True), 1)
    time, values = (
        (one - (one * is_heard).sum(axis=1, keepdims=True) / count) * is_heard
        for one in (np.arange(values.shape[1]), values)
    )
    slope = (time * values).sum(axis=1) / np.maximum((time**2).sum(axis=1), 1)
    return np.asarray(values - slope[:, None] * time)


def kinship(movement: Floats, is_heard: Mask, is_strong: Mask, least: float) -> Kinship:
    """Compare every two rows while both are heard. Movement under `least` is none."""
    heard = is_heard.astype(float)
    moved, count = movement * heard, np.maximum(heard @ heard.T, 1)
    mean = moved @ heard.T / count
    variance = moved**2 @ heard.T / count - mean**2
    both = variance + variance.T
    difference = both - 2 * (moved @ moved.T / count - mean * mean.T)
    is_telling = (count >= max(_LEAST_INSTANTS, heard.shape[1] / 4)) & (both > 2 * least**2)
    together = is_telling & (difference < _ALIKE * both) & ~np.eye(len(heard), dtype=bool)
    # Two partials that beat waver too, so only a movement that a strong one shares is believed.
    is_believed = (together & is_strong).any(axis=1)[:, None] | (variance < _STILL * variance.T)
    apart = is_telling & (difference > _UNLIKE * both) & is_believed & is_believed.T
    return Kinship(together, apart)


def _median(values: Floats, weights: Floats) -> Floats:
    rows, order = np.arange(len(values))[:, None], values.argsort(axis=1)
    so_far = weights[rows, order].cumsum(axis=1)
    middle = (so_far >= so_far[:, -1:] / 2).argmax(axis=1)[:, None]
    return np.asarray(values[rows, order[rows, middle]])
