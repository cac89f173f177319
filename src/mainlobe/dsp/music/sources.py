"""Go through a sound from onset to onset, and give each piece of a track to a source.

Pieces that begin together may be new notes. Those that are not join a note that is sounding.
"""

from dataclasses import dataclass, field

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.chords import Chord, Voice, split_chord
from mainlobe.dsp.music.movement import center
from mainlobe.dsp.music.pieces import Pieces, knots_in
from mainlobe.dsp.music.series import match_partials
from mainlobe.dsp.music.stiffness import partial_hz
from mainlobe.steps import Progress, Steps, stage

SAME_PITCH = 0.03  # half a semitone

_TOGETHER_S = 0.05  # onsets this close to a louder one are the same
_FIRST_MOMENTS_S, _COMPARED_S, _MOST_INSTANTS = 0.3, 1.0, 80
_MEMORY_S = 0.15  # what sounded this long ago is not new, and may come back
_BRIEFEST_S = 0.06
_MOST_PARTIALS = 150
_FAINTEST = 0.01  # of the loudest amplitude in the sound
_MASKED = 0.12  # of the amplitude of all that sounds
_NEW_SHARE = 0.45  # of a note's power, which was not there before
_DIP = 0.15  # the power falls to this share between two strokes of one note
_REACH = 0.015  # of its frequency: how far a later piece may lie from a partial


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
            self.power, self._bend = (np.append(a, np.zeros(more)) for a in (self.power, self._bend))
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

    def nearest(self, hz: Floats) -> tuple[Floats, Floats]:
        """The number and the frequency of the partial that is nearest to each of these."""
        voice = self.voice
        if voice.is_series:
            number, _ = match_partials(hz, voice.fundamental_hz, voice.inharmonicity)
            return number, partial_hz(number, voice.fundamental_hz, voice.inharmonicity)
        nearest_hz = voice.partial_hz[np.abs(hz[:, None] - voice.partial_hz).argmin(axis=1)]
        return np.ones(len(hz)), nearest_hz

    def _at(self, values: Floats, knots: Indices) -> Floats:
        inside = np.clip(knots - self.first, 0, len(values) - 1)
        return np.asarray(values[inside] * (inside == knots - self.first))


def find_sources(pieces: Pieces) -> Steps[list[Source]]:
    """In the order of their onsets."""
    sources: list[Source] = []
    sounding: list[Source] = []
    cohorts = yield from stage(_cohorts(pieces), 0, 0.05)
    is_alone = sum(pieces.attack[rows[0]] > _MASKED for rows in cohorts) < 2
    memory = knots_in(_MEMORY_S + 0.5 / pieces.framing.bin_hz, pieces.framing)
    earlier = np.zeros(0, np.intp)
    for position, rows in enumerate(cohorts):
        done = 0.05 + 0.95 * position / len(cohorts)
        since = pieces.onset[rows[0]] - memory
        earlier = earlier[pieces.stop[earlier] > since]
        sounding = [one for one in sounding if one.first + len(one.power) > since]
        steps = _new_sources(pieces, rows, earlier, sounding, is_alone=is_alone)
        new = yield from stage(steps, done, done)
        sources += new
        sounding += new
        taken = {row for source in new for row in source.rows}
        _adopt(pieces, np.array([row for row in rows if row not in taken], np.intp), sounding)
        earlier = np.append(earlier, rows)
        yield Progress(done)
    return sources


def _cohorts(pieces: Pieces) -> Steps[list[Indices]]:
    """The pieces that begin together, loudest first, for each onset in turn."""
    reach = knots_in(_TOGETHER_S, pieces.framing)
    by_time = np.argsort(pieces.onset)
    onsets, is_free = pieces.onset[by_time], np.ones(len(by_time), dtype=bool)
    cohorts = []
    for lead in np.argsort(-pieces.attack[by_time]).tolist():
        if is_free[lead]:
            low, high = onsets.searchsorted([onsets[lead] - reach, onsets[lead] + reach + 1e-3])
            rows = by_time[low:high][is_free[low:high]]
            is_free[low:high] = False
            cohorts.append(rows[np.argsort(-pieces.attack[rows])])
            if len(cohorts) % 256 == 0:
                yield Progress(0.0)
    return sorted(cohorts, key=lambda rows: pieces.onset[rows[0]])


def _instants(pieces: Pieces, rows: Indices) -> Indices:
    """Knots from the onset of these pieces on, at which to compare them."""
    first = int(np.ceil(pieces.onset[rows[0]]))
    count = min(knots_in(_COMPARED_S, pieces.framing), max(pieces.stop[rows].max() - first, 1))
    return np.arange(first, first + count, 1 + (count - 1) // _MOST_INSTANTS)


def _new_sources(
    pieces: Pieces, rows: Indices, earlier: Indices, sounding: list[Source], *, is_alone: bool
) -> Steps[list[Source]]:
    """The notes that begin with these pieces."""
    framing, rows = pieces.framing, rows[:_MOST_PARTIALS]
    if pieces.attack[rows[0]] < _FAINTEST and pieces.stop[rows[0]] - pieces.first[rows[0]] < 20:
        return []
    knots = _instants(pieces, rows)
    hz, size = pieces.at(rows, knots)
    # The first moments end with the note, if it is a short one.
    power = np.sum(size**2, axis=0)
    lasts = 1 + np.flatnonzero(power >= 0.01 * power.max())[-1]
    if (1 + knots[lasts - 1] - knots[0]) * framing.hop_s < min(
        _BRIEFEST_S, framing.length / framing.sample_rate / 4
    ):
        return []
    early = knots[:lasts][knots[:lasts] < knots[0] + knots_in(_FIRST_MOMENTS_S, framing)]
    strength = size[:, : len(early)].mean(axis=1)
    held = np.linalg.norm(pieces.at(earlier, early)[1].mean(axis=1))
    least = max(_FAINTEST, _MASKED * float(held))
    if np.linalg.norm(strength) < least:
        return []

    is_there = strength > 0
    rows, chord = rows[is_there], Chord(hz[is_there], size[is_there], strength[is_there])
    sources = []
    for voice in (yield from split_chord(chord, least, is_alone=is_alone)):
        own = rows[voice.rows]
        onset = center(pieces.onset[None, own], chord.strength[None, voice.rows])[0][0]
        source = Source(voice, float(onset), int(pieces.first[own].min()))
        for row, partial in zip(own.tolist(), voice.partial_hz.tolist(), strict=True):
            source.add(pieces, row, partial)
        if _is_struck(pieces, source, earlier, sounding):
            sources.append(source)
    return sources


def _is_struck(pieces: Pieces, source: Source, earlier: Indices, sounding: list[Source]) -> bool:
    """Whether it is a new note, and not some partials of an old one that swell or come back."""
    framing, rows, voice = pieces.framing, np.array(source.rows), source.voice
    onset, memory = round(source.onset), knots_in(_MEMORY_S, framing)
    before = onset - knots_in(0.5 / framing.bin_hz, framing) - np.arange(0, memory, 1 + memory // 8)
    old_hz, old_size = (table.ravel() for table in pieces.at(earlier, before))
    is_near = np.abs(old_hz / voice.partial_hz[:, None] - 1) < SAME_PITCH
    now = pieces.attack[rows]
    was = np.minimum((is_near * old_size).max(axis=1, initial=0), now)
    is_new = np.sum(was**2) < (1 - _NEW_SHARE) * np.sum(now**2)

    around = np.arange(onset - knots_in(_BRIEFEST_S, framing), onset + 1)
    for old in reversed(sounding):
        if abs(voice.fundamental_hz / old.voice.fundamental_hz - 1) < SAME_PITCH:
            has_dip = (old.power_at(around) + source.power_at(around)).min() < _DIP * now @ now
            is_louder = now @ now > old.power_at(before).max() / (1 - _NEW_SHARE)
            return bool(is_louder or (has_dip and now @ now > _DIP * old.power.max()))
    for old in sounding:
        hz = voice.partial_hz / old.bend_at(np.array([onset + 1]))
        fits = np.abs(old.nearest(hz)[1] / hz - 1) < _REACH
        is_fainter = now @ now < _DIP * old.power_at(np.array([onset + memory // 2]))[0]
        if is_fainter and now[fits] @ now[fits] > 0.8 * now @ now:
            return False
    return bool(is_new)


def _adopt(pieces: Pieces, rows: Indices, sounding: list[Source]) -> None:
    """Give each piece to the source that most likely has a partial there, if any has."""
    if not len(rows) or not sounding:
        return
    knots, bin_hz = _instants(pieces, rows), pieces.framing.bin_hz
    hz, size = pieces.at(rows, knots)
    weights = size**2 + 1e-30
    weights /= weights.sum(axis=1, keepdims=True)
    lately = knots[0] - np.arange(knots_in(_MEMORY_S, pieces.framing))
    odds, partials = np.zeros((2, len(sounding), len(rows)))
    for position, source in enumerate(sounding):
        straight_hz = hz / source.bend_at(knots)
        number, partials[position] = source.nearest((straight_hz * weights).sum(axis=1))
        miss_hz = (np.abs(straight_hz - partials[position, :, None]) * weights).sum(axis=1)
        reach_hz = np.minimum(_REACH * partials[position] + bin_hz, source.voice.fundamental_hz / 4)
        loudness = np.sqrt(weights @ source.power_at(knots) + 0.01 * source.power_at(lately).max())
        # A note has no partial that is much louder than all the rest of it has ever been.
        can_be = pieces.attack[rows] ** 2 < 4 * source.power.max()
        odds[position] = can_be * np.maximum(1 - miss_hz / reach_hz, 0) ** 4 * loudness / number
    for column in np.flatnonzero(odds.any(axis=0)):
        best = odds[:, column].argmax()
        sounding[best].add(pieces, int(rows[column]), partials[best, column])
