"""The local maxima of a spectrum: what every estimator starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.windows.shapes import Window

NEIGHBORS = np.array([[-1], [0], [1]])


class Summits(Protocol):
    """All that an estimator may know about some peaks. Offsets are in FFT samples."""

    @property
    def window(self) -> Window:
        """The window that shaped them."""

    @property
    def step_bins(self) -> float:
        """The distance between FFT samples."""

    @property
    def values(self) -> Complexes:
        """Three rows: the sample to the left of each maximum, itself, and the one to its right."""

    @property
    def magnitudes(self) -> Floats:
        """The magnitudes of `values`."""

    def transform(self, offset: Floats) -> tuple[Complexes, Complexes]:
        """The DTFT and its slope at an offset from each maximum."""


@dataclass(frozen=True, eq=False)
class Maxima:
    """The `Summits` of a spectrum, each named by its frame and its FFT sample."""

    spectrum: Spectrum
    frame: Indices
    index: Indices

    @property
    def window(self) -> Window:
        return self.spectrum.window

    @property
    def step_bins(self) -> float:
        return self.spectrum.step_bins

    @cached_property
    def values(self) -> Complexes:
        return self.spectrum.at(self.index + NEIGHBORS, self.frame)

    @cached_property
    def magnitudes(self) -> Floats:
        return np.abs(self.values)

    def transform(self, offset: Floats) -> tuple[Complexes, Complexes]:
        return self.spectrum.dtft.with_slope((self.index + offset) * self.step_bins, self.frame)

    @property
    def heights(self) -> Floats:
        """The magnitude of each maximum."""
        return self.spectrum.magnitude[self.frame, self.index]

    def take(self, chosen: Indices) -> "Maxima":
        """Some of these maxima."""
        return Maxima(self.spectrum, self.frame[chosen], self.index[chosen])
