"""Sort tracks into notes, and the notes of one pitch into a group."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.sinusoidal.framing import Framing
from mainlobe.dsp.sinusoidal.track import Track
from mainlobe.dsp.transcription import parameters as tuned
from mainlobe.dsp.transcription.note_state import NoteState
from mainlobe.dsp.transcription.note_tracking import track_notes
from mainlobe.dsp.transcription.onset_detection import find_attacks
from mainlobe.dsp.transcription.overlap_separation import VibratoNote, separate_overlaps
from mainlobe.dsp.transcription.segmentation import Segments, cut_tracks
from mainlobe.dsp.tuning import PlayedNote, nearest_note
from mainlobe.dsp.units import energy, to_db
from mainlobe.steps import Progress, Steps, stage

MOST_GROUPS = 16


class Group(NamedTuple):
    """All the notes of one pitch."""

    fundamental_hz: float
    inharmonicity: float
    share: float  # of the energy of all tracks


@dataclass(frozen=True, eq=False)
class Grouping:
    """Groups from low to high, and notes in order of onset. Numbers count from 1, and 0 is none."""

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
    segments = yield from stage(cut_tracks(tracks, framing, attacks), 0.1, 0.3)
    notes = yield from stage(track_notes(segments, attacks, samples), 0.3, 0.9)
    notes.sort(key=lambda note: (note.onset, note.voice.fundamental_hz))
    owner = np.zeros(len(segments.track), np.intp)
    for number, note in enumerate(notes, start=1):
        owner[list(note.rows)] = number

    is_head = (np.diff(segments.track, prepend=-1) != 0) | (np.diff(owner, prepend=-1) != 0)
    cut = yield from stage(_rejoin(tracks, segments, np.flatnonzero(is_head)), 0.9, 0.92)
    sung = [
        VibratoNote(number, note.voice.fundamental_hz, note.first, note.stop)
        for number, note in enumerate(notes, start=1)
        if note.has_vibrato()
    ]
    separating = separate_overlaps(cut, owner[is_head], sung, framing)
    cut, note_numbers = yield from stage(separating, 0.92, 1)
    energies = np.array([energy(track.amplitude) for track in cut])
    totals = np.bincount(note_numbers, energies, minlength=len(notes) + 1).astype(float)
    pitches = _pitches(notes, totals[1:])
    groups, group_of = _loudest(notes, pitches, totals[1:] / (totals.sum() or 1))
    played = _played(notes, pitches, segments)
    return Grouping(cut, groups, played, group_of[note_numbers], note_numbers, energies)


def _rejoin(tracks: Sequence[Track], segments: Segments, heads: Indices) -> Steps[list[Track]]:
    """Make a track of each run of segments. Neighbours share a breakpoint, so no hop is lost."""
    cut, tails = [], np.append(heads[1:], len(segments.track))[: len(heads)] - 1
    for index, (head, tail) in enumerate(zip(heads.tolist(), tails.tolist(), strict=True)):
        track = tracks[segments.track[head]]
        start = track.first_breakpoint
        cut.append(track.part(int(segments.first[head]) - start, segments.stop[tail] + 1 - start))
        if index % 1024 == 0:
            yield Progress(index / len(heads))
    return cut


def _pitches(notes: list[NoteState], energies: Floats) -> Indices:
    """For each note, return the position of the loudest one at its pitch."""
    hz = np.array([note.fundamental_hz() for note in notes])
    pitches = np.full(len(notes), -1)
    for lead in np.argsort(-energies):
        if pitches[lead] < 0:
            pitches[(pitches < 0) & (np.abs(hz / hz[lead] - 1) < tuned.SAME_NOTE_SHARE)] = lead
    return pitches


def _loudest(
    notes: list[NoteState], pitches: Indices, shares: Floats
) -> tuple[tuple[Group, ...], Indices]:
    """Return the groups, and the group's number for each note's number."""
    totals = np.bincount(pitches, shares)
    kept = [lead for lead in np.argsort(-totals)[:MOST_GROUPS] if totals[lead] > 0]
    groups, group_of = [], np.zeros(len(notes) + 1, np.intp)
    for lead in sorted(kept, key=lambda lead: notes[lead].fundamental_hz()):
        note = notes[lead]
        groups.append(Group(note.fundamental_hz(), note.voice.inharmonicity, float(totals[lead])))
        group_of[1:][pitches == lead] = len(groups)
    return tuple(groups), group_of


def _played(notes: list[NoteState], pitches: Indices, segments: Segments) -> tuple[PlayedNote, ...]:
    """Describe each note. It ends when it has faded, or when it is played again."""
    framing, played = segments.framing, []
    again_s: dict[int, float] = {}
    for note, pitch in zip(notes[::-1], pitches[::-1].tolist(), strict=True):
        hz, last = note.fundamental_hz(), note.end()
        start_s = max(note.onset, 0) * framing.hop_s
        end_s = min(last * framing.hop_s, again_s.get(pitch, framing.length / framing.sample_rate))
        again_s[pitch] = start_s
        level_db = float(to_db(segments.loudest * np.sqrt(note.peak_power)))
        played.append(PlayedNote(start_s, max(end_s, start_s), hz, nearest_note(hz).name, level_db))
    return tuple(played[::-1])
