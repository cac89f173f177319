"""Partials that fit no series may still be one source, such as a bell, if they share their fate."""

import numpy as np

from mainlobe.dsp.arrays import Mask
from mainlobe.dsp.music.movement import Kinship, without_trend
from mainlobe.dsp.music.notes import key_number
from mainlobe.dsp.music.voices import WEAKEST_NOTE, Chord, Voice
from mainlobe.dsp.units import to_db, wrap

_TREMOLO_DB = 0.7  # the least that counts, as RMS
_IN_TUNE_CENTS, _EVEN_DB = 20.0, 9.0  # of the plain tones in a chord
_TREBLE_KEY, _STRETCH_CENTS = 78, 1.2  # above this key, a piano is sharper by so much a key
_STRAY = 0.3  # of the strength of a voice that is no series


def join_loose(
    chord: Chord, voices: list[Voice], vibrato: Kinship, *, is_alone: bool
) -> list[Voice]:
    """Make one voice of those that are no full series and share their fate."""
    joined = [voice for voice in voices if chord.is_full(voice)]
    loose = [voice for voice in voices if not chord.is_full(voice)]
    if len(loose) < 2:
        return voices
    tremolo = chord.kinship(without_trend(to_db(chord.size), chord.is_heard), _TREMOLO_DB)
    apart = vibrato.apart | ((tremolo.apart | _end_apart(chord)) & ~vibrato.together)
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
    return _gather_strays(chord, joined, vibrato, apart)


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
    is_strong = strength > WEAKEST_NOTE * strength.max()
    keys = np.array([key_number(one) for one in hz[is_strong]])
    off_cents = 100 * wrap(keys, 1)
    off_cents -= np.clip(off_cents, 0, np.maximum(keys - _TREBLE_KEY, 0) * _STRETCH_CENTS)
    is_on_scale = max(np.abs(off_cents).max(), np.ptp(off_cents)) < _IN_TUNE_CENTS
    is_even = np.ptp(to_db(strength[is_strong])) < _EVEN_DB or any(
        len(one.rows) > 1 for one in voices
    )
    return bool((is_on_scale and is_even) or (len(keys) <= 2 and np.ptp(keys) < 12))


def _as_one(chord: Chord, voices: list[Voice]) -> Voice:
    """It has no fundamental, so its lowest strong partial stands in."""
    rows = np.concatenate([voice.rows for voice in voices])
    hz = np.concatenate([voice.partial_hz for voice in voices])
    is_strong = chord.strength[rows] > 0.5 * chord.strength[rows].max()
    return Voice(float(hz[is_strong].min()), 0.0, rows, hz, is_series=False)


def _gather_strays(chord: Chord, voices: list[Voice], vibrato: Kinship, apart: Mask) -> list[Voice]:
    """A voice that is no series has room for any faint partial that shares its fate."""
    hosts = [voice for voice in voices if not voice.is_series]
    if not hosts:
        return voices
    faint = _STRAY * max(map(chord.strength_of, hosts))
    kept = [
        one
        for one in voices
        if one.is_series and (chord.is_full(one) or chord.strength_of(one) > faint)
    ]
    is_stray = chord.strength > 0.02 * chord.strength.max()
    is_stray[np.concatenate([voice.rows for voice in kept + hosts])] = False
    leads = [chord.lead_of(host) for host in hosts]
    liking = (1 + 2 * vibrato.together[leads] + ~apart[leads]) * ~vibrato.apart[leads]
    mean_hz = np.average(chord.hz, axis=1, weights=chord.size)
    for position, host in enumerate(hosts):
        rows = np.flatnonzero(is_stray & (liking.argmax(axis=0) == position) & liking.any(axis=0))
        kept.append(host.with_rows(rows, mean_hz[rows]))
    return kept
