"""The peaks of a frame that stand clear of the noise around them, whatever its colour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.noise.floor import noise_floor
from mainlobe.dsp.peaks.finding import measure_peaks
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.units import to_db
from mainlobe.dsp.windows.shapes import Window

_WINDOW, _HALF_LOBE_BINS = "blackman", 3
_SIDE_HZ, _SIDE_BINS = 150.0, (12, 40)  # the floor is judged this far to either side, within limits
_QUARTILE_DB = 3.0  # prominence counts from this far under the noise's mean power
_CLEAR_DB = 15.0  # of prominence; a maximum of noise seldom gets there
_RANGE_DB = 80.0  # below this lie the products of rounding and of lossy coding
_LOWEST_HZ = 18.0
_BLUR_REACH, _BLUR_RANGE = 0.05, 0.1  # shares of a peak's frequency and of its power
_LOBE_RMS_BINS = 0.8  # a little over the window's own, to allow for decay
_DC_BINS = 2.0  # taking the offset out leaves a hole at 0 Hz, which is no floor


class ClearPeaks(NamedTuple):
    """Peaks by frequency, each with its height above the noise."""

    hz: Floats
    level_db: Floats
    prominence_db: Floats

    def take(self, which: Indices | NDArray[np.bool_]) -> "ClearPeaks":
        """Some of them."""
        return ClearPeaks(*(column[which] for column in self))


def blur_hz(frame: Floats, sample_rate: float, hz: float) -> float:
    """How much wider the peak at `hz` is than a steady sinusoid's, as an RMS width.

    >>> blur_hz(np.sin(np.arange(800) * np.pi / 4), 8000, 1000)
    0.0
    """
    size, bin_hz = 1 << (2 * len(frame) - 1).bit_length(), sample_rate / len(frame)
    power = np.abs(np.fft.rfft(frame * Window(_WINDOW, len(frame)).samples, size)) ** 2
    away_hz = np.fft.rfftfreq(size, 1 / sample_rate) - hz
    is_near = np.abs(away_hz) < max(_BLUR_REACH * hz, _HALF_LOBE_BINS * bin_hz)
    is_own = is_near & (power > _BLUR_RANGE * power[is_near].max())
    spread = np.average(away_hz[is_own] ** 2, weights=power[is_own])
    return float(max(spread - (_LOBE_RMS_BINS * bin_hz) ** 2, 0) ** 0.5)


def clear_peaks(frame: Floats, sample_rate: float) -> ClearPeaks:
    """The sinusoids in a frame. DC, rumble and the maxima of noise are left out."""
    if len(frame) < 8 * _HALF_LOBE_BINS or np.ptp(frame) == 0:
        return ClearPeaks(*np.empty((3, 0)))
    window, bin_hz = Window(_WINDOW, len(frame)), sample_rate / len(frame)
    frame = frame - np.average(frame, weights=window.samples)
    fft_size = 1 << (2 * len(frame) - 1).bit_length()
    peaks = measure_peaks(frame, sample_rate, window, fft_size, within_db=_RANGE_DB)

    # The higher of the floors on its two sides counts: a slope or a cliff is no peak.
    side_bins = float(np.clip(_SIDE_HZ / bin_hz, *_SIDE_BINS))
    edges = peaks.frequency_hz / bin_hz + np.array(
        [[-_HALF_LOBE_BINS - side_bins], [_HALF_LOBE_BINS]]
    )
    spectrum = Spectrum(frame[None], window, fft_size)
    floor = noise_floor(spectrum, 0, edges, np.maximum(edges + side_bins, _DC_BINS)).max(axis=0)
    floor_db = to_db(2 * floor) - _QUARTILE_DB
    found = ClearPeaks(peaks.frequency_hz, peaks.level_db, peaks.level_db - floor_db)
    edge_hz = _HALF_LOBE_BINS * bin_hz
    is_inside = (found.hz > max(_LOWEST_HZ, edge_hz)) & (found.hz < sample_rate / 2 - edge_hz)
    return found.take(is_inside & (found.prominence_db > _CLEAR_DB))
