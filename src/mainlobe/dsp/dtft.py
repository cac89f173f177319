"""The DTFT at any frequency, exact to about 1e-14 of its peak.

Summing M terms for each frequency would be too slow for long frames. Instead, divide the samples by
a Gaussian, take one FFT, and smooth that with the Gaussian's own transform. The two cancel, by the
convolution theorem, and the smoothing can be centred anywhere and needs only 32 terms. This is the
non-uniform FFT of Dutt and Rokhlin.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Samples
from mainlobe.dsp.tones import centered_times

_TAPS = np.arange(-15.0, 17.0)
_BLOCK = 1024  # frequencies at a time, so that their terms fit the processor's cache
_LARGEST_VIEW = 1 << 20  # grid points; in 32 bits, NumPy refuses a view that would fill 2 GB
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
        # The spectrum is circular, so the taps near its end wrap around to its start.
        around = np.arange(self._size + len(_TAPS) - 1) + int(_TAPS[0])
        self._grid = np.fft.fft(padded).take(around, axis=1, mode="wrap")
        is_small = self._grid.size <= _LARGEST_VIEW
        self._stretches = sliding_window_view(self._grid, len(_TAPS), 1) if is_small else None
        # For even M the true middle lies half a sample before the one that we put at index 0.
        self._turn_per_bin = -2j * np.pi * (self.length // 2 - (self.length - 1) / 2) / self.length

    def __call__(self, bins: ArrayLike, frame: Indices | int = 0) -> Complexes:
        """Return the transform at frequencies in bins."""
        bins = np.asarray(bins, dtype=float)
        if bins.size > _BLOCK:
            bins, frames = np.broadcast_arrays(bins, frame)
            parts = (np.array_split(one.ravel(), 1 + bins.size // _BLOCK) for one in (bins, frames))
            return np.concatenate(list(map(self, *parts))).reshape(bins.shape)
        _, weights, values = self._taps(bins, frame)
        return np.asarray(np.vecdot(weights, values) * np.exp(self._turn_per_bin * bins))

    def with_slope(self, bins: Floats, frame: Indices | int = 0) -> tuple[Complexes, Complexes]:
        """Return the transform, and its derivative per bin."""
        distance, weights, values = self._taps(bins, frame)
        value = np.vecdot(weights, values)
        slope = np.vecdot(weights * distance, values) * (self._size / (self.length * _VARIANCE))
        turn = np.exp(self._turn_per_bin * bins)
        return value * turn, (slope + self._turn_per_bin * value) * turn

    def _taps(self, bins: Floats, frame: Indices | int) -> tuple[Floats, Floats, Complexes]:
        """Return the nearest grid points' distances, weights and values, along a new last axis."""
        position = bins * (self._size / self.length)
        below = np.floor(position)
        distance = _TAPS - (position - below)[..., None]
        first = below.astype(np.intp) & (self._size - 1)
        if self._stretches is None:
            index = first[..., None] + np.arange(len(_TAPS))
            values = self._grid[np.asarray(frame)[..., None], index]
        else:  # the same values, but copied as whole slices
            values = self._stretches[frame, first]
        return distance, np.exp(distance * distance * (-0.5 / _VARIANCE)), values


def partial_sums(samples: Samples, bins: float) -> Complexes:
    """Return 0, and then the zero-centred transform's sum at one frequency after each term.

    >>> np.abs(partial_sums(np.ones(4), bins=1)).round(3)
    array([0.   , 1.   , 1.414, 1.   , 0.   ])
    """
    times = centered_times(len(samples)) / len(samples)
    return np.append(0j, np.cumsum(samples * np.exp(-2j * np.pi * bins * times)))
