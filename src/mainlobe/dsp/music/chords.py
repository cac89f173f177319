"""Share out partials that begin together among the notes of a chord.

The loudest partial that no series explains yet is the seed of the next one, which is sought among
those that do not move apart from it.
"""

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.music.inharmonic import join_loose
from mainlobe.dsp.music.laws import series_law
from mainlobe.dsp.music.movement import Kinship, center
from mainlobe.dsp.music.pieces import CENTS_PER_NEPER
from mainlobe.dsp.music.series import match_partials
from mainlobe.dsp.music.stiffness import partial_hz
from mainlobe.dsp.music.voices import WEAKEST_NOTE, Chord, Voice
from mainlobe.steps import Progress, Steps

LOWEST_HZ = 25.0

_MOST_SEEDS = 12
_WEAKEST_SEED = 0.07  # of the loudest partial's amplitude
_VIBRATO_CENTS = 1.5  # the least that counts, as RMS
_PULL_HZ = 6.0


def split_chord(chord: Chord, least: float, *, is_alone: bool) -> Steps[list[Voice]]:
    """The notes whose strength is over `least`. `is_alone`: nothing begins at another time."""
    vibrato = chord.kinship(CENTS_PER_NEPER * np.log(chord.hz), _VIBRATO_CENTS)
    voices = yield from _series(chord, vibrato.apart, least)
    voices = join_loose(chord, _join_overtones(chord, voices, vibrato), vibrato, is_alone=is_alone)
    least = max(least, WEAKEST_NOTE * max(map(chord.strength_of, voices), default=0))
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
    for voice in sorted(voices, key=lambda one: (not chord.is_full(one), one.fundamental_hz)):
        for position, low in enumerate(kept):
            is_kin = not vibrato.apart[chord.lead_of(low), chord.lead_of(voice)]
            if is_kin and chord.is_full(low) and _lies_on(chord, voice, low):
                kept[position] = low.with_rows(voice.rows, voice.partial_hz)
                break
        else:
            kept.append(voice)
    return sorted(kept, key=chord.strength_of, reverse=True)


def _lies_on(chord: Chord, voice: Voice, low: Voice) -> bool:
    hz, power, law = voice.partial_hz, chord.strength[voice.rows] ** 2, low[:2]
    share = chord.strength_of(voice) / chord.strength_of(low)
    reach_hz = np.minimum((0.01 if share < 0.25 else 0.003) * hz, low.fundamental_hz / 12)
    if not chord.is_full(voice):  # a thump or a neighbour pulls a low partial aside
        reach_hz = np.maximum(reach_hz, _PULL_HZ)
    fits = np.abs(hz - partial_hz(match_partials(hz, *law)[0], *law)) < reach_hz
    return bool(share < 3 and power @ fits > 0.7 * power.sum())
