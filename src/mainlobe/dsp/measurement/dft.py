"""The unwindowed DFT of a frame, from which tones can be subtracted one peak at a time."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Samples
from mainlobe.dsp.fit.changing_tones import FREQUENCY, Tones, half_widths
from mainlobe.dsp.peaks.curves import POINTS, extremes

HANN_ENBW_BINS = 1.5
_REACH_BINS = 1024  # further from a tone, its leakage is too smooth to look like a peak
_MARGIN_BINS, _MOST_POINTS = 64, 1 << 16


@dataclass(frozen=True, eq=False)
class Dft:
    """The DFT divided by M, so that a complex tone on a bin reads its amplitude.

    For a real frame, `values` ends at Nyquist. Bins are circular, and may be any integers.
    """

    values: Complexes
    length: int
    is_complex: bool

    @classmethod
    def of(cls, samples: Samples) -> "Dft":
        """Return the DFT of a frame."""
        is_complex = np.iscomplexobj(samples)
        transform = np.fft.fft if is_complex else np.fft.rfft
        return cls(transform(samples, norm="forward"), len(samples), bool(is_complex))

    @property
    def sides(self) -> int:
        """The factor from a value to an amplitude."""
        return 1 if self.is_complex else 2

    def samples(self) -> Samples:
        """Return the frame that has this DFT."""
        transform = np.fft.ifft if self.is_complex else np.fft.irfft
        return transform(self.values, self.length, norm="forward")

    def copy(self) -> "Dft":
        return replace(self, values=self.values.copy())

    def between(self, low: float, high: float) -> Indices:
        """Return the distinct bins of a range. For a real frame they lie from 0 to Nyquist."""
        first, last = math.ceil(low), math.floor(high)
        if not self.is_complex:
            return np.arange(max(first, 0), min(last, self.length // 2) + 1)
        first += max(last + 1 - first - self.length, 0) // 2
        return np.arange(first, min(last + 1, first + self.length))

    def at(self, bins: Indices) -> Complexes:
        """Return the values at any bins."""
        index = bins % self.length
        is_image = index >= len(self.values)
        values = self.values[np.where(is_image, self.length - index, index)]
        return np.where(is_image, values.conj(), values)

    def hann(self, first: int = 0, count: int | None = None) -> Complexes:
        """Return the values under a Hann window: all of them, or `count` from bin `first` on."""
        if count is None:
            before, after = self.at(np.array([-1, len(self.values)]))
            ring = np.concatenate([[before], self.values, [after]])
        else:
            ring = self.at(np.arange(first - 1, first + count + 1))
        return under_hann(ring)

    def of_peak(self, tones: Tones) -> tuple[Indices, Complexes]:
        """Return positions in `values`, and the DFT there of one peak's tones.

        Far from the tones it fades out, so that its size does not grow with the frame.
        """
        if not len(tones.shapes):
            return np.zeros(0, np.intp), np.zeros(0, complex)
        middle = tones.shapes[:, FREQUENCY].mean()
        reach = _REACH_BINS + 8 * half_widths(tones.shapes).max()
        reach = reach if len(self.values) > 2 * reach else 2 * self.length
        bins = self.between(middle - reach, middle + reach)
        fade = np.sin(np.pi * np.minimum(1 - np.abs(bins - middle) / reach, 0.5)) ** 2
        return bins % self.length, fade * tones.dft(bins, self.length, is_complex=self.is_complex)

    def curve(self, low: float, high: float, *, is_windowed: bool) -> tuple[Floats, Floats]:
        """Return bins across a range, and the amplitudes there under a Hann window or none."""
        first = math.floor(low) - _MARGIN_BINS
        count = math.ceil(high) + _MARGIN_BINS + 1 - first
        from_end = np.minimum(np.arange(count), np.arange(count)[::-1]) / _MARGIN_BINS
        values = self.hann(first, count) if is_windowed else self.at(first + np.arange(count))
        values *= np.sin(np.pi / 2 * np.minimum(from_end, 1)) ** 2
        factor = max(min(math.ceil(POINTS / max(high - low, 1)), 64), 4)
        factor = factor if factor * count <= _MOST_POINTS else 1
        heights = self.sides * (oversampled(values, factor) if factor > 1 else np.abs(values))
        bins = first + np.arange(len(heights)) / factor
        inside = np.flatnonzero(np.abs(bins - (low + high) / 2) <= (high - low) / 2 + 1 / factor)
        kept = inside[extremes(heights[inside], 2 * POINTS)]
        return bins[kept], heights[kept]


def ramp_dft(bins: Indices, length: int) -> Complexes:
    """Return the DFT of a ramp, up to a factor, at bins other than 0.

    Its first p powers together can form the DFT of any polynomial of degree p.
    """
    return np.asarray(1 / (1 - np.exp(-2j * np.pi * bins / length)))


def under_hann(values: Complexes) -> Complexes:
    """Return all but the outer two bins under a Hann window, which mixes in their neighbours."""
    return np.asarray(values[..., 1:-1] - (values[..., :-2] + values[..., 2:]) / 2)


def oversampled(values: Complexes, factor: int) -> Floats:
    """Return the magnitude of the DTFT between consecutive bins, as zero padding would show it.

    >>> oversampled(np.array([0, 0, 1, 0]), 2)[3:6].round(2)
    array([0.65, 1.  , 0.65])
    """
    return np.abs(np.fft.fft(np.fft.ifft(values), factor * values.shape[-1]))
