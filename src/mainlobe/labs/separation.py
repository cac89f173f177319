"""How the error of two tones depends on their separation. It is slow, so it comes in steps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.sweeps import TonePair, pair_errors
from mainlobe.dsp.units import wrap
from mainlobe.labs.two_tones import Measured

SEPARATIONS = 120
PHASE_STEP_DEG = 30
_WIDEST_BINS = 32
_ROWS_AT_ONCE = 12


@dataclass(frozen=True)
class Placement:
    """Where a scene lies in the sweep: one of its tones, and that tone's nearest neighbour."""

    pair: TonePair
    tones: tuple[int, int] | None  # None for a lone tone, whose partner is imagined
    separation_bins: float
    phase_deg: float
    error_bins: float  # infinite if merged
    span_bins: float


def place(measured: Measured) -> Placement:
    """The scene's closest two tones as a pair to sweep."""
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
    errors = [measured.analysis.tones[tone].frequency_error_bins for tone in (anchor, partner)]
    return Placement(
        pair,
        (anchor, partner) if anchor != partner else None,
        abs(apart),
        round(float(np.degrees(np.angle(truth.amplitude[partner] / truth.amplitude[anchor]))), 9),
        max(np.inf if error is None else abs(error) for error in errors),
        max(min(span_bins, pair.room_bins), 0.1),
    )


@dataclass(frozen=True, eq=False)
class Sweep:
    """Errors in bins, infinite where the peaks merge: rows are separations, columns phases."""

    separations_bins: Floats
    phases_deg: Floats
    errors_bins: Floats


def sweep(
    pair: TonePair, span_bins: float, phases_deg: Floats
) -> Iterator[tuple[float, Sweep | None]]:
    """Yield the share done, and at the end the result."""
    separations = (np.arange(SEPARATIONS) + 1.0) * span_bins / SEPARATIONS
    rows = []
    for start in range(0, SEPARATIONS, _ROWS_AT_ONCE):
        yield start / SEPARATIONS, None
        rows.append(pair_errors(pair, separations[start : start + _ROWS_AT_ONCE], phases_deg))
    yield 1.0, Sweep(separations, phases_deg, np.concatenate(rows))


def separation_curve(
    pair: TonePair, span_bins: float, phase_deg: float
) -> Iterator[tuple[float, Sweep | None]]:
    """The sweep at the scene's own relative phase (the first column), and all round the circle."""
    return sweep(pair, span_bins, phase_deg + np.arange(0.0, 360, PHASE_STEP_DEG))
