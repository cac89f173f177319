"""The peaks of one frame of a recording."""

from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.notes import nearest_note
from mainlobe.dsp.peaks import recorded
from mainlobe.dsp.peaks.curves import magnitude_curve
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.finding import MOST_FITTED, Peak, measure_peaks
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.units import from_db, round_up, to_db
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene

DEFAULT_COUNT = 12

_LEAST_SECONDS = 1 / 6  # Hann then resolves the partials of a piano's lowest note, 27.5 Hz apart
_RANGE_DB = 120.0  # further under the highest peak there is only the rounding of the samples
_RUMBLE_DB = 20.0  # most rooms rumble near 0 Hz; this far under the highest peak, it is no news
_SPARE_PEAKS = 64  # measured beyond those asked for, since some will turn out to be false


@dataclass(frozen=True, eq=False)
class FramePeaks:
    """A frame without its offset, and its highest peaks in order of frequency."""

    scene: Scene  # how it was analysed; the scene's tones play no part
    samples: Floats
    peaks: tuple[Peak, ...]
    clear_peaks: tuple[Peak, ...]  # those that stand out from the noise
    warnings: tuple[str, ...]

    def rows(self) -> list[dict[str, float | str]]:
        """The peaks with their notes, as JSON and CSV hold them."""
        notes = [nearest_note(peak.frequency_hz) for peak in self.peaks]
        return [
            {**peak._asdict(), "note": note.name, "cents": note.cents}
            for peak, note in zip(self.peaks, notes, strict=True)
        ]

    def curve(self, low_hz: float, high_hz: float) -> tuple[Floats, Floats]:
        """The spectrum across a band: Hz, and dB relative to a full-scale sinusoid."""
        scene = self.scene
        spectrum = Spectrum(self.samples[None], scene.analysis_window, scene.length)
        bins, heights = magnitude_curve(spectrum, low_hz / scene.bin_hz, high_hz / scene.bin_hz)
        return bins * scene.bin_hz, to_db(2 * heights)


def default_length(sample_rate: float, available: int) -> int:
    """A power of two that lasts a sixth to a third of a second, or all that there is."""
    return min(1 << (round_up(sample_rate * _LEAST_SECONDS) - 1).bit_length(), available)


def check_frame(start: int, length: int, total: int, sample_rate: float) -> None:
    """Refuse a frame that does not lie within a recording of `total` samples."""
    least, end = limits.MIN_LENGTH, f"{total / sample_rate:.6g} s ({total} samples)"
    if total < least:
        raise InputError(f"The recording ends at {end}; a frame needs {least} or more.", "file")
    if start + least > total:
        raise InputError(
            f"start: {start / sample_rate:.6g} s leaves no frame, as the recording ends at {end}; "
            "start earlier.",
            "start",
        )
    if start + length > total:
        otherwise = ", or start earlier" if start else ""
        raise InputError(
            f"length: {length} samples from {start / sample_rate:.6g} s run past the end of the "
            f"recording at {end}; use {total - start} or fewer{otherwise}.",
            "length",
        )


def frame_scene(settings: Scene, sample_rate: float, length: int) -> Scene:
    """A scene's window, padding and estimator for this frame, with less padding if need be."""
    padding = settings.padding or settings.fft_length / settings.length
    return settings.replace(
        tones=0.0,
        sample_rate=sample_rate,
        length=length,
        padding=min(padding, limits.MAX_FFT_SIZE // length),
        complex=False,
        snr=None,
    )


def frame_peaks(samples: Floats, scene: Scene, count: int = DEFAULT_COUNT) -> FramePeaks:
    """The `count` highest peaks of `scene.length` samples: no side lobes, skirts or offset."""
    frame = np.asarray(samples, dtype=float)
    if np.ptp(frame) == 0:  # silence, with or without an offset
        return FramePeaks(scene, np.zeros_like(frame), (), (), ())
    frame = frame - recorded.constant_offset(frame)
    is_joint = ESTIMATORS[scene.estimator].is_joint
    found = _measure(frame, scene, "qifft" if is_joint else scene.estimator, count + _SPARE_PEAKS)
    frequency_hz, level_db, _ = np.reshape(found, (-1, 3)).T
    is_false = recorded.on_skirts(
        frame, scene.analysis_window, frequency_hz / scene.bin_hz, from_db(level_db)
    )
    peaks = sorted(
        found[at] for at in [i for i in np.argsort(-level_db) if not is_false[i]][:count]
    )

    noise_db = to_db(recorded.noise_ceiling(frame, scene.analysis_window))
    warnings = []
    if is_joint and peaks:  # given more tones than there are, a fit would split the true ones
        tones = max(1, sum(peak.level_db > noise_db for peak in peaks))
        peaks = _measure(frame, scene, scene.estimator, tones)
        if tones > MOST_FITTED:
            warnings.append(f"Least squares fits {MOST_FITTED} tones at most; qifft lists more.")
    clear = [peak for peak in peaks if peak.level_db > noise_db]
    warnings += _crowding(clear, scene)
    return FramePeaks(scene, frame, tuple(peaks), tuple(clear), tuple(warnings))


def pair_scene(result: FramePeaks, position: int) -> Scene:
    """The peak at `position` and the next, as two tones under the same analysis."""
    most_db = limits.MAX_LEVEL_DB
    return result.scene.replace(
        tones=[
            (round(hz, 4), min(max(round(db, 2), -most_db), most_db), round(deg, 1))
            for hz, db, deg in result.peaks[position : position + 2]
        ]
    )


def _measure(frame: Floats, scene: Scene, estimator: str, count: int) -> list[Peak]:
    peaks = measure_peaks(
        frame,
        scene.sample_rate,
        scene.analysis_window,
        scene.fft_length,
        estimator=estimator,
        count=count,
        within_db=_RANGE_DB,
        phase_origin=scene.phase_origin,
        phase_interpolation=scene.phase_interpolation,
    )
    return [peak for peak in peaks if peak.frequency_hz >= recorded.LOWEST_BINS * scene.bin_hz]


def _crowding(peaks: list[Peak], scene: Scene) -> list[str]:
    """A warning about the narrowest gap, if the window does not resolve it. 0 Hz counts too."""
    frequencies_hz = [peak.frequency_hz for peak in peaks]
    if peaks and peaks[0].level_db > max(peak.level_db for peak in peaks) - _RUMBLE_DB:
        frequencies_hz.insert(0, 0.0)
    if len(frequencies_hz) < 2:
        return []
    closest = int(np.argmin(np.diff(frequencies_hz)))
    low_hz, high_hz = frequencies_hz[closest : closest + 2]
    needed_hz = main_lobe(scene.analysis_window).needed_bins * scene.bin_hz
    if high_hz - low_hz >= needed_hz:
        return []
    length = round_up(scene.length * needed_hz / max(high_hz - low_hz, 1e-9))
    remedy = f"use a length of {length} or more"
    if length > limits.MAX_LENGTH:
        remedy = f"that takes a length of {length}, past the limit of {limits.MAX_LENGTH}"
    which = (
        f"The peaks at {low_hz:.2f} and {high_hz:.2f} Hz are closer"
        if low_hz
        else f"The peak at {high_hz:.2f} Hz is closer to 0 Hz"
    )
    return [f"{which} than the {needed_hz:.2f} Hz that this window resolves; {remedy}."]
