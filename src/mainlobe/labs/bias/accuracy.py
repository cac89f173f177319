"""What the Bias view shows: the bias of each estimator, and how much zero padding reduces it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.accuracy.hearing import MEASURED_HZ, just_noticeable_hz
from mainlobe.dsp.accuracy.lone_tone import (
    MOST_PADDING,
    Bias,
    lone_tone_bias,
    padding_search,
    worst_bias,
)
from mainlobe.dsp.accuracy.sweeps import at_other_phases, between_samples
from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.estimators import ESTIMATORS, PHASE_INTERPOLATIONS, estimator_named
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.shapes import Window
from mainlobe.labs.signal import scene_spectrum, scene_truth
from mainlobe.labs.two_tones.analyze import Analysis, analyze, analyze_spectrum
from mainlobe.labs.two_tones.judgement import scene_errors
from mainlobe.scene.scene import Scene
from mainlobe.steps import Progress, Steps, stage

PADDINGS = np.geomspace(1, 32, 46)
TABLE_WINDOWS = ("rectangular", "hann", "hamming", "blackman")
TABLE_PERCENTS = (1, 0.1)  # limits on the bias, in percent of a bin, as in Smith's table 5.3
# As in Smith's table 5.4: the bias is within 1 Hz, and the window is one period of each frequency.
TABLE_FREQUENCIES_HZ = (1000, 500, 250, 125, 62.5)
_TABLE_LENGTH = 512
_TABLE_PADDING = 5  # enough for those windows, whose bias only falls from there on
PLACES = 16  # how many tone frequencies are tried between two FFT samples
_BATCH_COST = 1 << 16  # the work in one step, in the units of `Estimator.cost`


@dataclass(frozen=True, eq=False)
class OffsetCurves:
    """The bias for one noise-free complex tone, as it moves from one FFT sample to the next."""

    offsets: Floats
    bias: Bias
    phase_at_start_deg: Floats
    tone_offsets: Floats  # where the scene's own tones fall
    at_tones: Bias
    worst_bins: float


@lru_cache(maxsize=2)  # the scene's estimator, and the QIFFT beside a typed one
def offset_curves(scene: Scene) -> OffsetCurves:
    """Return the bias in frequency, level and phase for the scene's analysis settings."""
    window, padding = scene.analysis_window, scene.fft_length / scene.length

    def bias_at(offsets: Floats) -> Bias:
        return lone_tone_bias(window, padding, offsets, scene.estimator, scene.phase_interpolation)

    offsets = np.linspace(-0.5, 0.5, 161)
    frequencies = np.array([tone.frequency_hz for tone in scene.tones])
    tone_offsets = wrap(frequencies / scene.sample_rate * scene.fft_length, 1)
    bias = bias_at(offsets)
    worst_bins = worst_bias(window, padding, scene.estimator)
    return OffsetCurves(
        offsets,
        bias,
        bias.phase_at_start_deg(scene.length),
        tone_offsets,
        bias_at(tone_offsets),
        worst_bins,
    )


def worst_with_twice_the_padding(scene: Scene) -> float:
    """Return the worst bias, in bins, that the scene would have with twice its padding."""
    return worst_bias(scene.analysis_window, 2 * scene.fft_length / scene.length, scene.estimator)


def padding_curve(window: Window, estimator: str) -> Steps[Floats]:
    """Return the worst bias in bins at each of `PADDINGS`."""
    worst: list[float] = []
    for padding in PADDINGS:
        yield Progress(len(worst) / len(PADDINGS))
        worst.append(worst_bias(window, float(padding), estimator))
    return np.array(worst)


def least_padding(
    window: Window, limit_bins: float, estimator: str = "qifft", highest: float = MOST_PADDING
) -> Steps[float | None]:
    """Return the least padding that keeps the bias within a limit, rounded up to hundredths."""
    return padding_search(window, limit_bins, estimator, highest=highest, decimals=2)


PaddingTable = dict[str, list[float | None]]


def padding_table(window: Window) -> Steps[PaddingTable]:
    """Return the QIFFT's least padding for each limit, for `TABLE_WINDOWS` and this window."""
    limits_bins = [percent / 100 for percent in TABLE_PERCENTS] + [
        1 / hz for hz in TABLE_FREQUENCIES_HZ
    ]
    windows = {name: Window(name, _TABLE_LENGTH) for name in TABLE_WINDOWS} | {window.name: window}
    table: PaddingTable = {}
    for one in windows.values():
        for limit in limits_bins:
            done = len(table) / (len(windows) + 1)
            highest = MOST_PADDING if one is window else _TABLE_PADDING
            least = yield from stage(least_padding(one, limit, highest=highest), done, done)
            table.setdefault(one.label, []).append(least)
    return table


@dataclass(frozen=True, eq=False)
class Audibility:
    """A scene's frequency errors, compared with the smallest change that a listener notices."""

    curve_hz: Floats
    noticeable_hz: Floats
    measured_hz: Floats  # the frequencies at which listeners were tested
    measured_noticeable_hz: Floats
    audible: tuple[bool | None, ...]  # for each tone; None if it has no peak


def audibility(analysis: Analysis) -> Audibility:
    """Return the threshold curve, and whether each tone's frequency error would be audible."""
    curve_hz = np.geomspace(20, 20_000, 121)
    audible = tuple(
        None
        if tone.frequency_error_hz is None
        else bool(abs(tone.frequency_error_hz) >= just_noticeable_hz(tone.frequency_hz))
        for tone in analysis.tones
    )
    return Audibility(
        curve_hz,
        just_noticeable_hz(curve_hz),
        MEASURED_HZ,
        just_noticeable_hz(MEASURED_HZ),
        audible,
    )


class Standing(NamedTuple):
    """One method's analysis of a scene, and its worst error as the tones move between samples.

    `worst` is the largest error of any tone. It is infinite if a tone ever has no peak.
    """

    here: Analysis
    worst: float


def rival_estimators(scene: Scene) -> tuple[str, ...]:
    """Return the built-in estimators, and the scene's own if that is a formula."""
    return tuple(dict.fromkeys([*ESTIMATORS, scene.estimator]))


def compare_estimators(
    scene: Scene, names: Collection[str] = tuple(ESTIMATORS)
) -> Steps[dict[str, Standing]]:
    """Return each estimator's result, sorted by its worst error in Hz between FFT samples."""
    results: dict[str, Standing] = {}
    for name in names:
        changed, done = scene.replace(estimator=name), len(results) / len(names)
        worst_hz = scene.bin_hz * (yield from _worst(changed, "bins", done))
        yield Progress(done)
        measured = yield from stage(analyze_spectrum(changed, scene_spectrum(changed)), done, done)
        results[name] = Standing(measured.analysis, worst_hz)
    return dict(sorted(results.items(), key=lambda entry: round(entry[1].worst / scene.bin_hz, 9)))


def compare_phase_rules(scene: Scene) -> Steps[dict[str, Standing]]:
    """Return the result of each way to interpolate the QIFFT's phase.

    Its worst error is in degrees, over positions between FFT samples and over the tones' phases.
    """
    results: dict[str, Standing] = {}
    for name in PHASE_INTERPOLATIONS:
        changed = scene.replace(estimator="qifft", phase_interpolation=name)
        worst_deg = yield from _worst(changed, "deg", len(results) / len(PHASE_INTERPOLATIONS))
        results[name] = Standing(analyze(changed), worst_deg)
    return results


def is_on_samples(scene: Scene) -> bool:
    """Tell whether every tone lies exactly on an FFT sample, where no interpolation is needed."""
    return bool(np.abs(offset_curves(scene).tone_offsets).max() < 1e-6)


def _worst(scene: Scene, error: str, done: float) -> Steps[float]:
    """Return the worst error, without noise, as the tones move between two FFT samples.

    `error` is "bins" or "deg". For "deg", the tones' phases are varied too.
    """
    truth = scene_truth(scene)
    cost = estimator_named(scene.estimator).cost(scene.length, scene.fft_length, len(scene.tones))
    moved = between_samples(truth, scene.length / scene.fft_length, PLACES)
    turned = at_other_phases(truth, range(PLACES) if error == "deg" else range(1)).amplitude
    amplitude, worst = np.broadcast_to(turned, moved.bins.shape), 0.0
    for rows in np.array_split(np.arange(PLACES), min(PLACES, 1 + cost * PLACES // _BATCH_COST)):
        yield Progress(done)
        some = replace(truth, bins=moved.bins[rows], amplitude=amplitude[rows])
        found = yield from stage(scene_errors(scene, some, some.samples()), done, done)
        errors = np.abs(getattr(found, error))
        worst = max(worst, float(np.nan_to_num(errors, nan=np.inf, posinf=np.inf).max()))
    return worst
