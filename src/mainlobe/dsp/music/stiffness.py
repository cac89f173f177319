"""A stiff string, whose partial number k lies at f(k) = k·f0·√(1 + B·k²), and the fit of that law.

f0 is the fundamental that the string would have with no stiffness, and B is its inharmonicity.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mainlobe.dsp.arrays import Floats, Indices

_OUTLIER_SIGMAS = 4.0
_MAD_TO_SIGMA = 1.4826  # for Gaussian errors
_ENOUGH_FOR_SCATTER = 6  # fewer partials may lie on a line by luck


def partial_hz(number: ArrayLike, fundamental_hz: ArrayLike, inharmonicity: ArrayLike) -> Floats:
    """Where the law puts a partial.

    >>> partial_hz([1, 10], 100, 0.0021).round(1)
    array([ 100.1, 1100. ])
    """
    k = np.asarray(number, dtype=float)
    return np.asarray(
        k * np.asarray(fundamental_hz) * np.sqrt(1 + np.asarray(inharmonicity) * k**2)
    )


def partial_number(hz: ArrayLike, fundamental_hz: ArrayLike, inharmonicity: ArrayLike) -> Floats:
    """The inverse of `partial_hz`: a whole number for a frequency that obeys the law.

    >>> float(partial_number(1100, 100, 0.0021).round(9))
    10.0
    """
    ratio = np.asarray(hz, dtype=float) / np.asarray(fundamental_hz)
    root = np.sqrt(1 + 4 * np.asarray(inharmonicity) * ratio**2)
    return np.asarray(ratio * np.sqrt(2 / (1 + root)))


def stretch_cents(hz: ArrayLike, number: ArrayLike, fundamental_hz: float) -> Floats:
    """How far a partial lies above the harmonic k·f0."""
    return np.asarray(1200 * np.log2(np.asarray(hz) / (np.asarray(number) * fundamental_hz)))


@dataclass(frozen=True, eq=False)
class StringFit:
    """The law as a straight line, (f/k)² = f0² + f0²·B·k², and how well it is known."""

    intercept: float
    slope: float
    covariance: Floats  # of the two
    is_used: NDArray[np.bool_]  # for each partial given; the others were outliers

    @property
    def fundamental_hz(self) -> float:
        """f0."""
        return float(np.sqrt(self.intercept))

    @property
    def inharmonicity(self) -> float:
        """B."""
        return self.slope / self.intercept

    @property
    def fundamental_error_hz(self) -> float:
        """The standard error of f0."""
        return float(self._error(1, 0)) / (2 * self.fundamental_hz)

    @property
    def inharmonicity_error(self) -> float:
        """The standard error of B."""
        return float(self._error(-self.inharmonicity, 1)) / self.intercept

    def curve_cents(self, number: Floats) -> tuple[Floats, Floats]:
        """The fitted stretch at these partial numbers, and its standard error."""
        line = self.intercept + self.slope * number**2
        cents_per_neper = 600 / np.log(2)  # of a squared frequency
        return (
            cents_per_neper * np.log(line / self.intercept),
            cents_per_neper * self._error(1, number**2) / line,
        )

    def _error(self, a: float, b: float | Floats) -> Floats:
        """The standard error of a·intercept + b·slope."""
        (aa, ab), (_, bb) = self.covariance
        return np.asarray(np.sqrt(np.maximum(a * a * aa + 2 * a * b * ab + b * b * bb, 0)))


def fit_string(number: Indices, hz: Floats, error_hz: Floats) -> StringFit:
    """Fit the law to partials with distinct numbers, leaving out those that stray from it.

    `error_hz` weighs the partials; given enough of them, their own scatter sets the standard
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
        if len(x) > 3:  # among three, any one could be the stray
            misfit = np.abs(y - intercept - slope * x) / sigma
            is_used = misfit <= _OUTLIER_SIGMAS * max(1.0, _MAD_TO_SIGMA * float(_median(misfit)))
        intercept, slope, covariance = _weighted_line(x[is_used], y[is_used], sigma[is_used])

    misfit = ((y - intercept - slope * x) / sigma)[is_used]
    scatter = float(np.sum(misfit**2)) / max(1, len(misfit) - 2)
    if len(misfit) < _ENOUGH_FOR_SCATTER:
        scatter = max(scatter, 1.0)
    return StringFit(intercept, slope, covariance * scatter, is_used)


def fit_harmonics(
    number: Indices, hz: Floats, error_hz: Floats, is_used: NDArray[np.bool_]
) -> StringFit:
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


def _median(values: Floats) -> Floats:
    """Along the last axis. `np.median` would import all of `numpy.ma` on its first call."""
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)


def _median_line(x: Floats, y: Floats) -> tuple[float, float]:
    """The repeated-median line, which holds until half of the points are wrong."""
    others = ~np.eye(len(x), dtype=bool)
    slopes = (y[:, None] - y)[others] / (x[:, None] - x)[others]
    slope = float(_median(_median(slopes.reshape(len(x), -1))))
    return float(_median(y - slope * x)), slope


def _weighted_line(x: Floats, y: Floats, sigma: Floats) -> tuple[float, float, Floats]:
    """The least-squares line that does not fall, and the covariance of intercept and slope."""
    weight = sigma**-2
    mean_x, mean_y = np.average(x, weights=weight), np.average(y, weights=weight)
    spread = np.sum(weight * (x - mean_x) ** 2)
    slope = max(0.0, float(np.sum(weight * (x - mean_x) * (y - mean_y)) / spread))
    covariance = np.array([[spread / weight.sum() + mean_x**2, -mean_x], [-mean_x, 1]]) / spread
    return float(mean_y - slope * mean_x), slope, covariance
