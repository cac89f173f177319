"""Decide which tones are resolved, and measure their errors. `diagnosis.py` finds the causes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask, Samples
from mainlobe.dsp.noise.generation import colour_density, noise_power
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.pairing import (
    Errors,
    errors,
    is_masked,
    is_resolved,
    loudest_first,
    measure_tones,
)
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.units import energy, wrap
from mainlobe.labs.signal import scene_truth
from mainlobe.scene.scene import Scene
from mainlobe.steps import Progress, Steps, stage

_BATCH_COST = 60_000  # the most `Estimator.cost` in one step


def scene_errors(scene: Scene, truth: Truth, frames: Samples) -> Steps[Errors]:
    """Return the errors of the scene's analysis, for each frame (rows) and tone (columns)."""
    spectrum = scene.settings.spectrum(frames)
    measured = yield from measure_tones(spectrum, truth, scene.estimator, scene.phase_interpolation)
    return errors(truth, measured, scene.phase_origin)


def tone_noise(scene: Scene, truth: Truth, window_energy: float) -> Floats:
    """Return the noise's RMS magnitude in the spectrum at each tone, in units of amplitude."""
    if scene.snr is None:
        return np.zeros(len(truth.bins))
    power = window_energy * noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    sides = np.where(np.isfinite(truth.image_gaps), 2, 1)
    return np.asarray(
        sides * np.sqrt(power * colour_density(scene.noise, truth.bins / scene.length))
    )


def on_fft_samples(scene: Scene) -> Mask:
    """Tell for each tone whether its frequency is exactly that of an FFT sample."""
    places = np.array([tone.frequency_hz for tone in scene.tones]) / scene.sample_rate
    return np.asarray(np.abs(wrap(places * scene.fft_length, 1)) < 1e-9)


@dataclass(frozen=True, eq=False)
class Judgement:
    """A scene with the errors of its tones. Each array has one entry for each tone."""

    scene: Scene
    truth: Truth
    errors: Errors

    def errors_of(self, tone: int) -> Errors:
        """Return the errors of one tone."""
        return Errors(*(values[tone] for values in self.errors))

    @cached_property
    def has_peak(self) -> Mask:
        """Whether each tone has a peak of its own."""
        return ~np.isnan(self.errors.bins)

    @cached_property
    def is_resolved(self) -> Mask:
        """Whether each tone is within tolerance, and stronger than the leakage and the noise."""
        return is_resolved(self.truth, self.errors, self.scene.estimator) & ~self.is_under_noise

    @cached_property
    def is_under_noise(self) -> Mask:
        """Whether each tone is weaker than the noise at its frequency."""
        if self.scene.snr is None:
            return np.zeros(len(self.scene.tones), dtype=bool)
        weights = estimator_named(self.scene.estimator).window_used(self.truth.window).weights
        noise = tone_noise(self.scene, self.truth, energy(weights))
        return np.asarray(noise > np.abs(self.truth.amplitude))

    @cached_property
    def is_leaked_on(self) -> Mask:
        """Whether each tone is weaker than the leakage from the other tones.

        This is tested at its true frequency, and also at its estimate if that is out of tolerance.
        """
        truth = self.truth
        is_off = self.has_peak & (self.errors.shortfall(truth.nearest_gaps) > 1)
        places = truth.bins + np.array([[0], [1]]) * np.where(is_off, self.errors.bins, 0)
        masked = is_masked(truth, self.scene.estimator, places)
        return np.asarray(masked.reshape(-1, len(truth.bins)).any(axis=0))


def judge(scene: Scene) -> Steps[Judgement]:
    """Measure a scene, and return the comparison of the estimates with its true tones."""
    truth = scene_truth(scene)
    found = yield from scene_errors(scene, truth, scene.samples())
    return Judgement(scene, truth, Errors(*(values[0] for values in found)))


def judge_together(scenes: Sequence[Scene]) -> Steps[list[Judgement]]:
    """Return `judge` of each scene. Neighbours in the list share one FFT call where they can."""
    judged: list[Judgement] = []
    for _, alike in groupby(((scene, scene_truth(scene)) for scene in scenes), _shared):
        rows = list(alike)
        first, truth = rows[0]
        cost = estimator_named(first.estimator).cost(
            first.length, first.fft_length, len(first.tones)
        )
        at_once = max(1, _BATCH_COST // cost)
        for start in range(0, len(rows), at_once):
            yield Progress(done := len(judged) / len(scenes))
            some = rows[start : start + at_once]
            bins = np.array([own.bins for _, own in some])
            stacked = replace(
                truth, bins=bins, amplitude=np.array([own.amplitude for _, own in some])
            )
            frames = np.array([scene.samples() for scene, _ in some])
            found = yield from stage(scene_errors(first, stacked, frames), done, done)
            judged += [
                Judgement(scene, own, Errors(*(values[at] for values in found)))
                for at, (scene, own) in enumerate(some)
            ]
    return judged


def _shared(row: tuple[Scene, Truth]) -> tuple[object, ...]:
    """Return what must be the same for frames to be measured together."""
    scene, truth = row
    return (
        scene.__getstate__() | {"tones": None, "snr": None},
        [(tone.glide_hz_per_s, tone.decay_db_per_s) for tone in scene.tones],
        loudest_first(truth).tolist(),
    )
