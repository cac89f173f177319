"""The uncertainty of an RMS error that was measured from a limited number of trials."""

import numpy as np

from mainlobe.dsp.arrays import Floats

_NORMAL_95 = 1.96


def rms(errors: Floats) -> Floats:
    """Return the root mean square of each column."""
    return np.asarray(np.sqrt(np.mean(errors**2, axis=0)))


def rms_interval(errors: Floats) -> tuple[Floats, Floats]:
    """Return the 95 % confidence interval of each column's RMS; NaN for fewer than two trials.

    The mean square is modelled as a chi-squared variable. Its variance is estimated from the
    squared errors, but is at least what Gaussian errors would give. The quantiles come from Wilson
    and Hilferty's approximation.

    >>> low, high = rms_interval(np.tile([[1.0], [-1.0]], (100, 1)))
    >>> low.round(2), high.round(2)
    (array([0.91]), array([1.11]))
    """
    count, size = len(errors), rms(errors)
    if count < 2:
        return size * np.nan, size * np.nan
    scaled = errors / np.where(size > 0, size, 1)
    variance = scaled.var(axis=0, ddof=1)
    gaussian = 2 * variance**2 + 4 * variance * scaled.mean(axis=0) ** 2
    ninth = np.minimum(np.maximum((scaled**2).var(axis=0, ddof=1), gaussian) / count, 1) / 9
    low, high = (
        size / (1 - ninth + side * np.sqrt(ninth)) ** 1.5 for side in (_NORMAL_95, -_NORMAL_95)
    )
    return low, high
