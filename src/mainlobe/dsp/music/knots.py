"""Tracks, and all their knots in a stretch of time as one table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.music.framing import Framing
from mainlobe.dsp.music.oscillator import oscillate

_BLOCK_SAMPLES, _BLOCK_HOPS = 1 << 15, 96


@dataclass(frozen=True, eq=False)
class Track:
    """One sinusoid: its frequency, and its amplitude A·exp(jφ), at consecutive knots."""

    first_knot: int
    frequency_hz: Floats
    amplitude: Complexes

    @property
    def knots(self) -> range:
        """The knots that it spans."""
        return range(self.first_knot, self.first_knot + len(self.frequency_hz))


class Stretch:
    """What some tracks do from knot `first` to knot `last`: one track's knots after another's."""

    def __init__(self, tracks: Sequence[Track], first: int, last: int, framing: Framing) -> None:
        self.first, self.hops, self._hop = first, last - first, framing.hop
        cuts = [slice(max(first - one.first_knot, 0), last + 1 - one.first_knot) for one in tracks]
        self._views = [one.amplitude[cut] for one, cut in zip(tracks, cuts, strict=True)]
        self.amplitude = np.concatenate(self._views)
        self.turns_per_hop = framing.hop_s * np.concatenate(
            [one.frequency_hz[cut] for one, cut in zip(tracks, cuts, strict=True)]
        )
        self._counts = np.array([len(view) for view in self._views])
        self._stops = self._counts.cumsum()
        starts = np.array([max(one.first_knot - first, 0) for one in tracks])
        rows = np.arange(len(self.amplitude))
        self.knot = rows + np.repeat(
            starts - (self._stops - self._counts), self._counts
        )  # from `first`
        self._is_last = rows == np.repeat(self._stops - 1, self._counts)

    def samples(self, gains: Floats | None = None) -> Floats:
        """The sum of the tracks, from the first knot up to the last."""
        gain = 1.0 if gains is None else np.repeat(gains, self._counts)
        return oscillate(
            self.knot, self.turns_per_hop, self.amplitude, gain, self._is_last, self.hops, self._hop
        )

    def store(self, amplitude: Complexes) -> None:
        """Write these amplitudes into the tracks themselves."""
        for view, stop in zip(self._views, self._stops.tolist(), strict=True):
            view[:] = amplitude[stop - len(view) : stop]


def blocks(
    tracks: Sequence[Track], framing: Framing, margin: int = 0
) -> Iterator[tuple[int, int, list[int]]]:
    """Short runs of knots: the first, the last, and which tracks sound within `margin` of them."""
    hops = max(16, min(_BLOCK_HOPS, _BLOCK_SAMPLES // framing.hop))
    waiting = sorted(range(len(tracks)), key=lambda position: -tracks[position].first_knot)
    sounding: list[int] = []
    for first in range(0, framing.last_knot, hops):
        last = min(first + hops, framing.last_knot)
        while waiting and tracks[waiting[-1]].first_knot <= last + margin:
            sounding.append(waiting.pop())
        sounding = [at for at in sounding if tracks[at].knots.stop > first - margin]
        if sounding:
            yield first, last, sounding
