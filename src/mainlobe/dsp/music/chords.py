"""Share out partials that begin together among the notes of a chord.

The loudest partial that no series explains yet is the seed of the next one, which `series.py`
finds among those that do not move apart from it. Partials that fit no full series may still be one
source, such as a bell, if they move and end alike.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.laws import is_full, series_law
from mainlobe.dsp.music.movement import Kinship, center, kinship, without_trend
from mainlobe.dsp.music.notes import key_number
from mainlobe.dsp.music.pieces import CENTS_PER_NEPER
from mainlobe.dsp.music.series import match_partials
from mainlobe.dsp.music.stiffness import partial_hz
from mainlobe.dsp.units import to_db, wrap
from mainlobe.steps import Progress, Steps

LOWEST_HZ = 25.0

_MOST_SEEDS = 12
_WEAKEST_SEED = 0.07  # of the loudest partial's amplitude
_WEAKEST_NOTE = 0.12  # of the loudest note's
_HEARD = 0.1  # of a partial's own highest amplitude
_VIBRATO_CENTS, _TREMOLO_DB = 3.0, 0.7  # the least that count, as RMS
_IN_TUNE_CENTS, _EVEN_DB = 20.0, 9.0  # of the plain tones in a chord
_SETTLING_S, _CYCLE_S = 0.06, 0.25
_THUMP_HZ = 200.0
_PULL_HZ = 6.0


class Voice(NamedTuple):
    """One note of a chord: its law, and its rows of the tables with their mean frequencies."""

    fundamental_hz: float
    inharmonicity: float
    rows: Indices
    partial_hz: Floats
    is_series: bool = True


@dataclass(frozen=True, eq=False)
class Chord:
    """Tables with a row for each partial, and a column for each instant from the onset on."""

    hz: Floats
    size: Floats
    strength: Floats  # each row's amplitude over the first moments
    step_s: float  # from column to column

    @property
    def is_heard(self) -> Mask:
        """Where a partial is loud enough for its movement to mean something."""
        return np.asarray(self.size > _HEARD * self.size.max(axis=1, keepdims=True))

    def kinship(self, movement: Floats, least: float) -> Kinship:
        """Which partials move alike. An attack or an end shakes them all, and is left out."""
        is_heard, margin = self.is_heard, int(min(_SETTLING_S / self.step_s, self.size.shape[1]))
        so_far = is_heard.cumsum(axis=1)
        is_heard &= (so_far > margin) & (so_far < so_far[:, -1:] - margin)
        is_heard &= is_heard.sum(axis=1, keepdims=True) * self.step_s > _CYCLE_S
        is_strong = self.strength > _WEAKEST_NOTE * self.strength.max()
        return kinship(center(movement, is_heard * 1.0)[1], is_heard, is_strong, least)

    def lead_of(self, voice: Voice) -> int:
        """The row of its strongest partial."""
        return int(voice.rows[self.strength[voice.rows].argmax()])

    def strength_of(self, voice: Voice) -> float:
        """That of all its partials together. Low ones outside a full series are often a thump."""
        say = 1 if _is_full(self, voice) else _thump_weight(voice.partial_hz)
        return float(np.linalg.norm(self.strength[voice.rows] * say))


def split_chord(chord: Chord, least: float, *, is_alone: bool) -> Steps[list[Voice]]:
    """The notes whose strength is over `least`. `is_alone`: nothing begins at another time."""
    vibrato = chord.kinship(CENTS_PER_NEPER * np.log(chord.hz), _VIBRATO_CENTS)
    voices = yield from _series(chord, vibrato.apart, least)
    voices = _join_loose(chord, _join_overtones(chord, voices, vibrato), vibrato, is_alone=is_alone)
    least = max(least, _WEAKEST_NOTE * max(map(chord.strength_of, voices), default=0))
    return [voice for voice in voices if chord.strength_of(voice) >= least]


def _series(chord: Chord, apart: Mask, least: float) -> Steps[list[Voice]]:
    """A partial that fits two series goes to the likelier."""
    log_hz, strength = np.log(chord.hz), chord.strength
    owner, odds = np.full(len(strength), -1), np.zeros(len(strength))
    found: list[tuple[tuple[float, float], Floats]] = []
    for seed in np.argsort(-strength):
        if strength[seed] < max(least / 2, _WEAKEST_SEED * strength.max()):
            break
        if owner[seed] >= 0 or len(found) == _MOST_SEEDS:
            continue
        # Ratios to the seed hold through a glide or a vibrato.
        weights = chord.size * chord.size[seed]
        seed_hz = float(np.exp(center(log_hz[[seed]], weights[[seed]])[0][0]))
        if seed_hz < LOWEST_HZ:
            continue
        hz = seed_hz * np.exp(center(log_hz - log_hz[seed], weights)[0])
        is_kin = weights.any(axis=1) & ~apart[seed] & (hz >= LOWEST_HZ)
        is_kin[seed] = True
        is_free = is_kin & (owner < 0)
        law = series_law(seed_hz, hz[is_kin], strength[is_kin], is_free[is_kin])
        number, closeness = match_partials(hz, *law)
        closeness[seed] = 1
        # Likelier: a closer fit, a louder note, a lower partial (by 12 dB an octave).
        likelihood = is_kin * closeness**12 * strength[seed] / number**2
        wins = likelihood > odds
        owner[wins], odds[wins] = len(found), likelihood[wins]
        found.append((law, hz))
        yield Progress(0.0)
    return [
        Voice(*law, rows, hz[rows])
        for position, (law, hz) in enumerate(found)
        if len(rows := np.flatnonzero(owner == position))
    ]


def _join_overtones(chord: Chord, voices: list[Voice], vibrato: Kinship) -> list[Voice]:
    """A voice that lies on the partials of a full series is part of it, unless it moves apart."""
    kept: list[Voice] = []
    for voice in sorted(voices, key=lambda one: (not _is_full(chord, one), one.fundamental_hz)):
        for position, low in enumerate(kept):
            is_kin = not vibrato.apart[chord.lead_of(low), chord.lead_of(voice)]
            if is_kin and _is_full(chord, low) and _lies_on(chord, voice, low):
                kept[position] = low._replace(
                    rows=np.append(low.rows, voice.rows),
                    partial_hz=np.append(low.partial_hz, voice.partial_hz),
                )
                break
        else:
            kept.append(voice)
    return sorted(kept, key=chord.strength_of, reverse=True)


def _lies_on(chord: Chord, voice: Voice, low: Voice) -> bool:
    hz, power, law = voice.partial_hz, chord.strength[voice.rows] ** 2, low[:2]
    share = chord.strength_of(voice) / chord.strength_of(low)
    reach_hz = np.minimum((0.01 if share < 0.25 else 0.003) * hz, low.fundamental_hz / 12)
    if not _is_full(chord, voice):  # a thump or a neighbour pulls a low partial aside
        reach_hz = np.maximum(reach_hz, _PULL_HZ)
    fits = np.abs(hz - partial_hz(match_partials(hz, *law)[0], *law)) < reach_hz
    return bool(share < 3 and power @ fits > 0.7 * power.sum())


def _join_loose(
    chord: Chord, voices: list[Voice], vibrato: Kinship, *, is_alone: bool
) -> list[Voice]:
    """Make one voice of those that are no full series and share their fate."""
    joined = [voice for voice in voices if _is_full(chord, voice)]
    loose = [voice for voice in voices if not _is_full(chord, voice)]
    if len(loose) < 2:
        return voices
    tremolo = chord.kinship(without_trend(to_db(chord.size), chord.is_heard), _TREMOLO_DB)
    apart = vibrato.apart | tremolo.apart | _end_apart(chord)
    loose = [part for voice in loose for part in _parts(chord, voice, apart)]
    everyone = [chord.lead_of(voice) for voice in voices]
    while loose:
        leads = np.array([chord.lead_of(voice) for voice in loose])
        is_kin = ~apart[leads[0], leads]
        kin = [voice for voice, is_one in zip(loose, is_kin, strict=True) if is_one]
        loose = [voice for voice, is_one in zip(loose, is_kin, strict=True) if not is_one]
        waver_together = vibrato.together[leads[0], leads[is_kin]].any()
        # Sharing a fate tells little unless something else in the sound does not share it.
        stand_out = not is_alone or apart[leads[0], everyone].any() or len(kin) > 3
        is_one_source = waver_together or (stand_out and not _is_in_tune(chord, kin))
        joined += [_as_one(chord, kin)] if is_one_source and len(kin) > 1 else kin
    return joined


def _thump_weight(hz: Floats) -> Floats:
    return np.asarray(np.clip((hz / _THUMP_HZ) ** 2, 0.1, 1))


def _is_full(chord: Chord, voice: Voice) -> bool:
    number, _ = match_partials(voice.partial_hz, voice.fundamental_hz, voice.inharmonicity)
    return voice.is_series and is_full(number, chord.strength[voice.rows])


def _parts(chord: Chord, voice: Voice, apart: Mask) -> list[Voice]:
    """A short series is chance if its partials do not share their fate."""
    if not apart[chord.lead_of(voice), voice.rows].any():
        return [voice]
    return [
        Voice(hz, 0.0, voice.rows[[at]], np.array([hz]))
        for at, hz in enumerate(voice.partial_hz.tolist())
    ]


def _end_apart(chord: Chord) -> Mask:
    """For each pair: whether one is cut off while it is loud, and the other sounds on."""
    instants = chord.size.shape[1]
    is_loud = chord.size > 0.5 * chord.size.max(axis=1, keepdims=True)
    loud, heard = (instants - one[:, ::-1].argmax(axis=1) for one in (is_loud, chord.is_heard))
    is_cut_off = heard - loud < loud / 4
    goes_first = is_cut_off[:, None] & (heard - heard[:, None] > max(instants / 6, 2))
    return np.asarray(goes_first | goes_first.T)


def _is_in_tune(chord: Chord, voices: list[Voice]) -> bool:
    """Whether the strong ones may be plain tones of a chord: two close ones, or all in tune."""
    strength = np.array([chord.strength_of(voice) for voice in voices])
    hz = np.array([voice.fundamental_hz for voice in voices])
    is_strong = strength > _WEAKEST_NOTE * strength.max()
    keys = np.array([key_number(one) for one in hz[is_strong]])
    off_cents = 100 * wrap(keys, 1)
    is_on_scale = max(np.abs(off_cents).max(), np.ptp(off_cents)) < _IN_TUNE_CENTS
    is_even = np.ptp(to_db(strength[is_strong])) < _EVEN_DB or any(
        len(one.rows) > 1 for one in voices
    )
    return bool((is_on_scale and is_even) or (len(keys) <= 2 and np.ptp(keys) < 12))


def _as_one(chord: Chord, voices: list[Voice]) -> Voice:
    """It has no fundamental, so its lowest strong partial stands in."""
    rows = np.concatenate([voice.rows for voice in voices])
    hz = np.concatenate([voice.partial_hz for voice in voices])
    is_strong = chord.strength[rows] > 0.25 * chord.strength[rows].max()
    return Voice(float(hz[is_strong].min()), 0.0, rows, hz, is_series=False)
