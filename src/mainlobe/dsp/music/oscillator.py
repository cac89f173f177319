"""An oscillator that meets a given frequency, level and phase at every knot."""

from itertools import pairwise

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask


def phase_cubics(turns_per_hop: Floats, amplitude: Complexes) -> Floats:
    """For each hop, the cubic in turns that has the right value and slope at both of its knots.

    Columns are the coefficients of 1, t, t² and t³, where t runs from 0 to 1.
    """
    turns, is_heard = np.angle(amplitude) / (2 * np.pi), amplitude != 0
    speed, speedup = turns_per_hop[:-1], turns_per_hop[1:] - turns_per_hop[:-1]
    # A silent knot has no phase of its own, so the oscillator runs freely to it or from it.
    free_run = speed + speedup / 2
    start = np.where(is_heard[:-1], turns[:-1], (turns[1:] - free_run) % 1)
    miss = (turns[1:] - start - free_run) * is_heard[1:]
    miss -= np.rint(miss)  # phase is known only up to whole turns: take the smoothest way
    return np.array([start, speed, speedup / 2 + 3 * miss, -2 * miss]).T


def oscillate(
    knot: Indices,
    turns_per_hop: Floats,
    amplitude: Complexes,
    gain: Floats | float,
    is_last: Mask,
    count: int,
    hop: int,
) -> Floats:
    """The sum of many oscillators over `count` hops from knot 0.

    The arrays hold one oscillator's knots after another's, and `is_last` marks where each ends.
    Between two knots the magnitude is a line, and the phase a cubic.

    >>> knot = np.array([0, 1])
    >>> oscillate(knot, np.ones(2), np.full(2, 2 + 0j), 1.0, knot == 1, 1, 6).round(3)
    array([ 2.,  1., -1., -2., -1.,  1.], dtype=float32)
    """
    hops = np.flatnonzero(~is_last)
    hops = hops[knot[hops].argsort(kind="stable")]
    # Single precision is enough within a hop, and its cosine is much faster.
    cubics = (2 * np.pi * phase_cubics(turns_per_hop, amplitude)[hops]).astype(np.float32)
    sizes = (gain * np.abs(amplitude))[hops + np.c_[:2]].astype(np.float32)
    time = np.arange(hop, dtype=np.float32) / hop
    powers = (time ** np.c_[:4]).astype(np.float32)
    bounds = knot[hops].searchsorted(np.arange(count + 1)).tolist()
    ends = np.zeros((count, 2, hop), np.float32)  # at the sizes of the knots before and after
    for at, (low, high) in enumerate(pairwise(bounds)):
        if high > low:
            ends[at] = sizes[:, low:high] @ np.cos(cubics[low:high] @ powers)
    return np.asarray((ends[:, 0] * (1 - time) + ends[:, 1] * time).ravel())
