"""Measure the error of two tones against their separation. This is slow, so it runs in steps.

A long frame is swept as a shorter one (`TonePair.shortened`), but the scene's own dot is exact.
"""

from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.accuracy.sweeps import TonePair, pair_errors
from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.pairing import is_masked
from mainlobe.dsp.units import wrap
from mainlobe.labs.two_tones.measured import Measured
from mainlobe.steps import Progress, Steps, stage

_WIDEST_BINS = 32
_FRAMES_AT_ONCE = 144
_DEAR_FRAME = 10_000  # above this `Estimator.cost` for one frame, a sweep has fewer points


@dataclass(frozen=True)
class Placement:
    """Where a scene lies in the sweep: one of its tones, and that tone's nearest neighbour."""

    pair: TonePair
    anchor: int
    partner: int  # if there is only one tone, the index that a second one would have
    separation_bins: float
    phase_deg: float
    error_bins: float  # infinite if a tone is masked by the other, or has no peak
    span_bins: float
    is_masked: bool  # as in `PairErrors`


def place(measured: Measured) -> Placement:
    """Return the scene's two closest tones as a pair to sweep, and their place in the sweep."""
    scene, truth = measured.scene, measured.truth
    anchor = partner = int(np.argmin(truth.gaps))
    if len(scene.tones) > 1:
        distances = truth.distances(truth.bins)[anchor]
        distances[anchor] = np.inf
        partner = int(np.argmin(distances))
    apart = float(wrap(truth.bins[partner] - truth.bins[anchor], scene.length))
    upward = apart > 0 if apart else truth.bins[anchor] <= scene.length / 4
    pair = TonePair(
        truth.window,
        scene.fft_length,
        scene.estimator,
        scene.complex,
        float(truth.bins[anchor]),
        complex(truth.amplitude[anchor]),
        scene.tones[partner].amplitude,
        1 if upward else -1,
    ).shortened()
    span_bins = 4 * measured.lobe.half_width_bins
    while span_bins < min(abs(apart), _WIDEST_BINS):
        span_bins *= 2
    error_bins = float(np.abs(measured.diagnosis.judged.errors.bins[[anchor, partner]]).max())
    masked = error_bins < np.inf and bool(
        is_masked(truth, scene.estimator)[[anchor, partner]].any()
    )
    return Placement(
        pair,
        anchor,
        partner if partner != anchor else 1,
        abs(apart),
        round(float(np.degrees(np.angle(truth.amplitude[partner] / truth.amplitude[anchor]))), 9),
        np.inf if masked or np.isnan(error_bins) else error_bins,
        max(min(span_bins, pair.room_bins), 0.1),
        masked,
    )


@dataclass(frozen=True, eq=False)
class SeparationSweep:
    """The results of a sweep. As in `PairErrors`, rows are separations and columns are phases."""

    separations_bins: Floats
    phases_deg: Floats
    errors_bins: Floats
    is_masked: Mask
    is_resolved: Mask

    def dips_at(self, bins: float | None) -> bool:
        """Tell whether the worst error near this separation is under half of that on both sides."""
        away, worst = self.separations_bins - (bins or np.nan), self.errors_bins.max(axis=1)
        near, *sides = (worst[np.abs(away - center) < 0.15] for center in (0, -0.35, 0.35))
        return bool(near.size) and all(side.size and side.max() > 2 * near.min() for side in sides)


def lost_word(sweep: SeparationSweep | None, here: Placement) -> str:
    """Return the label for an infinite error, in the sweep or at the scene's own place in it."""
    return "merged or masked" if here.is_masked or (sweep and sweep.is_masked.any()) else "merged"


def separation_curve(pair: TonePair, span_bins: float, phase_deg: float) -> Steps[SeparationSweep]:
    """Return a sweep over phases all round the circle. The first is the scene's own phase."""
    return _sweep(
        pair,
        span_bins,
        phase_deg + np.linspace(0, 360, 4 if _is_slow(pair) else 12, endpoint=False),
    )


def error_map(pair: TonePair, span_bins: float) -> Steps[SeparationSweep]:
    """Return a sweep whose phases are the centres of equal cells from -180 to 180 degrees."""
    count = 6 if _is_slow(pair) else 36
    return _sweep(pair, span_bins, (np.arange(count) + 0.5) * 360 / count - 180)


def _is_slow(pair: TonePair) -> bool:
    return estimator_named(pair.estimator).cost(pair.window.length, pair.fft_size, 2) > _DEAR_FRAME


def _sweep(pair: TonePair, span_bins: float, phases_deg: Floats) -> Steps[SeparationSweep]:
    count = 24 if _is_slow(pair) else 120
    at_once = 1 if _is_slow(pair) else _FRAMES_AT_ONCE // len(phases_deg)
    separations = (np.arange(count) + 0.5) * span_bins / count
    rows = []
    for start in range(0, count, at_once):
        yield Progress(done := start / count)
        some = separations[start : start + at_once]
        rows.append((yield from stage(pair_errors(pair, some, phases_deg), done, done)))
    return SeparationSweep(separations, phases_deg, *map(np.concatenate, zip(*rows, strict=True)))
