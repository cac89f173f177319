"""Put a diagnosis into words. Each sentence must be true of the particular scene described."""

from collections.abc import Iterable, Sequence

import numpy as np

from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.pairing import TOLERANCE_DB, Errors, tolerance_bins
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.rules import length_to_resolve
from mainlobe.labs.two_tones.diagnosis import LIKE_LEVEL_DB, Cause, Diagnosis
from mainlobe.labs.two_tones.judgement import Judgement, on_fft_samples
from mainlobe.scene import limits
from mainlobe.scene.numbers import decimals_for, in_a_row
from mainlobe.scene.scene import Scene
from mainlobe.sentences import Verdict
from mainlobe.steps import Steps

UNSUITED = "A flat top has no clear highest point: trust this estimator's level, not its frequency."


def verdict(diagnosis: Diagnosis, tone: int, *, is_silent: bool) -> Steps[Verdict]:
    """Return the verdict on a scene. `tone` is the index of the tone with the worst status."""
    scene, window = diagnosis.scene, diagnosis.judged.truth.window
    status = yield from diagnosis.status(tone)
    if is_silent and scene.tones[1:]:
        words = "the tones cancel, so every sample is zero. Try another phase."
    elif is_silent:
        words = "the tone cancels its own mirror image, so every sample is zero. Try another phase."
    else:
        words = _resolved(diagnosis) if status == "resolved" else (yield from _why(diagnosis, tone))
    is_unsuited = main_lobe(window).is_flat and not estimator_named(scene.estimator).suits(window)
    said = Verdict(status.capitalize(), words).followed_by(UNSUITED if is_unsuited else "")
    return said.followed_by(luck(diagnosis.judged))


def plain_verdict(diagnosis: Diagnosis, statuses: Sequence[str], worst: str) -> Verdict:
    """Answer "Can you tell the tones apart?" in everyday words, with the tolerance."""
    tone, truth = statuses.index(worst), diagnosis.judged.truth
    is_alone = len(statuses) == 1
    name = "the tone" if is_alone else f"tone {tone + 1}"
    if worst == "resolved":
        words = f"{name if is_alone else 'each tone'} is found. {_how_near(diagnosis)}"
    elif worst == "masked":
        words = f"{name} is hidden by the rest of the sound, and {_plain_symptom(diagnosis, tone)}"
    elif (
        worst == "merged"
        and sorted(statuses) in (["biased", "merged"], ["merged", "resolved"])
        and truth.gaps[tone] < 2 * main_lobe(truth.window).half_width_bins
    ):
        words = "the two tones merge into one peak"
    else:
        words = f"{name} {_plain_symptom(diagnosis, tone)}"
    return Verdict(worst.capitalize(), f"{words}.").followed_by(luck(diagnosis.judged))


def error_word(scene: Scene) -> str:
    """Return "bias" for estimate minus truth; or "error" with noise, which is random."""
    return "bias" if scene.snr is None else "error"


def luck(judged: Judgement) -> str:
    """Return a sentence on the tones that the nearest FFT sample gets right by chance, if any."""
    lucky = np.flatnonzero(on_fft_samples(judged.scene) & (np.abs(judged.errors.bins) < 1e-9))
    if judged.scene.estimator != "bin" or not lucky.size:
        return ""
    lie = "lie exactly on FFT samples" if lucky[1:].size else "lies exactly on an FFT sample"
    return f"This estimator is exact only by luck: {tone_names(lucky)} {lie}."


def plain_decimals(scene: Scene) -> int:
    """Return the decimals of a frequency in Hz, in the plain verdict and in the table below it."""
    return decimals_for(scene.bin_hz / 100)


def _how_near(diagnosis: Diagnosis) -> str:
    scene, tone = diagnosis.scene, int(np.abs(diagnosis.judged.errors.bins).argmax())
    error, tolerance = _error_and_tolerance(diagnosis, tone)
    which = "The largest" if scene.tones[1:] else "Its"
    return f"{which} {error_word(scene)} is {error}, within the tolerance of {tolerance}"


def _plain_symptom(diagnosis: Diagnosis, tone: int) -> str:
    errors, judged = diagnosis.judged.errors_of(tone), diagnosis.judged
    if np.isnan(errors.bins):
        return "has no peak of its own"
    if abs(errors.bins) > tolerance_bins(judged.truth.nearest_gaps[tone]):
        error, tolerance = _error_and_tolerance(diagnosis, tone)
        fault = f"{error} too {'high' if errors.bins > 0 else 'low'}"
        is_close = error == tolerance
    elif abs(errors.db) > TOLERANCE_DB:
        fault, tolerance = _level_fault(errors), f"{TOLERANCE_DB:g} dB"
        is_close = round(abs(float(errors.db)), 1) == TOLERANCE_DB
    else:
        return "reads right only by luck"
    return f"reads {fault}, {'just ' if is_close else ''}beyond the tolerance of {tolerance}"


def _error_and_tolerance(diagnosis: Diagnosis, tone: int) -> tuple[str, str]:
    """Return the size of a tone's frequency error and its tolerance, with the table's decimals."""
    scene, judged = diagnosis.scene, diagnosis.judged
    sizes_bins = abs(judged.errors.bins[tone]), tolerance_bins(judged.truth.nearest_gaps[tone])
    error, tolerance = (f"{one * scene.bin_hz:.{plain_decimals(scene)}f} Hz" for one in sizes_bins)
    return error, tolerance


def why_unresolved(judged: Judgement, tone: int) -> str:
    """Return a clause on the test that a tone fails, though it has a peak and no tone masks it."""
    name, errors, truth = f"tone {tone + 1}", judged.errors_of(tone), judged.truth
    gap_bins = truth.nearest_gaps[tone]
    if gap_bins == 0:
        return "they share one frequency"
    if judged.is_under_noise[tone]:
        return f"{name} is weaker than the noise"
    if abs(errors.db) > TOLERANCE_DB:
        return f"{name} reads {_level_fault(errors)}, and the limit is {TOLERANCE_DB:g} dB"
    if tolerance_bins(gap_bins) == tolerance_bins(np.array(np.inf)):
        return f"{name} is wrong by more than half a bin"
    nearest = "its mirror image" if gap_bins < truth.gaps[tone] else "its neighbour"
    return f"{name} is wrong by more than a tenth of the distance to {nearest}"


def _length_by_rule(diagnosis: Diagnosis, rule_bins: float) -> int | None:
    """Return the M that the approximate rule gives for the closest two tones, if there is one."""
    scene, gap_bins = diagnosis.scene, float(diagnosis.judged.truth.gaps.min())
    if not (rule_bins and 1e-9 < gap_bins < np.inf):
        return None
    length = length_to_resolve(rule_bins, gap_bins * scene.bin_hz, scene.sample_rate)
    return length if limits.MIN_LENGTH <= length <= limits.MAX_LENGTH else None


def _why(diagnosis: Diagnosis, tone: int) -> Steps[str]:
    """Return words on what is wrong with a tone that is not resolved, and on the causes."""
    scene, truth = diagnosis.scene, diagnosis.judged.truth
    name = f"tone {tone + 1}" if scene.tones[1:] else "the tone"
    if truth.gaps[tone] == 0:
        first, second, *_ = np.flatnonzero(truth.distances(truth.bins)[tone] == 0) + 1
        if truth.change:
            return f"tones {first} and {second} share one frequency in the middle of the frame."
        return f"tones {first} and {second} share one frequency, and no length can resolve them."
    symptom, causes = _symptom(diagnosis, tone), (yield from diagnosis.causes(tone))
    if causes[0].kind != "noise":
        reasons = "; also, ".join(_reason(diagnosis, tone, cause) for cause in causes)
        return f"{name} {symptom}: {reasons}."
    if diagnosis.judged.is_under_noise[tone]:
        return f"{name} is hidden by the noise; in this draw it {symptom}."
    return f"{name} {symptom} in this draw of the noise."


def _reason(diagnosis: Diagnosis, tone: int, cause: Cause) -> str:
    scene, truth = diagnosis.scene, diagnosis.judged.truth
    if cause.kind == "neighbours":
        return _neighbours(diagnosis, tone, cause.tones)
    if cause.kind == "image":
        edge = "0 Hz" if truth.bins[tone] < scene.length / 4 else "Nyquist"
        if truth.image_gaps[tone] == np.inf:
            return f"at {edge} its own mirror image lies on it"
        return f"its own mirror image is {_bins(truth.image_gaps[tone])} away, across {edge}"
    if cause.kind == "change":
        first, *more = cause.tones
        if more:
            return f"{tone_names(cause.tones)} change across the frame"
        subject = "it" if first == tone else f"tone {first + 1}"
        return f"{subject} {how_it_changes(scene, first)}, and that change spoils the estimate"
    if cause.kind == "interpolation":
        label, padding = estimator_named(scene.estimator).label, scene.fft_length / scene.length
        return f"interpolation misses the centre of its lobe ({label} at padding {padding:.3g})"
    if diagnosis.judged.is_under_noise[tone]:
        return "the noise is stronger than it"
    return "this draw of the noise is too strong"


def _neighbours(diagnosis: Diagnosis, tone: int, others: tuple[int, ...]) -> str:
    other = f"tone {others[0] + 1}, {_bins(diagnosis.apart_bins(tone, others[0]))} away"
    words = {
        "main lobe": f"its main lobe overlaps that of {other}",
        "skirt": f"it lies on the outer slope of the lobe of {other}",
        "side lobes": f"it lies among the side lobes of {other}",
    }[diagnosis.reach(tone, others[0])]
    if not diagnosis.needed_bins:
        words = f"the fit cannot tell it from {other}"
    return f"{words}, and other tones add to that" if others[1:] else words


def tone_names(tones: Iterable[int]) -> str:
    """Return a phrase that names the tones at these indices.

    >>> tone_names([0]), tone_names([2, 0, 1])
    ('tone 1', 'tones 1, 2 and 3')
    """
    numbers = [str(tone + 1) for tone in sorted(tones)]
    return f"tones {in_a_row(numbers)}" if numbers[1:] else f"tone {numbers[0]}"


def how_it_changes(scene: Scene, tone: int) -> str:
    """Return a phrase on how far a tone glides, fades or swells within the frame."""
    glide, decay = scene.tones[tone].glide_hz_per_s, scene.tones[tone].decay_db_per_s
    glided, changed_db = _bins(abs(glide) / scene.bin_hz**2), _digits(abs(decay) / scene.bin_hz)
    verb = "fades" if decay > 0 else "swells"
    if glide and decay:
        return f"glides {glided} and {verb} {changed_db} dB across the frame"
    if glide:
        return f"glides {glided} across the frame"
    return f"{verb} {changed_db} dB across the frame"


def _resolved(diagnosis: Diagnosis) -> str:
    scene, truth = diagnosis.scene, diagnosis.judged.truth
    draw = "" if scene.snr is None else " in this draw of the noise"
    if len(scene.tones) == 1:
        return f"one tone{draw}, and a bin is {scene.bin_hz:.4g} Hz wide."
    gap_bins, rule_bins = float(truth.gaps.min()), diagnosis.needed_bins
    apart = f"{_bins(gap_bins)} apart{draw}"
    if not rule_bins:
        return f"{apart}. Least squares fits the tones together, so their lobes may overlap."
    if truth.change or np.ptp([tone.level_db for tone in scene.tones]) > LIKE_LEVEL_DB:
        return f"{apart}, and each tone stands above the leakage from the rest."
    if gap_bins < rule_bins - 0.005:  # a longer M beside "Resolved" would read as a contradiction
        return (
            f"{apart}. That is closer than the approximate rule under {truth.window.description}, "
            f"{rule_bins:.2f} bins, so other phases may not be resolved."
        )
    length = _length_by_rule(diagnosis, rule_bins)
    rule = f"{rule_bins:.2f} bins, or M = {length}" if length else f"{rule_bins:.2f} bins"
    window = truth.window.description
    return f"{apart}. For equal tones, the approximate rule under {window} is {rule}."


def _symptom(diagnosis: Diagnosis, tone: int) -> str:
    errors = diagnosis.judged.errors_of(tone)
    if np.isnan(errors.bins):
        return "has no peak of its own"
    error_hz = float(errors.bins) * diagnosis.scene.bin_hz
    faults = []
    if abs(errors.bins) > tolerance_bins(diagnosis.judged.truth.nearest_gaps[tone]):
        faults.append(f"{_digits(abs(error_hz))} Hz too {'high' if error_hz > 0 else 'low'}")
    if abs(errors.db) > TOLERANCE_DB:
        faults.append(_level_fault(errors))
    return f"reads {' and '.join(faults)}" if faults else "reads right only by luck"


def _level_fault(errors: Errors) -> str:
    return f"{abs(errors.db):.1f} dB too {'loud' if errors.db > 0 else 'quiet'}"


def _bins(count: float) -> str:
    return f"{count:.2f} bins" if 0.1 <= count < 10 else f"{_digits(count)} bins"


def _digits(value: float, count: int = 3) -> str:
    return np.format_float_positional(value, count, fractional=False, trim="-")
