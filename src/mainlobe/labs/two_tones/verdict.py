"""A diagnosis in words. Each sentence must be true of the very scene that it is given."""

import numpy as np

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.pairing import TOLERANCE_DB, Errors, tolerance_bins
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.rules import length_to_resolve
from mainlobe.labs.two_tones.diagnosis import INTERPOLATION, LIKE_LEVEL_DB, NOISE, Diagnosis
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene

UNSUITED = "A flat top has no summit to find: trust this estimator's level, not its frequency."


def verdict(diagnosis: Diagnosis, tone: int, *, is_silent: bool) -> str:
    """How the scene fared, told of the tone that fared worst."""
    scene, status, window = diagnosis.scene, diagnosis.status(tone), diagnosis.truth.window
    if is_silent:
        what = "the tones cancel" if scene.tones[1:] else "the tone cancels its own mirror image"
        words = f"{what}, so every sample is zero. Try another phase."
    else:
        words = _resolved(diagnosis) if status == "resolved" else why(diagnosis, tone)
    if main_lobe(window).is_flat and not ESTIMATORS[scene.estimator].suits(window):
        words += f" {UNSUITED}"
    return f"{status.capitalize()}: {words}"


def why(diagnosis: Diagnosis, tone: int) -> str:
    """What is wrong with a tone that is not resolved, and the cause."""
    scene, cause = diagnosis.scene, diagnosis.cause(tone)
    name = f"tone {tone + 1}" if scene.tones[1:] else "the tone"
    other, apart_bins = diagnosis.worst_neighbour(tone)
    if apart_bins == 0:
        first, second = sorted([tone + 1, other + 1])
        if diagnosis.truth.change:
            return f"tones {first} and {second} share one frequency in the middle of the frame."
        return f"tones {first} and {second} share one frequency, and no length can part them."
    symptom = _symptom(diagnosis, tone, diagnosis.after_step(NOISE, tone))
    if cause == "noise":
        if diagnosis.is_under_noise[tone]:
            return f"{name} is lost under the noise; in this draw it {symptom}."
        return f"{name} {symptom} in this draw of the noise."
    if cause == "image":
        edge = "0 Hz" if diagnosis.truth.bins[tone] < scene.length / 4 else "Nyquist"
        gap_bins = diagnosis.truth.image_gaps[tone]
        where = f"is {_bins(gap_bins)} away, across {edge}" if gap_bins < np.inf else "lies on it"
        return f"{name} {symptom}: its own mirror image {where}."
    if cause == "change":
        return f"{name} {symptom}, because of its own change: it {how_it_changes(scene, tone)}."
    if cause == "interpolation":
        alone = _symptom(diagnosis, tone, diagnosis.after_step(INTERPOLATION, tone))
        steady = "" if scene.tones[tone].is_steady else " and steady"
        padding = f"padding {scene.fft_length / scene.length:.3g}"
        how = f"{ESTIMATORS[scene.estimator].label} at {padding}"
        if alone == symptom:
            return f"{name} {symptom}, the error of interpolation itself ({how})."
        even = f"even alone{steady} it {alone}"
        return f"{name} {symptom}. Interpolation is most of that: {even} ({how})."
    neighbour = f"tone {other + 1}, {_bins(apart_bins)} away"
    if cause == "side-lobes":
        return f"{name} {symptom}, among the side lobes of {neighbour}."
    if not diagnosis.estimator_needs_bins:
        return f"{name} {symptom}: these samples cannot tell it from {neighbour}."
    return f"{name} {symptom}: its main lobe overlaps that of {neighbour}."


def how_it_changes(scene: Scene, tone: int) -> str:
    """A changing tone's glide and decay, as the frame sees them."""
    glide, decay = scene.tones[tone].glide_hz_per_s, scene.tones[tone].decay_db_per_s
    parts = [f"glides {_bins(abs(glide) / scene.bin_hz**2)}"] * bool(glide)
    verb = "fades" if decay > 0 else "swells"
    parts += [f"{verb} {_digits(abs(decay) / scene.bin_hz)} dB"] * bool(decay)
    return f"{' and '.join(parts)} across the frame"


def _resolved(diagnosis: Diagnosis) -> str:
    scene, window = diagnosis.scene, diagnosis.truth.window
    draw = "" if scene.snr is None else " in this draw of the noise"
    if len(scene.tones) == 1:
        return f"one tone{draw}, and a bin is {scene.bin_hz:.4g} Hz wide."
    gap_bins, rule_bins = float(diagnosis.truth.gaps.min()), diagnosis.estimator_needs_bins
    apart = f"{_bins(gap_bins)} apart{draw}"
    if not rule_bins:
        return f"{apart}. Least squares fits the tones together, so their lobes may overlap."
    if diagnosis.truth.change or np.ptp([tone.level_db for tone in scene.tones]) > LIKE_LEVEL_DB:
        return f"{apart}, and each tone stands above the leakage from the rest."
    length = length_to_resolve(rule_bins, gap_bins * scene.bin_hz, scene.sample_rate)
    rule = f"{rule_bins:.2f} bins" + (f", or M = {length}" * (4 <= length <= limits.MAX_LENGTH))
    return f"{apart}. For equal tones, the rule of thumb under {window.label} is {rule}."


def _symptom(diagnosis: Diagnosis, tone: int, errors: Errors) -> str:
    if np.isnan(errors.bins):
        return "has no peak of its own"
    error_hz = float(errors.bins) * diagnosis.scene.bin_hz
    faults = []
    if abs(errors.bins) > tolerance_bins(diagnosis.gaps[tone]):
        faults.append(f"{_digits(abs(error_hz))} Hz too {'high' if error_hz > 0 else 'low'}")
    if abs(errors.db) > TOLERANCE_DB:
        faults.append(f"{abs(errors.db):.1f} dB too {'loud' if errors.db > 0 else 'quiet'}")
    return f"reads {' and '.join(faults)}" if faults else "reads right only by luck"


def _bins(count: float) -> str:
    return f"{count:.2f} bins" if 0.1 <= count < 10 else f"{_digits(count)} bins"


def _digits(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")
