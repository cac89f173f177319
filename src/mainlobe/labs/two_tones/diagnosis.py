"""Find the causes of a tone's error.

A cause is reported only if the tone is resolved when the scene is measured again without it.

In the error budget, a step that leaves the tone without a peak passes its share to the next step.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.pairing import Errors
from mainlobe.dsp.tones import steadied
from mainlobe.dsp.windows.lobes import leakage_envelope, main_lobe, summit_bins
from mainlobe.labs.two_tones.judgement import Judgement, judge
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene
from mainlobe.steps import Steps

LIKE_LEVEL_DB = 10.0  # a neighbour that is louder by more than this interferes by its side lobes
_FINE_PADDING = 8  # with this much padding, no peak is missed between FFT samples
_MOST_SUSPECTS = 3  # at most this many tones are each tested as the only cause


class Budget(NamedTuple):
    """A tone's frequency error in Hz, split into what each step of building its scene adds."""

    interpolation: float  # the tone alone, steady and complex
    change: float  # adding its glide and decay
    image: float  # making it real, which adds its mirror image
    neighbours: float  # adding the other tones
    noise: float  # adding the noise


class Cause(NamedTuple):
    """A source of error that can be removed from a scene. `kind` names a field of `Budget`."""

    kind: str
    tones: tuple[int, ...] = ()  # the neighbours, or the tones that change; the likeliest first


_IMAGE, _INTERPOLATION, _NOISE = Cause("image"), Cause("interpolation"), Cause("noise")
_NAMED_FIRST = ("neighbours", "image", "change", "interpolation")


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The status and causes of each tone, found by measuring simpler versions of the scene.

    A simpler scene is measured only when it is needed. That may take a slow fit, so the methods
    that need one work in steps.
    """

    judged: Judgement
    _simpler: dict[Scene, Judgement] = field(default_factory=dict)
    _causes: dict[int, tuple[Cause, ...]] = field(default_factory=dict)

    @property
    def scene(self) -> Scene:
        """The scene that was measured."""
        return self.judged.scene

    def status(self, tone: int) -> Steps[str]:
        """Return a tone's status: resolved, biased, masked or merged."""
        judged = self.judged
        if judged.is_resolved[tone]:
            return "resolved"
        clean, _ = yield from self._without([_NOISE], tone)
        if judged.is_under_noise[tone] or clean.is_resolved[tone]:
            return "masked"
        if judged.has_peak[tone]:
            return "masked" if judged.is_leaked_on[tone] else "biased"
        main, *_ = causes = yield from self.causes(tone)
        is_hidden = main.kind == "neighbours" and self.reach(tone, main.tones[0]) != "main lobe"
        return "masked" if is_hidden or (_NOISE in causes and clean.has_peak[tone]) else "merged"

    def causes(self, tone: int) -> Steps[tuple[Cause, ...]]:
        """Return the fewest causes whose removal resolves the tone. Noise is listed last."""
        if self.judged.is_resolved[tone]:
            return ()
        if tone not in self._causes:
            found = yield from self._clean_causes(tone)
            if self.scene.snr is not None and (yield from self._cured(found, tone)) is None:
                found += (_NOISE,)
            self._causes[tone] = found
        return self._causes[tone]

    def name_of(self, cause: Cause, tone: int) -> str:
        """Return the name that `explain` gives to one of a tone's causes."""
        if cause.kind != "neighbours":
            return cause.kind
        return "side-lobes" if self.reach(tone, cause.tones[0]) == "side lobes" else "overlap"

    def reach(self, tone: int, other: int) -> str:
        """Return which part of `other` reaches the tone: its main lobe, skirt or side lobes."""
        truth, tones = self.judged.truth, self.scene.tones
        lobe, apart_bins = main_lobe(truth.window), self.apart_bins(tone, other)
        is_like = tones[other].level_db - tones[tone].level_db < LIKE_LEVEL_DB
        swept_bins = truth.sweep_bins[[tone, other]].sum()
        lobe_bins = 2 * lobe.half_width_bins if is_like else lobe.half_width_bins
        if not self.needed_bins or apart_bins < lobe_bins + swept_bins:
            return "main lobe"
        return "side lobes" if apart_bins >= (lobe.side_lobes_from_bins or np.inf) else "skirt"

    def apart_bins(self, tone: int, other: int) -> float:
        """Return the distance between two tones, in bins."""
        return float(self.judged.truth.distances(self.judged.truth.bins)[tone, other])

    @cached_property
    def needed_bins(self) -> float:
        """The separation that two equal tones need; 0 if leakage does not affect the estimator."""
        return estimator_named(self.scene.estimator).needed_bins(self.judged.truth.window)

    def budget(self, tone: int) -> Steps[Budget | None]:
        """Return what each step adds to the tone's frequency error, or None if it has no peak.

        If a step leaves the tone without a peak, its share of the error goes to the next step.
        """
        if not self.judged.has_peak[tone]:
            return None
        steps = [Cause("change", (tone,)), _IMAGE, Cause("neighbours", self._others(tone)), _NOISE]
        totals = [0.0]
        for step in range(len(Budget._fields)):
            simpler, at = yield from self._without(steps[step:], tone)
            error_hz = float(simpler.errors.bins[at]) * self.scene.bin_hz
            totals.append(totals[-1] if np.isnan(error_hz) else error_hz)
        return Budget(*np.diff(totals).tolist())

    def _clean_causes(self, tone: int) -> Steps[tuple[Cause, ...]]:
        """Return the causes of the tone's error in the scene without its noise."""
        if (yield from self._cured([_NOISE], tone)) is not None:
            return ()
        others = self._others(tone)
        changing = tuple(at for at in (tone, *others) if not self.scene.tones[at].is_steady)
        # Test glide and decay first: if a neighbour does no harm once it is steady, they are the
        # more specific cause.
        suspects = []
        if changing:
            suspects.append(Cause("change", changing))
        if others:
            suspects.append(Cause("neighbours", others))
        if not self.scene.complex:
            suspects.append(_IMAGE)
        found = yield from self._fewest(suspects, (), tone)
        if not found:
            found = yield from self._fewest(suspects, (_INTERPOLATION,), tone)
        found = found or (*suspects, _INTERPOLATION)
        for cause in found:
            found = yield from self._narrowed(found, cause, tone)
        return tuple(sorted(found, key=lambda cause: _NAMED_FIRST.index(cause.kind)))

    def _fewest(
        self, suspects: list[Cause], given: tuple[Cause, ...], tone: int
    ) -> Steps[tuple[Cause, ...]]:
        """Return the fewest suspects whose removal, with `given`, resolves the tone; or ().

        The result includes `given`. Near the tolerance, even a negligible cause can decide whether
        the tone is resolved, so a set whose removal halves the error is preferred.
        """
        for count in range(0 if given else 1, len(suspects) + 1):
            cures = []
            for chosen in combinations(suspects, count):
                if (share := (yield from self._share_left((*chosen, *given), tone))) <= 0.5:
                    return *chosen, *given
                if share < np.inf:
                    cures.append((*chosen, *given))
            if cures:
                return cures[0]
        return ()

    def _narrowed(
        self, causes: tuple[Cause, ...], cause: Cause, tone: int
    ) -> Steps[tuple[Cause, ...]]:
        """Return `causes` with `cause` narrowed to a single tone, if removing that is enough."""
        for suspect in cause.tones[:_MOST_SUSPECTS] if cause.tones[1:] else ():
            fewer = tuple(Cause(one.kind, (suspect,)) if one == cause else one for one in causes)
            if (yield from self._share_left(fewer, tone)) < np.inf:
                return fewer
        return causes

    def _share_left(self, causes: Collection[Cause], tone: int) -> Steps[float]:
        """Return the share of the tone's noise-free error that remains without these causes.

        Return infinity if removing them does not resolve the tone. Removing a neighbour or an image
        also widens the tolerance, and passing for that reason alone does not count.
        """
        if (errors := (yield from self._cured([*causes, _NOISE], tone))) is None:
            return np.inf
        clean, _ = yield from self._without([_NOISE], tone)
        gap_bins = self.judged.truth.nearest_gaps[tone]
        before, after = (float(one.shortfall(gap_bins)) for one in (clean.errors_of(tone), errors))
        if before == np.inf or clean.is_leaked_on[tone]:
            return 0.0
        return after / before if after <= max(1, before / 2) else np.inf

    def _cured(self, causes: Collection[Cause], tone: int) -> Steps[Errors | None]:
        """Return the tone's errors without these causes, or None if it is still not resolved."""
        simpler, at = yield from self._without(causes, tone)
        errors = simpler.errors_of(at)
        if _INTERPOLATION in causes:  # a flat-top window's maximum is not at the tone's frequency
            off_bins = np.maximum(np.abs(errors.bins) - summit_bins(simpler.truth.window), 0)
            errors = Errors(off_bins, errors.db, errors.deg)
        is_within = errors.shortfall(simpler.truth.nearest_gaps[at]) <= 1
        is_clear = not (simpler.is_leaked_on[at] or simpler.is_under_noise[at])
        return errors if is_within and is_clear else None

    def _without(self, causes: Collection[Cause], tone: int) -> Steps[tuple[Judgement, int]]:
        """Return the judgement of the scene without these causes, and the tone's index in it."""
        scene, named = self.scene, dict(causes)
        kept = [at for at in range(len(scene.tones)) if at not in named.get("neighbours", ())]
        tones = tuple(
            steadied(scene.tones[at]) if at in named.get("change", ()) else scene.tones[at]
            for at in kept
        )
        changes = {"tones": tones, "complex": scene.complex or _IMAGE in causes, "snr": None}
        # The SNR refers to the loudest tone, which may be gone. Keep the noise power the same.
        if scene.snr is not None and _NOISE not in causes:
            drop_db = max(one.level_db for one in scene.tones) - max(one.level_db for one in tones)
            changes["snr"] = max(scene.snr - drop_db, limits.MIN_SNR_DB)
        if _INTERPOLATION in causes:
            size = max(scene.fft_length, _FINE_PADDING * scene.length)
            is_kept = estimator_named(scene.estimator).fits_a_model
            changes |= {"fft_size": size, "estimator": scene.estimator if is_kept else "dtft-peak"}
        if all(getattr(scene, name) == value for name, value in changes.items()):
            return self.judged, tone
        if (simpler := scene.replace(**changes)) not in self._simpler:
            self._simpler[simpler] = yield from judge(simpler)
        return self._simpler[simpler], kept.index(tone)

    def _others(self, tone: int) -> tuple[int, ...]:
        """Return the indices of the other tones, sorted by their leakage here, strongest first."""
        truth = self.judged.truth
        apart_bins = truth.distances(truth.bins)[tone]
        reach = np.interp(apart_bins - truth.sweep_bins, *leakage_envelope(truth.window))
        threat = np.where(apart_bins == 0, np.inf, np.abs(truth.amplitude) * reach)
        return tuple(at for at in np.argsort(-threat, kind="stable").tolist() if at != tone)
