"""Cut tracks into pieces that each belong to one note at most.

A track runs on when its note is struck again, or is slurred into the next. So it is cut at every
attack, where its level leaps and where its pitch steps. A needless cut is harmless: one note then
gets both pieces.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.running import highest_around, summits
from mainlobe.dsp.music.tracks import Framing, Track
from mainlobe.steps import Progress, Steps

CENTS_PER_NEPER = 1200 / np.log(2)
TOGETHER_S = 0.06  # onsets this close are the same

_MOST_KNOTS = 1000  # in any span of time, whatever the sample rate
_ATTACK_S = 0.04
_LEAP, _DIP = 1.4, 2.0  # an attack passes the level before it, or rises from a dip, by these
_STEP_CENTS = 65.0
# Seconds of even pitch on each side of a step, and how far it must stand out from their spread.
# The longer is a cycle of vibrato. A glide or a vibrato alone stands out about twice.
_PLATEAUS = ((0.07, 4.5), (0.18, 2.6))
_CYCLE_S, _MOVING_CENTS = 0.18, 35.0  # of a vibrato
_FAINTEST_CUT = 3e-3  # of the loudest track's amplitude
_RISE_S = 0.08


def knots_in(seconds: float, framing: Framing) -> int:
    """So many seconds as a count of hops, and at least one."""
    return min(max(round(seconds / framing.hop_s), 1), _MOST_KNOTS)


@dataclass(frozen=True, eq=False)
class Pieces:
    """A row for each piece, in the order of the tracks. It has the knots first to stop − 1."""

    framing: Framing
    loudest: float  # the amplitude that the others here are shares of
    track: Indices
    first: Indices
    stop: Indices
    is_step: Mask  # whether it begins with a step in pitch
    onset: Floats  # in knots: where it has risen half way
    top: Floats  # the amplitude that it rises to
    origin: Indices  # plus a knot: its place in the two arrays below
    all_hz: Floats
    all_sizes: Floats

    def at(self, rows: Indices, knots: Indices) -> tuple[Floats, Floats]:
        """Tables of frequency and amplitude. Beyond its ends, a piece is silent."""
        inside = np.clip(knots, self.first[rows, None], self.stop[rows, None] - 1)
        places = self.origin[rows, None] + inside
        hz, size = (table[places].astype(float) for table in (self.all_hz, self.all_sizes))
        return hz, size * (inside == knots)


def cut_tracks(tracks: Sequence[Track], framing: Framing, attacks: Indices) -> Steps[Pieces]:
    """`attacks` are knots. Amplitudes count from the loudest, so that their scale is no matter."""
    peaks = np.zeros(len(tracks))
    for index, track in enumerate(tracks):
        peaks[index] = np.abs(track.amplitude).max()
        if index % 2048 == 0:
            yield Progress(0.0)
    loudest = float(peaks.max(initial=0)) or 1.0
    all_hz, all_sizes = np.zeros((2, sum(len(track.knots) for track in tracks)), np.float32)
    rise = knots_in(_RISE_S + 0.5 / framing.bin_hz, framing)
    places, rises, place = [], [], 0
    for index, track in enumerate(tracks):
        size, knot = np.abs(track.amplitude) / loudest, track.first_knot
        hz = np.maximum(track.frequency_hz, framing.bin_hz / 2)
        all_hz[place : place + len(hz)], all_sizes[place : place + len(hz)] = hz, size
        struck = attacks[slice(*attacks.searchsorted([knot + 2, knot + len(size) - 2]))] - knot
        cuts, steps = struck.tolist(), set[int]()
        if peaks[index] > _FAINTEST_CUT * loudest:
            cuts, steps = _cuts(hz, size, struck, framing)
        for first, stop in pairwise([0, *cuts, len(size)]):
            early = size[first:stop][: rise + 1]
            top = early.max()
            places.append((index, knot + first, knot + stop, place - knot, first in steps))
            rises.append((knot + first + _half_way(early, top), top))
        place += len(size)
        if index % 32 == 0 or len(size) > _MOST_KNOTS:
            yield Progress(index / len(tracks))
    owner, firsts, stops, origin, is_step = np.array(places, np.intp).reshape(-1, 5).T
    onset, tops = np.array(rises).reshape(-1, 2).T
    return Pieces(
        framing, loudest, owner, firsts, stops, is_step > 0, onset, tops, origin, all_hz, all_sizes
    )


def _half_way(size: Floats, top: float) -> float:
    half = (size[0] + top) / 2 if size[0] < top / 2 else top / 2
    above = int((size >= half).argmax())
    return above and above - float((size[above] - half) / (size[above] - size[above - 1]))


def _cuts(
    hz: Floats, size: Floats, attacks: Indices, framing: Framing
) -> tuple[list[int], set[int]]:
    """All the places to cut a track, and those of them at which its pitch steps."""
    reach = knots_in(max(_ATTACK_S, 0.75 / framing.bin_hz), framing)
    if len(size) < 2 * reach + 2:
        return attacks.tolist(), set()
    before, after = highest_around(size, reach)
    leaps = summits(after / (np.minimum(before, _DIP * size) + 1e-9) / _LEAP, reach)
    cents, steps = CENTS_PER_NEPER * np.log(hz / hz[0]), []
    if np.ptp(cents) > _STEP_CENTS:
        steps = summits(_step_sizes(cents, framing), reach)
    near = knots_in(TOGETHER_S, framing)
    # A glide or a vibrato passes for attacks, so alone they do not cut a track that is moving.
    cuts = {knot for knot in attacks.tolist() if not _is_moving(cents, knot, framing)}
    struck, stepped = set(attacks.tolist()), set()
    for knot, is_step in [(one, False) for one in leaps] + [(one, True) for one in steps]:
        around = range(knot - near, knot + near + 1)
        cut = min(struck.intersection(around) or cuts.intersection(around) or [knot])
        if 1 < cut < len(size) - 2:
            cuts.add(cut)
            stepped.update([cut] * is_step)
    return sorted(cuts), stepped


def _is_moving(cents: Floats, knot: int, framing: Framing) -> bool:
    """Whether its pitch moves on either side of a knot, and not just where an attack blurs it."""
    near, far = knots_in(TOGETHER_S / 2, framing), knots_in(_CYCLE_S, framing)
    sides = cents[max(knot - far, 0) : max(knot - near, 0)], cents[knot + near : knot + far]
    quarters = [
        np.sort(side)[[len(side) // 4, -1 - len(side) // 4]] for side in sides if len(side) > near
    ]
    return bool(quarters) and all(high - low > _MOVING_CENTS / 2 for low, high in quarters)


def _step_sizes(cents: Floats, framing: Framing) -> Floats:
    """Over 1 where the pitch moves from one plateau to another."""
    score = np.zeros(len(cents))
    sums, squares = (np.append(0, np.cumsum(cents**power)) for power in (1, 2))
    for seconds, least in _PLATEAUS:
        width = max(knots_in(seconds, framing), 3)
        away = width + 1  # the knot between the plateaus belongs to neither
        if len(cents) > width + away:
            mean = (sums[width:] - sums[:-width]) / width
            spread = np.sqrt(np.maximum((squares[width:] - squares[:-width]) / width - mean**2, 0))
            step = np.abs(mean[away:] - mean[:-away])
            clear = step / (spread[away:] + spread[:-away] + 1) / least * (step > _STEP_CENTS)
            score[width:-width] = np.maximum(score[width:-width], clear)
    # The mean over a cycle has no vibrato. At a step, unlike in a glide, it rests on both sides.
    half = knots_in(_CYCLE_S / 2, framing)
    if len(cents) > 6 * half:
        mean = (sums[2 * half :] - sums[: -2 * half]) / (2 * half)
        far_before, before, after, far_after = (
            mean[at * half :][: len(cents) - 6 * half] for at in (0, 1, 3, 4)
        )
        step, drift = (
            np.abs(after - before),
            np.abs(before - far_before) + np.abs(far_after - after),
        )
        inside = slice(3 * half, -3 * half)
        score[inside] = np.maximum(score[inside], (step - drift) / _STEP_CENTS * (drift < step / 3))
    return score
