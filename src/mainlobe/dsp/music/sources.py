"""A source as it grows: its pieces of tracks, and the power and the pitch that they add up to."""

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.laws import is_full
from mainlobe.dsp.music.pieces import Pieces, knots_in
from mainlobe.dsp.music.running import highest_around
from mainlobe.dsp.music.series import match_partials
from mainlobe.dsp.music.stiffness import partial_hz
from mainlobe.dsp.music.voices import Voice

SAME_PITCH = 0.03  # half a semitone
MEMORY_S = 0.15  # what sounded this long ago is not new, and may come back

_REACH = 0.015  # of its frequency: how far a later piece may lie from a partial
_COMPARED_S, _MOST_INSTANTS = 1.0, 64
_VIBRATO = 0.02  # of the pitch, from low to high
_FADED, _STOPPED = 1e-4, 3e-3  # of its highest power, and of that a moment ago
_HARMONIC = 1e-4  # B at most
_WAVERING = 0.003  # of the frequency, as RMS


class Source:
    """One note, or one stroke of a bell. Times are in knots."""

    def __init__(self, pieces: Pieces, voice: Voice, rows: Indices, onset: float) -> None:
        self.pieces, self.voice, self.onset = pieces, voice, onset
        self.rows: set[int] = set()
        self.first = self.stop = int(pieces.first[rows].min())
        self.damped: int | None = None  # when all of it fell away; what it gets later is an echo
        self.peak = 0.0  # its highest power
        self._sums = np.zeros((2, 1))  # from `first` on: power, and power·log(Hz / partial's Hz)
        self._shares = pieces.top[rows] ** 2 / np.sum(pieces.top[rows] ** 2)
        for row, hz in zip(rows.tolist(), voice.partial_hz.tolist(), strict=True):
            self.add(row, hz)

    def add(self, row: int, hz: float) -> None:
        """Take a piece as the partial whose mean frequency is `hz`."""
        pieces = self.pieces
        self.rows.add(row)
        first, stop = max(int(pieces.first[row]), self.first), int(pieces.stop[row])
        if stop <= first:
            return
        self.stop = max(self.stop, stop)
        if stop - self.first > self._sums.shape[1]:  # with room to spare, so as to copy seldom
            self._sums = np.hstack([self._sums, np.zeros((2, stop - self.first))])
        theirs = slice(pieces.origin[row] + first, pieces.origin[row] + stop)
        own, power = (
            self._sums[:, first - self.first : stop - self.first],
            pieces.all_sizes[theirs] ** 2,
        )
        own[0] += power
        own[1] += power * np.log(pieces.all_hz[theirs] / hz)
        self.peak = max(self.peak, float(own[0].max()))

    def age_s(self, knot: float) -> float:
        """Seconds from its onset."""
        return (knot - self.onset) * self.pieces.framing.hop_s

    def sounds_after(self, knot: int) -> bool:
        """Whether it has neither ended nor been stopped by then."""
        if not self.first < knot < self.stop:
            return knot < self.stop
        memory = knots_in(MEMORY_S, self.pieces.framing)
        power = self.power_at(np.arange(knot - memory, knot + 2 * memory))
        return bool(power[memory:].max() > _STOPPED * power[:memory].max())

    def end(self) -> int:
        """The knot at which it has faded, or has been stopped."""
        power = self._sums[0, : max(min(self.stop, self.pieces.framing.last_knot) - self.first, 1)]
        before, after = highest_around(power, knots_in(MEMORY_S, self.pieces.framing))
        is_over = after < np.maximum(_FADED * self.peak, _STOPPED * before)
        is_over[: power.argmax()] = False
        end = self.first + int(np.append(is_over, True).argmax())
        return min(end, self.damped or end)

    def fundamental_hz(self) -> float:
        """Its f0, which is the mean pitch if that moves."""
        power, bend = self._sums.sum(axis=1)
        shift = float(np.exp(bend / power))
        return self.voice.fundamental_hz * (shift if abs(shift - 1) > _WAVERING else 1)

    def is_sung(self) -> bool:
        """Whether it is harmonic, and its pitch wavers."""
        power, bend = self._sums[:, self._sums[0] > 0.05 * self.peak]
        is_harmonic = self.voice.is_series and self.voice.inharmonicity < _HARMONIC
        return bool(is_harmonic and len(power) and np.std(bend / power) > _WAVERING / 2)

    def power_at(self, knots: Indices) -> Floats:
        """The sum of its partials' squared amplitudes."""
        return np.asarray(self._at(knots)[0])

    def bend_at(self, knots: Indices) -> Floats:
        """Its pitch, as a multiple of the mean."""
        power, bend = self._at(knots)
        return np.asarray(np.exp(bend / np.maximum(power, 1e-30)))

    def vibrato_before(self, knot: int) -> float:
        """How far its pitch has just moved, as a share of it; 0 if too little to count."""
        memory = knots_in(MEMORY_S, self.pieces.framing)
        knots = knot - np.arange(memory // 5, 2 * memory)
        power = self.power_at(knots)
        # Its attack shakes the pitch too, and so may a few knots anywhere.
        is_settled = (power >= 0.05 * power.max()) & (knots > self.onset + memory / 3)
        bends = np.sort(self.bend_at(knots[is_settled]))
        swing = float(bends[-1 - len(bends) // 8] - bends[len(bends) // 8]) if len(bends) else 0.0
        return swing * (swing > _VIBRATO)

    def nearest(self, hz: Floats) -> tuple[Floats, Floats]:
        """The number and the frequency of the partial that is nearest to each of these."""
        voice = self.voice
        if voice.is_series:
            number, _ = match_partials(hz, voice.fundamental_hz, voice.inharmonicity)
            return number, partial_hz(number, voice.fundamental_hz, voice.inharmonicity)
        nearest_hz = voice.partial_hz[np.abs(hz[:, None] - voice.partial_hz).argmin(axis=1)]
        return np.ones(len(hz)), nearest_hz

    def share_of(self, rows: Indices) -> float:
        """Return the share of its pieces' summed amplitudes that lies in these rows."""
        own = np.array(sorted(self.rows))
        return float(np.average(np.isin(own, rows), weights=self.pieces.top[own]))

    def is_full(self) -> bool:
        """Tell whether it began with too many partials in a series for that to be chance."""
        return is_full(self.nearest(self.voice.partial_hz)[0], np.sqrt(self._shares))

    def has_pitch_of(self, other: "Source") -> bool:
        """Within half a semitone."""
        return abs(self.voice.fundamental_hz / other.voice.fundamental_hz - 1) < SAME_PITCH

    def lies_on(self, other: "Source", knot: int) -> bool:
        """Whether most of its first power is on the other's partials, at rest or as bent then."""
        fits = np.zeros(len(self._shares), dtype=bool)
        for hz in self.voice.partial_hz / np.append(other.bend_at(np.array([knot])), 1)[:, None]:
            reach_hz = np.minimum(_REACH * hz, other.voice.fundamental_hz / 8)
            fits |= np.abs(other.nearest(hz)[1] - hz) < reach_hz
        return bool(self._shares @ fits > 0.7)

    def _at(self, knots: Indices) -> Floats:
        places = knots - self.first
        is_inside = (places >= 0) & (knots < self.stop)
        return np.asarray(self._sums[:, places * is_inside] * is_inside)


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
        sounding[best].add(int(rows[column]), partials[best, column])


def _wobble(hz: Floats, weights: Floats) -> Floats:
    ratio = hz / (hz * weights).sum(axis=1, keepdims=True)
    return np.asarray(np.sqrt(((ratio - 1) ** 2 * weights).sum(axis=1)))
