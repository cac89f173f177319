"""Find the peaks of a spectrum and measure them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Samples
from mainlobe.dsp.fit.joint import fit_frames
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.side_lobes import without_side_lobes
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import center_time
from mainlobe.dsp.units import to_db, wrap
from mainlobe.dsp.windows.shapes import Window

MOST_FITTED = 16  # tones in one least-squares fit

_ROUNDING_DB = 240.0  # this far under the strongest sample there is only rounding error
_TIE = 1 + 1e-12  # samples closer than this are equal, so that rounding cannot break a tie
_BLOCK_SAMPLES = 1 << 17  # many frames go through in blocks that fit the processor's cache


class Peak(NamedTuple):
    """One measured sinusoid."""

    frequency_hz: float
    level_db: float
    phase_deg: float


@dataclass(frozen=True, eq=False)
class Peaks:
    """Measured sinusoids, by frame and then by frequency: as arrays, or one `Peak` at a time."""

    frequency_hz: Floats
    level_db: Floats
    phase_deg: Floats
    frame: Indices

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, position: int) -> Peak:
        columns = (self.frequency_hz, self.level_db, self.phase_deg)
        return Peak(*(float(column[position]) for column in columns))

    def __iter__(self) -> Iterator[Peak]:
        return (self[position] for position in range(len(self)))


def local_maxima(spectrum: Spectrum, within_db: float = _ROUNDING_DB) -> Maxima:
    """Every FFT sample above both its neighbours. Of two equal ones at the top, the first."""
    magnitude, width = spectrum.magnitude, spectrum.magnitude.shape[1]
    # The neighbours beyond each end: round the circle, or in the mirror.
    before, after = (-1, 0) if spectrum.is_complex else (1, spectrum.fft_size - width)
    ring = np.concatenate(
        [magnitude[:, before, None], magnitude, magnitude[:, after, None]], axis=1
    )
    np.maximum(
        ring, 10 ** (-min(within_db, _ROUNDING_DB) / 20) * ring.max(axis=1, keepdims=True), out=ring
    )
    rises = ring[:, 1:] > ring[:, :-1] * _TIE
    frame, index = np.divmod(np.flatnonzero(rises[:, :-1] & ~rises[:, 1:]), width)
    return Maxima(spectrum, frame, index)


def highest(maxima: Maxima, count: int) -> Maxima:
    """The highest `count` maxima of each frame."""
    return maxima.take(_top(maxima.frame, maxima.heights, count))


def _top(frame: Indices, heights: Floats, count: int) -> Indices:
    order = np.lexsort((-heights, frame))
    rank = np.arange(len(frame)) - np.searchsorted(frame, frame)
    return np.sort(order[rank < count])


def without_ripples(maxima: Maxima) -> Maxima:
    """One maximum for each flat top: drop those with a higher one within 1.5 bins."""
    spectrum, heights = maxima.spectrum, maxima.heights
    is_ripple = np.zeros(len(heights), dtype=bool)
    position = np.arange(len(heights))
    for other in (np.roll(position, shift) for shift in (-2, -1, 1, 2)):
        apart = np.abs(wrap(maxima.index - maxima.index[other], spectrum.fft_size))
        is_close = (maxima.frame == maxima.frame[other]) & (apart * spectrum.step_bins < 1.5)
        is_lower = heights * np.where(other < position, 1 / _TIE, _TIE) < heights[other]
        is_ripple |= is_close & is_lower
    return maxima.take(np.flatnonzero(~is_ripple))


def strongest(maxima: Maxima, count: int | None = None) -> Maxima:
    """The highest `count` maxima of each frame that are not side lobes of higher ones."""
    peaks = without_side_lobes(maxima, count)
    return peaks if count is None or len(peaks.index) <= count else highest(peaks, count)


def refine(
    maxima: Maxima, estimator: str, phase_interpolation: str = "linear"
) -> tuple[Floats, Complexes]:
    """Each peak's frequency in bins and its complex amplitude at the middle of the frame."""
    spectrum = maxima.spectrum
    offset, value = ESTIMATORS[estimator](maxima, phase_interpolation)
    bins = (maxima.index + offset) * spectrum.step_bins
    length = spectrum.window.length
    # A real peak beyond DC or Nyquist is the image of one inside.
    if not spectrum.is_complex and (np.abs(bins - length / 4) > length / 4).any():
        value = np.where(bins < 0, value.conj(), value)
        value = np.where(bins > length / 2, value.conj() * (1 if length % 2 else -1), value)
        bins = np.minimum(np.abs(bins), length - bins)
    return bins, value * spectrum.sides(maxima.index)


def describe(
    bins: Floats,
    amplitude: Complexes,
    frame: Indices,
    spectrum: Spectrum,
    sample_rate: float,
    phase_origin: str,
) -> Peaks:
    """Put refined peaks into Hz, dB and degrees, each in its conventional range."""
    length = spectrum.window.length
    if spectrum.is_complex:
        # Rounding must not decide on which end of the band a tone at Nyquist is reported.
        reported = np.maximum(wrap(bins + 1e-9, length) - 1e-9, -length / 2)
        reported = np.where(np.abs(reported - bins) < 2e-9, bins, reported)
    else:
        reported = np.minimum(np.maximum(bins, 0), length / 2)
    # An alias has the same samples, so the same phase at the start but maybe not in the middle.
    aliases = np.rint((bins - reported) / length)
    turns = aliases * (length - 1) / 2 + reported * center_time(length, phase_origin) / length
    phase_deg = wrap(np.angle(amplitude, deg=True) - 360 * (turns % 1), 360)
    phase_deg = np.where(phase_deg > 180 - 1e-9, -180.0, phase_deg)
    level_db = to_db(amplitude, floor_db=-6000)  # a peak is never silence, whatever its units
    # Dividing first makes Nyquist exactly half the sample rate, never a hair outside the band.
    return Peaks(reported / length * sample_rate, level_db, phase_deg, frame)


def measure_peaks(
    samples: Samples,
    sample_rate: float,
    window: Window,
    fft_size: int,
    *,
    estimator: str = "qifft",
    count: int | None = None,
    within_db: float = _ROUNDING_DB,
    phase_origin: str = "center",
    phase_interpolation: str = "linear",
) -> Peaks:
    """The sinusoids in one frame, or in each row of several. Side lobes are left out.

    >>> samples = np.cos(2 * np.pi * 0.2 * np.arange(100))
    >>> measure_peaks(samples, 1000, Window("hann", 100), 400).frequency_hz.round(2)
    array([200.])
    """
    frames = np.atleast_2d(samples)
    rows = max(1, _BLOCK_SAMPLES // fft_size)
    blocks = []
    for start in range(0, len(frames), rows):
        spectrum = Spectrum(frames[start : start + rows], window, fft_size)
        maxima = strongest(local_maxima(spectrum, within_db), count)
        if ESTIMATORS[estimator].is_joint:  # as many tones as asked for, or as there are peaks
            found = np.bincount(maxima.frame, minlength=len(spectrum.frames))
            counts = np.minimum(found if count is None else np.sign(found) * count, MOST_FITTED)
            bins, amplitude, frame = fit_frames(spectrum.frames, counts)
        else:
            (bins, amplitude), frame = refine(maxima, estimator, phase_interpolation), maxima.frame
        blocks.append((bins, amplitude, frame + start))
    bins, amplitude, frame = (np.concatenate(column) for column in zip(*blocks, strict=True))
    peaks = describe(bins, amplitude, frame, spectrum, sample_rate, phase_origin)
    order = np.lexsort((peaks.frequency_hz, peaks.frame))
    return Peaks(
        peaks.frequency_hz[order], peaks.level_db[order], peaks.phase_deg[order], frame[order]
    )
