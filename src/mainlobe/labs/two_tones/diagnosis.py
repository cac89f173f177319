"""Why a tone is off. The scene is built up in steps, and each step is measured like any scene."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.noise.generation import colour_density, noise_power
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.pairing import Errors, errors, measure_tones, tolerance_bins
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.tones import steadied
from mainlobe.dsp.units import energy
from mainlobe.dsp.windows.lobes import leakage_envelope, main_lobe
from mainlobe.labs.signal import scene_truth
from mainlobe.scene.scene import Scene

_MAIN_SHARE = 2.0  # a step that multiplies the error by this much is its main cause
LIKE_LEVEL_DB = 10.0  # a neighbour much louder than this acts by its side lobes


class Budget(NamedTuple):
    """A tone's frequency error in Hz, split among the steps that build its scene."""

    interpolation: float  # the tone alone, steady and complex
    change: float  # with its glide and decay
    image: float  # made real
    neighbours: float  # with the other tones
    noise: float  # and the noise


INTERPOLATION, CHANGE, IMAGE, NEIGHBOURS, NOISE = range(len(Budget._fields))  # the steps


def scene_errors(scene: Scene, truth: Truth, frames: Samples) -> Errors:
    """How far off the scene's analysis is for these tones (columns) in each frame (rows)."""
    spectrum = scene.settings.spectrum(frames)
    measured = measure_tones(spectrum, truth, scene.estimator, scene.phase_interpolation)
    return errors(truth, measured, scene.phase_origin)


def neighbour_gaps(truth: Truth) -> Floats:
    """From each tone to its nearest neighbour, which may be its own mirror image."""
    return np.asarray(np.minimum(truth.gaps, truth.image_gaps))


def tone_noise(scene: Scene, truth: Truth, window_energy: float) -> Floats:
    """The noise's RMS height in the spectrum at each tone, on the scale of its amplitude."""
    if scene.snr is None:
        return np.zeros(len(truth.bins))
    power = window_energy * noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    sides = np.where(np.isfinite(truth.image_gaps), 2, 1)
    return np.asarray(
        sides * np.sqrt(power * colour_density(scene.noise, truth.bins / scene.length))
    )


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A scene and its tones' errors. The simpler scenes are measured only when they are needed."""

    scene: Scene
    truth: Truth
    errors: Errors

    def status(self, tone: int) -> str:
        """resolved, biased, masked or merged."""
        if self._shortfalls[tone] <= 1 and not self._is_lost[tone]:
            return "resolved"
        if self._is_noises_fault(tone):
            return "masked"
        if np.isnan(self.errors.bins[tone]):
            return "masked" if self.cause(tone) == "side-lobes" else "merged"
        return "masked" if self._is_lost[tone] else "biased"

    def cause(self, tone: int) -> str:
        """What keeps a tone from being resolved: the last step that makes most of its error."""
        if self._is_noises_fault(tone):
            return "noise"
        crowded_bins = self.estimator_needs_bins / 2  # closer lobes make one, whatever else is off
        other, apart_bins = self.worst_neighbour(tone)
        is_crowded = apart_bins <= crowded_bins and self._lead_db(other, tone) > -LIKE_LEVEL_DB
        if other != tone and (
            is_crowded
            or self._is_lost[tone]
            or self._is_fine_alone(tone)
            or self._is_due_to(NEIGHBOURS, tone)
        ):
            return "overlap" if self._do_lobes_overlap(tone) else "side-lobes"
        if self.truth.image_gaps[tone] <= crowded_bins or self._is_due_to(IMAGE, tone):
            return "image"
        if not self.scene.tones[tone].is_steady and self._is_due_to(CHANGE, tone):
            return "change"
        return "interpolation"

    def budget(self, tone: int) -> Budget | None:
        """What each step adds to the frequency error. One without a peak hands its share on."""
        if np.isnan(self.errors.bins[tone]):
            return None
        totals = [0.0]
        for step in range(len(Budget._fields)):
            error_hz = float(self.after_step(step, tone).bins) * self.scene.bin_hz
            totals.append(totals[-1] if np.isnan(error_hz) else error_hz)
        return Budget(*np.diff(totals).tolist())

    def after_step(self, step: int, tone: int) -> Errors:
        """A tone's errors in the scene as far as it is built at one of the budget's steps."""
        is_alone, own = step < NEIGHBOURS, self.scene.tones[tone]
        key = (
            (own if step else steadied(own),) if is_alone else self.scene.tones,
            self.scene.complex or step < IMAGE,
            self.scene.snr if step == NOISE else None,
        )
        if key not in self._measured:
            scene = self.scene.replace(tones=key[0], complex=key[1], snr=key[2])
            found = scene_errors(scene, scene_truth(scene), scene.samples())
            self._measured[key] = Errors(*(values[0] for values in found))
        return Errors(*(values[0 if is_alone else tone] for values in self._measured[key]))

    def worst_neighbour(self, tone: int) -> tuple[int, float]:
        """The tone that can leak the most to this one, and how many bins away it is."""
        apart_bins = self.truth.distances(self.truth.bins)[tone]
        reach = np.interp(apart_bins - self.truth.sweep_bins, *leakage_envelope(self.truth.window))
        threat = np.where(apart_bins == 0, np.inf, np.abs(self.truth.amplitude) * reach)
        threat[tone], apart_bins[tone] = -1, np.inf
        other = int(threat.argmax())
        return other, float(apart_bins[other])

    @cached_property
    def estimator_needs_bins(self) -> float:
        """The rule for two equal tones; 0 if the estimator does not suffer from leakage."""
        return ESTIMATORS[self.scene.estimator].needed_bins(self.truth.window)

    @cached_property
    def gaps(self) -> Floats:
        """From each tone to its nearest neighbour or image, in bins."""
        return neighbour_gaps(self.truth)

    @cached_property
    def is_under_noise(self) -> list[bool]:
        """Whether the noise is stronger at each tone's frequency than the tone and all leakage."""
        if self.scene.snr is None:
            return [False] * len(self.scene.tones)
        weights = ESTIMATORS[self.scene.estimator].window_used(self.truth.window).weights
        noise = tone_noise(self.scene, self.truth, energy(weights))
        return list(noise > np.maximum(np.abs(self.truth.amplitude), self._leakage))

    @cached_property
    def _measured(self) -> dict[object, Errors]:
        return {(self.scene.tones, self.scene.complex, self.scene.snr): self.errors}

    @cached_property
    def _shortfalls(self) -> Floats:
        return self.errors.shortfall(self.gaps)

    @cached_property
    def _leakage(self) -> Floats:
        """From the other tones: at each tone's frequency, or at a peak that is too far off."""
        truth = self.truth
        if not self.estimator_needs_bins or len(truth.bins) == 1:
            return np.zeros(len(truth.bins))
        is_off = (self._shortfalls > 1) & ~np.isnan(self.errors.bins)
        places = truth.bins + np.array([[0], [1]]) * np.where(is_off, self.errors.bins, 0)
        return np.asarray(truth.leakage(places).max(axis=0))

    @cached_property
    def _is_lost(self) -> list[bool]:
        """Whether something else is stronger than each tone, where it is or where it is read."""
        is_leaked_on = self._leakage > np.abs(self.truth.amplitude) * (1 + 1e-9)
        return list(is_leaked_on | self.is_under_noise)

    def _is_noises_fault(self, tone: int) -> bool:
        if self.scene.snr is None or self.gaps[tone] == 0:
            return False
        return self.is_under_noise[tone] or (
            self._shortfalls[tone] > 1 and self._is_due_to(NOISE, tone)
        )

    def _is_fine_alone(self, tone: int) -> bool:
        """A quick and cautious test that spares most drags the measuring of another scene."""
        scene, window = self.scene, self.truth.window
        lobe, image_bins = main_lobe(window), self.truth.image_gaps[tone]
        if lobe.is_flat or self.truth.change or not (scene.complex or image_bins < np.inf):
            return False
        image = 0 if scene.complex else np.interp(image_bins - 1, *leakage_envelope(window))
        pull_bins = 10 * max(lobe.half_width_bins, 1) ** 2 * image
        step_bins = scene.length / scene.fft_length
        bias_bins = step_bins / 2 if ESTIMATORS[scene.estimator].refine else step_bins**2 / 2
        return bool(pull_bins + bias_bins < tolerance_bins(self.gaps[tone]))

    def _is_due_to(self, step: int, tone: int) -> bool:
        before, after = (
            self.after_step(at, tone).shortfall(self.gaps[tone]) for at in (step - 1, step)
        )
        return bool(before <= 1 or after > _MAIN_SHARE * before)

    def _lead_db(self, other: int, tone: int) -> float:
        return self.scene.tones[other].level_db - self.scene.tones[tone].level_db

    def _do_lobes_overlap(self, tone: int) -> bool:
        """Whether it is on its worst neighbour's main lobe, or two like lobes reach each other."""
        other, apart_bins = self.worst_neighbour(tone)
        half_bins = main_lobe(self.truth.window).half_width_bins
        reach_bins = half_bins * (2 if self._lead_db(other, tone) < LIKE_LEVEL_DB else 1)
        reach_bins += self.truth.sweep_bins[[tone, other]].sum()
        return not self.estimator_needs_bins or apart_bins < reach_bins
