"""Find roots in many brackets at once, so that the page's first view need not load SciPy."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats

_HALVINGS = 8
_CHORDS = 4


def find_root(function: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike) -> Floats:
    """Return where a smooth function crosses zero between `low` and `high`, element by element.

    Bisection first makes each bracket so short that the function is nearly straight in it. A few
    steps of false position then refine the root.

    >>> find_root(np.cos, 1.5, 1.6).round(12)
    np.float64(1.570796326795)
    """
    low, high = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    at_low, at_high = function(low), function(high)
    guess = low
    for step in range(_HALVINGS + _CHORDS):
        drop = at_low - at_high
        share = np.divide(at_low, drop, out=np.full_like(drop, 0.5), where=drop != 0)
        guess = low + (high - low) * (0.5 if step < _HALVINGS else np.clip(share, 0, 1))
        value = function(guess)
        further = value * at_low > 0
        low, at_low = np.where(further, guess, low), np.where(further, value, at_low)
        high, at_high = np.where(further, high, guess), np.where(further, at_high, value)
    return guess
