"""The peaks of one frame of a recording."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from mainlobe.audio.recording import Source, plain_rate
from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.noise.floor import STANDS_OUT, noise_floor
from mainlobe.dsp.peaks.curves import magnitude_curve
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.finding import CHANGE_KEYS, Peak, Peaks, choose_maxima, describe
from mainlobe.dsp.peaks.maxima import highest
from mainlobe.dsp.peaks.offset import LOWEST_BINS, constant_offset
from mainlobe.dsp.spectrum import Spectrum, fast_size
from mainlobe.dsp.tuning import nearest_note
from mainlobe.dsp.units import round_up, to_db
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.errors import InputError, SettingError
from mainlobe.labs.recording.own_samples import ERROR_KEYS, listed, peak_errors
from mainlobe.scene import limits
from mainlobe.scene.numbers import Scale, in_units, scale_for
from mainlobe.scene.scene import Scene, Settings
from mainlobe.steps import finish

DEFAULT_COUNT = 12

_LEAST_SECONDS = 1 / 6  # Hann then resolves the partials of a piano's lowest note, 27.5 Hz apart
_LEAST_SAMPLES = 2048  # for data with a low sample rate, such as a logger's
_RANGE_DB = 120.0  # anything further below the highest peak is only rounding noise
# Most rooms rumble near 0 Hz, so a low peak this far below the highest one causes no warning.
_RUMBLE_DB = 20.0
_SPARE_PEAKS = 2  # chosen beyond those asked for, since some may lie too near 0 Hz


@dataclass(frozen=True, eq=False)
class FramePeaks:
    """A frame, without its DC offset if it is real, and its highest peaks in order of frequency."""

    settings: Settings
    samples: Samples
    peaks: tuple[Peak, ...]
    clear_peaks: tuple[Peak, ...]  # those that stand out from the noise
    warnings: tuple[str, ...]

    def rows(self, source: Source) -> list[dict[str, Any]]:
        """Return a row for JSON or CSV for each peak, with its nearest note and standard errors."""
        notes = [
            (None, None) if source.is_complex else nearest_note(peak.frequency_hz)
            for peak in self.peaks
        ]
        center_hz = source.center_frequency_hz
        hz, db, deg = np.reshape(self.peaks, (-1, 3)).T
        changes = (
            np.array([getattr(one, key) for one in self.peaks], float) for key in CHANGE_KEYS
        )
        arrays = Peaks(hz, db, deg, np.zeros(len(notes), np.intp), *changes)
        errors = listed(np.transpose(peak_errors(arrays, self.samples, self.settings)))
        return [
            {**peak.to_dict(), "note": note[0], "cents": note[1]}
            | dict(zip(ERROR_KEYS, own, strict=True))
            | (
                {}
                if center_hz is None
                else {"absolute_frequency_hz": center_hz + peak.frequency_hz}
            )
            for peak, note, own in zip(self.peaks, notes, errors, strict=True)
        ]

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
            "warnings": list(self.warnings),
            "source": source.to_dict(),
        }

    def curve(self, low_hz: float, high_hz: float) -> tuple[Floats, Floats]:
        """Return the spectrum across a band, as Hz and as dB in which a tone reads its level."""
        settings = self.settings
        spectrum = Spectrum(self.samples[None], settings.analysis_window, settings.length)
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
    least, end = limits.MIN_LENGTH, f"{total / sample_rate:.6g} s ({total} samples)"
    if total < least:
        raise InputError(f"The recording ends at {end}; a frame needs {least} or more.", "file")
    if start + least > total:
        raise SettingError(
            "start",
            f"{start / sample_rate:.6g} s leaves no frame, as the recording ends at {end}; "
            "start earlier.",
        )
    if start + length > total:
        otherwise = ", or start earlier" if start else ""
        raise SettingError(
            "length",
            f"{length} samples from {start / sample_rate:.6g} s run past the end of the "
            f"recording at {end}; use {total - start} or fewer{otherwise}.",
        )


def frame_settings(chosen: Settings, sample_rate: float, length: int) -> Settings:
    """Return the chosen settings adapted to this frame, with less padding if the FFT is too big."""
    padding = min(
        chosen.padding or chosen.fft_length / chosen.length, limits.MAX_FFT_SIZE // length
    )
    return chosen.replace(sample_rate=sample_rate, length=length, padding=padding)


def frame_peaks(samples: Samples, settings: Settings, count: int = DEFAULT_COUNT) -> FramePeaks:
    """Return the `count` highest peaks in a frame of `settings.length` samples.

    Side lobes and the skirts of decaying partials are left out. So is the DC offset of a real
    frame; in a complex one, 0 Hz is a frequency like any other.
    """
    frame, is_real = samples.astype(np.result_type(samples, float)), not np.iscomplexobj(samples)
    if np.all(frame == frame[0] * is_real):  # silence, or only an offset
        return FramePeaks(settings, np.zeros_like(frame), (), (), ())
    frame -= constant_offset(frame) if is_real else 0
    lowest_bins = LOWEST_BINS if is_real else -np.inf
    spectrum, estimator = settings.spectrum(frame), ESTIMATORS[settings.estimator]
    maxima = choose_maxima(spectrum, count=count + _SPARE_PEAKS, within_db=_RANGE_DB)
    maxima = highest(maxima.take(maxima.bins > lowest_bins - maxima.step_bins / 2), count)
    noise = STANDS_OUT * float(noise_floor(spectrum, 0, share=0.5))
    # Count only peaks above the noise: a joint fit of too many tones would split the true ones.
    tones = max(int(np.sum(maxima.heights > noise)), min(len(maxima.index), 1))
    found = finish(estimator.measure(maxima, np.array([tones]), settings.phase_interpolation))
    measured = describe(found, spectrum, settings.sample_rate, settings.phase_origin)
    peaks = sorted(peak for peak in measured if peak.frequency_hz >= lowest_bins * settings.bin_hz)

    clear = [peak for peak in peaks if peak.level_db > to_db((1 + is_real) * noise, -6000)]
    warnings = _crowding(clear, settings, is_real=is_real)
    if tones > estimator.most_tones:
        most = f"{estimator.label} fits {estimator.most_tones} tones at most; qifft lists more."
        warnings.insert(0, most)
    return FramePeaks(settings, frame, tuple(peaks), tuple(clear), tuple(warnings))


def pair_scene(result: FramePeaks, position: int) -> Scene:
    """Return a scene with the same settings, whose two tones are this peak and the next."""
    most_db = limits.MAX_LEVEL_DB
    decimals = max(4, 3 - math.floor(math.log10(result.settings.bin_hz)))
    return Scene(
        **asdict(result.settings),
        complex=np.iscomplexobj(result.samples),
        tones=[
            (round(hz, decimals), min(max(round(db, 2), -most_db), most_db), round(deg, 1))
            for hz, db, deg in result.peaks[position : position + 2]
        ],
    )


def _crowding(peaks: list[Peak], settings: Settings, *, is_real: bool) -> list[str]:
    """Return a warning if the two closest peaks are too close for the window to resolve.

    In a real frame, the gap between 0 Hz and the lowest peak counts too, if that peak is strong.
    """
    frequencies_hz = [peak.frequency_hz for peak in peaks]
    if is_real and peaks and peaks[0].level_db > max(peak.level_db for peak in peaks) - _RUMBLE_DB:
        frequencies_hz.insert(0, 0.0)
    if len(frequencies_hz) < 2:
        return []
    closest = int(np.argmin(np.diff(frequencies_hz)))
    low_hz, high_hz = frequencies_hz[closest : closest + 2]
    needed_hz = main_lobe(settings.analysis_window).needed_bins * settings.bin_hz
    if high_hz - low_hz >= needed_hz:
        return []
    length = round_up(settings.length * needed_hz / max(high_hz - low_hz, 1e-9))
    remedy = f"its rule of thumb asks for a length of {length}"
    if length > limits.MAX_LENGTH:
        remedy = f"that takes a length of {length}, past the limit of {limits.MAX_LENGTH}"
    scale = scale_for(max(-low_hz, high_hz), needed_hz / 100)
    which = (
        f"The peaks at {scale.number(low_hz)} and {scale.text(high_hz)} are closer"
        if low_hz or not is_real
        else f"The peak at {scale.text(high_hz)} is closer to 0 Hz"
    )
    return [f"{which} than the {in_units(needed_hz, 'Hz', 3)} that this window resolves; {remedy}."]
