"""Search for changes to the analysis that resolve every tone, and test each by running it.

The kinds of change are more padding, the QIFFT, another window, a longer frame, and least squares.
For changing tones, DDM is tried before the QIFFT, and a shorter frame before a longer one. If no
single change helps, or only least squares does, a window and a length are changed together.

Besides passing its runs, a change may leave no tone masked by leakage at the worst of all phases. A
slow scene gets fewer runs and the wide margin. A real tone at 0 Hz or Nyquist keeps its own phase
in the runs, since its level depends on it.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.accuracy.sweeps import at_other_phases
from mainlobe.dsp.arrays import Mask
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.pairing import is_resolved
from mainlobe.errors import InputError
from mainlobe.labs.signal import scene_truth
from mainlobe.labs.two_tones.judgement import Judgement, judge, scene_errors, tone_noise
from mainlobe.scene import limits
from mainlobe.scene.numbers import in_a_row
from mainlobe.scene.scene import DEFAULT_PADDING, Scene
from mainlobe.scene.signal import scene_noise
from mainlobe.steps import PAUSE, Progress, Steps, stage

MOST_REMEDIES = 3
SETTINGS = ("length", "window", "padding", "estimator")  # the fields that a remedy may change

_RUNS = 48  # a remedy is tested at this many combinations of phases, and draws of the noise
_MARGIN = 0.9  # errors must be within this share of the tolerance: untried phases may be worse
_WIDE_MARGIN = 0.75  # with three tones or more, the runs are likelier to miss the worst phases
_BAD_DRAWS = 2  # a remedy may fail in this many draws of the noise
_MOST_NOISE = 0.3  # as a share of a tone's amplitude; with more noise, too many draws would fail
_BATCH_COST = 1 << 16  # the work in one step, in the units of `Estimator.cost`
_MOST_PARTIAL, _OTHER_RUNS = 8, 12  # how many partial remedies are compared, and the runs of each
_QUICK_LENGTH = 8192  # longer frames are tried only if nothing else helps
# In order from the narrowest main lobe to the lowest side lobes.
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
    """A change of settings: new values for fields of `Scene`, and a description in words."""

    change: Change
    text: str


class PartialRemedy(NamedTuple):
    """A change that helps this particular scene, but not every tone or not at every phase."""

    remedy: Remedy
    tones: list[int]  # the indices of the tones that it resolves
    kept: int  # how many of the `runs`, with other phases and noise, also resolve those tones
    runs: int


class _Tried(NamedTuple):
    change: Change
    scene: Scene
    is_resolved: Mask  # for each tone, at the scene's own phases and noise


def find_remedies(
    now: Judgement, allowed: Collection[str] = SETTINGS
) -> Steps[tuple[tuple[Remedy, ...], PartialRemedy | None]]:
    """Return up to three remedies and None, or else no remedies and a partial one if any.

    The remedies are of different kinds, and the smallest change comes first. They change only the
    `allowed` settings.
    """
    scene, found, tried = now.scene, list[Change](), list[_Tried]()

    def search(changes: Iterable[Change], start: float, end: float) -> Steps[list[Change]]:
        real = (_without_repeats(scene, change) for change in changes)
        usable = (change for change in real if change and change.keys() <= {*allowed})
        return stage(_first_proved(scene, usable, tried), start, end)

    for at, changes in enumerate(_single_changes(scene)):
        found += yield from search(changes, at / 8, (at + 1) / 8)
    if all(change.get("estimator") == "least-squares" for change in found):
        found += yield from search(_combined(scene), 5 / 8, 7 / 8)
    if not found:
        both = {"window": "blackman-harris", "estimator": "qifft"}
        longest = _longer(scene, max(_QUICK_LENGTH, _too_short(scene)), limits.MAX_LENGTH, 1.5)
        changes = [change | more for change in longest for more in ({}, both)]
        found += yield from search(changes, 7 / 8, 1)
    if not found:
        return (), (yield from stage(_best_partial(now, tried), 1, 1))
    found.sort(key=lambda change: _size(scene, change))
    return tuple(Remedy(change, _in_words(scene, change)) for change in found[:MOST_REMEDIES]), None


def _best_partial(now: Judgement, tried: list[_Tried]) -> Steps[PartialRemedy | None]:
    """Return the tried change that resolves the most tones and spoils none, or None.

    In a tie, choose the change that works in the most runs at other phases.
    """
    gains = [
        one
        for one in tried
        if one.is_resolved.sum() > now.is_resolved.sum() and one.is_resolved[now.is_resolved].all()
    ]
    gains.sort(key=lambda one: (-one.is_resolved.sum(), _size(now.scene, one.change)))
    found = []
    for change, scene, resolved in gains[:_MOST_PARTIAL]:
        kept = yield from _other_runs(scene, resolved)
        # A change that resolves only some of the tones must do so in at least half of the runs.
        if resolved.all() or 2 * kept >= _OTHER_RUNS:
            remedy = Remedy(change, _in_words(now.scene, change))
            found.append(
                PartialRemedy(remedy, np.flatnonzero(resolved).tolist(), kept, _OTHER_RUNS)
            )
    return max(found, key=lambda one: (len(one.tones), one.kept), default=None)


def _single_changes(scene: Scene) -> list[Iterable[Change]]:
    """Return the changes to try for each kind of setting, from the smallest to the largest."""
    padding, is_steady = scene.fft_length / scene.length, _is_steady(scene)
    longest = max(_QUICK_LENGTH, 2 * scene.length)
    return [
        [{"padding": more} for more in (2, 4, 8, 16) if more > padding],
        [{"estimator": name} for name in (["qifft"] if is_steady else ["ddm", "qifft"])],
        [{"window": name} for name in _WINDOWS],
        chain(
            [] if is_steady else _shorter(scene, 24, 64),
            _longer(scene, _too_short(scene), longest),
        ),
        [{"estimator": "least-squares"}],
    ]


def _is_steady(scene: Scene) -> bool:
    return all(tone.is_steady for tone in scene.tones)


def _cost(scene: Scene) -> int:
    return estimator_named(scene.estimator).cost(scene.length, scene.fft_length, len(scene.tones))


def _first_proved(
    scene: Scene, changes: Iterable[Change], tried: list[_Tried]
) -> Steps[list[Change]]:
    """Return a list of the first change that passes every test, or an empty list.

    Each change that is measured is also appended to `tried`.
    """
    for count, change in enumerate(changes):
        yield Progress(done := count / (count + 16))
        try:
            changed = scene.replace(**change)
        except InputError:  # the FFT size, or the glide or decay in a frame, is over its limit
            continue
        if _cost(changed) > _BATCH_COST and _is_hopeless(changed):
            continue
        yield Progress(done)  # with a long frame, the checks before and after are both slow
        resolved = (yield from stage(judge(changed), done, done)).is_resolved
        tried.append(_Tried(change, changed, resolved))
        if resolved.all() and not _is_hopeless(changed) and (yield from _holds(changed, done)):
            return [change]
    return []


def _is_hopeless(scene: Scene) -> bool:
    """Tell whether the noise is too strong for most draws, or a tone is masked at some phase."""
    truth = scene_truth(scene)
    # Assume the rectangular window, which lets in the least noise.
    noise_share = tone_noise(scene, truth, 1 / scene.length) / np.abs(truth.amplitude)
    if noise_share.max() > _MOST_NOISE / (2 if _cost(scene) > _BATCH_COST else 1):
        return True
    suffers_leakage = estimator_named(scene.estimator).needed_bins(truth.window)
    return bool(suffers_leakage and np.any(truth.most_leakage() > np.abs(truth.amplitude)))


def _other_runs(scene: Scene, is_wanted: Mask) -> Steps[int]:
    """Return in how many runs, with other phases and noise, the wanted tones are all resolved."""
    truth, draws, kept = scene_truth(scene), np.random.default_rng([scene.seed, 1]), 0
    batch = max(1, _BATCH_COST // _cost(scene))
    for start in range(1, 1 + _OTHER_RUNS, batch):
        yield PAUSE
        rows = range(start, min(start + batch, 1 + _OTHER_RUNS))
        varied = at_other_phases(truth, rows)
        frames = truth.samples(varied.amplitude) + scene_noise(scene, len(rows), draws)
        errors = yield from scene_errors(scene, varied, frames)
        kept += int(is_resolved(varied, errors, scene.estimator)[:, is_wanted].all(axis=1).sum())
    return kept


def _holds(scene: Scene, done: float) -> Steps[bool]:
    """Tell whether all tones are resolved at other phases, and in most draws of any noise."""
    truth, tones, cost = scene_truth(scene), len(scene.tones), _cost(scene)
    is_dear = cost > _BATCH_COST  # slow scenes get fewer runs, with a wider safety margin
    runs, batch = _RUNS // (4 if is_dear else 1), max(1, _BATCH_COST // cost)
    gaps = truth.nearest_gaps
    passes: list[tuple[Any, float, int]] = [
        (None, _MARGIN if tones < 3 and not is_dear else _WIDE_MARGIN, 0)
    ]
    if scene.snr is not None:
        passes.insert(0, (np.random.default_rng([scene.seed, 1]), 1, 0 if is_dear else _BAD_DRAWS))
    for draws, margin, most_failures in passes:
        start, allowed = 0, most_failures
        while start < runs:  # start with small batches, since most changes fail at once
            yield Progress(done)
            rows = range(start, min(start + min(batch, 2 + 2 * start), runs))
            varied = at_other_phases(truth, rows)
            frames = truth.samples(varied.amplitude)
            frames = frames + scene_noise(scene, len(rows), draws) if draws else frames
            yield Progress(done)
            errors = yield from stage(scene_errors(scene, varied, frames), done, done)
            worst = errors.shortfall(gaps).max(axis=1)
            start, allowed = rows.stop, allowed - int(np.count_nonzero(worst > margin))
            if allowed < 0:
                return False
    return True


def _too_short(scene: Scene) -> int:
    """Return the length above which the search for a longer frame starts.

    It is the scene's own length, or 40 % of the length from the window's rule if that is more.
    """
    rule_bins = estimator_named(scene.estimator).needed_bins(scene.analysis_window)
    gap_bins = scene_truth(scene).nearest_gaps.min()
    by_rule = scene.length * rule_bins / gap_bins if gap_bins else 0  # gliding tones may cross
    return int(min(max(scene.length, 0.4 * by_rule), limits.MAX_LENGTH))


def _longer(scene: Scene, shortest: int, longest: int, growth: float = 1.04) -> Iterator[Change]:
    """Yield changes to longer frames, whose lengths are round numbers in ever larger steps.

    If the scene has a fixed FFT size that would become too small, also set its present padding.
    """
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


def _shorter(scene: Scene, count: int, factor: int) -> list[Change]:
    """Return changes to shorter frames, in which a tone has less time to glide or decay.

    The shortest is the scene's length divided by `factor`.
    """
    least = max(scene.length / factor, limits.MIN_LENGTH)
    return [{"length": int(length)} for length in np.geomspace(0.9 * scene.length, least, count)]


def _combined(scene: Scene) -> Iterable[Change]:
    """Return changes that combine a length, a window and an estimator, with the usual padding.

    For steady tones a longer frame never hurts. For changing ones only a narrow range of lengths
    may work, so more combinations are tried, the nearest lengths first.
    """
    padded = (
        {"padding": DEFAULT_PADDING} if scene.fft_length < DEFAULT_PADDING * scene.length else {}
    )
    if _is_steady(scene):
        longest = max(_QUICK_LENGTH, 2 * scene.length)
        return (
            length | {"window": window, "estimator": "qifft"} | padded
            for length in [{}, *_longer(scene, _too_short(scene), longest, 1.25)]
            for window in ("hann", "blackman-harris", "kaiser:20")
        )
    lengths = [{}, *_shorter(scene, 8, 8), *_longer(scene, scene.length, 8 * scene.length, 1.12)]
    lengths.sort(key=lambda change: _size(scene, change)[1])
    ways: list[Change] = [
        {"window": window, "estimator": "ddm"} | padded
        for window in ("hann", "kaiser:6", "blackman-harris", "kaiser:14")
    ]
    # Least squares fits steady tones, so it needs a frame in which they change less.
    fitted = [length | {"estimator": "least-squares"} for length in _shorter(scene, 6, 8)]
    return [*(length | way for length in lengths for way in ways), *fitted]


def _without_repeats(scene: Scene, change: Change) -> Change:
    return {name: value for name, value in change.items() if value != getattr(scene, name)}


def _size(scene: Scene, change: Change) -> tuple[int, float]:
    """Return a key that sorts changes from the smallest to the largest.

    A change of fewer fields is smaller. Among the rest, padding counts least, another window counts
    as much as 40 % more samples, and least squares counts most, because it needs the number of
    tones.
    """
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
    text = in_a_row([phrase for name, phrase in words.items() if name in change])
    return text[0].upper() + text[1:]
