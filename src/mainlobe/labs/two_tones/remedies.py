"""Changes to the analysis that resolve every tone. None is offered before it has been run."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from mainlobe.dsp.accuracy.sweeps import at_other_phases
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.errors import InputError
from mainlobe.labs.signal import scene_truth
from mainlobe.labs.two_tones.analysis import analyze
from mainlobe.labs.two_tones.diagnosis import neighbour_gaps, scene_errors, tone_noise
from mainlobe.scene import limits
from mainlobe.scene.scene import DEFAULT_PADDING, Scene
from mainlobe.scene.signal import scene_noise
from mainlobe.steps import Progress, Steps, patiently, stage

MOST_REMEDIES = 3

_RUNS = 48  # of a remedy: combinations of phases, and draws of the noise
_MARGIN = 0.9  # of the tolerance, since a phase between those tried may be a little worse
_WIDE_MARGIN = 0.75  # with three tones or more, the worst combination is harder to hit
_BAD_DRAWS = 2
_MOST_NOISE = 0.3  # of a tone's amplitude; with more, too many draws would fail
_BATCH_COST = 1 << 16  # as `Estimator.cost` counts
_QUICK_LENGTH = 8192  # longer frames are tried only if nothing else helps
# From narrow lobes to low side lobes.
_WINDOWS = (
    "rectangular",
    "hamming",
    "hann",
    "kaiser:6",
    "blackman",
    "blackman-harris",
    "kaiser:14",
)

Change = dict[str, Any]


@dataclass(frozen=True)
class Remedy:
    """Fields of `Scene` to replace, and the same in words."""

    change: Change
    text: str


def find_remedies(scene: Scene) -> Steps[tuple[Remedy, ...]]:
    """At most three of different kinds, the smallest change first."""
    padding = scene.fft_length / scene.length
    kinds: list[Iterable[Change]] = [
        [{"padding": more} for more in (2, 4, 8, 16) if more > padding],
        [{"estimator": "qifft"}],
        [{"window": name} for name in _WINDOWS],
        _longer(scene, _too_short(scene), max(_QUICK_LENGTH, 2 * scene.length)),
        [{"estimator": "least-squares"}],
    ]
    if not all(tone.is_steady for tone in scene.tones):
        shorter = np.geomspace(0.9 * scene.length, max(scene.length / 64, limits.MIN_LENGTH), 24)
        kinds[1] = [{"estimator": "ddm"}, *kinds[1]]
        kinds[3] = chain([{"length": int(length)} for length in shorter], kinds[3])
    found: list[Change] = []
    for at, changes in enumerate(kinds):
        found += yield from stage(_first_proved(scene, changes), at / 8, (at + 1) / 8)
    if all(change.get("estimator") == "least-squares" for change in found):
        found += yield from stage(_first_proved(scene, _combined(scene)), 5 / 8, 7 / 8)
    if not found:
        both = {"window": "blackman-harris", "estimator": "qifft"}
        longest = _longer(scene, max(_QUICK_LENGTH, _too_short(scene)), limits.MAX_LENGTH, 1.5)
        changes = [change | more for change in longest for more in ({}, both)]
        found += yield from stage(_first_proved(scene, changes), 7 / 8, 1)
    found = [_without_repeats(scene, change) for change in found]
    found.sort(key=lambda change: _size(scene, change))
    return tuple(Remedy(change, _in_words(scene, change)) for change in found[:MOST_REMEDIES])


def _first_proved(scene: Scene, changes: Iterable[Change]) -> Steps[list[Change]]:
    for tried, change in enumerate(changes):
        yield Progress(done := tried / (tried + 8))
        try:
            changed = scene.replace(**change)
        except InputError:  # past the largest FFT, or the most change
            continue
        if changed != scene and (yield from _holds(changed, done)):
            return [change]
    return []


def _holds(scene: Scene, done: float) -> Steps[bool]:
    """Whether all tones resolve as they are, at other phases, and in most draws of any noise."""
    truth, tones = scene_truth(scene), len(scene.tones)
    cost = ESTIMATORS[scene.estimator].cost(scene.length, scene.fft_length, tones)
    is_dear = cost > _BATCH_COST  # then fewer runs must do, and each with more to spare
    runs, batch = _RUNS // (4 if is_dear else 1), max(1, _BATCH_COST // cost)
    if _noise_share(scene, truth) > _MOST_NOISE / (2 if is_dear else 1):
        return False
    yield Progress(done)  # a long frame takes a while over each of these
    suffers_leakage = ESTIMATORS[scene.estimator].needed_bins(truth.window)
    if suffers_leakage and np.any(truth.most_leakage() > np.abs(truth.amplitude)):
        return False  # masked at some phase, however well it reads
    gaps = neighbour_gaps(truth)
    passes: list[tuple[Any, float, int]] = [
        (None, _MARGIN if tones < 3 and not is_dear else _WIDE_MARGIN, 0)
    ]
    if scene.snr is not None:
        passes.insert(0, (np.random.default_rng([scene.seed, 1]), 1, 0 if is_dear else _BAD_DRAWS))
    for draws, margin, most_failures in passes:
        start, allowed = 0, most_failures
        while start < runs:  # few at first, since most changes fail at once
            yield Progress(done)
            rows = range(start, min(start + min(batch, 2 + 2 * start), runs))
            varied = at_other_phases(truth, rows)
            frames = truth.samples(varied.amplitude)
            frames = frames + scene_noise(scene, len(rows), draws) if draws else frames
            yield Progress(done)
            errors = yield from patiently(done, scene_errors, scene, varied, frames)
            worst = errors.shortfall(gaps).max(axis=1)
            start, allowed = rows.stop, allowed - int(np.count_nonzero(worst > margin))
            if allowed < 0:
                return False
    yield Progress(done)
    return (yield from patiently(done, analyze, scene)).status == "resolved"


def _noise_share(scene: Scene, truth: Truth) -> float:
    """The noise beside the tone that it troubles most, as even the best window would show it."""
    return float((tone_noise(scene, truth, 1 / scene.length) / np.abs(truth.amplitude)).max())


def _too_short(scene: Scene) -> int:
    """A length that is not worth trying: the scene's own, or one far short of the window's rule."""
    rule_bins = ESTIMATORS[scene.estimator].needed_bins(scene.analysis_window)
    by_rule = scene.length * rule_bins / neighbour_gaps(scene_truth(scene)).min()
    return int(min(max(scene.length, 0.4 * by_rule), limits.MAX_LENGTH))


def _longer(scene: Scene, shortest: int, longest: int, growth: float = 1.04) -> Iterator[Change]:
    """Round lengths, ever further apart. The padding is kept where the FFT size was given."""
    length, longest = shortest, min(longest, limits.MAX_LENGTH)
    while length < longest:
        step = max(1, int(length * min((growth - 1) * (length / shortest) ** 0.75, 0.6)))
        roundness = 10 ** (len(str(step)) - 1)
        length = min((length + step) // roundness * roundness, longest)
        change: Change = {"length": length}
        padding = min(scene.fft_length / scene.length, limits.MAX_FFT_SIZE // length)
        if padding < (scene.padding or math.inf) and (scene.fft_size or 0) < length * min(
            padding, 2
        ):
            change["padding"] = math.ceil(padding)
        yield change


def _combined(scene: Scene) -> Iterator[Change]:
    """A longer frame under another window, with the usual padding, and the QIFFT or else DDM."""
    usual: Change = {"estimator": "qifft"}
    if scene.fft_length < DEFAULT_PADDING * scene.length:
        usual["padding"] = DEFAULT_PADDING
    if not all(tone.is_steady for tone in scene.tones):
        usual["estimator"] = "ddm"
    for longer in [
        {},
        *_longer(scene, _too_short(scene), max(_QUICK_LENGTH, 2 * scene.length), 1.25),
    ]:
        for window in ("hann", "blackman-harris", "kaiser:20"):
            yield longer | {"window": window} | usual


def _without_repeats(scene: Scene, change: Change) -> Change:
    return {name: value for name, value in change.items() if value != getattr(scene, name)}


def _size(scene: Scene, change: Change) -> tuple[int, float]:
    """Fewer fields first. Then padding costs least, a window as much as 40 % more samples, and a
    fit that must be told the number of tones the most."""
    sizes = {
        "padding": 0.0,
        "estimator": math.inf if change.get("estimator") == "least-squares" else 0.0,
        "window": 0.5,
        "length": abs(math.log2(change.get("length", scene.length) / scene.length)),
    }
    return len(change), sum(sizes[name] for name in change)


def _in_words(scene: Scene, change: Change) -> str:
    changed = scene.replace(**change)
    estimators = {
        "qifft": "use the QIFFT",
        "ddm": "use DDM",
        "least-squares": "fit by least squares",
    }
    verb = "shorten" if changed.length < scene.length else "lengthen"
    words = {
        "length": f"{verb} to M = {changed.length}",
        "window": f"use the {changed.analysis_window.label} window",
        "padding": f"pad by {changed.padding or 0:g}",
        "estimator": estimators.get(changed.estimator, ""),
    }
    text = " and ".join(phrase for name, phrase in words.items() if name in change)
    text = text.replace(" and ", ", ", len(change) - 2) if len(change) > 2 else text
    return text[0].upper() + text[1:]
