"""Why a tone is off. A cause is named only if the scene, measured again without it, is resolved."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.pairing import Errors
from mainlobe.dsp.tones import steadied
from mainlobe.dsp.windows.lobes import leakage_envelope, main_lobe, summit_bins
from mainlobe.labs.two_tones.judgement import Judgement, judge
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene
from mainlobe.steps import Steps

LIKE_LEVEL_DB = 10.0  # a neighbour much louder than this acts by its side lobes
_FINE_PADDING = 8  # with this much, the FFT samples miss no summit
_MOST_SUSPECTS = 3  # of several tones, so many are tried as the only one at fault


class Budget(NamedTuple):
    """A tone's frequency error in Hz, split among the steps that build its scene."""

    interpolation: float  # the tone alone, steady and complex
    change: float  # with its glide and decay
    image: float  # made real
    neighbours: float  # with the other tones
    noise: float  # and the noise


class Cause(NamedTuple):
    """Something that can be taken out of a scene. `kind` is the name of a part of the `Budget`."""

    kind: str
    tones: tuple[int, ...] = ()  # the neighbours, or the tones that change; the likeliest first


_IMAGE, _INTERPOLATION, _NOISE = Cause("image"), Cause("interpolation"), Cause("noise")
_NAMED_FIRST = ("neighbours", "image", "change", "interpolation")


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A judged scene. The simpler scenes that explain it are measured only when they are needed.

    Each of those may be a slow fit, so the methods that need them work in steps.
    """

    judged: Judgement
    _simpler: dict[Scene, Judgement] = field(default_factory=dict)
    _causes: dict[int, tuple[Cause, ...]] = field(default_factory=dict)

    @property
    def scene(self) -> Scene:
        """What was measured."""
        return self.judged.scene

    def status(self, tone: int) -> Steps[str]:
        """Classify a tone as resolved, biased, masked or merged."""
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
        """Find the fewest things without which the tone is resolved. Noise comes last."""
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
        """The part of another tone's lobe that reaches this one: main lobe, skirt or side lobes."""
        truth, tones = self.judged.truth, self.scene.tones
        lobe, apart_bins = main_lobe(truth.window), self.apart_bins(tone, other)
        is_like = tones[other].level_db - tones[tone].level_db < LIKE_LEVEL_DB
        swept_bins = truth.sweep_bins[[tone, other]].sum()
        if not self.needed_bins or apart_bins < (1 + is_like) * lobe.half_width_bins + swept_bins:
            return "main lobe"
        return "side lobes" if apart_bins >= (lobe.side_lobes_from_bins or np.inf) else "skirt"

    def apart_bins(self, tone: int, other: int) -> float:
        """The distance between two tones."""
        return float(self.judged.truth.distances(self.judged.truth.bins)[tone, other])

    @cached_property
    def needed_bins(self) -> float:
        """The rule for two equal tones; 0 if the estimator does not suffer from leakage."""
        return ESTIMATORS[self.scene.estimator].needed_bins(self.judged.truth.window)

    def budget(self, tone: int) -> Steps[Budget | None]:
        """What each step adds to the frequency error. One without a peak hands its share on."""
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
        """The causes in the scene without its noise."""
        if (yield from self._cured([_NOISE], tone)) is not None:
            return ()
        others = self._others(tone)
        changing = tuple(at for at in (tone, *others) if not self.scene.tones[at].is_steady)
        # A change comes first: if a neighbour does no harm once it is steady, that says more.
        suspects = [
            *[Cause("change", changing)] * bool(changing),
            *[Cause("neighbours", others)] * bool(others),
            *[_IMAGE] * (not self.scene.complex),
        ]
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
        """`given` and the fewest suspects whose removal cures the tone; empty if none do.

        Near the tolerance any trifle may tip the balance, so one that halves the error goes first.
        """
        for count in range(not given, len(suspects) + 1):
            cures = []
            for chosen in combinations(suspects, count):
                if (share := (yield from self._share_left((*chosen, *given), tone))) <= 0.5:
                    return *chosen, *given
                cures += [(*chosen, *given)] * (share < np.inf)
            if cures:
                return cures[0]
        return ()

    def _narrowed(
        self, causes: tuple[Cause, ...], cause: Cause, tone: int
    ) -> Steps[tuple[Cause, ...]]:
        """The same causes, with one tone in place of several if that one is enough."""
        for suspect in cause.tones[:_MOST_SUSPECTS] if cause.tones[1:] else ():
            fewer = tuple(Cause(one.kind, (suspect,)) if one == cause else one for one in causes)
            if (yield from self._share_left(fewer, tone)) < np.inf:
                return fewer
        return causes

    def _share_left(self, causes: Collection[Cause], tone: int) -> Steps[float]:
        """The share of the clean tone's error that is left without these; infinite if no cure.

        Without a neighbour or an image the tolerance is wider, and that alone cures nothing.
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
        """The tone's errors without these causes, if it is then resolved."""
        simpler, at = yield from self._without(causes, tone)
        errors = simpler.errors_of(at)
        if _INTERPOLATION in causes:  # the summit of a flat top is itself off the tone
            off_bins = np.maximum(np.abs(errors.bins) - summit_bins(simpler.truth.window), 0)
            errors = Errors(off_bins, errors.db, errors.deg)
        is_within = errors.shortfall(simpler.truth.nearest_gaps[at]) <= 1
        is_clear = not (simpler.is_leaked_on[at] or simpler.is_under_noise[at])
        return errors if is_within and is_clear else None

    def _without(self, causes: Collection[Cause], tone: int) -> Steps[tuple[Judgement, int]]:
        """The scene measured without these causes, and the tone's position in it."""
        scene, named = self.scene, dict(causes)
        kept = [at for at in range(len(scene.tones)) if at not in named.get("neighbours", ())]
        tones = tuple(
            steadied(scene.tones[at]) if at in named.get("change", ()) else scene.tones[at]
            for at in kept
        )
        changes = {"tones": tones, "complex": scene.complex or _IMAGE in causes, "snr": None}
        if scene.snr is not None and _NOISE not in causes:  # the same noise, whoever is loudest
            drop_db = max(one.level_db for one in scene.tones) - max(one.level_db for one in tones)
            changes["snr"] = max(scene.snr - drop_db, limits.MIN_SNR_DB)
        if _INTERPOLATION in causes:
            size = max(scene.fft_length, _FINE_PADDING * scene.length)
            is_kept = ESTIMATORS[scene.estimator].fits_a_model
            changes |= {"fft_size": size, "estimator": scene.estimator if is_kept else "dtft-peak"}
        if all(getattr(scene, name) == value for name, value in changes.items()):
            return self.judged, tone
        if (simpler := scene.replace(**changes)) not in self._simpler:
            self._simpler[simpler] = yield from judge(simpler)
        return self._simpler[simpler], kept.index(tone)

    def _others(self, tone: int) -> tuple[int, ...]:
        """The other tones, from the one that can leak the most to this one."""
        truth = self.judged.truth
        apart_bins = truth.distances(truth.bins)[tone]
        reach = np.interp(apart_bins - truth.sweep_bins, *leakage_envelope(truth.window))
        threat = np.where(apart_bins == 0, np.inf, np.abs(truth.amplitude) * reach)
        return tuple(at for at in np.argsort(-threat, kind="stable").tolist() if at != tone)
