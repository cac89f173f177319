"""The windows. A shape is a function of x, which runs from -1 to 1 across the frame."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.dtft import Dtft
from mainlobe.dsp.tones import centered_times

FORMULA = "formula"  # the name of a window or an estimator that is given as formula:TEXT
SAMPLINGS = ("midpoint", "symmetric", "periodic")

Shape = Callable[[Floats, float], Floats]  # (x, parameter) -> heights


@dataclass(frozen=True)
class Parameter:
    """A window's adjustable parameter. Its range keeps the side lobes within double precision."""

    name: str
    default: float
    low: float
    high: float
    unit: str = ""  # the unit that a user may type after the number
    scipy_width: bool = False  # a fraction of half the length here, but in samples in SciPy


@dataclass(frozen=True)
class WindowKind:
    """One row of the table of windows."""

    label: str
    shape: Shape
    parameter: Parameter | None = None
    aliases: tuple[str, ...] = ()
    on_samples: bool = False  # defined for M samples, not as a curve: sampling does not apply
    needs_scipy: bool = False
    scipy_first: Parameter | None = None  # the first number of SciPy's tuple, if it is not ours


class CosineSum:
    """The shape a₀ + a₁·cos(πx) + a₂·cos(2πx) + …, for the weights a."""

    def __init__(self, *weights: float) -> None:
        self.weights = weights

    def __call__(self, x: Floats, _: float) -> Floats:
        total = np.zeros_like(x)
        for harmonic, weight in enumerate(self.weights):
            total += weight * np.cos(np.pi * harmonic * x)
        return total


def _general_hamming(x: Floats, alpha: float) -> Floats:
    return np.asarray(alpha + (1 - alpha) * np.cos(np.pi * x))


def _kaiser(x: Floats, beta: float) -> Floats:
    heights: Floats = np.i0(beta * np.sqrt(1 - x**2)) / np.i0(beta)
    return heights


def _gaussian(x: Floats, sigma: float) -> Floats:
    return np.exp(-0.5 * (x / sigma) ** 2)


def _hann_poisson(x: Floats, alpha: float) -> Floats:
    return _general_hamming(x, 0.5) * np.exp(-alpha * np.abs(x))


def _tukey(x: Floats, alpha: float) -> Floats:
    into_taper = np.maximum(np.abs(x) - 1 + alpha, 0) / max(alpha, 1e-300)
    return _general_hamming(into_taper, 0.5)


def _taylor(x: Floats, attenuation_db: float) -> Floats:
    """Return the Taylor window, which moves the sinc's first zeros to the Chebyshev window's.

    It moves the fewest zeros that bring the side lobes down to the given level.
    """
    a_squared = (np.arccosh(10 ** (attenuation_db / 20)) / np.pi) ** 2
    count = max(4, int(np.ceil(2 * a_squared + 0.5)))  # Taylor's n-bar
    m = np.arange(1.0, count)
    zeros_squared = count**2 * (a_squared + (m - 0.5) ** 2) / (a_squared + (count - 0.5) ** 2)
    moved = np.prod(1 - m[:, None] ** 2 / zeros_squared, axis=1)
    others = np.prod(1 - m[:, None] ** 2 / m**2 + np.eye(len(m)), axis=1)
    weights = np.append(1, -((-1) ** m) * moved / others)
    return CosineSum(*weights / weights.sum())(centered_times(len(x)) / (len(x) / 2), 0)


def _flat_top(*weights: float) -> Shape:
    return CosineSum(*(weight / sum(weights) for weight in weights))


def _chebyshev(x: Floats, attenuation_db: float) -> Floats:
    """Return the Chebyshev window by sampling and inverting its transform, a polynomial."""
    length, order = len(x), len(x) - 1
    stretch = np.arccosh(10 ** (attenuation_db / 20)) / order
    angle = np.pi * np.arange(length // 2 + 1) / length
    # This is cos(order · arccos(cosh(stretch) · cos(angle))), written in half angles. In a long
    # window the product is so near 1 that rounding would spoil the side lobes.
    haversine = np.sin(angle / 2) ** 2 - np.sinh(stretch / 2) ** 2 * np.cos(angle)
    polynomial = np.cos(2 * order * np.arcsin(np.sqrt(haversine + 0j))).real
    heights = np.fft.irfft(polynomial * np.exp(-1j * order * angle), length)
    return np.asarray(heights / heights.max())


def _dpss(x: Floats, half_bandwidth_bins: float) -> Floats:
    """Return the eigenvector of Slepian's tridiagonal matrix that has the largest eigenvalue."""
    from scipy.linalg import eigh_tridiagonal

    length = len(x)
    diagonal = centered_times(length) ** 2 * np.cos(2 * np.pi * half_bandwidth_bins / length)
    steps = np.arange(1.0, length)
    _, vectors = eigh_tridiagonal(
        diagonal, steps * (length - steps) / 2, select="i", select_range=(length - 1, length - 1)
    )
    heights: Floats = np.abs(vectors[:, 0])
    return np.asarray(heights / heights.max())


WINDOWS = {
    "rectangular": WindowKind("Rectangular", CosineSum(1), aliases=("boxcar", "rect")),
    "bartlett": WindowKind("Bartlett", lambda x, _: 1 - np.abs(x), aliases=("triangular",)),
    "hann": WindowKind("Hann", CosineSum(0.5, 0.5), aliases=("hanning",)),
    "hamming": WindowKind("Hamming", CosineSum(0.54, 0.46)),
    "general-hamming": WindowKind(
        "General Hamming", _general_hamming, Parameter("α", 0.54, 0.5, 1)
    ),
    "blackman": WindowKind("Blackman", CosineSum(0.42, 0.5, 0.08)),
    "blackman-harris-3": WindowKind(
        "Blackman-Harris 3", CosineSum(0.4243801, 0.4973406, 0.0782793)
    ),
    "blackman-harris": WindowKind(
        "Blackman-Harris",
        CosineSum(0.35875, 0.48829, 0.14128, 0.01168),
        aliases=("blackmanharris",),
    ),
    "nuttall": WindowKind("Nuttall", CosineSum(0.3635819, 0.4891775, 0.1365995, 0.0106411)),
    "flattop": WindowKind(
        "Flat-top",
        CosineSum(0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
        aliases=("flat-top",),
    ),
    # From Heinzel, Rüdiger and Schilling (2002), scaled to a top of 1.
    "hft90d": WindowKind("HFT90D", _flat_top(1, 1.942604, 1.340318, 0.440811, 0.043097)),
    "hft144d": WindowKind(
        "HFT144D",
        _flat_top(1, 1.96760033, 1.57983607, 0.81123644, 0.22583558, 0.02773848, 0.00090360),
    ),
    "tukey": WindowKind("Tukey", _tukey, Parameter("α", 0.5, 0, 1)),
    "taylor": WindowKind(
        "Taylor",
        _taylor,
        Parameter("dB", 30, 20, 100, "dB"),
        on_samples=True,
        scipy_first=Parameter("n-bar", 4, 1, 1000),
    ),
    "kaiser": WindowKind("Kaiser", _kaiser, Parameter("β", 8.6, 0, 30)),
    "chebyshev": WindowKind(
        "Chebyshev", _chebyshev, Parameter("dB", 80, 20, 200, "dB"), ("chebwin",), on_samples=True
    ),
    "gaussian": WindowKind(
        "Gaussian", _gaussian, Parameter("σ", 0.3, 0.05, 2, scipy_width=True), ("gauss",)
    ),
    "hann-poisson": WindowKind("Hann-Poisson", _hann_poisson, Parameter("α", 2, 0, 10)),
    "dpss": WindowKind(
        "DPSS",
        _dpss,
        Parameter("NW", 3, 0.5, 7, "bins"),
        ("slepian",),
        on_samples=True,
        needs_scipy=True,
    ),
}


_OWN = WindowKind("Your array", CosineSum(1), on_samples=True)


@dataclass(frozen=True)
class Window:
    """A window of a given length. It is hashable, so whatever is computed from it can be cached.

    >>> Window("bartlett", 4).samples
    array([0.25, 0.75, 0.75, 0.25])
    """

    name: str
    length: int
    parameter: float | None = None
    sampling: str = "midpoint"
    heights: bytes = b""  # the float64 samples of a window that a user gave as an array
    formula: str = ""  # of a `TypedWindow`
    number: int = 0  # tells a typed window from others that are shown beside it

    @property
    def kind(self) -> WindowKind:
        """The window's row in the table of windows."""
        return _OWN if self.heights else WINDOWS[self.name]

    @property
    def least_length(self) -> int:
        """The smallest length that the parameter allows: a width in bins must be under M/2."""
        is_in_bins = self.kind.parameter and self.kind.parameter.unit == "bins"
        return int(2 * self.value) + 1 if is_in_bins else 1

    @property
    def value(self) -> float:
        """The parameter, or its default if none was given. It is 0 for a window without one."""
        if self.parameter is not None:
            return self.parameter
        return self.kind.parameter.default if self.kind.parameter else 0.0

    @property
    def label(self) -> str:
        """The name to display, such as 'Kaiser (β 8.6)'."""
        if self.kind.parameter is None:
            return self.kind.label
        return f"{self.kind.label} ({self.kind.parameter.name} {self.value:g})"

    @property
    def description(self) -> str:
        """The label, or whatever else says which window it is where the controls are not seen."""
        return self.label

    @property
    def delay(self) -> float:
        """How many samples the window's centre lies after the middle of the frame."""
        if self.heights:
            own = np.frombuffer(self.heights)
            return 0.5 if len(own) == self.length and not is_symmetric(own) else 0.0
        return 0.5 if self.sampling == "periodic" and not self.kind.on_samples else 0.0

    @property
    def samples(self) -> Floats:
        """The M heights, read-only."""
        return _samples(self)

    @property
    def weights(self) -> Floats:
        """The heights scaled to sum to 1, so that a tone's peak has the tone's amplitude."""
        return _weights(self)


def positions(length: int, sampling: str) -> Floats:
    """Return the values of x at which a shape is sampled."""
    width = length - 1 if sampling == "symmetric" else length
    return (centered_times(length) - (0.5 if sampling == "periodic" else 0)) / (width / 2)


def is_symmetric(heights: Floats) -> bool:
    """Tell whether the heights are the same in reverse order, within single precision."""
    return bool(np.abs(heights - heights[::-1]).max() <= 1e-6 * np.abs(heights).max())


def _stretched(heights: Floats, length: int) -> Floats:
    """Return a user's window at any length, by interpolating it with a cosine series."""
    if length == len(heights):
        return heights
    if is_symmetric(heights):  # take them as midpoint samples, and mirror them at both ends
        period, origin, scale = np.append(heights, heights[::-1]), 0.5, 2
    else:
        period, origin, scale = heights, 0.0, 1
    series = np.fft.rfft(period)[: min(len(period), scale * length) // 2]
    shift = np.arange(len(series)) * (0.5 / length - origin / len(heights)) / scale
    stretched = np.fft.irfft(series * np.exp(2j * np.pi * shift), scale * length)
    return np.asarray(stretched[:length] * (length / len(heights)))


@lru_cache(maxsize=5)  # the live window and four pins
def _weights(window: Window) -> Floats:
    return np.asarray(window.samples / window.samples.sum())


@lru_cache(maxsize=8)
def _samples(window: Window) -> Floats:
    if window.heights:
        return _stretched(np.frombuffer(window.heights), window.length)
    heights = window.kind.shape(positions(window.length, window.sampling), window.value)
    heights.flags.writeable = False
    return heights


@lru_cache(maxsize=5)
def window_transform(window: Window) -> Dtft:
    """Return the transform W, scaled to W(0) = 1. It is the shape of a steady tone's spectrum."""
    return Dtft(window.weights)
