"""Give the peaks of a note their partial numbers, with no hint of its pitch.

Each of the strongest peaks is tried as partial 1, 2, 3, ... of strings of every stiffness. A guess
earns credit for each peak that it explains, but less after partials that it expects and does not
find. So an octave too high loses half of the peaks, and an octave too low is full of gaps.
"""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.prominence import ClearPeaks
from mainlobe.dsp.music.stiffness import StringFit, fit_string, partial_hz, partial_number
from mainlobe.dsp.units import from_db

MOST_PARTIALS = 25  # higher up, real strings leave the law
SURE_DB = 24.0  # noise makes no peak this prominent

_LOWEST_HZ, _THUMP_HZ = 20.0, 500.0
_STIFFNESSES = np.append(0, np.geomspace(1e-5, 0.04, 90))
_ANCHORS, _VOTERS, _FINALISTS = 5, 40, 8
_HIGHEST_SEED = 8  # a seed is one of the first few partials
_VOTING_DB = 50.0  # under the highest peak; fainter ones may be mere distortion
_UNISON = 0.007  # the strings of one key lie within this share of each other
_TOLERANCE, _WIDEST = 0.005, 0.1  # of a partial's frequency, and at most this share of f0
_GAP_POWER = 0.7  # under 1, so that odd partials alone still beat three times their f0
_WANDER, _BIAS_BINS = 1e-4, 0.02  # what a partial's frequency is good for even with no noise
_USUAL_STIFFNESS, _SHORT_STRING_HZ = 2e-3, 300.0  # above this f0, the usual B grows with it


class Series(NamedTuple):
    """The partials of one note, and the law that they follow."""

    number: Indices
    peaks: ClearPeaks
    fit: StringFit


def best_series(peaks: ClearPeaks, bin_hz: float, seed_hz: float | None = None) -> Series | None:
    """The series that explains most of one note's peaks; or, in a mixture, that of the seed."""
    if seed_hz is None:
        return next(iter(candidates(peaks, bin_hz)), None)
    voters = strong_peaks(peaks)
    guesses = _guesses(voters, np.array([seed_hz]), max(_LOWEST_HZ, 3 * bin_hz), is_mixture=True)
    # A mixture has many seeds, and fitting more guesses groups it no better.
    return follow(voters, *guesses[0], bin_hz) if guesses else None


def candidates(peaks: ClearPeaks, bin_hz: float) -> list[Series]:
    """The series that might explain one note's peaks, the best first."""
    voters = strong_peaks(peaks)
    anchor_hz = voters.hz[np.argsort(-_weight(voters))][:_ANCHORS]
    guesses = _guesses(voters, anchor_hz, max(_LOWEST_HZ, 3 * bin_hz), is_mixture=False)
    # Stiffness can bend a short series to take in a stray, so plain harmonics always get a try.
    guesses += [(float(hz), 0.0) for hz in anchor_hz]
    found = [series for guess in guesses if (series := follow(voters, *guess, bin_hz))]
    return sorted(found, key=lambda series: -_credit(voters, *_law(series.fit)).item())


def usual_stiffness(fundamental_hz: float | Floats) -> Floats:
    """The most B that an ordinary string of this pitch has."""
    return np.asarray(_USUAL_STIFFNESS * np.maximum(fundamental_hz / _SHORT_STRING_HZ, 1))


def peak_error_hz(peaks: ClearPeaks, bin_hz: float) -> Floats:
    """What each peak's frequency is good for, from its height above the noise."""
    noise_bins = 2 * from_db(-peaks.prominence_db)
    return np.asarray(np.hypot(bin_hz * np.hypot(noise_bins, _BIAS_BINS), _WANDER * peaks.hz))


def _law(fit: StringFit) -> tuple[float, float]:
    return fit.fundamental_hz, fit.inharmonicity


def _weight(peaks: ClearPeaks) -> Floats:
    """A peak's say: enough for weak partials to count, too little for a crowd of faint strays.

    Low peaks, where hum and thumps lie, and those barely out of the noise have less.
    """
    loudness = from_db(peaks.level_db - peaks.level_db.max()) * np.minimum(peaks.hz / _THUMP_HZ, 1)
    return np.asarray(loudness**0.6 * from_db(np.minimum(peaks.prominence_db - SURE_DB, 0)))


def strong_peaks(peaks: ClearPeaks) -> ClearPeaks:
    """The strong peaks, one for each unison; of many, the low ones, which are easy to number."""
    peaks = peaks.take(peaks.level_db > peaks.level_db.max() - _VOTING_DB)
    strong = peaks.take(np.argsort(-_weight(peaks))[: 4 * _VOTERS])
    is_near = np.abs(strong.hz[:, None] / strong.hz - 1) < _UNISON
    strong = strong.take(np.flatnonzero(~np.tril(is_near, -1).any(axis=1))[: 2 * _VOTERS])
    order = np.argsort(strong.hz)
    return strong.take(order[(np.arange(len(order)) < _VOTERS) | (order < _ANCHORS)])


def _guesses(
    voters: ClearPeaks, anchor_hz: Floats, lowest_hz: float, is_mixture: bool
) -> list[tuple[float, float]]:
    """The most promising pairs of f0 and B, no two with the same f0."""
    numbers = np.arange(1, (_HIGHEST_SEED if is_mixture else MOST_PARTIALS) + 1)
    anchor, below = np.nonzero(anchor_hz[:, None] / numbers >= lowest_hz)
    fundamental_hz = anchor_hz[anchor, None] / partial_hz(below[:, None] + 1, 1, _STIFFNESSES)
    credit = _credit(voters, fundamental_hz[..., None], _STIFFNESSES[:, None], is_mixture)
    guesses: list[tuple[float, float]] = []
    for row in np.argsort(-credit.max(axis=1)):
        column = np.argmax(credit[row])
        hz = float(fundamental_hz[row, column])
        if all(abs(hz / other_hz - 1) > _TOLERANCE / 2 for other_hz, _ in guesses):
            guesses.append((hz, float(_STIFFNESSES[column])))
        if len(guesses) == _FINALISTS:
            break
    return guesses


def match_partials(
    hz: Floats, fundamental_hz: float | Floats, inharmonicity: float | Floats
) -> tuple[Floats, Floats]:
    """Each peak's nearest partial number, and its closeness: 1 right on it, 0 out of reach."""
    exact = partial_number(hz, fundamental_hz, inharmonicity)
    number = np.maximum(np.rint(exact), 1)
    miss = (exact - number) / np.minimum(_TOLERANCE * number, _WIDEST)
    return number, np.maximum(1 - miss**2, 0)


def _credit(
    voters: ClearPeaks,
    fundamental_hz: float | Floats,
    inharmonicity: float | Floats,
    is_mixture: bool = False,
) -> Floats:
    """How well each guess explains the peaks, which lie along the last axis."""
    number, closeness = match_partials(voters.hz, fundamental_hz, inharmonicity)
    reached = np.maximum.accumulate(number * (closeness > 0), axis=-1)
    step = np.diff(reached, axis=-1, prepend=0)  # 1 if the partial below was found too
    share = np.where(step > 0, closeness / np.maximum(step, 1) ** _GAP_POWER, 0)
    share /= 1 + (inharmonicity * number**2) ** 2  # enough stretch could explain any peaks
    share *= np.minimum(MOST_PARTIALS / number, 1) ** 2  # and so could a fine enough comb
    if is_mixture:
        density = np.minimum(np.cumsum(step > 0, axis=-1) / number, 1)
        share *= density**1.5  # the common root of two notes is a series too, but a sparse one
        # Some B joins any two tones, so an unusual one needs three partials that follow no gap.
        usual = usual_stiffness(fundamental_hz)
        share *= (inharmonicity <= usual) | (np.sum(step == 1, axis=-1, keepdims=True) >= 3)
    return np.asarray(np.sum(_weight(voters) * share, axis=-1))


def follow(
    peaks: ClearPeaks, fundamental_hz: float, inharmonicity: float, bin_hz: float
) -> Series | None:
    """From a guess, pick the best peak for each number and fit the law; then do so again."""
    series = None
    for _ in range(2):
        number, closeness = match_partials(peaks.hz, fundamental_hz, inharmonicity)
        near = np.flatnonzero((closeness > 0) & (number <= MOST_PARTIALS))
        if not near.size:
            break
        near = near[np.lexsort((-(closeness * _weight(peaks))[near], number[near]))]
        chosen = near[np.diff(number[near], prepend=0) > 0]
        partials, numbers = peaks.take(chosen), number[chosen].astype(np.intp)
        if series and np.array_equal((numbers, partials.hz), (series.number, series.peaks.hz)):
            break  # the same partials would give the same fit
        error_hz = peak_error_hz(partials, bin_hz)
        series = Series(numbers, partials, fit_string(numbers, partials.hz, error_hz))
        fundamental_hz, inharmonicity = _law(series.fit)
    return series
