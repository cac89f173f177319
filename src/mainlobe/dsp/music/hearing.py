"""Choose the frame that holds one note: past a thump, and short of the next note."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music import support
from mainlobe.dsp.music.onsets import frame_after_onset, frame_from_start, interrupted_burst
from mainlobe.dsp.music.pitch_in_frame import Frame, Heard, hear_frame
from mainlobe.dsp.units import to_db
from mainlobe.steps import Steps

_THUMP_HZ, _THUMP_DB_PER_S = 200.0, 20.0  # a thump is lower, and fades faster...
_THUMP_CYCLES, _BRIEF_S = 32, 0.35  # ...or is over sooner
_TRIES, _NEXT_TRY_S, _FAINTEST_DB = 6, 0.25, 40.0
_SIGMAS = 3.0
_BEATS_HZ, _BEATS_S = 15.0, 1.0  # tones this close need a frame this long


def hear_first_note(samples: Floats, sample_rate: float, longest: int) -> Steps[Heard]:
    """The first loud note, passing over thumps and bursts of noise if a note follows them."""
    heard: list[Heard] = []
    offset, faintest = 0, 0.0
    while len(heard) < _TRIES and offset < len(samples):
        start, length = frame_after_onset(samples[offset:], sample_rate)
        start, length = start + offset, min(length, longest)
        loudness = samples[start : start + length].std(dtype=float)
        if heard and (loudness <= faintest or length < _NEXT_TRY_S * sample_rate / 2):
            break
        faintest = faintest or loudness * 10 ** (-_FAINTEST_DB / 20)
        last = yield from _hear_one_note(samples, sample_rate, start, length, may_skip=True)
        if (last.series or not heard) and not _is_thump(samples, sample_rate, last):
            return last
        heard.append(last)
        # A note may already sound under a thump, but a frame of mere noise holds none.
        offset = start + (
            min(length, round(_NEXT_TRY_S * sample_rate)) if len(last.tones.hz) else length
        )
    return next((one for one in heard if len(one.tones.hz)), heard[0])


def hear_note_at(samples: Floats, sample_rate: float, start: int, longest: int) -> Steps[Heard]:
    """The note that sounds at `start`, for as long as it lasts."""
    length = min(frame_from_start(samples[start:], sample_rate), longest)
    return _hear_one_note(samples, sample_rate, start, length, may_skip=False)


def hear_given_frame(samples: Floats, sample_rate: float, start: int, length: int) -> Steps[Heard]:
    """Measure exactly this frame, and check its pitch against that of a burst within it.

    The spectrum of a row of beeps has lines whose places depend on the beeps' timing.
    """
    heard = yield from hear_frame(samples, sample_rate, start, length)
    if not (burst := interrupted_burst(samples[start : start + length], sample_rate)):
        return heard
    own = yield from hear_frame(samples, sample_rate, start + burst[0], burst[1])
    if heard.series and own.series:
        fit = own.series.fit
        miss = abs(heard.series.fit.fundamental_hz / fit.fundamental_hz - 1)
        error = fit.fundamental_error_hz / fit.fundamental_hz + own.centre_error
        if miss < _SIGMAS * error:
            return heard._replace(blur=max(heard.blur, miss + error))
    elif not heard.series and not own.series and len(own.tones.hz):
        return heard._replace(tones=own.tones)
    return Heard(heard.start, heard.length, heard.tones.take(np.zeros(0, int)), is_interrupted=True)


def _hear_one_note(
    samples: Floats, sample_rate: float, start: int, length: int, *, may_skip: bool
) -> Steps[Heard]:
    frame = yield from Frame.of(samples, sample_rate, start, length)
    first, stop = frame.first_note()
    first = first if may_skip else start
    part = None
    if stop - first < length:
        part = yield from hear_frame(samples, sample_rate, first, stop - first)
    heard = part if part and part.series else (yield from frame.hear())

    # The dip between two beats looks like the end of a note, and so short a frame merges the tones.
    longer = min(round(_BEATS_S * sample_rate), len(samples) - start, 5 * length)
    may_beat = heard.fitted == 1 and longer > 1.5 * length
    if may_beat and not interrupted_burst(samples[start : start + longer], sample_rate):
        whole = yield from hear_frame(samples, sample_rate, start, longer)
        pair_hz = whole.tones.hz
        if len(pair_hz) == 2 and np.all(np.abs(pair_hz - heard.tones.hz[0]) < _BEATS_HZ):
            return whole
    return heard


def _is_thump(samples: Floats, sample_rate: float, heard: Heard) -> bool:
    """Whether the frame is noise, or is led by a low tone that dies fast and has few partials."""
    if heard.fitted > support.FEW:
        return False
    loud = heard.series.peaks if heard.series else support.rivals(heard.tones)
    if not len(loud.hz):
        return True
    if loud.hz[0] >= _THUMP_HZ:
        return False
    if (
        loud.hz[0] * heard.length / sample_rate < _THUMP_CYCLES
        and heard.length < _BRIEF_S * sample_rate
    ):
        return True
    half = heard.length // 2
    halves = samples[heard.start : heard.start + 2 * half].astype(float).reshape(2, half)
    wave = np.hanning(half) * np.exp(-2j * np.pi * loud.hz[0] / sample_rate * np.arange(half))
    sizes = np.abs((halves - halves.mean()) @ wave)
    early_db, late_db = to_db(sizes / (sizes.max() or 1))
    return bool(early_db - late_db > _THUMP_DB_PER_S * half / sample_rate)
