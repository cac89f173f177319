"""A source as it grows: its pieces of tracks, and the power and the pitch that they add up to."""

from dataclasses import dataclass, field

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.chords import Voice
from mainlobe.dsp.music.pieces import Pieces, knots_in
from mainlobe.dsp.music.series import match_partials
from mainlobe.dsp.music.stiffness import partial_hz

MEMORY_S = 0.15  # what sounded this long ago is not new, and may come back

_REACH = 0.015  # of its frequency: how far a later piece may lie from a partial
_COMPARED_S, _MOST_INSTANTS = 1.0, 64
_WAVERING = 0.003  # of the frequency, as RMS


@dataclass(eq=False)
class Source:
    """One note, or one stroke of a bell. Its arrays begin at the knot `first`."""

    voice: Voice
    onset: float  # in knots
    first: int
    rows: list[int] = field(default_factory=list)  # of the pieces
    power: Floats = field(default_factory=lambda: np.zeros(0))
    _bend: Floats = field(default_factory=lambda: np.zeros(0))  # Σ power·log(Hz / partial's Hz)

    def add(self, pieces: Pieces, row: int, hz: float) -> None:
        """Take a piece as the partial whose mean frequency is `hz`."""
        self.rows.append(row)
        first, stop = max(pieces.first[row], self.first), pieces.stop[row]
        if stop <= first:
            return
        if (more := stop - self.first - len(self.power)) > 0:
            self.power, self._bend = (
                np.append(a, np.zeros(more)) for a in (self.power, self._bend)
            )
        theirs = slice(pieces.origin[row] + first, pieces.origin[row] + stop)
        own, power = slice(first - self.first, stop - self.first), pieces.all_sizes[theirs] ** 2
        self.power[own] += power
        self._bend[own] += power * np.log(pieces.all_hz[theirs] / hz)

    def power_at(self, knots: Indices) -> Floats:
        """The sum of its partials' squared amplitudes."""
        return self._at(self.power, knots)

    def bend_at(self, knots: Indices) -> Floats:
        """Its pitch, as a multiple of the mean."""
        return np.exp(self._at(self._bend, knots) / np.maximum(self.power_at(knots), 1e-30))

    def swing(self, knots: Indices) -> float:
        """How far its pitch moves while it is loud, from low to high, as a share of it."""
        power = self.power_at(knots)
        return float(np.ptp(self.bend_at(knots[power >= 0.05 * power.max()])))

    def nearest(self, hz: Floats) -> tuple[Floats, Floats]:
        """The number and the frequency of the partial that is nearest to each of these."""
        voice = self.voice
        if voice.is_series:
            number, _ = match_partials(hz, voice.fundamental_hz, voice.inharmonicity)
            return number, partial_hz(number, voice.fundamental_hz, voice.inharmonicity)
        nearest_hz = voice.partial_hz[np.abs(hz[:, None] - voice.partial_hz).argmin(axis=1)]
        return np.ones(len(hz)), nearest_hz

    def fits(self, hz: Floats) -> Mask:
        """Whether each of these may be one of its partials."""
        reach_hz = np.minimum(_REACH * hz, self.voice.fundamental_hz / 8)
        return np.asarray(np.abs(self.nearest(hz)[1] - hz) < reach_hz)

    def _at(self, values: Floats, knots: Indices) -> Floats:
        inside = np.clip(knots - self.first, 0, len(values) - 1)
        return np.asarray(values[inside] * (inside == knots - self.first))


def instants(pieces: Pieces, rows: Indices, first: int) -> Indices:
    """Knots from `first` on, at which to compare these pieces."""
    count = min(knots_in(_COMPARED_S, pieces.framing), max(pieces.stop[rows].max() - first, 1))
    return np.arange(first, first + count, 1 + (count - 1) // _MOST_INSTANTS)


def adopt(pieces: Pieces, rows: Indices, knot: int, sounding: list[Source]) -> None:
    """Give each piece to the source that most likely has a partial there, if any has."""
    if not len(rows) or not sounding:
        return
    knots, bin_hz = instants(pieces, rows, knot), pieces.framing.bin_hz
    hz, size = pieces.at(rows, knots)
    weights = size**2 + 1e-30
    weights /= weights.sum(axis=1, keepdims=True)
    lately = knot - np.arange(knots_in(MEMORY_S, pieces.framing))
    wobble = _wobble(hz, weights)
    odds, partials = np.zeros((2, len(sounding), len(rows)))
    for position, source in enumerate(sounding):
        straight_hz = hz / source.bend_at(knots)
        mean_hz = (straight_hz * weights).sum(axis=1)
        number, partials[position] = source.nearest(mean_hz)
        if not source.voice.is_series:  # any frequency will do, if the source's vibrato explains it
            follows = (wobble > _WAVERING) & (_wobble(straight_hz, weights) < 0.6 * wobble)
            partials[position, follows] = mean_hz[follows]
        miss_hz = (np.abs(straight_hz - partials[position, :, None]) * weights).sum(axis=1)
        reach_hz = np.minimum(_REACH * partials[position] + bin_hz, source.voice.fundamental_hz / 4)
        now, recent = source.power_at(knots), source.power_at(lately).max()
        # A note has no partial that is much louder than all the rest of it.
        can_be = pieces.top[rows] ** 2 < 10 * max(recent, now.max())
        loudness = np.sqrt(weights @ now + 0.1 * recent)
        odds[position] = can_be * np.maximum(1 - miss_hz / reach_hz, 0) ** 4 * loudness / number
    for column in np.flatnonzero(odds.any(axis=0)):
        best = odds[:, column].argmax()
        sounding[best].add(pieces, int(rows[column]), partials[best, column])


def _wobble(hz: Floats, weights: Floats) -> Floats:
    ratio = hz / (hz * weights).sum(axis=1, keepdims=True)
    return np.asarray(np.sqrt(((ratio - 1) ** 2 * weights).sum(axis=1)))
