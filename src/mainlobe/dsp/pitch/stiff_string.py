"""A stiff string, whose partial number k lies at f(k) = k·f0·√(1 + B·k²) (Fletcher, 1964).

f0 is the fundamental that the string would have with no stiffness, and B is its inharmonicity.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.pitch import parameters as tuned
from mainlobe.dsp.units import CENTS_PER_NEPER

_MAD_TO_SIGMA = 1.4826  # for Gaussian errors


def partial_hz(number: ArrayLike, fundamental_hz: ArrayLike, inharmonicity: ArrayLike) -> Floats:
    """Return the frequency of a partial.

    >>> partial_hz([1, 10], 100, 0.0021).round(1)
    array([ 100.1, 1100. ])
    """
    k = np.asarray(number, dtype=float)
    return np.asarray(k * fundamental_hz * np.sqrt(1 + k**2 * inharmonicity))


def partial_number(hz: ArrayLike, fundamental_hz: ArrayLike, inharmonicity: ArrayLike) -> Floats:
    """Invert `partial_hz`. The result is a whole number if the frequency is that of a partial.

    >>> float(partial_number(1100, 100, 0.0021).round(9))
    10.0
    """
    ratio = np.asarray(hz, dtype=float) / np.asarray(fundamental_hz)
    root = np.sqrt(1 + 4 * np.asarray(inharmonicity) * ratio**2)
    return np.asarray(ratio * np.sqrt(2 / (1 + root)))


def stretch_cents(hz: ArrayLike, number: ArrayLike, fundamental_hz: float) -> Floats:
    """Return how far a partial lies above the harmonic k·f0."""
    return np.asarray(1200 * np.log2(np.asarray(hz) / (np.asarray(number) * fundamental_hz)))


@dataclass(frozen=True, eq=False)
class StringFit:
    """The straight line (f/k)² = f0² + f0²·B·k², fitted to partials, and its uncertainty."""

    intercept: float
    slope: float
    covariance: Floats  # of the two
    is_used: Mask  # for each partial given; the others were outliers

    @property
    def fundamental_hz(self) -> float:
        return float(np.sqrt(self.intercept))

    @property
    def inharmonicity(self) -> float:
        return self.slope / self.intercept

    @property
    def string(self) -> tuple[float, float]:
        """f0 and B, as `partial_hz` takes them."""
        return self.fundamental_hz, self.inharmonicity

    @property
    def fundamental_error_hz(self) -> float:
        return float(self._error(1, 0)) / (2 * self.fundamental_hz)

    @property
    def inharmonicity_error(self) -> float:
        return float(self._error(-self.inharmonicity, 1)) / self.intercept

    def curve_cents(self, number: Floats) -> tuple[Floats, Floats]:
        """Return the fitted stretch at these partial numbers, and its standard error."""
        line = self.intercept + self.slope * number**2
        scale = CENTS_PER_NEPER / 2  # the line holds squared frequencies
        return scale * np.log(line / self.intercept), scale * self._error(1, number**2) / line

    def _error(self, a: float, b: float | Floats) -> Floats:
        """Return the standard error of a·intercept + b·slope."""
        (aa, ab), (_, bb) = self.covariance
        return np.asarray(np.sqrt(np.maximum(a * a * aa + 2 * a * b * ab + b * b * bb, 0)))


def fit_string(number: Indices, hz: Floats, error_hz: Floats) -> StringFit:
    """Fit f0 and B to partials with distinct numbers, leaving out the outliers.

    `error_hz` weights the partials. If there are many, their own scatter sets the standard
    errors. B is never negative, and one partial alone is taken as a harmonic.

    >>> number = np.arange(1, 9)
    >>> hz = partial_hz(number, 100, 0.001) + 5 * (number == 6)
    >>> fit = fit_string(number, hz, np.full(8, 0.01))
    >>> round(fit.fundamental_hz, 6), round(fit.inharmonicity, 9), number[~fit.is_used].tolist()
    (100.0, 0.001, [6])
    """
    x, y = number.astype(float) ** 2, (hz / number) ** 2
    sigma = 2 * y * error_hz / hz
    is_used = np.ones(len(x), dtype=bool)
    if len(x) == 1:
        return StringFit(float(y[0]), 0.0, np.diag([sigma[0] ** 2, 0.0]), is_used)

    intercept, slope = _median_line(x, y)
    for _ in range(3):
        if len(x) > 3:  # among three, any one could be the outlier
            misfit = np.abs(y - intercept - slope * x) / sigma
            is_used = misfit <= tuned.SIGMAS * max(1.0, _MAD_TO_SIGMA * float(_median(misfit)))
        intercept, slope, covariance = _weighted_line(x[is_used], y[is_used], sigma[is_used])

    misfit = ((y - intercept - slope * x) / sigma)[is_used]
    scatter = float(np.sum(misfit**2)) / max(1, len(misfit) - 2)
    if len(misfit) < tuned.MANY_PARTIALS:  # so few may lie on a line by chance
        scatter = max(scatter, 1.0)
    return StringFit(intercept, slope, covariance * scatter, is_used)


def fit_harmonics(number: Indices, hz: Floats, error_hz: Floats, is_used: Mask) -> StringFit:
    """Fit f0 alone, with B = 0, to the partials that are used.

    >>> number = np.array([2, 3])
    >>> fit_harmonics(number, 100.0 * number, np.ones(2), number > 0).fundamental_hz
    100.0
    """
    each_hz, weight = (hz / number)[is_used], (number / error_hz)[is_used] ** 2
    mean_hz = float(np.average(each_hz, weights=weight))
    scatter = float(np.sum(weight * (each_hz - mean_hz) ** 2)) / max(1, len(each_hz) - 1)
    variance = max(scatter, 1.0) / weight.sum()
    return StringFit(mean_hz**2, 0.0, np.diag([4 * mean_hz**2 * variance, 0.0]), is_used)


def struck_string(
    fundamental_hz: float, inharmonicity: float, length: int, sample_rate: float
) -> Floats:
    """Synthesise a piano-like note whose largest sample has magnitude 1."""
    strike_point = 0.118  # of the string's length; partials with a node near there are weak
    felt_hz, attack_s, damper_s = 2200.0, 0.004, 0.15  # a felt hammer excites little above 2200 Hz
    time_s, note = np.arange(length) / sample_rate, np.zeros(length)
    highest = int(partial_number(0.45 * sample_rate, fundamental_hz, inharmonicity))
    for number in range(1, highest + 1):
        hz = float(partial_hz(number, fundamental_hz, inharmonicity))
        amplitude = np.sin(np.pi * number * strike_point) / number / (1 + (hz / felt_hz) ** 2)
        decay_per_s = 1.1 + hz / 1500  # high partials fade first
        note += amplitude * np.exp(-decay_per_s * time_s) * np.sin(2 * np.pi * hz * time_s)
    note *= np.minimum(time_s / attack_s, 1) * np.minimum(time_s[::-1] / damper_s, 1)
    return np.asarray(note / np.abs(note).max())


def _median(values: Floats) -> Floats:
    """Return the median along the last axis. `np.median` would import all of `numpy.ma`."""
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)


def _median_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Fit a line by repeated medians, which still works if nearly half of the points are wrong."""
    others = ~np.eye(len(x), dtype=bool)
    slopes = (y[:, None] - y)[others] / (x[:, None] - x)[others]
    slope = float(_median(_median(slopes.reshape(len(x), -1))))
    return float(_median(y - slope * x)), slope


def _weighted_line(x: Floats, y: Floats, sigma: Floats) -> tuple[float, float, Floats]:
    """Fit a line by least squares. Return its intercept, its slope ≥ 0, and their covariance."""
    weight = sigma**-2
    mean_x, mean_y = np.average(x, weights=weight), np.average(y, weights=weight)
    spread = np.sum(weight * (x - mean_x) ** 2)
    slope = max(0.0, float(np.sum(weight * (x - mean_x) * (y - mean_y)) / spread))
    covariance = np.array([[spread / weight.sum() + mean_x**2, -mean_x], [-mean_x, 1]]) / spread
    return float(mean_y - slope * mean_x), slope, covariance
