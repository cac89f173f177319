"""What the "Two tones" view shows: the spectrum, a close-up of one peak, and the signal in time."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.noise.generation import noise_power, windowed_power
from mainlobe.dsp.peaks.curves import (
    POINTS,
    ToneCurves,
    extremes,
    magnitude_curve,
    samples_between,
    tone_curves,
    unwrapped_deg,
)
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.parabola import fitted_curve
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.tones import center_time
from mainlobe.dsp.units import from_db, to_db, wrap
from mainlobe.dsp.windows.lobes import MainLobe, leakage_envelope, main_lobe
from mainlobe.dsp.windows.shapes import Window, window_transform
from mainlobe.labs.signal import scene_spectrum
from mainlobe.labs.two_tones.analyze import Analysis, analyze_spectrum
from mainlobe.labs.two_tones.diagnosis import Diagnosis
from mainlobe.scene.scene import Scene
from mainlobe.sentences import Verdict
from mainlobe.steps import finish

MOST_FFT_SAMPLES = 300  # any more would only thicken the line
_SMOOTH_PADDING = 30  # and so would this many in each bin
MOST_BEATS = 60


@dataclass(frozen=True, eq=False)
class Measured:
    """A scene, its spectrum, and everything that is derived from that spectrum."""

    scene: Scene
    spectrum: FrameSpectra
    truth: Truth
    analysis: Analysis
    diagnosis: Diagnosis
    verdict: Verdict
    lobe: MainLobe


def measure_scene(scene: Scene) -> Measured:
    """Analyse the scene, and return all that the plots need."""
    spectrum = scene_spectrum(scene)
    found = finish(analyze_spectrum(scene, spectrum))
    truth = found.diagnosis.judged.truth
    return Measured(scene, spectrum, truth, *found, main_lobe(spectrum.window))


def band_around_tones(measured: Measured, lobes: float) -> tuple[float, float]:
    """Return a band in Hz that extends past the outermost tones by `lobes` half main lobes."""
    scene = measured.scene
    margin_bins = lobes * max(measured.lobe.half_width_bins, 1.5)
    sweeps = 1 if scene.phase_origin == "center" else 2
    margin_hz = (margin_bins + sweeps * float(measured.truth.sweep_bins.max())) * scene.bin_hz
    frequencies = [tone.frequency_hz for tone in measured.analysis.tones]
    nyquist_hz = scene.sample_rate / 2
    # Go a little past 0 Hz and Nyquist, so that the whole lobe of a tone there is shown.
    edge_hz = nyquist_hz + min(margin_hz, nyquist_hz / 4)
    lowest_hz = -edge_hz if scene.complex else nyquist_hz - edge_hz
    return max(min(frequencies) - margin_hz, lowest_hz), min(max(frequencies) + margin_hz, edge_hz)


def images_in(measured: Measured, band_hz: tuple[float, float]) -> dict[int, float]:
    """Return, by tone index, the frequency of each mirror image whose main lobe reaches a band."""
    scene, found = measured.scene, {}
    reach_hz = measured.lobe.half_width_bins * scene.bin_hz
    for at, tone in enumerate(() if scene.complex else scene.tones):
        for image_hz in (scene.sample_rate - tone.frequency_hz, -tone.frequency_hz):
            if band_hz[0] - reach_hz < image_hz < band_hz[1] + reach_hz:
                found[at] = image_hz
    return found


def level_range(scene: Scene) -> tuple[float, float]:
    """Return a range in dB, in whole tens, that shows every tone and the window's side lobes."""
    levels = [tone.level_db for tone in scene.tones]
    low_db = min(max(levels) - _depth_db(scene.analysis_window), min(levels) - 25)
    return 10 * float(np.floor(low_db / 10)), 10 * float(np.ceil(max(levels) / 10)) + 10


@lru_cache(maxsize=16)  # each pin may have a window of its own
def _depth_db(window: Window) -> float:
    side_lobe = np.interp(main_lobe(window).half_width_bins, *leakage_envelope(window))
    return float(np.clip(25 - to_db(side_lobe), 50, 140))


@dataclass(frozen=True, eq=False)
class SpectrumCurves:
    """The spectrum across a band. `samples` is empty if there are too many FFT samples to draw."""

    curves: ToneCurves
    sample_bins: Floats
    samples: Floats


@lru_cache(maxsize=1)
def spectrum_curves(measured: Measured, band_hz: tuple[float, float]) -> SpectrumCurves:
    """Return the whole spectrum, each tone's own lobe and the FFT samples, as amplitudes."""
    scene, spectrum = measured.scene, measured.spectrum
    low, high = (edge_hz / scene.bin_hz for edge_hz in band_hz)
    curves = tone_curves(spectrum, measured.truth, low, high, is_clean=scene.snr is None)
    are_few = (high - low) / spectrum.step_bins <= MOST_FFT_SAMPLES
    are_few &= spectrum.step_bins > 1 / _SMOOTH_PADDING
    index = samples_between(spectrum, low, high) if are_few else np.arange(0)
    return SpectrumCurves(curves, index * spectrum.step_bins, spectrum.one_sided(index))


def noise_curve(scene: Scene, band_hz: tuple[float, float]) -> tuple[Floats, Floats]:
    """Return frequencies in Hz, and the RMS magnitude of the noise's spectrum at each."""
    assert scene.snr is not None
    frequency_hz = np.linspace(*band_hz, 65)
    power = noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    cycles, sides = frequency_hz / scene.sample_rate, 1 if scene.complex else 2
    window = scene.analysis_window.samples
    return frequency_hz, sides * np.sqrt(power * windowed_power(scene.noise, window, cycles))


def whole_curve(
    scene: Scene, spectrum: FrameSpectra, band_hz: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Return a scene's spectrum across a band, as Hz and amplitudes, without each tone's part."""
    low, high = (edge_hz / scene.bin_hz for edge_hz in band_hz)
    bins, magnitude = magnitude_curve(spectrum, low, high)
    return bins * scene.bin_hz, magnitude * (1 if scene.complex else 2)


@dataclass(frozen=True, eq=False)
class CloseUp:
    """A close-up of one peak.

    Positions are in FFT samples and levels in dB, both relative to the peak's highest sample.
    """

    offsets: Floats
    spectrum_db: Floats
    own_lobe_db: Floats
    parabola_db: Floats | None  # None for an estimator that fits none
    samples_db: Floats  # at -1, 0 and 1
    true: tuple[float, float]
    estimate: tuple[float, float]
    reach: float  # from the true tone to the furthest sample, and well past the estimate
    depth_db: float  # how far a lone tone's lobe falls in one FFT sample
    top_hz: float  # of the highest sample
    top_db: float
    step_hz: float

    def in_hz(self, offsets: Floats) -> Floats:
        """Return the frequencies of these positions."""
        return self.top_hz + offsets * self.step_hz


@lru_cache(maxsize=1)
def close_up(measured: Measured, tone: int) -> CloseUp | None:
    """Return the three FFT samples at a tone's peak and the estimate; None if it has no peak."""
    scene, spectrum, truth = measured.scene, measured.spectrum, measured.truth
    result = measured.analysis.tones[tone]
    if result.peak is None or result.frequency_error_bins is None:
        return None
    step = spectrum.step_bins
    true_at = truth.at_origin(scene.phase_origin)[0][tone] / step
    estimate_at = true_at + result.frequency_error_bins / step
    around = round(estimate_at) + np.arange(-1, 2)
    top = int(around[np.argmax(spectrum.magnitude_at(around) * [1, 1 + 1e-9, 1])])
    three = spectrum.magnitude_at(top + np.arange(-1, 2))
    top_db = float(to_db(spectrum.one_sided(np.array(top))))

    reach = max(1 + abs(true_at - top), 1.7 * abs(estimate_at - true_at))
    step_hz = step * scene.bin_hz
    offsets = true_at - top + reach * np.linspace(-1.7, 1.7, 121)
    bins = (top + offsets) * step
    own, image = truth.lobes(bins)
    sides = 1 if scene.complex else 2
    total = (own + image).sum(axis=0) / sides if scene.snr is None else spectrum.dtft(bins)
    estimator, parabola = estimator_named(scene.estimator), None
    if estimator.vertex:
        parabola = fitted_curve(offsets, three, estimator.scale(truth.window, step))
    down_the_lobe = np.linspace(0, step, 9)
    fall_db = -float(to_db(window_transform(truth.window)(down_the_lobe)).min())
    return CloseUp(
        offsets,
        to_db(total) - to_db(three[1]),
        to_db(own[tone]) - top_db,
        None if parabola is None else to_db(parabola) - to_db(three[1]),
        to_db(three) - to_db(three[1]),
        (true_at - top, scene.tones[tone].level_db - top_db),
        (estimate_at - top, result.peak.level_db - top_db),
        reach,
        min(max(fall_db, 1e-3), 40.0),
        result.frequency_hz - (true_at - top) * step_hz,
        top_db,
        step_hz,
    )


@dataclass(frozen=True, eq=False)
class TimeCurves:
    """The real part of the windowed frame, with the outlines of the window and of the beats."""

    signal_ms: Floats
    signal: Floats
    outline_ms: Floats
    window: Floats  # scaled to the most that the tones can add up to
    beats: Floats | None  # None if there are none, or too many to draw
    cycles: float  # how many cycles of the smallest difference frequency fit in the frame
    cycle_starts_ms: Floats


@lru_cache(maxsize=1)
def time_curves(measured: Measured) -> TimeCurves:
    """Return the windowed signal, and the cycles of the difference frequency within the frame."""
    scene, truth = measured.scene, measured.truth
    length, heights = scene.length, truth.window.samples

    def to_ms(position: Floats) -> Floats:
        times = position - (length - 1) / 2 + center_time(length, scene.phase_origin)
        return np.asarray(1000 * times / scene.sample_rate)

    windowed = measured.spectrum.frames[0].real * heights
    kept = extremes(windowed)
    position = np.linspace(0, length - 1, POINTS // 2)
    below = np.minimum(position.astype(np.intp), length - 2)
    outline = heights[below] + (position - below) * (heights[below + 1] - heights[below])
    cycles = float(truth.gaps.min()) if len(scene.tones) > 1 else 0.0
    beats = None
    if 0 < np.abs(wrap(truth.bins - truth.bins[0], length)).max() <= MOST_BEATS:
        beats = outline * truth.envelope(position - (length - 1) / 2)
    starts = (
        np.arange(1, cycles) * length / cycles - 0.5 if 0 < cycles <= MOST_BEATS else np.zeros(0)
    )
    return TimeCurves(
        to_ms(kept.astype(float)),
        windowed[kept],
        to_ms(position),
        outline * from_db([tone.level_db for tone in scene.tones]).sum(),
        beats,
        cycles,
        to_ms(starts),
    )


@lru_cache(maxsize=1)
def phase_curves(measured: Measured, tone: int) -> tuple[Floats, Floats, Floats]:
    """Return Hz across a tone's lobe, and the phase in degrees of the spectrum and of that tone."""
    truth = measured.truth
    reach_bins = 0.8 * measured.lobe.half_width_bins + truth.sweep_bins[tone] / 2
    bins = truth.bins[tone] + np.linspace(-reach_bins, reach_bins, 161)
    total, own = (
        unwrapped_deg(values)
        for values in (measured.spectrum.dtft(bins), truth.lobes(bins)[0][tone])
    )
    return bins * measured.scene.bin_hz, total, own
