"""Measure a scene's tones and say how well that went."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mainlobe.dsp.peaks import pairing
from mainlobe.dsp.peaks.estimators import ESTIMATORS, Found
from mainlobe.dsp.peaks.finding import Peak, describe
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.units import cents, wrap
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.rules import length_to_resolve
from mainlobe.labs.signal import scene_spectrum, scene_truth
from mainlobe.scene.scene import Scene, as_scene

UNSUITED = "A flat top has no summit to find: trust this estimator's level, not its frequency."

_WORST_FIRST = ("merged", "masked", "biased", "resolved")
_LONGEST_WORTH_NAMING = 10**9


@dataclass(frozen=True)
class ToneResult:
    """How one true tone was measured. Errors are estimate minus truth; None without a peak."""

    frequency_hz: float
    status: str
    peak: Peak | None = None
    frequency_error_hz: float | None = None
    frequency_error_bins: float | None = None
    frequency_error_cents: float | None = None
    level_error_db: float | None = None
    phase_error_deg: float | None = None


@dataclass(frozen=True)
class Analysis:
    """The result of `analyze`."""

    tones: tuple[ToneResult, ...]
    fft_size: int
    status: str  # that of the tone that fared worst
    verdict: str

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """The peaks that belong to a tone, by frequency."""
        return tuple(sorted(tone.peak for tone in self.tones if tone.peak))

    def to_dict(self) -> dict[str, Any]:
        """What `mainlobe analyze --json` prints."""
        keys = ("frequency_hz", "status", "frequency_error_hz", "level_error_db", "phase_error_deg")
        return {
            "peaks": [peak._asdict() for peak in self.peaks],
            "tones": [{key: getattr(tone, key) for key in keys} for tone in self.tones],
            "fft_size": self.fft_size,
            "verdict": self.verdict,
        }


def analyze(scene: Scene) -> Analysis:
    """Estimate a scene's tones from its samples, and compare them with the truth.

    Parameters
    ----------
    scene : the tones and how they are analysed.

    Returns
    -------
    The `peaks` (Hz, dB, degrees), each tone's status and errors in `tones`, and a `verdict`.

    >>> result = analyze(Scene(tones=[2000, 2200], length=120))
    >>> result.status, [round(peak.frequency_hz, 2) for peak in result.peaks]
    ('resolved', [1998.02, 2201.98])
    """
    return analyze_spectrum(scene, scene_spectrum(as_scene(scene, "analyze")))


def analyze_spectrum(scene: Scene, spectrum: Spectrum) -> Analysis:
    """`analyze`, for a caller that needs the spectrum too."""
    truth = scene_truth(scene)
    # The louder tone goes first, so that it gets a peak that lies exactly between two.
    order = np.argsort([-tone.level_db for tone in scene.tones], kind="stable")
    measured = pairing.measure_tones(
        spectrum, truth.bins[None, order], scene.estimator, scene.phase_interpolation
    )
    bins, amplitude = (values[0, np.argsort(order)] for values in measured)
    frame = np.zeros(len(bins), dtype=np.intp)
    peaks = describe(Found(bins, amplitude, frame), spectrum, scene.sample_rate, scene.phase_origin)
    estimator = ESTIMATORS[scene.estimator]
    gaps, masked = truth.gaps, truth.masked & (estimator.needed_bins(truth.window) > 0)

    tones = []
    for tone in range(len(bins)):
        frequency_hz = scene.tones[tone].frequency_hz
        if scene.complex:
            frequency_hz = float(wrap(frequency_hz, scene.sample_rate))
        if np.isnan(bins[tone]):
            tones.append(ToneResult(frequency_hz, "merged"))
            continue
        error_bins, error_db, error_deg = pairing.errors(
            truth, tone, float(bins[tone]), amplitude[tone], scene.phase_origin
        )
        error_hz = error_bins * scene.bin_hz
        tones.append(
            ToneResult(
                frequency_hz,
                pairing.status(error_bins, gaps[tone], is_masked=masked[tone]),
                peaks[tone],
                error_hz,
                error_bins,
                cents(frequency_hz + error_hz, frequency_hz),
                error_db,
                error_deg,
            )
        )
    status = min((tone.status for tone in tones), key=_WORST_FIRST.index)
    verdict = _verdict(scene, status, float(gaps.min()), is_silent=not np.any(spectrum.frames))
    if main_lobe(truth.window).is_flat and not estimator.suits(truth.window):
        verdict += f" {UNSUITED}"
    return Analysis(tuple(tones), scene.fft_length, status, verdict)


def _verdict(scene: Scene, status: str, gap_bins: float, *, is_silent: bool) -> str:
    opening, window = status.capitalize(), scene.analysis_window
    if is_silent:
        return f"{opening}: every sample is zero, so there is no peak. Try another phase."
    if len(scene.tones) == 1:
        return f"{opening}: one tone, and a bin is {scene.bin_hz:.4g} Hz wide."
    if gap_bins == 0:
        return f"{opening}: two tones share one frequency, and no length can part them."
    needed_bins = ESTIMATORS[scene.estimator].needed_bins(window)
    if not needed_bins:
        return f"{opening}: {gap_bins:.3g} bins apart; only noise limits least squares."
    apart = f"{gap_bins:.1f}" if gap_bins >= 2 * needed_bins else f"{gap_bins:.2f}"
    advice = "far more samples"
    if gap_bins * _LONGEST_WORTH_NAMING > scene.length:
        advice = f"M ≥ {length_to_resolve(needed_bins, gap_bins * scene.bin_hz, scene.sample_rate)}"
    sentence = f"{opening}: {apart} bins apart; {window.label} needs {needed_bins:.2f}, so {advice}"
    if status != "resolved" and gap_bins >= needed_bins:
        return f"{sentence}, but here the trouble is leakage, noise or too little padding."
    return f"{sentence}."
