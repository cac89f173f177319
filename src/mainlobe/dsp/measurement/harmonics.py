"""Harmonics of a tone, and the figures of distortion that IEEE 1241 defines from a sine fit."""

import math
from bisect import bisect
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Samples
from mainlobe.dsp.fit.tone_model import Excerpt, sum_of_tones
from mainlobe.dsp.measurement.dft import Dft
from mainlobe.dsp.units import energy, to_db, wrap

LAST_HARMONIC = 10  # of those that count as distortion
_WITHIN_ERRORS = 4.0
_MOST_ALIASED, _MOST_NUMBER = 64, 1000
_CHANCE = 0.02  # a pattern is named only if unrelated lines would form it less often than this
_NEIGHBOURS = 8  # the next line of an evenly spaced set is among so many lines
_LEAST_POWER = 1e-30  # relative to the fundamental: the rounding of the arithmetic


class Distortion(NamedTuple):
    """A dominant tone's figures. `enob` is None without a full scale.

    `thd_db` is None if every harmonic is aliased onto the tone or onto 0 Hz.
    """

    sinad_db: float
    snr_db: float
    thd_db: float | None
    sfdr_db: float
    enob: float | None


def folded(bins: Floats, length: int, *, is_complex: bool) -> Floats:
    """Return where tones at these frequencies appear after sampling."""
    return wrap(bins, length) if is_complex else np.abs(wrap(bins, length))


def is_harmonic(multiple: int) -> bool:
    """Tell whether distortion puts a line at this multiple of a complex tone's frequency.

    With a converter on each of I and Q, odd harmonics lie at −3f, +5f, −7f and so on, and even ones
    on both sides. Distortion before the signal was made complex puts them all on the tone's side.

    >>> [multiple for multiple in range(-7, 4) if is_harmonic(multiple)]
    [-7, -6, -4, -3, -2, 2, 3]
    """
    return multiple > 1 or (multiple < 0 and -multiple % 4 != 1)


def _multiples(most: int, *, is_complex: bool) -> Indices:
    """Return the multiples at which harmonics 2 to `most` can lie, the lowest number first."""
    signs = (1, -1) if is_complex else (1,)
    both = (sign * number for number in range(2, most + 1) for sign in signs)
    return np.array([multiple for multiple in both if is_harmonic(multiple)])


def harmonic_numbers(
    bins: Floats, errors: Floats, levels_db: Floats, length: int, *, is_complex: bool
) -> Indices:
    """Return each tone's number in the series that holds the strongest one, or else 0.

    The fundamental is the tone with the most harmonics. `errors` are in bins.

    >>> bins = np.array([101.0, 250, 303, 495])
    >>> harmonic_numbers(bins, np.full(4, 0.001), -bins, 1000, is_complex=False).tolist()
    [1, 0, 3, 5]
    """
    best, risks, tries = np.zeros(len(bins), np.intp), np.full(len(bins), _CHANCE), 0
    strongest = int(levels_db.argmax())
    for first in np.argsort(-levels_db).tolist():
        # Each tone that is low enough is one more chance to find a fundamental for the strongest.
        if abs(bins[first]) < abs(bins[strongest]) / 1.9:
            tries += 1
        risks[strongest] = _CHANCE / max(tries, 1)
        numbers = _numbers(bins, errors, first, length, risks, is_complex=is_complex)
        # Any tone of a coherent series aliases onto the others, so a weak one must need no alias.
        is_direct = numbers[strongest] * abs(bins[first]) <= length / 2 + 1
        if numbers[strongest] and is_direct and _worth(numbers) > _worth(best):
            best = numbers
    return best if np.count_nonzero(best) > 1 else 0 * best


def _worth(numbers: Indices) -> float:
    """Return a score for a series, in which low harmonics count the most."""
    return float(np.sum(1 / np.sqrt(numbers[numbers > 0])))


def _numbers(
    bins: Floats, errors: Floats, first: int, length: int, risks: Floats, *, is_complex: bool
) -> Indices:
    """Return the numbers of the lines that lie nearer to a harmonic than chance would put them.

    The chance is the number of places tried since the last harmonic, times the width of a match,
    times the density of the lines that have no number yet.
    """
    most = int(min(max(_MOST_ALIASED, length / 2 / abs(bins[first])), _MOST_NUMBER))
    multiples = _multiples(most, is_complex=is_complex)
    places = folded(multiples[:, None] * bins[first], length, is_complex=is_complex)
    misses = np.abs(wrap(places - bins, length))
    spreads = np.hypot(multiples[:, None] * errors[first], errors)
    numbers, last = np.zeros(len(bins), np.intp), 1
    numbers[first] = 1
    for row, at in np.argwhere(misses <= _WITHIN_ERRORS * spreads).tolist():
        number = abs(int(multiples[row]))
        reach, width = number * abs(bins[first]), 2 * max(misses[row, at], spreads[row, at])
        if reach > length / 2:
            # People choose round frequencies, whose aliases meet exactly.
            width = max(width, 1)
        room = min(2 * reach, length / 2)
        density = np.count_nonzero((numbers == 0) & (np.abs(bins) <= room)) / room
        if not numbers[at] and max(number - last, 1) * width * density < risks[at]:
            numbers[at] = last = number
    return numbers


def even_spacing(places: Floats, errors: Floats) -> float | None:
    """Return the step of the run of evenly spaced lines that chance explains least, if any.

    `places` rise, and `errors` are their standard errors.

    >>> round(even_spacing(np.array([31.0, 100, 107, 110, 114, 121]), np.full(6, 0.001)), 6)
    7.0
    """
    count = len(places)
    pairs = [(a, b) for a in range(count) for b in range(a + 1, min(a + 1 + _NEIGHBOURS, count))]
    lines, spreads = places.tolist(), errors.tolist()
    # For each pair, the run that starts with it and the logarithm of that run's chance.
    runs: dict[tuple[int, int], tuple[float, list[int]]] = {}
    for a, b in reversed(pairs):
        runs[a, b] = 0.0, [a, b]
        step, expected = lines[b] - lines[a], 2 * lines[b] - lines[a]
        near = range(bisect(lines, expected - step / 2), bisect(lines, expected + step / 2))
        for c in near:
            miss = abs(lines[c] - expected)
            spread = math.hypot(spreads[a], 2 * spreads[b], spreads[c])
            if (b, c) in runs and miss <= _WITHIN_ERRORS * spread:
                chance = 2 * max(miss, spread, 1e-15 * step) * len(near) / step
                nats, run = runs[b, c]
                runs[a, b] = min(runs[a, b], (nats + math.log(chance), [a, *run]))
    nats, run = min(runs.values(), default=(0.0, []))
    if len(run) < 3 or nats + math.log(len(pairs)) > math.log(_CHANCE):
        return None
    weights = errors[run].min() / errors[run]
    return float(np.polyfit(np.arange(len(run)), places[run], 1, w=np.maximum(weights, 1e-6))[0])


def distortion(
    samples: Samples, bins: float, others: Floats, full_scale: float | None
) -> tuple[Distortion, float]:
    """Return the figures for the tone at `bins`, and its amplitude.

    `others` are the frequencies of the frame's other tones, which are fitted along with it so that
    each is measured at its top.
    """
    length, is_complex = len(samples), bool(np.iscomplexobj(samples))
    lines = [bins]
    multiples = _multiples(LAST_HARMONIC, is_complex=is_complex)

    def add_distinct(candidates: Floats) -> int:
        for one in candidates.tolist():
            is_distinct = np.abs(wrap(np.array([0, *lines]) - one, length)).min() > 0.5
            if is_distinct and len(lines) < length // 8:
                is_at_nyquist = not is_complex and length / 2 - one < 0.25
                lines.append(length / 2 if is_at_nyquist else one)
        return len(lines)

    series = add_distinct(folded(multiples * bins, length, is_complex=is_complex))
    add_distinct(others)
    places = np.array(lines)
    amplitude = Excerpt(samples, places, has_offset=True).solve(places).amplitude

    def without(count: int) -> Samples:
        tones = sum_of_tones(places[:count], amplitude[:count], length)
        rest = samples - (tones if is_complex else tones.real)
        return np.asarray(rest - rest.mean())

    # A real tone's power is half its squared amplitude, but for one at Nyquist.
    powers = np.abs(amplitude) ** 2 * np.where(is_complex | (places == length / 2), 1, 0.5)
    rest = Dft.of(without(len(places)))
    spur = max(np.abs(amplitude[1:]).max(initial=0), rest.sides * np.abs(rest.hann()[2:]).max())

    def below_db(power: float) -> float:
        return -10 * math.log10(max(power / powers[0], _LEAST_POWER))

    sinad_db, enob = below_db(energy(without(1)) / length), None
    if full_scale:
        # An ideal converter's error is step/√12, in each of I and Q.
        enob = (sinad_db + float(to_db(full_scale / amplitude[0], -6000))) / float(to_db(2))
        enob += math.log2(2 / math.sqrt(6))
    figures = Distortion(
        sinad_db,
        below_db(energy(without(series)) / length),
        -below_db(powers[1:series].sum()) if series > 1 else None,
        below_db(powers[0] * (spur / abs(amplitude[0])) ** 2),
        enob,
    )
    return figures, float(abs(amplitude[0]))
