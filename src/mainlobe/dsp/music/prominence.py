"""The peaks of a frame that stand clear of the noise around them, whatever its colour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.peaks.finding import measure_peaks
from mainlobe.dsp.units import to_db
from mainlobe.dsp.windows.shapes import Window

_WINDOW, _HALF_LOBE_BINS = "blackman", 3
_SIDE_HZ, _SIDE_BINS = 150.0, (12, 40)  # the floor is judged this far to either side, within limits
_CLEAR_DB = 15.0  # over the floor's lower quartile; a maximum of noise seldom gets there
_RANGE_DB = 80.0  # below this lie the products of rounding and of lossy coding
_LOWEST_HZ = 18.0


class ClearPeaks(NamedTuple):
    """Peaks by frequency, each with its height above the noise."""

    hz: Floats
    level_db: Floats
    prominence_db: Floats

    def take(self, which: Indices | NDArray[np.bool_]) -> "ClearPeaks":
        """Some of them."""
        return ClearPeaks(*(column[which] for column in self))


def clear_peaks(frame: Floats, sample_rate: float) -> ClearPeaks:
    """The sinusoids in a frame. DC, rumble and the maxima of noise are left out."""
    if len(frame) < 8 * _HALF_LOBE_BINS or np.ptp(frame) == 0:
        return ClearPeaks(*np.empty((3, 0)))
    window, bin_hz = Window(_WINDOW, len(frame)), sample_rate / len(frame)
    frame = frame - np.average(frame, weights=window.samples)
    fft_size = 1 << (2 * len(frame) - 1).bit_length()
    peaks = measure_peaks(frame, sample_rate, window, fft_size, within_db=_RANGE_DB)

    spectrum_db = to_db(2 * np.fft.rfft(frame * window.samples, fft_size) / window.samples.sum())
    by_bin = (np.arange(len(frame) // 2, dtype=np.int64) * fft_size // len(frame)).astype(np.intp)
    top_db = np.maximum.reduceat(spectrum_db, by_bin)  # the nulls between side lobes are no floor
    side_bins = int(np.clip(_SIDE_HZ / bin_hz, *_SIDE_BINS))
    floor_db = _floor_db(top_db, np.rint(peaks.frequency_hz / bin_hz).astype(int), side_bins)
    found = ClearPeaks(peaks.frequency_hz, peaks.level_db, peaks.level_db - floor_db)
    edge_hz = _HALF_LOBE_BINS * bin_hz
    is_inside = (found.hz > max(_LOWEST_HZ, edge_hz)) & (found.hz < sample_rate / 2 - edge_hz)
    return found.take(is_inside & (found.prominence_db > _CLEAR_DB))


def _floor_db(spectrum_db: Floats, bins: Indices, side_bins: int) -> Floats:
    """The lower quartile beside each peak, on the higher side: a slope or a cliff is no peak."""
    away, last = np.arange(side_bins), len(spectrum_db) - 1
    sides = []
    for edge, end in ((bins - _HALF_LOBE_BINS, 0), (bins + _HALF_LOBE_BINS, last)):
        nearest = np.clip(edge, 0, last)[:, None]
        reach = np.clip(end - nearest, -side_bins, side_bins)  # less, near either end
        sides.append(spectrum_db[nearest + reach * away // side_bins])
    quartile = side_bins // 4
    return np.asarray(np.partition(sides, quartile)[..., quartile].max(axis=0))
