"""Making samples fit to be played or saved."""

import math

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.units import from_db, to_db
from mainlobe.dsp.windows.shapes import Window


def faded(samples: Floats, fade_samples: int) -> Floats:
    """With the two halves of a Hann window on the ends, so that neither end clicks.

    >>> faded(np.ones(6), 2).round(2)
    array([0.15, 0.85, 1.  , 1.  , 0.85, 0.15])
    """
    fade_samples = min(fade_samples, len(samples) // 2)
    ramp = Window("hann", 2 * fade_samples).samples[:fade_samples] if fade_samples else np.zeros(0)
    result = samples.copy()
    result[:fade_samples] *= ramp
    result[len(samples) - fade_samples :] *= ramp[::-1]
    return result


def within_ceiling(samples: Floats, ceiling_db: float) -> tuple[Floats, int]:
    """The samples, turned down by whole decibels if they pass the ceiling, and by how many.

    >>> within_ceiling(np.array([2.0]), 0)[1]
    7
    """
    peak = max(samples.max(initial=0), -samples.min(initial=0))
    down_db = max(0, math.ceil(float(to_db(peak)) - ceiling_db - 1e-9))
    return (samples * float(from_db(-down_db)) if down_db else samples), down_db


def error_db(original: Floats, copy: Floats) -> float:
    """The energy of the difference, relative to the original's.

    >>> round(error_db(np.ones(4), np.full(4, 0.9)), 6)
    -20.0
    """
    return float(to_db(np.linalg.norm(original - copy) / np.linalg.norm(original)))
