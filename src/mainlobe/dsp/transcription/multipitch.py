"""Divide partials that begin together among the notes of a chord.

This is iterative estimation and cancellation (Klapuri, 2003), on tracks instead of a spectrum. The
loudest partial that no series explains yet is the *seed* of the next series.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.pitch.harmonic_matching import match_partials, series_through, usual_stiffness
from mainlobe.dsp.pitch.parameters import THUMP_HZ
from mainlobe.dsp.pitch.peak_picking import ClearPeaks
from mainlobe.dsp.pitch.stiff_string import partial_hz
from mainlobe.dsp.transcription import parameters as tuned
from mainlobe.dsp.transcription.common_fate import Agreement, compare, robust_mean
from mainlobe.dsp.units import CENTS_PER_NEPER, from_db, to_db
from mainlobe.steps import PAUSE, Steps

_MOST_SEEDS = 12
_BIN_HZ, _FLOOR_DB = 8.0, 50.0  # the resolution and the noise floor assumed in weighting partials


class Voice(NamedTuple):
    """One note of a chord: its f0 and B, and its partials' rows and mean frequencies."""

    fundamental_hz: float
    inharmonicity: float
    rows: Indices
    partial_hz: Floats
    is_series: bool = True

    def nearest(self, hz: Floats) -> tuple[Floats, Floats]:
        """Return the number and the frequency of the partial that is nearest to each of these."""
        if self.is_series:
            number, _ = match_partials(hz, self.fundamental_hz, self.inharmonicity)
            return number, partial_hz(number, self.fundamental_hz, self.inharmonicity)
        nearest = np.abs(hz[:, None] - self.partial_hz).argmin(axis=1)
        return np.ones(len(hz)), self.partial_hz[nearest]


@dataclass(frozen=True, eq=False)
class Chord:
    """Tables with a row for each partial, and a column for each instant from the onset on."""

    hz: Floats
    amplitude: Floats
    strength: Floats  # each row's mean amplitude over the first moments
    step_s: float  # from column to column

    @cached_property
    def is_audible(self) -> Mask:
        """Where each partial is loud enough for its movement to be measured."""
        top = self.amplitude.max(axis=1, keepdims=True)
        return np.asarray(self.amplitude > tuned.AUDIBLE_SHARE * top)

    @cached_property
    def vibrato(self) -> Agreement:
        return self.agreement(CENTS_PER_NEPER * np.log(self.hz), tuned.VIBRATO_CENTS)

    def agreement(self, movement: Floats, least_rms: float) -> Agreement:
        """Compare the partials' movements, leaving out the attack and the end of each."""
        so_far = self.is_audible.cumsum(axis=1)
        margin = int(min(tuned.TOGETHER_S / self.step_s, so_far.shape[1]))
        is_settled = self.is_audible & (so_far > margin) & (so_far < so_far[:, -1:] - margin)
        is_settled &= is_settled.sum(axis=1, keepdims=True) * self.step_s > tuned.COMPARED_S[0]
        is_strong = self.strength > tuned.WEAKEST_NOTE_SHARE * self.strength.max()
        return compare(movement, is_settled, is_strong, least_rms)

    def lead_of(self, voice: Voice) -> int:
        """Return the row of its strongest partial."""
        return int(voice.rows[self.strength[voice.rows].argmax()])

    def strength_of(self, voice: Voice) -> float:
        """Sum its partials. Low ones outside a full series count less, as they may be a thump."""
        weight = 1 if self.is_full(voice) else np.clip((voice.partial_hz / THUMP_HZ) ** 2, 0.1, 1)
        return float(np.linalg.norm(self.strength[voice.rows] * weight))

    def is_full(self, voice: Voice) -> bool:
        return is_full_series(voice.nearest(voice.partial_hz)[0], self.strength[voice.rows])


def is_full_series(number: Floats, strength: Floats) -> bool:
    """Tell whether a series has too many low partials to be chance.

    >>> is_full_series(np.array([1, 3, 5]), np.ones(3)), is_full_series(np.r_[2, 3, 7], np.ones(3))
    (True, False)
    """
    # If the strongest one has a high number, those below it may be the knock of an attack.
    least = tuned.TELLING_SHARE / 2 * min(number[strength.argmax()], 3) ** 2 * strength.max()
    numbers = set(number[strength > least].tolist())
    return len(numbers & set(range(1, 13))) > 5 or len(numbers & {1, 2, 3, 4, 5}) > 2


def split_chord(chord: Chord, least: float) -> Steps[list[Voice]]:
    """Return the voices, strongest first. `least` is the strength that a note needs."""
    voices = yield from _series(chord, least)
    kept: list[Voice] = []
    for voice in sorted(voices, key=lambda one: (not chord.is_full(one), one.fundamental_hz)):
        for position, low in enumerate(kept):
            if _is_overtones(chord, voice, low):
                rows, hz = np.r_[low.rows, voice.rows], np.r_[low.partial_hz, voice.partial_hz]
                kept[position] = low._replace(rows=rows, partial_hz=hz)
                break
        else:
            kept.append(voice)
    return sorted(kept, key=chord.strength_of, reverse=True)


def _series(chord: Chord, least: float) -> Steps[list[Voice]]:
    """Find a series for each seed. A partial that fits two of them goes to the likelier one."""
    log_hz, strength = np.log(chord.hz), chord.strength
    owner, best = np.full(len(strength), -1), np.zeros(len(strength))
    found: list[tuple[tuple[float, float], Floats]] = []
    for seed in np.argsort(-strength):
        if strength[seed] < max(least / 2, tuned.WEAKEST_SEED_SHARE * strength.max()):
            break
        if owner[seed] >= 0 or len(found) == _MOST_SEEDS:
            continue
        weights = chord.amplitude * chord.amplitude[seed]
        seed_hz = float(np.exp(robust_mean(log_hz[[seed]], weights[[seed]])[0][0]))
        if seed_hz < tuned.LOWEST_HZ:
            continue
        # Average the ratios to the seed, which a glide or a vibrato does not change.
        hz = seed_hz * np.exp(robust_mean(log_hz - log_hz[seed], weights)[0])
        may_join = weights.any(axis=1) & ~chord.vibrato.apart[seed] & (hz >= tuned.LOWEST_HZ)
        may_join[seed] = True
        string = _string_through(seed_hz, hz[may_join], strength[may_join], owner[may_join] < 0)
        number, closeness = match_partials(hz, *string)
        closeness[seed] = 1
        # A closer fit, a louder note and a lower partial (by 12 dB an octave) are likelier.
        likelihood = may_join * closeness**12 * strength[seed] / number**2
        owner[likelihood > best], best = len(found), np.maximum(likelihood, best)
        found.append((string, hz))
        yield PAUSE
    return [
        Voice(*string, rows, hz[rows])
        for position, (string, hz) in enumerate(found)
        if len(rows := np.flatnonzero(owner == position))
    ]


def _string_through(
    seed_hz: float, hz: Floats, strength: Floats, is_free: Mask
) -> tuple[float, float]:
    """Estimate f0 and B for the note that contains the seed, the strongest of the free partials."""
    strength = strength / strength[is_free].max()
    level_db = to_db(strength[is_free])
    peaks = ClearPeaks(hz[is_free], level_db, level_db + _FLOOR_DB)
    if is_free.sum() < 2 or not (series := series_through(peaks, seed_hz, _BIN_HZ)):
        return seed_hz, 0.0
    (fundamental_hz, stiffness), amplitude = series.fit.string, from_db(series.peaks.level_db)
    has_first = series.number[0] == 1 and amplitude[0] > 0.2
    is_usual = has_first and stiffness < usual_stiffness(fundamental_hz)
    if not (is_usual or is_full_series(series.number * 1.0, amplitude)):
        return seed_hz, 0.0
    # Another note may have taken the fundamental. Then partials 5 and 7 of the octave below show
    # that it is there, since no other note of a common chord has them.
    number, closeness = match_partials(hz, fundamental_hz / 2, stiffness / 4)
    odd = set(number[(closeness > 0) & is_free & (strength > tuned.TELLING_SHARE)].tolist())
    if {5, 7} <= odd or ({3, 7} <= odd and 5 in number[closeness > 0]):
        return fundamental_hz / 2, stiffness / 4
    return fundamental_hz, stiffness


def _is_overtones(chord: Chord, voice: Voice, low: Voice) -> bool:
    """Tell whether a voice lies on the partials of a full series, and moves with it."""
    if not chord.is_full(low) or chord.vibrato.apart[chord.lead_of(low), chord.lead_of(voice)]:
        return False
    hz, power = voice.partial_hz, chord.strength[voice.rows] ** 2
    ratio = chord.strength_of(voice) / chord.strength_of(low)
    reach = tuned.SAME_PARTIAL_SHARE if ratio < 0.25 else tuned.WAVERING_SHARE
    reach_hz = np.minimum(reach * hz, low.fundamental_hz / 12)
    if not chord.is_full(voice):
        reach_hz = np.maximum(reach_hz, tuned.PULL_HZ)
    fits = np.abs(hz - low.nearest(hz)[1]) < reach_hz
    return bool(ratio < 3 and power @ fits > tuned.ON_PARTIALS_SHARE * power.sum())
