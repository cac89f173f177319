"""What becomes of the sounding notes at an onset: each is held, or ends, or is struck again."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.pieces import Pieces, knots_in
from mainlobe.dsp.music.sources import MEMORY_S, SAME_PITCH, Source
from mainlobe.dsp.units import to_db

_NEAR_S = 0.03, 0.09  # levels are compared this long before and after an onset
_SAME_PARTIAL = 0.01
_STRUCK_DB, _ENDED_DB = 1.0, -9.0
_WIDEST_VIBRATO = 0.12
_SILENT = 0.03  # of a note's power


class Onset(NamedTuple):
    """Pieces that begin together, loudest first. A sharp onset is an attack."""

    knot: int
    rows: Indices
    is_sharp: bool


class Lines(NamedTuple):
    """Pieces as the lines of a spectrum. What is within a line's reach is the same partial."""

    rows: Indices
    hz: Floats
    size: Floats
    reach_hz: Floats


class Fate(NamedTuple):
    """How a source's partials change at an onset."""

    source: Source
    is_own: Mask  # among the lines before it
    fallen: float  # the share of them that end
    risen: float  # and that grow
    steady: float = 0.0  # the share of its odd partials that only go on fading


def lines_at(pieces: Pieces, rows: Indices, onset: Onset, side: int) -> Lines:
    """Just before an onset if `side` is −1, and just after it if it is 1."""
    nearest, farthest = (knots_in(seconds, pieces.framing) for seconds in _NEAR_S)
    away = nearest + np.arange(6) * (farthest - nearest) // 5
    hz, size = pieces.at(rows, onset.knot + side * away)
    mean_hz = (hz * (size + 1e-30)).sum(axis=1) / (size + 1e-30).sum(axis=1)
    reach_hz = (_SAME_PARTIAL if onset.is_sharp else SAME_PITCH) * mean_hz
    return Lines(rows, mean_hz, size.mean(axis=1), reach_hz + 0.3 * pieces.framing.bin_hz)


def fate_of(source: Source, onset: Onset, before: Lines, after: Lines) -> Fate:
    """Compare its partials before and after. A vibrato widens the reach of its lines."""
    is_own = np.array([row in source.rows for row in before.rows.tolist()]) & (before.size > 0)
    if not is_own.any():
        return Fate(source, is_own, float(source.age_s(onset.knot) > MEMORY_S), 0.0)
    hz, vibrato = before.hz[is_own], source.vibrato_before(onset.knot)
    before.reach_hz[is_own] += hz * min(vibrato, _WIDEST_VIBRATO)
    was, now = (
        ((np.abs(lines.hz - hz[:, None]) < before.reach_hz[is_own, None]) * lines.size).max(axis=1)
        for lines in (before, after)
    )
    change_db = to_db(np.maximum(now, after.size[is_own]) / was)
    say = np.sqrt(before.size[is_own]) / np.sqrt(before.size[is_own]).sum()
    risen = 0 if vibrato else say @ (change_db > _STRUCK_DB)  # partials swell as they move
    odd = before.size[is_own] * (source.nearest(hz)[0] % 2)
    steady = odd @ ((change_db < _STRUCK_DB) & (change_db > _ENDED_DB / 2)) / (odd.sum() or 1)
    return Fate(source, is_own, float(say @ (change_db < _ENDED_DB)), float(risen), float(steady))


def is_part_of(source: Source, old: Source, onset: Onset, *, is_held: bool) -> bool:
    """Whether what seems a new note is only some partials of an old one that swell or linger."""
    memory = knots_in(MEMORY_S, source.pieces.framing)
    lately = onset.knot - np.arange(memory + 1)
    was = old.power_at(lately)
    power = source.power_at(onset.knot + np.arange(memory // 3, memory + 1)).max()
    if not source.has_pitch_of(old):
        if not source.lies_on(old, onset.knot):
            return False
        if onset.is_sharp and not old.vibrato_before(onset.knot):
            return bool(is_held and power < 0.1 * was.max() and not source.is_full())
        return bool(power < (4 * was.max() if is_held else max(0.1 * old.peak, 0.4 * was.max())))
    if old.age_s(onset.knot) < MEMORY_S / 2:
        return True
    ringing = max(0.5 * was[memory // 4 :].min(), 0.1 * was.max(), _SILENT * old.peak)
    is_struck = onset.is_sharp and not is_held and power > ringing
    has_paused = (was + source.power_at(lately)).min() < _SILENT * min(power, old.peak)
    is_back = has_paused and old.age_s(onset.knot) > MEMORY_S and power > 0.1 * old.peak
    return not (is_struck or is_back or was.max() < _SILENT * power)
