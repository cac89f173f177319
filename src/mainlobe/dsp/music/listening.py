"""Go through a sound from onset to onset, and give each piece of a track to a source.

At an onset, a source that was sounding is held, or it ends, or it is struck again. What the held
ones do not explain may be new notes. The pieces that are left join a source that is sounding.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.chords import Chord, Voice, split_chord
from mainlobe.dsp.music.movement import center
from mainlobe.dsp.music.pieces import TOGETHER_S, Pieces, knots_in
from mainlobe.dsp.music.sources import MEMORY_S, Source, adopt, instants
from mainlobe.dsp.units import to_db
from mainlobe.steps import Progress, Steps, stage

_SAME_PITCH = 0.03  # half a semitone
_SAME_PARTIAL = 0.01
_FIRST_MOMENTS_S, _BRIEFEST_S = 0.3, 0.06
_NEAR_S = 0.03, 0.09  # levels are compared this long before and after an onset
_MOST_PARTIALS = 150
_FAINTEST = 0.02  # of the loudest amplitude in the sound
_MASKED, _MASKED_IF_SOFT = 0.12, 0.3  # of the amplitude of all that is held
_FRESH = 1.5  # times the amplitude that was there before
_STRUCK_DB, _ENDED_DB = 1.0, -9.0  # the change of most of a note's partials, and of a third
_VIBRATO, _WIDEST_VIBRATO = (
    0.02,
    0.12,
)  # of the pitch, from low to high. Its partials swell as they move
_SILENT = 0.03  # of a note's power: it has stopped in between


class _Onset(NamedTuple):
    """Pieces that begin together, loudest first. A sharp onset is an attack."""

    knot: int
    rows: Indices
    is_sharp: bool


class _Lines(NamedTuple):
    """Pieces as the lines of a spectrum. Another within a line's reach is the same partial."""

    hz: Floats
    size: Floats
    reach_hz: Floats


class _Fate(NamedTuple):
    """What becomes of a source at an onset."""

    source: Source
    is_own: Mask  # among the lines before it
    fallen: float  # the share of its partials that end
    risen: float  # and that grow


@dataclass(eq=False)
class _Scene:
    """What is sounding."""

    pieces: Pieces
    is_alone: bool  # whether the sound has one onset only
    rows: Indices
    sources: list[Source]


def find_sources(pieces: Pieces, attacks: Indices) -> Steps[list[Source]]:
    """`attacks` are the knots at which something is struck."""
    onsets = yield from stage(_onsets(pieces, attacks), 0, 0.05)
    is_alone = sum(pieces.top[onset.rows[0]] > _MASKED for onset in onsets) < 2
    scene, sources = _Scene(pieces, is_alone, np.zeros(0, np.intp), []), []
    for position, onset in enumerate(onsets):
        done = 0.05 + 0.95 * position / len(onsets)
        since = onset.knot - knots_in(MEMORY_S, pieces.framing)
        scene.rows = np.append(scene.rows[pieces.stop[scene.rows] > since], onset.rows)
        scene.sources = [one for one in scene.sources if one.first + len(one.power) > since]
        new = yield from stage(_new_sources(scene, onset), done, done)
        sources += new
        taken = {row for source in new for row in source.rows}
        left = np.array([row for row in onset.rows.tolist() if row not in taken], np.intp)
        adopt(pieces, left, onset.knot, scene.sources)
        yield Progress(done)
    return [source for source in sources if source.rows]


def _onsets(pieces: Pieces, attacks: Indices) -> Steps[list[_Onset]]:
    """Attacks take their pieces first. Then the loudest piece that is left does, and so on."""
    reach = knots_in(TOGETHER_S, pieces.framing)
    by_time = np.argsort(pieces.onset)
    times, is_free = pieces.onset[by_time], np.ones(len(by_time), dtype=bool)
    onsets = []

    def gather(knot: int, *, is_sharp: bool) -> None:
        low, high = times.searchsorted([knot - reach, knot + reach + 1e-3])
        if len(rows := by_time[low:high][is_free[low:high]]):
            onsets.append(_Onset(knot, rows[np.argsort(-pieces.top[rows])], is_sharp))
        is_free[low:high] = False

    for knot in attacks.tolist():
        gather(knot, is_sharp=True)
    for count, lead in enumerate(np.argsort(-pieces.top[by_time]).tolist()):
        if is_free[lead]:
            gather(round(times[lead]), is_sharp=False)
        if count % 1024 == 0:
            yield Progress(0.0)
    return sorted(onsets, key=lambda onset: onset.knot)


def _lines(pieces: Pieces, rows: Indices, knots: Indices, reach: float) -> _Lines:
    hz, size = pieces.at(rows, knots)
    mean_hz = (hz * (size + 1e-30)).sum(axis=1) / (size + 1e-30).sum(axis=1)
    return _Lines(mean_hz, size.mean(axis=1), reach * mean_hz + 0.3 * pieces.framing.bin_hz)


def _new_sources(scene: _Scene, onset: _Onset) -> Steps[list[Source]]:
    """The notes that begin here. They join the scene, and those that they replace leave it."""
    pieces, rows = scene.pieces, onset.rows[:_MOST_PARTIALS]
    near = np.linspace(*(knots_in(one, pieces.framing) for one in _NEAR_S), 6).astype(np.intp)
    loud = scene.rows[np.argsort(-pieces.top[scene.rows])[: 2 * _MOST_PARTIALS]]
    reach, masked = (_SAME_PARTIAL, _MASKED) if onset.is_sharp else (_SAME_PITCH, _MASKED_IF_SOFT)
    before = _lines(pieces, loud, onset.knot - near, reach)
    if np.linalg.norm(pieces.top[rows]) < max(_MASKED * np.linalg.norm(before.size), _FAINTEST):
        return []
    after = _lines(pieces, loud, onset.knot + near, reach)
    fates = [
        _fate(source, loud, before, after, onset.knot - np.arange(near[0], 3 * near[-1]))
        for source in scene.sources
    ]
    is_near = (
        np.abs(_lines(pieces, rows, onset.knot + near, 0).hz[:, None] - before.hz) < before.reach_hz
    )

    def beside(held: list[_Fate]) -> Steps[list[Source]]:
        old_size = before.size.copy()
        for fate in fates:
            old_size[fate.is_own] *= any(fate is one for one in held)
        is_fresh = pieces.top[rows] > _FRESH * (is_near * old_size).max(axis=1)
        least = max(masked * float(np.linalg.norm(old_size)), _FAINTEST)
        found = yield from _chord(scene, onset, rows[is_fresh], least)
        return [one for one in found if _is_new(scene, one, onset, [fate.source for fate in held])]

    lasting = [fate for fate in fates if fate.fallen < 1 / 3]
    held = [fate for fate in lasting if fate.risen < 0.5 or not onset.is_sharp]
    new = yield from beside(held)
    if onset.is_sharp and not new and any(fate.risen > 0.15 for fate in held):
        # Something was struck, so it may be a ringing note, and more softly than before.
        new = yield from beside(sorted(held, key=lambda fate: fate.risen)[:-1])
    for source in new:
        _replace(scene, source)
    scene.sources += new
    return new


def _fate(source: Source, rows: Indices, before: _Lines, after: _Lines, lately: Indices) -> _Fate:
    """Compare its partials before and after. A vibrato widens the reach of its lines."""
    is_own = np.isin(rows, source.rows[-4 * _MOST_PARTIALS :]) & (before.size > 0)
    if not is_own.any():
        return _Fate(source, is_own, float(source.onset < lately[-1]), 0.0)
    hz, swing = before.hz[is_own], source.swing(lately)
    before.reach_hz[is_own] += hz * min(swing, _WIDEST_VIBRATO) * (swing > _VIBRATO)
    was, now = (
        ((np.abs(lines.hz - hz[:, None]) < before.reach_hz[is_own, None]) * lines.size).max(axis=1)
        for lines in (before, after)
    )
    change_db, say = to_db(now / was), np.sqrt(before.size[is_own])
    risen = np.average(change_db > _STRUCK_DB, weights=say) * (swing < _VIBRATO)
    return _Fate(
        source, is_own, float(np.average(change_db < _ENDED_DB, weights=say)), float(risen)
    )


def _chord(scene: _Scene, onset: _Onset, rows: Indices, least: float) -> Steps[list[Source]]:
    """The notes among these pieces that are strong enough, and last."""
    pieces, framing = scene.pieces, scene.pieces.framing
    if np.linalg.norm(pieces.top[rows]) < least:
        return []
    knots = instants(pieces, rows, onset.knot)
    hz, size = pieces.at(rows, knots)
    power = np.sum(size**2, axis=0)
    last = knots[np.flatnonzero(power >= 0.01 * power.max())[-1]]
    if (1 + last - onset.knot) * framing.hop < min(
        _BRIEFEST_S * framing.sample_rate, framing.length / 4
    ):
        return []
    is_early = knots <= min(last, onset.knot + knots_in(_FIRST_MOMENTS_S, framing))
    strength = size[:, is_early].mean(axis=1)
    if np.linalg.norm(strength) < least:
        return []
    is_there, step_s = strength > 0, np.diff(knots).max(initial=1) * framing.hop_s
    rows, chord = rows[is_there], Chord(hz[is_there], size[is_there], strength[is_there], step_s)
    voices = yield from split_chord(chord, least, is_alone=scene.is_alone)
    return [_source(pieces, voice, rows[voice.rows], onset) for voice in voices]


def _source(pieces: Pieces, voice: Voice, rows: Indices, onset: _Onset) -> Source:
    begins = center(pieces.onset[None, rows], pieces.top[None, rows])[0][0]
    source = Source(
        voice, float(onset.knot if onset.is_sharp else begins), int(pieces.first[rows].min())
    )
    for row, hz in zip(rows.tolist(), voice.partial_hz.tolist(), strict=True):
        source.add(pieces, row, hz)
    return source


def _has_pitch_of(source: Source, other: Source) -> bool:
    return abs(source.voice.fundamental_hz / other.voice.fundamental_hz - 1) < _SAME_PITCH


def _share_on(source: Source, other: Source, pieces: Pieces, knot: int) -> float:
    """How much of its power lies on the other's partials."""
    count = len(source.voice.rows)
    power = pieces.top[source.rows[:count]] ** 2
    fits: Mask = other.fits(source.voice.partial_hz) | other.fits(
        source.voice.partial_hz / other.bend_at(np.array([knot]))
    )
    return float(power @ fits / power.sum())


def _is_new(scene: _Scene, source: Source, onset: _Onset, held: list[Source]) -> bool:
    """Whether it is a note, and not some partials of an old one that swell, linger or come back."""
    pieces, memory = scene.pieces, knots_in(MEMORY_S, scene.pieces.framing)
    power = source.power_at(onset.knot + np.arange(memory // 3, memory + 1)).max()
    lately = np.arange(onset.knot - memory, onset.knot + 1)
    for old in scene.sources:
        was = old.power_at(lately)
        if _has_pitch_of(source, old):
            has_stopped = (was + source.power_at(lately)).min() < _SILENT * min(
                power, old.power.max()
            )
            is_young = old.onset > lately[0] + memory / 2
            is_struck = (
                onset.is_sharp
                and old not in held
                and power > 0.5 * was[: -memory // 4].min()
                and power > 0.1 * was.max()
            )
            if is_young or not (
                is_struck
                or (has_stopped and old.onset < lately[0] and power > 0.1 * old.power.max())
                or _SILENT * power > was.max()
            ):
                return False
        elif old in held and _share_on(source, old, pieces, onset.knot) > 0.7:
            if power < (0.1 if onset.is_sharp else 4) * was.max():
                return False
    return True


def _replace(scene: _Scene, source: Source) -> None:
    """It takes over from an earlier stroke, and takes in overtones that came just before it."""
    pieces = scene.pieces
    since = source.onset - knots_in(MEMORY_S, pieces.framing)
    for old in list(scene.sources):
        if _has_pitch_of(source, old):
            scene.sources.remove(old)
        elif (
            old.onset > since
            and old.power.max() < source.power.max()
            and _share_on(old, source, pieces, old.first) > 0.7
        ):
            scene.sources.remove(old)
            rows, old.rows = np.array(old.rows), []
            adopt(pieces, rows, old.first, [source])
