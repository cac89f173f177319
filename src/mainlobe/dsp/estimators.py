"""Ways to refine a local maximum of the FFT. None of them sees the true tones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices
from mainlobe.dsp.parabola import fit_peak
from mainlobe.dsp.spectrum import Spectrum

_NEIGHBORS = np.array([[-1], [0], [1]])


@dataclass(frozen=True, eq=False)
class Maxima:
    """Local maxima of a spectrum, each named by its frame and its FFT sample."""

    spectrum: Spectrum
    frame: Indices
    index: Indices

    @cached_property
    def values(self) -> Complexes:
        """Three rows: the sample to the left of each maximum, itself, and the one to its right."""
        return self.spectrum.at(self.index + _NEIGHBORS, self.frame)

    @cached_property
    def magnitudes(self) -> Floats:
        """The magnitudes of `values`."""
        return self.spectrum.magnitude_at(self.index + _NEIGHBORS, self.frame)

    @property
    def heights(self) -> Floats:
        """The magnitude of each maximum."""
        return self.spectrum.magnitude_at(self.index, self.frame)

    def take(self, chosen: Indices) -> "Maxima":
        """Some of these maxima."""
        return Maxima(self.spectrum, self.frame[chosen], self.index[chosen])


class Refined(NamedTuple):
    """Where a peak lies, in FFT samples from its maximum, and its two-sided complex height."""

    offset: Floats
    value: Complexes


def _linear_phase(values: Complexes, offset: Floats) -> Floats:
    left, center, right = values
    phase = np.angle(center)
    step = np.angle(np.where(offset < 0, left, right) * np.exp(-1j * phase))
    return np.asarray(phase + np.abs(offset) * step)


def _nearest_sample(maxima: Maxima) -> Refined:
    return Refined(np.zeros(maxima.index.shape), maxima.values[1])


def _qifft(maxima: Maxima) -> Refined:
    offset, magnitude = fit_peak(*maxima.magnitudes)
    return Refined(offset, magnitude * np.exp(1j * _linear_phase(maxima.values, offset)))


@dataclass(frozen=True)
class Estimator:
    """One row of the table of estimators."""

    label: str
    refine: Callable[[Maxima], Refined]
    power: float | None = None  # the scale of its parabola, if it fits one


ESTIMATORS = {
    "qifft": Estimator("QIFFT", _qifft, power=0),
    "bin": Estimator("Nearest FFT sample", _nearest_sample),
}
