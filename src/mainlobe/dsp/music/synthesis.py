"""Additive synthesis: one oscillator for each track, meeting the measured phase at every knot."""

from collections.abc import Sequence

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.music.tracks import Framing, Track
from mainlobe.steps import Progress, Steps

_BLOCK_SAMPLES = 1 << 15


def add_tracks(
    out: Floats, tracks: Sequence[Track], gains: Sequence[float], framing: Framing
) -> Steps[None]:
    """Add each track, times its gain, to `out`, a block at a time."""
    wanted = [(track, gain) for track, gain in zip(tracks, gains, strict=True) if gain]
    total, done = sum(len(track.knots) for track, _ in wanted), 0
    hops = max(1, _BLOCK_SAMPLES // framing.hop)
    for track, gain in wanted:
        for first in range(0, len(track.knots) - 1, hops):
            knots = slice(first, first + hops + 1)
            wave = oscillate(
                track.frequency_hz[knots] * framing.hop_s,
                track.amplitude[knots] * gain,
                framing.hop,
            )
            start = (track.first_knot + first) * framing.hop
            target = out[start : start + len(wave)]
            target += wave[: len(target)]
            yield Progress((done + first) / total)
        done += len(track.knots)


def oscillate(turns_per_hop: Floats, amplitude: Complexes, hop: int) -> Floats:
    """The samples from the first knot up to the last.

    Between two knots the magnitude is a line, and the phase is the cubic that has the right value
    and slope at both.

    >>> oscillate(np.array([1.0, 1.0]), np.array([2 + 0j, 2 + 0j]), 6).round(3)
    array([ 2.,  1., -1., -2., -1.,  1.], dtype=float32)
    """
    size, turns = np.abs(amplitude)[:, None], np.angle(amplitude)[:, None] / (2 * np.pi)
    speed, speedup = turns_per_hop[:-1, None], np.diff(turns_per_hop)[:, None]
    # A silent knot has no phase of its own, so the oscillator runs freely to it or from it.
    free_run = speed + speedup / 2
    start = np.where(size[:-1] > 0, turns[:-1], turns[1:] - free_run)
    miss = np.where(size[1:] > 0, turns[1:] - start - free_run, 0)
    miss -= np.rint(miss)  # phase is known only up to whole turns: take the smoothest way
    time = np.arange(hop) / hop
    phase = start + time * (speed + time * (speedup / 2 + 3 * miss - time * (2 * miss)))
    phase -= np.rint(phase)  # now single precision is enough, and its cosine is much faster
    wave = np.cos(phase.astype(np.float32) * np.float32(2 * np.pi))
    wave *= size[:-1] + np.diff(size, axis=0) * time
    return np.asarray(wave.ravel())
