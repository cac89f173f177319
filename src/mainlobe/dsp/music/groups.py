"""Sort tracks into notes: series of partials at f(k) = k·f0·√(1 + B·k²).

The loudest track that no series explains yet is the seed of the next one. Other tracks are
compared with it while both sound, so a series holds together through a glide or a vibrato.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.tracks import Track
from mainlobe.steps import Progress, Steps

MOST_GROUPS = 6

_WEAKEST_SEED = 1e-3  # of the loudest track's energy
_WEAKEST_GROUP = 3e-3  # of the loudest group's
_WEAKEST_BRIEF_GROUP = 0.02  # a weaker one that does not last is the knock of an attack
_BRIEF_KNOTS = 16
_SAME_NOTE = 0.015  # fundamentals this close are one note, played again
_LOWEST_HZ = 25.0
_HIGHEST_SEED = 8  # the seed is one of the first few partials
_TELLING_PARTIALS = 12  # gaps among these speak against a fundamental
_MOST_FITTED = 80
_INHARMONICITIES = np.concatenate([[0], np.geomspace(1e-5, 2e-2, 63)])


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

        loud = np.argsort(-size)[:_MOST_FITTED]
        loud = loud[size[loud] > 0.01 * size.max()]
        note = _best_series(mean_hz[seed], frequency_hz[loud], size[loud], owner[near[loud]] < 0)
        number, misfit = _place(frequency_hz, *note)
        misfit[near == seed] = 0
        # Likelier: a closer fit, a louder note, a lower partial (by 12 dB an octave).
        expected = energy[seed] ** 0.5 / number**2
        likelihood = np.where(misfit < 1, np.exp(-4 * misfit**2), 0) * expected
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


def _place(
    frequency_hz: Floats, fundamental_hz: Floats | float, inharmonicity: Floats | float
) -> tuple[Floats, Floats]:
    """The nearest partial's number, and the distance to it: under 1 is a fit.

    >>> _place(np.array([200.0, 340.0]), 100.0, 0.0)[1].round(1)
    array([ 0. , 13.2])
    """
    squared = (frequency_hz / fundamental_hz) ** 2
    exact = np.sqrt(2 * squared / (1 + np.sqrt(1 + 4 * inharmonicity * squared)))
    number = np.maximum(np.rint(exact), 1)
    partial_hz = number * fundamental_hz * np.sqrt(1 + inharmonicity * number**2)
    tolerance_hz = np.minimum(2 + 0.003 * frequency_hz, 0.12 * fundamental_hz)
    return number, np.abs(frequency_hz - partial_hz) / tolerance_hz


def _best_series(
    seed_hz: float, frequency_hz: Floats, size: Floats, is_free: Mask
) -> tuple[float, float]:
    """The f0 and B that explain the most with the fewest gaps, and have the seed as a partial."""
    best_score, best = 0.0, (seed_hz, 0.0)
    weight = np.sqrt(size) * np.where(is_free, 1, 0.2)
    for seed_number in range(1, min(_HIGHEST_SEED, int(seed_hz / _LOWEST_HZ)) + 1):
        # Only short strings are very stiff. Without this bound, any two tones make a series.
        stiffest = 2e-3 * max(1, seed_hz / seed_number / 300)
        stiffness = _INHARMONICITIES[stiffest >= _INHARMONICITIES, None]
        fundamental_hz = seed_hz / seed_number / np.sqrt(1 + stiffness * seed_number**2)
        number, misfit = _place(frequency_hz, fundamental_hz, stiffness)
        explained = weight * np.maximum(1 - misfit**2, 0)
        row = explained.sum(axis=1).argmax()
        score = _score(number[row], explained[row], seed_number)
        if score > best_score:
            best_score, best = score, (float(fundamental_hz[row, 0]), float(stiffness[row, 0]))
    for _ in range(3):  # each fit may reach higher partials than the one before
        best = _refined(frequency_hz, weight, *best)
    return best


def _score(number: Floats, explained: Floats, seed_number: int) -> float:
    """What a series explains, less for its gaps: half the true f0 explains as much, with gaps.

    The series may end early, since a stray match high up would count as many gaps.
    """
    number = np.minimum(number, _TELLING_PARTIALS + 1)
    present = sorted({seed_number, *number[explained > 0].tolist()})
    return max(
        float(explained[number <= last].sum() * (count / last) ** 2.5)
        for count, last in enumerate(present, start=1)
        if last >= seed_number
    )


def _refined(
    frequency_hz: Floats, weight: Floats, fundamental_hz: float, inharmonicity: float
) -> tuple[float, float]:
    """Least squares on the partials that fit: (f/k)² is a line in k²."""
    number, misfit = _place(frequency_hz, fundamental_hz, inharmonicity)
    fits = misfit < 1
    if len(set(number[fits].tolist())) < 3:
        return fundamental_hz, inharmonicity
    x, y = number[fits] ** 2, (frequency_hz / number)[fits] ** 2
    weight = (weight * (1 - misfit**2))[fits] ** 2
    x_mean, y_mean = np.average(x, weights=weight), np.average(y, weights=weight)
    slope = max(0, (weight * (x - x_mean) * y).sum() / (weight * (x - x_mean) ** 2).sum())
    intercept = y_mean - slope * x_mean
    if intercept <= 0:
        return fundamental_hz, inharmonicity
    return float(intercept**0.5), float(slope / intercept)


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
