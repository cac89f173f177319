"""Sort tracks into notes, and the notes of one pitch into a group.

`pieces.py` cuts the tracks where a note may begin, `listening.py` shares the pieces out, and
`crossings.py` parts what two voices have in common.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.attacks import find_attacks
from mainlobe.dsp.music.crossings import Singer, untangle
from mainlobe.dsp.music.listening import find_sources
from mainlobe.dsp.music.notes import PlayedNote, nearest_note
from mainlobe.dsp.music.pieces import Pieces, cut_tracks
from mainlobe.dsp.music.sources import Source
from mainlobe.dsp.music.tracks import Framing, Track
from mainlobe.dsp.units import energy, to_db
from mainlobe.steps import Progress, Steps, stage

MOST_GROUPS = 16

_SAME_NOTE = 0.015  # fundamentals this close are one note, played again


class Group(NamedTuple):
    """One note, each time that it is played."""

    fundamental_hz: float
    inharmonicity: float
    share: float  # of the energy of all tracks


@dataclass(frozen=True, eq=False)
class Grouping:
    """Groups from low to high, and notes as they begin. Numbers count from 1, and 0 is none."""

    tracks: list[Track]  # cut where they pass from one note to another
    groups: tuple[Group, ...]
    notes: tuple[PlayedNote, ...]
    numbers: Indices  # each track's group
    note_numbers: Indices  # and its note
    energies: Floats  # of each track


def group_tracks(tracks: Sequence[Track], framing: Framing, samples: Floats) -> Steps[Grouping]:
    """Find the notes, and number the loudest pitches."""
    attacks_s = yield from stage(find_attacks(samples, framing.sample_rate), 0, 0.1)
    attacks = np.array(sorted({round(one / framing.hop_s) for one in attacks_s}), np.intp)
    pieces = yield from stage(cut_tracks(tracks, framing, attacks), 0.1, 0.3)
    sources = yield from stage(find_sources(pieces, attacks, samples), 0.3, 0.9)
    sources.sort(key=lambda source: (source.onset, source.voice.fundamental_hz))
    owner = np.zeros(len(pieces.track), np.intp)
    for number, source in enumerate(sources, start=1):
        owner[list(source.rows)] = number

    is_head = (np.diff(pieces.track, prepend=-1) != 0) | (np.diff(owner, prepend=-1) != 0)
    cut = yield from stage(_rejoin(tracks, pieces, np.flatnonzero(is_head)), 0.9, 0.92)
    singers = [
        Singer(number, source.voice.fundamental_hz, source.first, source.stop)
        for number, source in enumerate(sources, start=1)
        if source.is_sung()
    ]
    cut, note_numbers = yield from stage(untangle(cut, owner[is_head], singers, framing), 0.92, 1)
    energies = np.array([energy(track.amplitude) for track in cut])
    totals = np.bincount(note_numbers, energies, minlength=len(sources) + 1).astype(float)
    pitches = _pitches(sources, totals[1:])
    groups, group_of = _loudest(sources, pitches, totals[1:] / (totals.sum() or 1))
    notes = _notes(sources, pitches, pieces)
    return Grouping(cut, groups, notes, group_of[note_numbers], note_numbers, energies)


def _rejoin(tracks: Sequence[Track], pieces: Pieces, heads: Indices) -> Steps[list[Track]]:
    """A track for each run of pieces. Neighbours share a knot, so their sum is as it was."""
    cut, tails = [], np.append(heads[1:], len(pieces.track))[: len(heads)] - 1
    for index, (head, tail) in enumerate(zip(heads.tolist(), tails.tolist(), strict=True)):
        track, first = tracks[pieces.track[head]], int(pieces.first[head])
        span = slice(first - track.first_knot, pieces.stop[tail] + 1 - track.first_knot)
        cut.append(Track(first, track.frequency_hz[span], track.amplitude[span]))
        if index % 1024 == 0:
            yield Progress(index / len(heads))
    return cut


def _pitches(sources: list[Source], energies: Floats) -> Indices:
    """For each source, the position of the loudest one at its pitch."""
    hz = np.array([source.fundamental_hz() for source in sources])
    pitches = np.full(len(sources), -1)
    for lead in np.argsort(-energies):
        if pitches[lead] < 0:
            pitches[(pitches < 0) & (np.abs(hz / hz[lead] - 1) < _SAME_NOTE)] = lead
    return pitches


def _loudest(
    sources: list[Source], pitches: Indices, shares: Floats
) -> tuple[tuple[Group, ...], Indices]:
    """The groups, and the group's number for each note's number."""
    totals = np.bincount(pitches, shares)
    kept = [lead for lead in np.argsort(-totals)[:MOST_GROUPS] if totals[lead] > 0]
    groups, group_of = [], np.zeros(len(sources) + 1, np.intp)
    for lead in sorted(kept, key=lambda lead: sources[lead].fundamental_hz()):
        source = sources[lead]
        groups.append(
            Group(source.fundamental_hz(), source.voice.inharmonicity, float(totals[lead]))
        )
        group_of[1:][pitches == lead] = len(groups)
    return tuple(groups), group_of


def _notes(sources: list[Source], pitches: Indices, pieces: Pieces) -> tuple[PlayedNote, ...]:
    """A note ends when it has faded, or when it is played again."""
    framing, notes = pieces.framing, []
    again_s: dict[int, float] = {}
    for source, pitch in zip(sources[::-1], pitches[::-1].tolist(), strict=True):
        hz, last = source.fundamental_hz(), source.end()
        start_s = max(source.onset, 0) * framing.hop_s
        end_s = min(last * framing.hop_s, again_s.get(pitch, framing.length / framing.sample_rate))
        again_s[pitch] = start_s
        level_db = float(to_db(pieces.loudest * np.sqrt(source.peak)))
        notes.append(PlayedNote(start_s, max(end_s, start_s), hz, nearest_note(hz).name, level_db))
    return tuple(notes[::-1])
