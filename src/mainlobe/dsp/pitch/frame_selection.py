"""Choose a frame that holds one note: after its attack or a thump, and before the next note."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.pitch import parameters as tuned
from mainlobe.dsp.pitch.envelope import frame_after_onset, frame_from_start, interrupted_burst
from mainlobe.dsp.pitch.f0_estimation import PitchEstimate, estimate_pitch
from mainlobe.dsp.pitch.series_validation import loud_tones
from mainlobe.dsp.units import from_db, to_db
from mainlobe.steps import Steps

_TRIES = 6


def pitch_of_first_note(samples: Floats, sample_rate: float, longest: int) -> Steps[PitchEstimate]:
    """Measure the first loud note. Thumps and bursts of noise are skipped if a note follows."""
    skipped: list[PitchEstimate] = []
    offset, faintest, retry = 0, 0.0, round(tuned.NEXT_TRY_S * sample_rate)
    while len(skipped) < _TRIES and offset < len(samples):
        start, length = frame_after_onset(samples[offset:], sample_rate)
        start, length = start + offset, min(length, longest)
        loudness = samples[start : start + length].std(dtype=float)
        if skipped and (loudness <= faintest or length < retry / 2):
            break
        faintest = faintest or loudness * float(from_db(-tuned.FAINTEST_NOTE_DB))
        last = yield from _one_note(samples, sample_rate, start, length)
        if (last.series or not skipped) and not _is_thump(samples, sample_rate, last):
            return last
        skipped.append(last)
        # A note may start during a thump, but a frame with no tones can be skipped whole.
        offset = start + (min(length, retry) if len(last.tones.hz) else length)
    return next((one for one in skipped if len(one.tones.hz)), skipped[0])


def pitch_from(
    samples: Floats, sample_rate: float, start: int, longest: int
) -> Steps[PitchEstimate]:
    """Measure the note that sounds at `start`, for as long as it lasts."""
    length = min(frame_from_start(samples[start:], sample_rate), longest)
    return _one_note(samples, sample_rate, start, length)


def pitch_in(samples: Floats, sample_rate: float, start: int, length: int) -> Steps[PitchEstimate]:
    """Measure exactly this frame, and check its pitch against that of a burst within it.

    The spectrum of a row of beeps has lines whose places depend on the beeps' timing.
    """
    whole = yield from estimate_pitch(samples, sample_rate, start, length)
    if not (burst := interrupted_burst(samples[start : start + length], sample_rate)):
        return whole
    first = yield from estimate_pitch(samples, sample_rate, start + burst[0], burst[1])
    if whole.series and first.series:
        fit = first.series.fit
        miss = abs(whole.series.fit.fundamental_hz / fit.fundamental_hz - 1)
        error = fit.fundamental_error_hz / fit.fundamental_hz + first.movement_error
        if miss < 3 * error:
            return whole._replace(blur=max(whole.blur, miss + error))
    elif not whole.series and not first.series and len(first.tones.hz):
        return whole._replace(tones=first.tones)
    no_tones = whole.tones.take(np.zeros(0, int))
    return PitchEstimate(whole.start, whole.length, no_tones, is_interrupted=True)


def _one_note(samples: Floats, sample_rate: float, start: int, length: int) -> Steps[PitchEstimate]:
    note = yield from estimate_pitch(samples, sample_rate, start, length, until_step=True)
    # The dip between two beats looks like the end of a note, and so short a frame merges the tones.
    longer = min(round(tuned.LONGEST_FRAME_S * sample_rate), len(samples) - start, 5 * length)
    may_beat = note.fitted == 1 and longer > 1.5 * length
    if may_beat and not interrupted_burst(samples[start : start + longer], sample_rate):
        whole = yield from estimate_pitch(samples, sample_rate, start, longer)
        pair_hz = whole.tones.hz
        if len(pair_hz) == 2 and np.all(np.abs(pair_hz - note.tones.hz[0]) < tuned.BEATS_HZ):
            return whole
    return note


def _is_thump(samples: Floats, sample_rate: float, estimate: PitchEstimate) -> bool:
    """Tell whether the frame is noise, or has few partials and a low tone that fades fast."""
    loud = estimate.series.peaks if estimate.series else loud_tones(estimate.tones)
    if not len(loud.hz):
        return True
    if estimate.fitted > tuned.FEW_PARTIALS or loud.hz[0] >= tuned.THUMP_HZ:
        return False
    half = estimate.length // 2
    halves = samples[estimate.start : estimate.start + 2 * half].astype(float).reshape(2, half)
    wave = np.hanning(half) * np.exp(-2j * np.pi * loud.hz[0] / sample_rate * np.arange(half))
    amplitudes = np.abs((halves - halves.mean()) @ wave)
    early_db, late_db = to_db(amplitudes / (amplitudes.max() or 1))
    return bool(early_db - late_db > tuned.THUMP_DB_PER_S * half / sample_rate)
