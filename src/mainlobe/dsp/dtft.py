"""The DTFT at any frequency, exact to about 1e-14 of its peak.

Summing M terms for each frequency would be too slow for long frames. Instead, divide the samples by
a Gaussian, take one FFT, and smooth that with the Gaussian's own transform. The two cancel, by the
convolution theorem, and the smoothing can be centred anywhere and needs only 32 terms. This is the
non-uniform FFT of Dutt and Rokhlin.
"""

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Samples

_TAPS = np.arange(-15, 17)
_MANY = 600  # frequencies; for fewer, a loop over the taps costs more than it saves
_VARIANCE = 3.4  # of the smoothing, in grid steps squared: balances truncation against aliasing


class Dtft:
    """The zero-centred transform of one frame, or of each row of several.

    >>> Dtft(np.ones(8))([0, 0.5, 1]).real.round(6) + 0
    array([8.      , 5.125831, 0.      ])
    """

    def __init__(self, samples: Samples) -> None:
        frames = np.atleast_2d(samples)
        self.length = frames.shape[1]
        self._size = 1 << (2 * self.length - 1).bit_length()
        times = np.arange(self.length) - self.length // 2
        gaussian = np.exp(-2 * _VARIANCE * (np.pi * times / self._size) ** 2)
        padded = np.zeros((len(frames), self._size), dtype=frames.dtype)
        padded[:, times] = frames / (gaussian * np.sqrt(2 * np.pi * _VARIANCE))
        self._grid = np.fft.fft(padded).ravel()
        # For even M the true middle lies half a sample before the one that we put at index 0.
        self._turn_per_bin = -2j * np.pi * (self.length // 2 - (self.length - 1) / 2) / self.length

    def __call__(self, bins: ArrayLike, frame: Indices | int = 0) -> Complexes:
        """The transform at frequencies in bins."""
        bins = np.asarray(bins, dtype=float)
        value = self._sum(bins, frame) if bins.size > _MANY else self._terms(bins, frame)[0].sum(-1)
        return np.asarray(value * np.exp(self._turn_per_bin * bins))

    def with_slope(self, bins: Floats, frame: Indices | int = 0) -> tuple[Complexes, Complexes]:
        """The transform, and its derivative per bin."""
        terms, distance = self._terms(bins, frame)
        value = terms.sum(axis=-1)
        slope = (terms * distance).sum(axis=-1) * self._size / (self.length * _VARIANCE)
        turn = np.exp(self._turn_per_bin * bins)
        return value * turn, (slope + self._turn_per_bin * value) * turn

    def _sum(self, bins: Floats, frame: Indices | int) -> Complexes:
        """The sum of the terms, by Horner's rule: a shifted Gaussian is one times a power."""
        position = bins * (self._size / self.length)
        below = np.floor(position)
        shift, index = position - below, below.astype(np.intp)
        ratio, start = np.exp(shift / _VARIANCE), np.asarray(frame) * self._size
        total = np.zeros(np.broadcast(bins, start).shape, complex)
        for tap, height in zip(
            _TAPS[::-1], np.exp(_TAPS[::-1] ** 2 * (-0.5 / _VARIANCE)), strict=True
        ):
            total *= ratio
            total += height * self._grid.take(((index + tap) & (self._size - 1)) + start)
        return np.asarray(total * np.exp(shift * (_TAPS[0] - shift / 2) / _VARIANCE))

    def _terms(self, bins: Floats, frame: Indices | int) -> tuple[Complexes, Floats]:
        position = bins[..., None] * (self._size / self.length)
        below = np.floor(position)
        distance = _TAPS - (position - below)
        index = (below.astype(np.intp) + _TAPS) & (self._size - 1)  # the spectrum is circular
        index += np.asarray(frame)[..., None] * self._size
        return self._grid[index] * np.exp(distance**2 * (-0.5 / _VARIANCE)), distance
