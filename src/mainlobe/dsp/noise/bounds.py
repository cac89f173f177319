"""The Cramér-Rao bound: the smallest variance that any unbiased estimate can have."""

import math
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.noise.generation import COLOURS, whiten_exactly
from mainlobe.dsp.tones import Change, center_time, centered_times, unit_waves
from mainlobe.dsp.units import DB_PER_NEPER

_SINGULAR = 1e-10  # a parameter with less independent effect than this cannot be measured
_BLOCK = 8192  # samples at a time


class Bounds(NamedTuple):
    """The least standard deviation of each tone's frequency, phase and level; NaN if undefined."""

    bins: Floats
    deg: Floats
    db: Floats


def tone_bounds(
    bins: Floats,
    amplitude: Complexes,
    length: int,
    variance: float,
    *,
    is_complex: bool,
    colour: str = "white",
    phase_origin: str = "center",
    change: Change = None,
) -> Bounds:
    """Return the bounds as standard deviations, with all frequencies, levels and phases unknown.

    With a `change`, glide and decay are unknown too, for each tone that has either. A tone's bounds
    are NaN if the Fisher matrix is singular for it, as for a real tone at DC.

    >>> tone_bounds(np.array([9.0]), np.array([1j]), 64, 0.1, is_complex=True).bins.round(4)
    array([0.0154])
    """
    middle = center_time(length, phase_origin)
    root = _fisher_root(bins, np.angle(amplitude), change, length, is_complex, colour, middle)
    # A diagonal entry of the inverse of RᵀR is 1/d², where d is the distance from that column of R
    # to the span of the others. This form still works for the other tones when one is singular.
    distances = np.empty(3 * len(bins))
    for position, column in enumerate(root.T[: len(distances)]):
        others = np.delete(root, position, axis=1)
        weights = np.linalg.lstsq(others, column, rcond=1e-12)[0]
        distances[position] = np.linalg.norm(column - others @ weights)
    by_kind = distances.reshape(3, -1)
    is_regular = by_kind.min(axis=0) > _SINGULAR * math.sqrt(length)
    deviation = math.sqrt(variance / 2 if is_complex else variance)  # of each real number
    frequency, radians, nepers = (
        deviation / np.abs(amplitude) / np.where(is_regular, by_kind, np.nan)
    )
    return Bounds(frequency, np.degrees(radians), nepers * DB_PER_NEPER)


def _fisher_root(
    bins: Floats,
    phase: Floats,
    change: Change,
    length: int,
    is_complex: bool,
    colour: str,
    middle: float,
) -> Floats:
    """Return R such that RᵀR is the Fisher matrix in unit noise.

    The columns are the frequencies, then the phases, the levels, the glides and the decays.
    """
    changing = np.flatnonzero(np.any(change, axis=0)) if change else np.arange(0)
    root: Floats = np.zeros((0, 3 * len(bins) + 2 * len(changing)))
    for start in range(0, length, _BLOCK):
        memory = min(start, len(COLOURS[colour].polynomial))  # for the whitening filter
        times = centered_times(length)[start - memory : start + _BLOCK]
        waves = np.exp(1j * phase[:, None]) * unit_waves(bins, change, times / length)
        frames = (times + middle) / length  # from the phase origin
        steady = [2j * np.pi * frames * waves, 1j * waves, waves]
        slopes = np.concatenate(
            [*steady, 1j * frames**2 * waves[changing], frames * waves[changing]]
        )
        slopes = whiten_exactly(slopes, colour)[:, memory:].T
        parts = [slopes.real, slopes.imag] if is_complex else [slopes.real]
        root = np.asarray(np.linalg.qr(np.concatenate([root, *parts]), "r"))
    return root
