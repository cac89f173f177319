"""The parabola through three samples, on which the QIFFT is based."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples

# A neighbour this far below its peak (146 dB) is a zero of the transform plus rounding error.
NEGLIGIBLE = 5e-8


class Vertex(NamedTuple):
    """The top of a parabola, relative to the middle one of three samples."""

    offset: Floats
    height: Floats


def fit_parabola(left: Floats, center: Floats, right: Floats) -> Vertex:
    """Return the vertex of the parabola through three samples that are one step apart.

    >>> [float(value) for value in fit_parabola(-4.0, 0.0, 0.0)]
    [0.5, 0.5]
    """
    fall, curvature = left - right, left - 2 * center + right
    # A parabola that is flat or opens upwards has no peak to refine, so its offset is zero.
    offset = fall / np.where(curvature < 0, 2 * curvature, np.inf)
    return Vertex(offset, center - fall * offset / 4)


def parabola_at(offset: Floats, left: Samples, center: Samples, right: Samples) -> Samples:
    """Return the parabola through three samples, which may be complex, at any offset."""
    slope, curvature = (right - left) / 2, left - 2 * center + right
    return np.asarray(center + offset * (slope + offset * curvature / 2))


def compress(magnitude: Floats, power: float) -> Floats:
    """Return magnitudes on the scale for fitting a parabola: a power, or for 0 the logarithm."""
    return np.log(magnitude) if power == 0 else magnitude**power / power


def expand(height: Floats, power: float) -> Floats:
    """Return the magnitudes for heights from `compress`."""
    return np.exp(height) if power == 0 else np.maximum(height * power, 0) ** (1 / power)


def fit_peak(three: Floats, power: float = 0) -> Vertex:
    """Return a peak's offset and magnitude from three magnitudes, by default fitted in dB.

    >>> [float(value) for value in fit_peak(np.array([0.0, 2.0, 1e-16]))]
    [0.0, 2.0]
    """
    left, center, right = three
    # A zero has no logarithm. A tone exactly on a bin has two such neighbours, and needs no fit.
    weakest = np.minimum(left, right) if power <= 0 else np.maximum(left, right)
    usable = weakest > NEGLIGIBLE * center
    offset, height = fit_parabola(*compress(np.where(usable, three / center, 1.0), power))
    # Three samples that lie nearly on a line put the top absurdly high, and must not overflow.
    return Vertex(offset, center * expand(height if power else np.minimum(height, 200), power))


def fitted_curve(offsets: Floats, three: Floats, power: float) -> Floats:
    """Return the magnitudes along the parabola that `fit_peak` fits to three samples."""
    scaled = compress(np.maximum(three / three[1], NEGLIGIBLE), power)
    return np.asarray(three[1] * expand(parabola_at(offsets, *scaled), power))
