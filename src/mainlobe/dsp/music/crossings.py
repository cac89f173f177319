"""Part the partials of two voices where they cross, which no tracker can do frame by frame.

Partial k of a voice has k times the phase of its first. If two voices have their own vibratos,
their partials are then different waves even at one frequency, and least squares tells them apart.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices
from mainlobe.dsp.music.pieces import knots_in
from mainlobe.dsp.music.tracks import Framing, Track
from mainlobe.dsp.units import energy
from mainlobe.steps import Progress, Steps

_MOST_PARTIALS, _MOST_TANGLED = 16, 6
_RESOLVED_BINS = 3.0
_STEADY_S = 0.6  # over a few cycles of vibrato, a partial keeps its share of its voice
_EXPLAINED = 0.75  # of the tangled tracks' energy, or else they stay as they are


class Singer(NamedTuple):
    """A harmonic note with a vibrato."""

    number: int
    fundamental_hz: float
    first: int
    stop: int


class _Partial(NamedTuple):
    low_hz: float
    high_hz: float
    owner: int
    hz: Floats
    wave: Complexes


def untangle(
    tracks: list[Track], owners: Indices, singers: list[Singer], framing: Framing
) -> Steps[tuple[list[Track], Indices]]:
    """The tracks and their notes' numbers, with one clean track for each partial that crosses."""
    if not (duets := list(_duets(singers, framing))):
        return tracks, owners
    table = np.zeros((len(tracks), 3))
    for row, track in enumerate(tracks):
        power = np.abs(track.amplitude) ** 2 + 1e-300
        table[row] = track.knots.start, track.knots.stop, power @ track.frequency_hz / power.sum()
        if row % 512 == 0:
            yield Progress(0.0)
    (firsts, stops, mean_hz), is_kept = table.T, np.ones(len(tracks), dtype=bool)
    added: list[tuple[Track, int]] = []
    slack = knots_in(1 / framing.bin_hz, framing)
    for position, duet in enumerate(duets):
        knots = range(min(one.first for one in duet), max(one.stop for one in duet) + 1)
        inside = np.flatnonzero((firsts >= knots.start - slack) & (stops <= knots.stop + slack))
        partials = []
        for singer in duet:
            is_first = np.abs(mean_hz[inside] / singer.fundamental_hz - 1) < 0.06
            lowest = [tracks[row] for row in inside[is_first & (owners[inside] == singer.number)]]
            partials += _partials(singer, lowest, knots, framing)
        for tangle in _tangles(partials):
            low_hz, high_hz = tangle[0].low_hz, max(one.high_hz for one in tangle)
            rows = inside[(mean_hz[inside] > low_hz) & (mean_hz[inside] < high_hz)]
            rows = rows[is_kept[rows] & np.isin(owners[rows], [0, *(one.number for one in duet)])]
            mixed = _sum([tracks[row] for row in rows], knots)[1]
            parts = _fit(mixed, np.array([one.wave for one in tangle]), framing)
            if energy(mixed - parts.sum(axis=0)) < (1 - _EXPLAINED) * energy(mixed):
                is_kept[rows] = False
                added += [
                    (_track(knots, one.hz, part), one.owner)
                    for one, part in zip(tangle, parts, strict=True)
                    if part.any()
                ]
            yield Progress(position / len(duets))
    kept = [tracks[row] for row in np.flatnonzero(is_kept)]
    return kept + [track for track, _ in added], np.append(
        owners[is_kept], np.array([owner for _, owner in added], np.intp)
    )


def _duets(singers: list[Singer], framing: Framing) -> Iterator[tuple[Singer, Singer]]:
    """Pairs that sound together for long enough. Each singer is in one at most."""
    least, waiting = knots_in(_STEADY_S, framing), None
    for singer in singers:
        if waiting and min(waiting.stop, singer.stop) - singer.first >= least:
            yield waiting, singer
            waiting = None
        elif not waiting or singer.stop > waiting.stop:
            waiting = singer


def _sum(tracks: list[Track], knots: range) -> tuple[Floats, Complexes]:
    """Their mean frequency, or 0, and their total amplitude at these knots."""
    moment, power = np.zeros((2, len(knots)))
    total = np.zeros(len(knots), dtype=complex)
    for track in tracks:
        places = np.arange(track.knots.start, track.knots.stop) - knots.start
        is_in = (places >= 0) & (places < len(knots))
        places, amplitude = places[is_in], track.amplitude[is_in]
        total[places] += amplitude
        power[places] += np.abs(amplitude) ** 2
        moment[places] += np.abs(amplitude) ** 2 * track.frequency_hz[is_in]
    return moment / np.maximum(power, 1e-300), total


def _partials(
    singer: Singer, lowest: list[Track], knots: range, framing: Framing
) -> list[_Partial]:
    """What its partials would be if each were as loud as the first, whose tracks are `lowest`."""
    hz, amplitude = _sum(lowest, knots)
    if not amplitude.any():
        return []
    size, margin_hz = np.abs(amplitude), _RESOLVED_BINS * framing.bin_hz / 2
    loud_hz = np.sort(hz[size > size.max() / 4])
    low_hz, high_hz = loud_hz[[len(loud_hz) // 20, -1 - len(loud_hz) // 20]]
    hz = np.where(hz > 0, hz, singer.fundamental_hz)
    count = min(_MOST_PARTIALS, int(framing.sample_rate / 2 / high_hz))
    return [
        _Partial(
            k * low_hz - margin_hz,
            k * high_hz + margin_hz,
            singer.number,
            k * hz,
            size / size.max() * np.exp(1j * k * np.angle(amplitude)),
        )
        for k in range(2, count + 1)
    ]


def _tangles(partials: list[_Partial]) -> list[list[_Partial]]:
    """The runs of partials whose bands overlap."""
    runs: list[list[_Partial]] = []
    for partial in sorted(partials, key=lambda one: one.low_hz):
        if not runs or partial.low_hz > max(one.high_hz for one in runs[-1]):
            runs.append([])
        runs[-1].append(partial)
    return [
        run for run in runs if len({one.owner for one in run}) > 1 and len(run) <= _MOST_TANGLED
    ]


def _fit(mixed: Complexes, waves: Complexes, framing: Framing) -> Complexes:
    """Each wave times its gain, which is fitted in overlapping windows and faded between them."""
    half = knots_in(_STEADY_S / 2, framing)
    parts = np.zeros_like(waves)
    for middle in range(0, len(mixed) + half, half):
        span = slice(max(middle - half, 0), middle + half)
        fade = 1 - np.abs(np.arange(*span.indices(len(mixed))) - middle) / half
        # The fit looks twice as far, so that it has whole cycles even at an end.
        wide = slice(max(middle - 2 * half, 0), middle + 2 * half)
        gram = waves[:, wide].conj() @ waves[:, wide].T + 1e-3 * half * np.eye(len(waves))
        gains = np.linalg.solve(gram, waves[:, wide].conj() @ mixed[wide])
        parts[:, span] += gains[:, None] * waves[:, span] * fade
    return parts


def _track(knots: range, hz: Floats, amplitude: Complexes) -> Track:
    heard = np.flatnonzero(amplitude)
    span = slice(max(int(heard[0]) - 1, 0), heard[-1] + 2)
    return Track(knots.start + span.start, hz[span], amplitude[span])
