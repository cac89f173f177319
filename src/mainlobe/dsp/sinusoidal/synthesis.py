"""Additive synthesis with linear amplitude and cubic phase (McAulay and Quatieri, 1986)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.sinusoidal.framing import Framing
from mainlobe.dsp.sinusoidal.track import Track, phase_cubics
from mainlobe.steps import Progress, Steps

_BLOCK_SAMPLES, _BLOCK_HOPS = 1 << 15, 96


class OscillatorBank:
    """Some tracks from breakpoint `first` to `last`. Its arrays hold one track after another.

    >>> framing = Framing(length=100, sample_rate=24, wanted_length=24)  # a hop is 6 samples
    >>> track = Track(0, np.full(2, 4.0), np.full(2, 2 + 0j))
    >>> OscillatorBank([track], 0, 1, framing).samples().round(3)
    array([ 2.,  1., -1., -2., -1.,  1.], dtype=float32)
    """

    def __init__(self, tracks: Sequence[Track], first: int, last: int, framing: Framing) -> None:
        self.first, self.hops, self._hop = first, last - first, framing.hop
        self._parts = [
            one.part(max(first - one.first_breakpoint, 0), last + 1 - one.first_breakpoint)
            for one in tracks
        ]
        self.amplitude = np.concatenate([one.amplitude for one in self._parts])
        self.turns_per_hop = framing.hop_s * np.hstack([one.frequency_hz for one in self._parts])
        self._counts = np.array([len(one.amplitude) for one in self._parts])
        self._stops = self._counts.cumsum()
        shifts = np.array([one.breakpoints.stop - first for one in self._parts]) - self._stops
        # Each entry's breakpoint, counted from `first`.
        self.point = np.arange(len(self.amplitude)) + np.repeat(shifts, self._counts)

    def samples(self, gains: Floats | None = None) -> Floats:
        """Return the sum of the tracks, from the first breakpoint up to the last."""
        gain = 1.0 if gains is None else np.repeat(gains, self._counts)
        starts = np.delete(np.arange(len(self.point)), self._stops - 1)  # of every track's hops
        starts = starts[self.point[starts].argsort(kind="stable")]
        # Single precision is enough within a hop, and its cosine is much faster.
        cubics = phase_cubics(self.turns_per_hop, self.amplitude)[starts]
        cubics = (2 * np.pi * cubics).astype(np.float32)
        magnitudes = (gain * np.abs(self.amplitude))[starts + np.c_[:2]].astype(np.float32)
        time = np.arange(self._hop, dtype=np.float32) / self._hop
        powers = (time ** np.c_[:4]).astype(np.float32)
        bounds = self.point[starts].searchsorted(np.arange(self.hops + 1)).tolist()
        # Play each hop at the magnitudes of its start and of its end, and fade between the two.
        both = np.zeros((self.hops, 2, self._hop), np.float32)
        for at, (low, high) in enumerate(pairwise(bounds)):
            if high > low:
                both[at] = magnitudes[:, low:high] @ np.cos(cubics[low:high] @ powers)
        return np.asarray((both[:, 0] * (1 - time) + both[:, 1] * time).ravel())

    def store(self, amplitude: Complexes) -> None:
        """Write these amplitudes into the tracks themselves."""
        for part, stop in zip(self._parts, self._stops.tolist(), strict=True):
            part.amplitude[:] = amplitude[stop - len(part.amplitude) : stop]


def blocks(
    tracks: Sequence[Track], framing: Framing, margin: int = 0
) -> Iterator[tuple[int, int, list[int]]]:
    """Yield each block's first and last breakpoint, and the tracks that sound within `margin`."""
    hops = max(16, min(_BLOCK_HOPS, _BLOCK_SAMPLES // framing.hop))
    waiting = sorted(range(len(tracks)), key=lambda position: -tracks[position].first_breakpoint)
    sounding: list[int] = []
    for first in range(0, framing.last_breakpoint, hops):
        last = min(first + hops, framing.last_breakpoint)
        while waiting and tracks[waiting[-1]].first_breakpoint <= last + margin:
            sounding.append(waiting.pop())
        sounding = [at for at in sounding if tracks[at].breakpoints.stop > first - margin]
        if sounding:
            yield first, last, sounding


def add_tracks(
    out: Floats, tracks: Sequence[Track], gains: Sequence[float], framing: Framing
) -> Steps[None]:
    """Add each track, times its gain, to `out`."""
    wanted = [track for track, gain in zip(tracks, gains, strict=True) if gain]
    wanted_gains = np.array([gain for gain in gains if gain])
    for first, last, sounding in blocks(wanted, framing):
        bank = OscillatorBank([wanted[at] for at in sounding], first, last, framing)
        target = out[first * framing.hop : last * framing.hop]
        target += bank.samples(wanted_gains[sounding])[: len(target)]
        yield Progress(first / framing.last_breakpoint)
