"""Go through a sound from onset to onset, and give each piece of a track to a source.

At an onset, a source that was sounding is held, or it ends, or it is struck again. What the held
ones do not explain may be new notes. The pieces that are left join a source that is sounding.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.chords import split_chord
from mainlobe.dsp.music.fates import Fate, Onset, fate_of, is_part_of, lines_at
from mainlobe.dsp.music.movement import center
from mainlobe.dsp.music.pieces import TOGETHER_S, Pieces, knots_in
from mainlobe.dsp.music.sources import MEMORY_S, Source, adopt, instants
from mainlobe.dsp.music.tonal_peaks import clearance_along
from mainlobe.dsp.music.voices import Chord, Voice
from mainlobe.dsp.noise.floor import STANDS_OUT
from mainlobe.steps import Progress, Steps, stage

_FIRST_MOMENTS_S, _BRIEFEST_S = 0.3, 0.06
_MOST_PARTIALS = 150
_FAINTEST = 0.02  # of the loudest amplitude in the sound
_MASKED, _MASKED_IF_SOFT = 0.12, 0.3  # of the amplitude of all that is held
_FRESH = 1.5  # times the amplitude that was there before
_ENDED, _DAMPED = 1 / 3, 0.9  # shares of a note's partials that fall
_STRUCK, _MAYBE_STRUCK = 0.5, 0.15  # and that rise
_STEADY = 0.75  # of its odd partials
_RINGING = 2 / 3  # of a new note's amplitude: the most that may have been there already


@dataclass(eq=False)
class _Scene:
    """What is sounding."""

    pieces: Pieces
    samples: Floats
    is_alone: bool  # whether the sound has one onset only
    rows: Indices
    sources: list[Source]


def find_sources(pieces: Pieces, attacks: Indices, samples: Floats) -> Steps[list[Source]]:
    """`attacks` are the knots at which something is struck."""
    onsets = yield from stage(_onsets(pieces, attacks), 0, 0.05)
    is_alone = sum(pieces.top[onset.rows[0]] > _MASKED for onset in onsets) < 2
    scene, sources = _Scene(pieces, samples, is_alone, np.zeros(0, np.intp), []), []
    for position, onset in enumerate(onsets):
        done = 0.05 + 0.95 * position / len(onsets)
        since = onset.knot - knots_in(MEMORY_S, pieces.framing)
        scene.rows = np.append(scene.rows[pieces.stop[scene.rows] > since], onset.rows)
        scene.sources = [one for one in scene.sources if one.sounds_after(since)]
        new = yield from stage(_new_sources(scene, onset), done, done)
        sources += new
        taken = {row for source in new for row in source.rows}
        left = np.array([row for row in onset.rows.tolist() if row not in taken], np.intp)
        adopt(pieces, left, onset.knot, scene.sources)
        yield Progress(done)
    return [source for source in sources if source.rows]


def _onsets(pieces: Pieces, attacks: Indices) -> Steps[list[Onset]]:
    """Attacks take their pieces first. Then the loudest piece that is left does, and so on."""
    reach = knots_in(TOGETHER_S, pieces.framing)
    by_time = np.argsort(pieces.onset)
    times, is_free = pieces.onset[by_time], np.ones(len(by_time), dtype=bool)
    onsets = []

    def gather(knot: int, latest: int, *, is_sharp: bool) -> None:
        low, high = times.searchsorted([knot - reach, latest + 1e-3])
        if len(rows := by_time[low:high][is_free[low:high]]):
            onsets.append(Onset(knot, rows[np.argsort(-pieces.top[rows])], is_sharp))
        is_free[low:high] = False

    for knot, following in pairwise([*attacks.tolist(), pieces.framing.last_knot + 3 * reach]):
        # Some partials are slow to rise.
        gather(knot, max(knot, min(knot + 2 * reach, following - reach)), is_sharp=True)
    for count, lead in enumerate(np.argsort(-pieces.top[by_time]).tolist()):
        if is_free[lead]:
            gather(round(times[lead]), round(times[lead]) + reach, is_sharp=False)
        if count % 1024 == 0:
            yield Progress(0.0)
    return sorted(onsets, key=lambda onset: onset.knot)


def _new_sources(scene: _Scene, onset: Onset) -> Steps[list[Source]]:
    """The notes that begin here. They join the scene, and those that they replace leave it."""
    pieces, rows = scene.pieces, onset.rows[:_MOST_PARTIALS]
    loud = scene.rows[np.argsort(-pieces.top[scene.rows])[: 2 * _MOST_PARTIALS]]
    before = lines_at(pieces, loud, onset, -1)
    if np.linalg.norm(pieces.top[rows]) < max(_MASKED * np.linalg.norm(before.size), _FAINTEST):
        return []
    after = lines_at(pieces, loud, onset, 1)
    fates = [fate_of(source, onset, before, after) for source in scene.sources]
    now = lines_at(pieces, rows, onset, 1)
    is_near = np.abs(now.hz[:, None] - before.hz) < before.reach_hz

    def beside(held: list[Fate]) -> Steps[list[Source]]:
        old_size, is_held = before.size.copy(), {fate.source for fate in held}.__contains__
        held_size = np.zeros(len(old_size))
        for fate in fates:
            old_size[fate.is_own] *= is_held(fate.source)
            held_size[fate.is_own] = old_size[fate.is_own]
        is_fresh = pieces.top[rows] > _FRESH * (is_near * old_size).max(axis=1)
        least = (_MASKED if onset.is_sharp else _MASKED_IF_SOFT) * float(np.linalg.norm(old_size))
        found = yield from _chord(scene, onset, rows[is_fresh | pieces.is_step[rows]], least)
        # An attack lifts a held partial for a moment. A new note's partials stay lifted.
        is_ringing = now.size < _FRESH * (is_near * held_size).max(axis=1)
        is_ringing &= onset.is_sharp & ~pieces.is_step[rows]
        return [
            one
            for one in found
            if one.share_of(rows[is_ringing]) <= _RINGING
            and not any(is_part_of(one, old, onset, is_held=is_held(old)) for old in scene.sources)
        ]

    lasting = [fate for fate in fates if fate.fallen < _ENDED]
    # A note an octave higher raises the even partials, and leaves the odd ones as they were.
    held = [
        fate
        for fate in lasting
        if fate.risen < _STRUCK or fate.steady > _STEADY or not onset.is_sharp
    ]
    new = yield from beside(held)
    if onset.is_sharp and not new and any(fate.risen > _MAYBE_STRUCK for fate in held):
        # Something was struck, so it may be a ringing note, and more softly than before.
        new = yield from beside(sorted(held, key=lambda fate: fate.risen)[:-1])
    for source in new:
        _replace(scene, source)
    for fate in fates:
        if new and fate.fallen > _DAMPED and not fate.source.damped:
            fate.source.damped = onset.knot + knots_in(TOGETHER_S, pieces.framing)
    scene.sources += new
    return new


def _chord(scene: _Scene, onset: Onset, rows: Indices, least: float) -> Steps[list[Source]]:
    """The notes among these pieces that are strong enough, last, and stand out from the noise."""
    pieces, framing, least = scene.pieces, scene.pieces.framing, max(least, _FAINTEST)
    if np.linalg.norm(pieces.top[rows]) < least:
        return []
    knots = instants(pieces, rows, onset.knot)
    hz, size = pieces.at(rows, knots)
    power = np.sum(size**2, axis=0)
    last = knots[np.flatnonzero(power >= 0.01 * power.max())[-1]]
    is_early = knots <= min(last, onset.knot + knots_in(_FIRST_MOMENTS_S, framing))
    strength = size[:, is_early].mean(axis=1)
    briefest = min(_BRIEFEST_S * framing.sample_rate, framing.length / 4)
    if (1 + last - onset.knot) * framing.hop < briefest or np.linalg.norm(strength) < least:
        return []
    is_there, step_s = strength > 0, np.diff(knots).max(initial=1) * framing.hop_s
    rows, chord = rows[is_there], Chord(hz[is_there], size[is_there], strength[is_there], step_s)
    voices = yield from split_chord(chord, least, is_alone=scene.is_alone)
    clearance = clearance_along(scene.samples, framing, knots[is_early], chord.hz[:, is_early])
    return [
        _source(pieces, voice, rows[voice.rows], onset)
        for voice in voices
        if clearance[voice.rows].max() > STANDS_OUT
    ]


def _source(pieces: Pieces, voice: Voice, rows: Indices, onset: Onset) -> Source:
    begins = center(pieces.onset[None, rows], pieces.top[None, rows])[0][0]
    return Source(pieces, voice, rows, float(onset.knot if onset.is_sharp else begins))


def _replace(scene: _Scene, source: Source) -> None:
    """It takes over from an earlier stroke, and takes in overtones that came just before it."""
    for old in list(scene.sources):
        is_forerunner = old.age_s(source.onset) < MEMORY_S and old.peak < 2 * source.peak
        if source.has_pitch_of(old):
            scene.sources.remove(old)
        elif is_forerunner and old.lies_on(source, old.first):
            scene.sources.remove(old)
            rows, old.rows = np.array(sorted(old.rows)), set()
            adopt(scene.pieces, rows, old.first, [source])
