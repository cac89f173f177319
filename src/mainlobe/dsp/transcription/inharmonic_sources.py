"""Join partials that fit no series into one source, such as a bell, by their common fate."""

import numpy as np

from mainlobe.dsp.arrays import Mask
from mainlobe.dsp.transcription import parameters as tuned
from mainlobe.dsp.transcription.common_fate import without_trend
from mainlobe.dsp.transcription.multipitch import Chord, Voice
from mainlobe.dsp.tuning import key_number
from mainlobe.dsp.units import to_db, wrap


def join_inharmonic(chord: Chord, voices: list[Voice], *, is_only_onset: bool) -> list[Voice]:
    """Make one voice of those that are not full series, and that move and end together."""
    joined = [voice for voice in voices if chord.is_full(voice)]
    loose = [voice for voice in voices if not chord.is_full(voice)]
    if len(loose) < 2:
        return voices
    level_db = without_trend(to_db(chord.amplitude), chord.is_audible)
    vibrato, tremolo = chord.vibrato, chord.agreement(level_db, tuned.TREMOLO_DB)
    apart = vibrato.apart | ((tremolo.apart | _end_apart(chord)) & ~vibrato.together)
    loose = [part for voice in loose for part in _split(chord, voice, apart)]
    all_leads = [chord.lead_of(voice) for voice in voices]
    while loose:
        leads = [chord.lead_of(voice) for voice in loose]
        is_apart, move_together = apart[leads[0]], vibrato.together[leads[0], leads].any()
        alike = [voice for voice in loose if not is_apart[chord.lead_of(voice)]]
        loose = [voice for voice in loose if is_apart[chord.lead_of(voice)]]
        # Being steady together is weak evidence, unless something else in the sound differs.
        stand_out = not is_only_onset or is_apart[all_leads].any() or len(alike) > 3
        is_one_source = move_together or (stand_out and not _is_in_tune(chord, alike))
        joined += [_as_one(chord, alike)] if is_one_source and alike[1:] else alike
    return joined


def _split(chord: Chord, voice: Voice, apart: Mask) -> list[Voice]:
    """Split a short series into single partials if they do not move together."""
    if not apart[chord.lead_of(voice), voice.rows].any():
        return [voice]
    partials = enumerate(voice.partial_hz.tolist())
    return [Voice(hz, 0.0, voice.rows[[at]], np.array([hz])) for at, hz in partials]


def _end_apart(chord: Chord) -> Mask:
    """For each pair, tell whether one is cut off while it is loud and the other sounds on."""
    instants = chord.amplitude.shape[1]
    is_loud = chord.amplitude > 0.5 * chord.amplitude.max(axis=1, keepdims=True)
    loud, audible = (instants - one[:, ::-1].argmax(axis=1) for one in (is_loud, chord.is_audible))
    is_cut_off = audible - loud < loud / 4
    ends_first = is_cut_off[:, None] & (audible - audible[:, None] > max(instants / 6, 2))
    return np.asarray(ends_first | ends_first.T)


def _is_in_tune(chord: Chord, voices: list[Voice]) -> bool:
    """Tell whether the strong ones may be tones of a chord: two close ones, or all in tune."""
    strength = np.array([chord.strength_of(voice) for voice in voices])
    is_strong = strength > tuned.WEAKEST_NOTE_SHARE * strength.max()
    keys = np.array([key_number(voice.fundamental_hz) for voice in voices])[is_strong]
    off_cents = 100 * wrap(keys, 1)
    off_cents -= np.clip(off_cents, 0, np.maximum(keys - tuned.TREBLE_KEY, 0) * tuned.STRETCH_CENTS)
    is_on_scale = max(np.abs(off_cents).max(), np.ptp(off_cents)) < tuned.IN_TUNE_CENTS
    is_even = np.ptp(to_db(strength[is_strong])) < tuned.EVEN_DB
    has_overtones = any(len(voice.rows) > 1 for voice in voices)
    is_close_pair = len(keys) <= 2 and np.ptp(keys) < 12
    return bool(is_close_pair or (is_on_scale and (is_even or has_overtones)))


def _as_one(chord: Chord, voices: list[Voice]) -> Voice:
    """Join voices into one, whose lowest strong partial serves as its fundamental."""
    rows = np.concatenate([voice.rows for voice in voices])
    hz = np.concatenate([voice.partial_hz for voice in voices])
    is_strong = chord.strength[rows] > 0.5 * chord.strength[rows].max()
    return Voice(float(hz[is_strong].min()), 0.0, rows, hz, is_series=False)
