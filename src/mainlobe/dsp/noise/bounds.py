"""The Cramér-Rao bound: the least spread that any unbiased estimate can have."""

import math
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.noise.generation import COLOURS, whiten_exactly
from mainlobe.dsp.tones import center_time, centered_times
from mainlobe.dsp.units import DB_PER_NEPER

_SINGULAR = 1e-10  # a parameter whose own effect on the samples is less cannot be measured
_BLOCK = 8192  # samples at a time


class Bounds(NamedTuple):
    """The least standard deviation of each tone's frequency, phase and level. NaN for none."""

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
) -> Bounds:
    """The roots of each tone's bounds, with all frequencies, levels and phases unknown.

    NaN where the Fisher matrix is singular for that tone, as for a real one at DC.

    >>> tone_bounds(np.array([9.0]), np.array([1j]), 64, 0.1, is_complex=True).bins.round(4)
    array([0.0154])
    """
    root = _fisher_root(bins, np.angle(amplitude), length, is_complex, colour)
    if phase_origin != "center":  # a change of frequency then turns the phase in the middle too
        lead = 2 * np.pi * center_time(length, phase_origin) / length
        root[:, : len(bins)] += lead * root[:, len(bins) : 2 * len(bins)]
    # A diagonal entry of the inverse of RᵀR is 1/d², d being the distance from that column of R
    # to the span of the others. This form still serves the other tones when one is singular.
    distances = np.empty(root.shape[1])
    for position, column in enumerate(root.T):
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


def _fisher_root(bins: Floats, phase: Floats, length: int, is_complex: bool, colour: str) -> Floats:
    """R, with RᵀR the Fisher matrix of unit tones in unit noise: frequencies, phases, levels."""
    radians_per_bin = 2 * np.pi / length * centered_times(length)
    root: Floats = np.zeros((0, 3 * len(bins)))
    for start in range(0, length, _BLOCK):
        memory = min(start, len(COLOURS[colour].polynomial))  # for the whitening filter
        rate = radians_per_bin[start - memory : start + _BLOCK]
        waves = np.exp(1j * (bins[:, None] * rate + phase[:, None]))
        slopes = whiten_exactly(np.concatenate([1j * rate * waves, 1j * waves, waves]), colour)
        slopes = slopes[:, memory:].T
        parts = [slopes.real, slopes.imag] if is_complex else [slopes.real]
        root = np.asarray(np.linalg.qr(np.concatenate([root, *parts]), "r"))
    return root
