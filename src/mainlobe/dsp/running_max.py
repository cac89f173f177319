"""Maxima over a window that runs along an array."""

import numpy as np

from mainlobe.dsp.arrays import Floats


def highest_around(values: Floats, reach: int) -> tuple[Floats, Floats]:
    """For each row, return the maxima over itself and the `reach` rows before it, and after it.

    >>> highest_around(np.array([1.0, 5, 2, 3]), 1)
    (array([1., 5., 5., 3.]), array([5., 5., 3., 3.]))
    """
    margin = np.zeros((reach, *values.shape[1:]))
    highest, width = np.concatenate([margin, values, margin]), 1
    while width <= reach:  # each pass doubles the width
        shift = min(width, reach + 1 - width)
        highest, width = np.maximum(highest[:-shift], highest[shift:]), width + shift
    return highest[:-reach], highest[reach:]


def pick_peaks(score: Floats, reach: int) -> list[int]:
    """Return where a score exceeds 1 and is the highest within `reach`. Ties go to the first.

    >>> pick_peaks(np.array([0.0, 3, 2, 0, 1, 0, 2]), 1)
    [1, 6]
    """
    if score.max(initial=0) <= 1:
        return []
    is_peak = (score > 1) & (score >= np.maximum(*highest_around(score, reach)))
    places = np.flatnonzero(is_peak)
    return [int(place) for place in places[np.diff(places, prepend=-reach - 1) > reach]]
