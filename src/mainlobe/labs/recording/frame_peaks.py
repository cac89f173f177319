"""The peaks of one frame of a recording.

A drift is a polynomial of degree 9 at most. It is subtracted if it explains the lowest 24 bins
better than tones do. Above degree 3 it is only an approximation, so a peak must then also exceed
the drift's leakage. If a free fit by least squares would lose a peak, each peak gets one tone.
"""

import math
from dataclasses import asdict, dataclass, replace
from itertools import compress, pairwise
from typing import Any

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.measurement.drift import Drift, drifts, is_above_drift
from mainlobe.dsp.peaks.curves import magnitude_curve
from mainlobe.dsp.peaks.estimators import Found, estimator_named
from mainlobe.dsp.peaks.finding import (
    CHANGE_KEYS,
    Peak,
    Peaks,
    choose_maxima,
    describe,
    measure_clear,
)
from mainlobe.dsp.peaks.maxima import Maxima, highest
from mainlobe.dsp.peaks.offset import LOWEST_BINS
from mainlobe.dsp.peaks.uncertainty import StandardErrors
from mainlobe.dsp.spectrum import FrameSpectra, fast_size
from mainlobe.dsp.tuning import nearest_note
from mainlobe.dsp.units import round_up, to_db
from mainlobe.errors import InputError, SettingError
from mainlobe.io.recording import Source, plain_rate
from mainlobe.labs.recording.find_peaks import ERROR_KEYS, listed, peak_errors
from mainlobe.labs.recording.frame_warnings import frame_warnings
from mainlobe.scene import limits
from mainlobe.scene.numbers import Scale, decimals_for, in_units, scale_for
from mainlobe.scene.scene import Scene, Settings
from mainlobe.steps import finish

DEFAULT_COUNT = 12
WITHHELD = (
    "A neighbour, a merged tone or a change would make the error bars wrong; "
    "measure fits a model that allows for these."
)

_LEAST_SECONDS = 1 / 6  # Hann then resolves the partials of a piano's lowest note, 27.5 Hz apart
_LEAST_SAMPLES = 2048  # for data with a low sample rate, such as a logger's
_RANGE_DB = 120.0  # anything further below the highest peak is only rounding noise
_SPARE_PEAKS = 4  # chosen beyond those asked for, since some may lie too near 0 Hz


@dataclass(frozen=True, eq=False)
class FramePeaks:
    """A frame, without its drift if it is real, and its highest peaks in order of frequency."""

    settings: Settings
    samples: Samples
    peaks: tuple[Peak, ...]
    errors: StandardErrors
    warnings: tuple[str, ...]

    @property
    def clear_peaks(self) -> tuple[Peak, ...]:
        """The peaks that stand out from the noise."""
        return tuple(compress(self.peaks, ~self.errors.is_noise))

    @property
    def all_warnings(self) -> tuple[str, ...]:
        """The warnings, followed by one on the peaks that are far from being one lone tone."""
        disturbed = list(compress(self.peaks, self.errors.is_far_off))
        if not disturbed:
            return self.warnings
        strongest = self.scale().text(max(disturbed, key=lambda peak: peak.level_db).frequency_hz)
        which = f"The peak at {strongest} has"
        if others := len(disturbed) - 1:
            which = f"The peak at {strongest} and {others} more have"
        return *self.warnings, f"{which} no error bars. {WITHHELD}"

    def without_samples(self) -> "FramePeaks":
        """Return this result in a form that is small enough to keep for many frames."""
        return replace(self, samples=self.samples[:0].copy())

    def rows(self, source: Source) -> list[dict[str, Any]]:
        """Return a row for JSON or CSV for each peak, with its nearest note and standard errors."""
        rows = []
        errors = listed(np.transpose(self.errors[:3]))
        for at, peak in enumerate(self.peaks):
            note, cents = (None, None) if source.is_complex else nearest_note(peak.frequency_hz)
            row = peak.to_dict() | {"note": note, "cents": cents}
            row |= zip(ERROR_KEYS, errors[at], strict=True)
            withheld = WITHHELD if self.errors.is_disturbed[at] else None
            marks = {"is_noise": bool(self.errors.is_noise[at]), "withheld": withheld}
            rows.append(source.with_absolute(row | marks))
        return rows

    def scale(self, least_decimals: int = 2) -> Scale:
        """Return the unit and the decimals in which the peaks show to a hundredth of a bin."""
        largest_hz = max(
            (abs(peak.frequency_hz) for peak in self.clear_peaks or self.peaks), default=0
        )
        bin_hz = self.settings.bin_hz
        return scale_for(max(largest_hz, bin_hz), bin_hz / 100, "Hz", least_decimals)

    def to_dict(self, start_s: float, source: Source) -> dict[str, object]:
        """Return what `mainlobe peaks --json` prints for a frame that starts at `start_s`."""
        settings = self.settings
        return {
            "peaks": self.rows(source),
            "sample_rate": plain_rate(settings.sample_rate),
            "start_s": start_s,
            "duration_s": settings.length / settings.sample_rate,
            "length": settings.length,
            "fft_size": settings.fft_length,
            "warnings": list(self.all_warnings),
            "source": source.to_dict(),
        }

    def curve(self, low_hz: float, high_hz: float) -> tuple[Floats, Floats]:
        """Return the spectrum across a band, as Hz and as dB in which a tone reads its level."""
        settings = self.settings
        spectrum = FrameSpectra(self.samples[None], settings.analysis_window, settings.length)
        bins, heights = magnitude_curve(
            spectrum, low_hz / settings.bin_hz, high_hz / settings.bin_hz
        )
        return bins * settings.bin_hz, to_db(heights * (1 if spectrum.is_complex else 2))


def default_length(sample_rate: float, available: int) -> int:
    """Return the default frame length: a power of two that lasts from 1/6 to 1/3 of a second.

    It is at least 2048, and at most the longest window or the `available` samples.
    """
    length = fast_size(round_up(sample_rate * _LEAST_SECONDS), most_odd=1)
    return min(max(length, _LEAST_SAMPLES), limits.MAX_LENGTH, available)


def check_frame(start: int, length: int, total: int, sample_rate: float) -> None:
    """Refuse a frame that does not lie within a recording of `total` samples."""
    least, end = limits.MIN_LENGTH, f"{in_units(total / sample_rate, 's', 6)} ({total} samples)"
    since = in_units(start / sample_rate, "s", 6)
    if total < least:
        raise InputError(f"The recording ends at {end}; a frame needs {least} or more.", "file")
    if start + least > total:
        raise SettingError(
            "start",
            f"{since} leaves no frame, as the recording ends at {end}; start earlier.",
        )
    if start + length > total:
        otherwise = ", or start earlier" if start else ""
        raise SettingError(
            "length",
            f"{length} samples from {since} run past the end of the "
            f"recording at {end}; use {total - start} or fewer{otherwise}.",
        )


def frame_settings(chosen: Settings, sample_rate: float, length: int) -> Settings:
    """Return the chosen settings adapted to this frame, with less padding if the FFT is too big."""
    padding = min(
        chosen.padding or chosen.fft_length / chosen.length, limits.MAX_FFT_SIZE // length
    )
    return chosen.replace(sample_rate=sample_rate, length=length, padding=padding)


def frame_peaks(
    samples: Samples, settings: Settings, count: int = DEFAULT_COUNT, available: float = math.inf
) -> FramePeaks:
    """Return the `count` highest peaks in a frame of `settings.length` samples.

    Side lobes and the skirts of decaying partials are left out. So are the offset and the drift of
    a real frame; in a complex one, 0 Hz is a frequency like any other. Advice on the length stays
    within the `available` samples.
    """
    return peaks_of_frames(samples[None], settings, count, available)[0]


def peaks_of_frames(
    rows: Samples, settings: Settings, count: int, available: float
) -> list[FramePeaks]:
    """Return `frame_peaks` for each row. Most of the work is done on all of them together."""
    frames, is_real = rows.astype(np.result_type(rows, float)), not np.iscomplexobj(rows)
    trends, estimator = [Drift(np.zeros(1))] * len(frames), estimator_named(settings.estimator)
    if is_real:
        frames[np.all(frames == frames[:, :1], axis=1)] = 0  # an offset alone is silence
        trends = drifts(frames)
        for frame, trend in zip(frames, trends, strict=True):
            frame[:] -= trend.samples
    maxima = _candidates(settings.spectrum(frames), trends, count)
    wanted = np.minimum(np.bincount(maxima.frame, minlength=len(frames)), count)
    peaks = _measured(highest(maxima, count), settings)
    is_short = np.array([len(own) for own in peaks]) < wanted
    if is_short.any() and not estimator.fits_a_model:
        again = _measured(maxima.take(is_short[maxima.frame]), settings)
        for row in np.flatnonzero(is_short).tolist():
            peaks[row] = sorted(sorted(again[row], key=lambda peak: -peak.level_db)[:count])

    errors = _errors(peaks, frames, settings)
    clear = [list(compress(own, ~one.is_noise)) for own, one in zip(peaks, errors, strict=True)]
    results = []
    for row, warnings in enumerate(frame_warnings(clear, frames, trends, settings, available)):
        if len(clear[row]) >= estimator.most_tones < wanted[row]:
            most = f"{estimator.label} fits {estimator.most_tones} tones at most; qifft lists more."
            warnings.insert(0, most)
        results.append(
            FramePeaks(settings, frames[row], tuple(peaks[row]), errors[row], tuple(warnings))
        )
    return results


def _lowest_bins(spectra: FrameSpectra) -> float:
    return -np.inf if spectra.is_complex else LOWEST_BINS


def _candidates(spectra: FrameSpectra, trends: list[Drift], count: int) -> Maxima:
    """Return the maxima that may be peaks, in frames from which `trends` were subtracted."""
    maxima = choose_maxima(spectra, count=count + _SPARE_PEAKS, within_db=_RANGE_DB)
    maxima = maxima.take(maxima.bins > _lowest_bins(spectra) - maxima.step_bins / 2)
    is_kept = np.ones(len(maxima.index), bool)
    for row, trend in enumerate(trends):
        if trend.degree:
            is_own = maxima.frame == row
            is_kept[is_own] = is_above_drift(maxima.take(is_own), trend, _RANGE_DB)
    return maxima.take(is_kept)


def _measured(maxima: Maxima, settings: Settings) -> list[list[Peak]]:
    """Return each frame's peaks at these maxima, in order of frequency."""
    spectra, estimator = maxima.spectrum, estimator_named(settings.estimator)
    peaks: list[list[Peak]] = [[] for _ in spectra.frames]
    if not maxima.index.size:
        return peaks
    tones = np.bincount(maxima.frame, minlength=len(peaks))
    if estimator.needed_bins(spectra.window):
        found = finish(estimator.measure(maxima, tones, settings.phase_interpolation))
    else:  # a joint fit must first count the tones of each frame
        found = Found.joined(
            _fitted(maxima, row, settings) for row in np.flatnonzero(tones).tolist()
        )
    described = describe(found, spectra, settings.sample_rate, settings.phase_origin)
    lowest_hz = _lowest_bins(spectra) * settings.bin_hz
    for row, peak in zip(described.frame, described, strict=True):
        if peak.frequency_hz >= lowest_hz:
            peaks[row].append(peak)
    return [sorted(own) for own in peaks]


def _fitted(maxima: Maxima, row: int, settings: Settings) -> Found:
    index = maxima.index[maxima.frame == row]
    own = Maxima(settings.spectrum(maxima.spectrum.frames[row]), np.zeros_like(index), index)
    found = finish(measure_clear(own, settings.estimator, settings.phase_interpolation))
    return found._replace(frame=found.frame + row)


def _errors(peaks: list[list[Peak]], frames: Samples, settings: Settings) -> list[StandardErrors]:
    """Return the standard errors of each frame's peaks."""
    every, counts = [peak for own in peaks for peak in own], [len(own) for own in peaks]
    hz, db, deg = np.reshape(every, (-1, 3)).T
    changes = (np.array([getattr(one, key) for one in every], float) for key in CHANGE_KEYS)
    arrays = Peaks(hz, db, deg, np.repeat(np.arange(len(peaks)), counts), *changes)
    errors = peak_errors(arrays, frames, settings)
    return [
        StandardErrors._make(column[start:end] for column in errors)
        for start, end in pairwise(np.cumsum([0, *counts]))
    ]


def pair_scene(result: FramePeaks, position: int) -> Scene:
    """Return a scene with the same settings, whose two tones are this clear peak and the next."""
    most_db = limits.MAX_LEVEL_DB
    decimals = decimals_for(result.settings.bin_hz, digits=4, least=4)
    return Scene(
        **asdict(result.settings),
        complex=np.iscomplexobj(result.samples),
        tones=[
            (round(hz, decimals), min(max(round(db, 2), -most_db), most_db), round(deg, 1))
            for hz, db, deg in result.clear_peaks[position : position + 2]
        ],
    )
