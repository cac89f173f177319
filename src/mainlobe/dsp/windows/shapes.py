"""The windows. A shape is a function of x, which runs from -1 to 1 across the frame."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.dtft import Dtft
from mainlobe.dsp.tones import centered_times

SAMPLINGS = ("midpoint", "symmetric", "periodic")

Shape = Callable[[Floats, float], Floats]  # (x, parameter) -> heights


@dataclass(frozen=True)
class Parameter:
    """A window's one free number. The ranges keep its side lobes within double precision."""

    name: str
    default: float
    low: float
    high: float


@dataclass(frozen=True)
class WindowKind:
    """One row of the table of windows."""

    label: str
    shape: Shape
    parameter: Parameter | None = None
    aliases: tuple[str, ...] = ()
    on_samples: bool = False  # defined for M samples, not as a curve: sampling does not apply


def _cosine_sum(*weights: float) -> Shape:
    def shape(x: Floats, _: float) -> Floats:
        total = np.zeros_like(x)
        for harmonic, weight in enumerate(weights):
            total += weight * np.cos(np.pi * harmonic * x)
        return total

    return shape


def _general_hamming(x: Floats, alpha: float) -> Floats:
    return np.asarray(alpha + (1 - alpha) * np.cos(np.pi * x))


def _kaiser(x: Floats, beta: float) -> Floats:
    heights: Floats = np.i0(beta * np.sqrt(1 - x**2)) / np.i0(beta)
    return heights


def _gaussian(x: Floats, sigma: float) -> Floats:
    return np.exp(-0.5 * (x / sigma) ** 2)


def _hann_poisson(x: Floats, alpha: float) -> Floats:
    return _general_hamming(x, 0.5) * np.exp(-alpha * np.abs(x))


def _chebyshev(x: Floats, attenuation_db: float) -> Floats:
    """Defined by its transform, a Chebyshev polynomial: sample that and transform back."""
    length, order = len(x), len(x) - 1
    stretch = np.arccosh(10 ** (attenuation_db / 20)) / order
    angle = np.pi * np.arange(length // 2 + 1) / length
    # cos(order · arccos(cosh(stretch) · cos(angle))), in half angles: in a long window that product
    # is so near 1 that it would lose the digits which shape the side lobes.
    haversine = np.sin(angle / 2) ** 2 - np.sinh(stretch / 2) ** 2 * np.cos(angle)
    polynomial = np.cos(2 * order * np.arcsin(np.sqrt(haversine + 0j))).real
    heights = np.fft.irfft(polynomial * np.exp(-1j * order * angle), length)
    return np.asarray(heights / heights.max())


def _dpss(x: Floats, half_bandwidth_bins: float) -> Floats:
    """The top eigenvector of Slepian's tridiagonal matrix."""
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
    "rectangular": WindowKind("Rectangular", _cosine_sum(1), aliases=("boxcar", "rect")),
    "bartlett": WindowKind("Bartlett", lambda x, _: 1 - np.abs(x), aliases=("triangular",)),
    "hann": WindowKind("Hann", _cosine_sum(0.5, 0.5), aliases=("hanning",)),
    "hamming": WindowKind("Hamming", _cosine_sum(0.54, 0.46)),
    "general-hamming": WindowKind(
        "General Hamming", _general_hamming, Parameter("α", 0.54, 0.5, 1)
    ),
    "blackman": WindowKind("Blackman", _cosine_sum(0.42, 0.5, 0.08)),
    "blackman-harris-3": WindowKind(
        "Blackman-Harris 3", _cosine_sum(0.4243801, 0.4973406, 0.0782793)
    ),
    "blackman-harris": WindowKind(
        "Blackman-Harris",
        _cosine_sum(0.35875, 0.48829, 0.14128, 0.01168),
        aliases=("blackmanharris",),
    ),
    "nuttall": WindowKind("Nuttall", _cosine_sum(0.3635819, 0.4891775, 0.1365995, 0.0106411)),
    "flattop": WindowKind(
        "Flat-top",
        _cosine_sum(0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
        aliases=("flat-top",),
    ),
    "kaiser": WindowKind("Kaiser", _kaiser, Parameter("β", 8.6, 0, 30)),
    "chebyshev": WindowKind(
        "Chebyshev", _chebyshev, Parameter("dB", 80, 20, 200), ("chebwin",), on_samples=True
    ),
    "gaussian": WindowKind("Gaussian", _gaussian, Parameter("σ", 0.3, 0.05, 2), ("gauss",)),
    "hann-poisson": WindowKind("Hann-Poisson", _hann_poisson, Parameter("α", 2, 0, 10)),
    "dpss": WindowKind("DPSS", _dpss, Parameter("NW", 3, 0.5, 7), ("slepian",), on_samples=True),
}


@dataclass(frozen=True)
class Window:
    """A window of a given length. It is hashable, so all that follows from it can be cached.

    >>> Window("bartlett", 4).samples
    array([0.25, 0.75, 0.75, 0.25])
    """

    name: str
    length: int
    parameter: float | None = None
    sampling: str = "midpoint"

    @property
    def kind(self) -> WindowKind:
        """Its row in the table."""
        return WINDOWS[self.name]

    @property
    def value(self) -> float:
        """The parameter in force; 0 for a window that has none."""
        if self.parameter is not None:
            return self.parameter
        return self.kind.parameter.default if self.kind.parameter else 0.0

    @property
    def label(self) -> str:
        """Its name for people, such as 'Kaiser (β 8.6)'."""
        if self.kind.parameter is None:
            return self.kind.label
        return f"{self.kind.label} ({self.kind.parameter.name} {self.value:g})"

    @property
    def delay(self) -> float:
        """How many samples its own middle lies after the middle of the frame."""
        return 0.5 if self.sampling == "periodic" and not self.kind.on_samples else 0.0

    @property
    def samples(self) -> Floats:
        """The M heights, read-only."""
        return _samples(self)

    @property
    def weights(self) -> Floats:
        """The heights scaled to sum to 1, so that a tone reads its own amplitude."""
        return _weights(self)


@lru_cache(maxsize=4)
def _weights(window: Window) -> Floats:
    return np.asarray(window.samples / window.samples.sum())


@lru_cache(maxsize=8)
def _samples(window: Window) -> Floats:
    width = window.length - 1 if window.sampling == "symmetric" else window.length
    x = (centered_times(window.length) - window.delay) / (width / 2)
    heights = window.kind.shape(x, window.value)
    heights.flags.writeable = False
    return heights


@lru_cache(maxsize=4)
def window_transform(window: Window) -> Dtft:
    """W, scaled so that W(0) = 1: the shape that every tone takes in the spectrum."""
    return Dtft(window.weights)
