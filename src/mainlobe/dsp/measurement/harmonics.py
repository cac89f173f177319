"""Harmonics of a tone, and the figures of distortion that IEEE 1241 defines from a sine fit."""

import math
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Samples
from mainlobe.dsp.fit.tone_model import Excerpt, sum_of_tones
from mainlobe.dsp.measurement.dft import Dft
from mainlobe.dsp.units import energy, to_db, wrap

LAST_HARMONIC = 10  # of those that count as distortion
_WITHIN_ERRORS = 4.0
_MOST_ALIASED, _MOST_NUMBER = 64, 1000
_CHANCE = 0.02  # the most that an unrelated tone may risk being numbered as an alias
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


def harmonic_numbers(
    bins: Floats, errors: Floats, strongest: int, length: int, *, is_complex: bool
) -> Indices:
    """Return each tone's number in the series that holds the strongest one, or else 0.

    The fundamental is the tone with the most harmonics. `errors` are in bins.

    >>> bins = np.array([101.0, 250, 303, 495])
    >>> harmonic_numbers(bins, np.full(4, 0.001), 2, 1000, is_complex=False).tolist()
    [1, 0, 3, 5]
    """
    best = np.zeros(len(bins), np.intp)
    for first in sorted(range(len(bins)), key=lambda at: at != strongest):
        numbers = _numbers(bins, errors, first, length, is_complex=is_complex)
        # Any tone of a coherent series aliases onto the others, so a weak one must need no alias.
        is_direct = abs(numbers[strongest] * bins[first] - bins[strongest]) < length / 2
        if numbers[strongest] and is_direct and _worth(numbers) > _worth(best):
            best = numbers
    return best if np.count_nonzero(best) > 1 else 0 * best


def _worth(numbers: Indices) -> float:
    """Return a score for a series, in which low harmonics count the most."""
    return float(np.sum(1 / np.sqrt(numbers[numbers > 0])))


def _numbers(bins: Floats, errors: Floats, first: int, length: int, *, is_complex: bool) -> Indices:
    band_bins = length / (1 if is_complex else 2)
    most = min(max(_MOST_ALIASED, length / 2 / abs(bins[first])), _MOST_NUMBER)
    number = np.arange(2, most + 1)[:, None]
    misses = np.abs(
        wrap(folded(number * bins[first], length, is_complex=is_complex) - bins, length)
    )
    allowed = _WITHIN_ERRORS * np.hypot(number * errors[first], errors)
    is_alias = number * abs(bins[first]) > length / 2
    is_sure = np.where(
        is_alias, 2 * allowed * number < _CHANCE * band_bins, allowed < abs(bins[first]) / 8
    )
    matches = (misses <= allowed) & is_sure
    numbers = np.where(matches.any(axis=0), 2 + matches.argmax(axis=0), 0)
    numbers[first] = 1
    return numbers


def distortion(
    samples: Samples, bins: float, others: Floats, full_scale: float | None
) -> tuple[Distortion, float]:
    """Return the figures for the tone at `bins`, and its amplitude.

    `others` are the frequencies of the frame's other tones, which are fitted along with it so that
    each is measured at its top.
    """
    length, is_complex = len(samples), bool(np.iscomplexobj(samples))
    lines = [bins]
    multiples = folded(np.arange(2, LAST_HARMONIC + 1) * bins, length, is_complex=is_complex)

    def add_distinct(candidates: Floats) -> int:
        for one in candidates.tolist():
            is_distinct = np.abs(wrap(np.array([0, *lines]) - one, length)).min() > 0.5
            if is_distinct and len(lines) < length // 8:
                is_at_nyquist = not is_complex and length / 2 - one < 0.25
                lines.append(length / 2 if is_at_nyquist else one)
        return len(lines)

    series, _ = add_distinct(multiples), add_distinct(others)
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
