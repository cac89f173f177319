"""Sort tracks into notes: series of partials, which `series.py` finds and fits.

The loudest track that no series explains yet is the seed of the next one. Other tracks are
compared with it while both sound, so a series holds together through a glide or a vibrato.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.prominence import ClearPeaks
from mainlobe.dsp.music.series import best_series, match_partials
from mainlobe.dsp.music.tracks import Track
from mainlobe.dsp.units import to_db
from mainlobe.steps import Progress, Steps

MOST_GROUPS = 6

_WEAKEST_SEED = 1e-3  # of the loudest track's energy
_WEAKEST_GROUP = 3e-3  # of the loudest group's
_WEAKEST_BRIEF_GROUP = 0.02  # a weaker one that does not last is the knock of an attack
_BRIEF_KNOTS = 16
_SAME_NOTE = 0.015  # fundamentals this close are one note, played again
_LOWEST_HZ = 25.0
_BIN_HZ, _FLOOR_DB = 8.0, 50.0  # for weighing tracks: a frame's bin, and noise under the loudest


class Group(NamedTuple):
    """One note."""

    fundamental_hz: float
    inharmonicity: float
    share: float  # of the energy of all tracks


@dataclass(frozen=True, eq=False)
class Grouping:
    """The groups from low to high, and each track's group number: from 1, or 0 for none."""

    groups: tuple[Group, ...]
    numbers: Indices
    energies: Floats  # of each track


def group_tracks(tracks: Sequence[Track]) -> Steps[Grouping]:
    """Find the loudest notes. A partial that fits two goes to the likelier."""
    energy, mean_hz = np.zeros((2, len(tracks)))
    starts, stops = np.zeros((2, len(tracks)), dtype=np.intp)
    for index, track in enumerate(tracks):
        power = np.abs(track.amplitude) ** 2
        energy[index], mean_hz[index] = (
            power.sum(),
            (power * track.frequency_hz).sum() / power.sum(),
        )
        starts[index], stops[index] = track.knots.start, track.knots.stop
        if index % 256 == 0:
            yield Progress(0.0)

    notes: list[tuple[float, float]] = []
    owner, odds = np.full(len(tracks), -1), np.zeros(len(tracks))
    seeds = np.argsort(-energy)[: np.count_nonzero(energy >= _WEAKEST_SEED * energy.max(initial=0))]
    for position, seed in enumerate(seeds):
        if owner[seed] >= 0 or mean_hz[seed] < _LOWEST_HZ:
            continue
        overlap = np.minimum(stops, stops[seed]) - np.maximum(starts, starts[seed])
        near = np.flatnonzero(2 * overlap > np.minimum(stops - starts, stops[seed] - starts[seed]))
        frequency_hz, size = np.zeros((2, len(near)))
        for row, index in enumerate(near.tolist()):
            ratio, size[row] = _beside(tracks[index], tracks[seed])
            frequency_hz[row] = ratio * mean_hz[seed]
            if row % 128 == 0:
                yield Progress(position / len(seeds))

        is_free = (owner[near] < 0) & (frequency_hz >= _LOWEST_HZ)
        note = _note(mean_hz[seed], frequency_hz[is_free], size[is_free])
        number, closeness = match_partials(frequency_hz, *note)
        closeness[near == seed] = 1
        # Likelier: a closer fit, a louder note, a lower partial (by 12 dB an octave).
        expected = energy[seed] ** 0.5 / number**2
        likelihood = closeness**12 * expected
        wins = likelihood > odds[near]
        owner[near[wins]], odds[near[wins]] = _position(notes, note), likelihood[wins]
    return _loudest(notes, owner, energy, stops - starts)


def _beside(track: Track, seed: Track) -> tuple[float, float]:
    """While both sound: the ratio of their frequencies, and the root of the track's energy."""
    start, stop = max(track.first_knot, seed.first_knot), min(track.knots.stop, seed.knots.stop)
    own = slice(start - track.first_knot, stop - track.first_knot)
    seed_hz = seed.frequency_hz[start - seed.first_knot : stop - seed.first_knot]
    power = np.abs(track.amplitude[own]) ** 2
    # A median by energy, because an onset or a crossing partial throws a few knots far off.
    ratios = track.frequency_hz[own] / np.maximum(seed_hz, 1)
    order = ratios.argsort()
    so_far = power[order].cumsum()
    return ratios[order[so_far.searchsorted(so_far[-1] / 2)]], so_far[-1] ** 0.5


def _note(seed_hz: float, frequency_hz: Floats, size: Floats) -> tuple[float, float]:
    """The f0 and B of the best series through the seed."""
    level_db = to_db(size / size.max())
    series = best_series(ClearPeaks(frequency_hz, level_db, level_db + _FLOOR_DB), _BIN_HZ, seed_hz)
    return (series.fit.fundamental_hz, series.fit.inharmonicity) if series else (seed_hz, 0.0)


def _position(notes: list[tuple[float, float]], note: tuple[float, float]) -> int:
    """Where the note is in the list, to which it is added if it is new."""
    for position, (fundamental_hz, _) in enumerate(notes):
        if abs(note[0] / fundamental_hz - 1) < _SAME_NOTE:
            return position
    notes.append(note)
    return len(notes) - 1


def _loudest(
    notes: list[tuple[float, float]], owner: Indices, energy: Floats, knots: Indices
) -> Grouping:
    totals = np.bincount(owner + 1, energy, minlength=len(notes) + 1)[1:]
    lasting = np.bincount(owner + 1, energy * (knots > _BRIEF_KNOTS), minlength=len(notes) + 1)[1:]
    weakest = np.where(2 * lasting > totals, _WEAKEST_GROUP, _WEAKEST_BRIEF_GROUP)
    kept = [n for n in np.argsort(-totals) if totals[n] > weakest[n] * totals.max()]
    kept = sorted(kept[:MOST_GROUPS], key=lambda position: notes[position])
    numbers = np.zeros(len(owner), dtype=np.intp)
    for number, position in enumerate(kept, start=1):
        numbers[owner == position] = number
    groups = tuple(Group(notes[n][0], notes[n][1], float(totals[n] / energy.sum())) for n in kept)
    return Grouping(groups, numbers, energy)
