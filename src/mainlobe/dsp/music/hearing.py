"""From a sound to its pitch: choose a frame, hold the pitch still, and find the series."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music import support
from mainlobe.dsp.music.onsets import frame_after_onset, frame_from_start
from mainlobe.dsp.music.prominence import ClearPeaks, clear_peaks
from mainlobe.dsp.music.series import Series
from mainlobe.dsp.music.vibrato import Vibrato, centre_and_spread, first_note, fit_vibrato
from mainlobe.dsp.music.warp import Warper, best_rough_contour, fine_contour
from mainlobe.dsp.units import to_db

_MUCH_SHARPER = 1.15  # what movement that is no vibrato must gain to be believed
_TONAL_SHARE = 0.2  # of the power; a warp can line up a little of any noise
_THUMP_HZ, _THUMP_DB_PER_S = 200.0, 20.0  # a thump is lower, and fades faster
_TRIES, _NEXT_TRY_S, _FAINTEST_DB = 6, 0.25, 40.0
_CENTS_PER_NEPER = 1200 / np.log(2)


class Heard(NamedTuple):
    """What one frame holds."""

    start: int
    length: int
    tones: ClearPeaks
    series: Series | None = None
    is_stiff: bool = False
    vibrato: Vibrato | None = None
    wander_cents: float = 0.0  # the standard deviation of the pitch, vibrato aside

    @property
    def centre_error(self) -> float:
        """How far movement leaves the mean pitch in doubt, as a share of it."""
        depth = self.vibrato.depth_cents / _CENTS_PER_NEPER if self.vibrato else 0
        # A frame holds about four independent looks at a wandering pitch. And the mean of a
        # vibrato in Hz lies depth²/4 above its mean in cents.
        return float(np.hypot(self.wander_cents / _CENTS_PER_NEPER / 2, depth**2 / 4))


def hear_first_note(samples: Floats, sample_rate: float, longest: int) -> Heard:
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
        last = _hear_one_note(samples, sample_rate, start, length, may_skip=True)
        if not _is_thump(samples, sample_rate, last):
            return last if last.series or not heard else heard[0]
        heard.append(last)
        offset = start + min(length, round(_NEXT_TRY_S * sample_rate))
    return heard[0]


def hear_note_at(samples: Floats, sample_rate: float, start: int, longest: int) -> Heard:
    """The note that sounds at `start`, for as long as it lasts."""
    length = min(frame_from_start(samples[start:], sample_rate), longest)
    return _hear_one_note(samples, sample_rate, start, length, may_skip=False)


def hear_frame(samples: Floats, sample_rate: float, start: int, length: int) -> Heard:
    """Exactly this frame."""
    return _hear(*_followed(samples[start : start + length], sample_rate), start)


class _Frame(NamedTuple):
    warper: Warper
    scale_db: float  # the samples were made this much smaller, so that their powers stay in range


def _followed(samples: Floats, sample_rate: float) -> tuple[_Frame, Floats | None]:
    scale = float(np.ptp(samples.astype(float)))
    warper = Warper(samples.astype(float) / (scale or 1), sample_rate)
    cents = best_rough_contour(warper) if np.any(warper.frame[1:-1] != warper.frame[0]) and scale else None
    return _Frame(warper, 20 * np.log10(scale or 1)), cents


def _hear_one_note(
    samples: Floats, sample_rate: float, start: int, length: int, *, may_skip: bool
) -> Heard:
    """The frame, cut short where it slurs into another note, which loudness does not show."""
    frame, cents = _followed(samples[start : start + length], sample_rate)
    if cents is not None and frame.warper.gain(cents) > _MUCH_SHARPER:
        hop = frame.warper.hop
        note = first_note(cents, hop / sample_rate)
        first, stop = note.start * hop * may_skip, min(note.stop * hop, length)
        if stop - first < length:
            part = hear_frame(samples, sample_rate, start + first, stop - first)
            if part.series:
                return part
    return _hear(frame, cents, start)


def _hear(frame: _Frame, cents: Floats | None, start: int) -> Heard:
    warper = frame.warper
    rate, length = warper.sample_rate, len(warper.frame)
    if cents is not None and (cents := fine_contour(warper, cents)) is not None:
        vibrato, rest = fit_vibrato(cents, warper.hop / rate)
        if vibrato or warper.gain(cents) > _MUCH_SHARPER:
            centre, wander_cents = centre_and_spread(rest)
            steady = warper.steady(cents - centre)
            heard = _hear_steady(steady, frame, start, has_moved=True)
            power = np.sum(10 ** ((heard.tones.level_db - frame.scale_db) / 10)) / 2
            window = np.blackman(len(steady)) ** 2
            if power > _TONAL_SHARE * np.average(steady**2, weights=window):
                return heard._replace(length=length, vibrato=vibrato, wander_cents=wander_cents)
    return _hear_steady(warper.frame, frame, start, has_moved=False)


def _hear_steady(steady: Floats, frame: _Frame, start: int, *, has_moved: bool) -> Heard:
    rate = frame.warper.sample_rate
    peaks, bin_hz = clear_peaks(steady, rate), rate / len(steady)
    peaks = peaks._replace(level_db=peaks.level_db + frame.scale_db)
    heard = Heard(start, len(steady), support.clear_tones(peaks))
    free = support.find_series(peaks, bin_hz)
    if free is None:
        return heard
    is_stiff = support.shows_stiffness(free, has_moved=has_moved)
    series = free if is_stiff else support.as_harmonics(free, bin_hz)
    return heard._replace(series=series, is_stiff=is_stiff)


def _is_thump(samples: Floats, sample_rate: float, heard: Heard) -> bool:
    """Whether the frame is noise, or is led by a low tone that dies fast and has few partials."""
    if heard.series and heard.series.fit.is_used.sum() > support.FEW:
        return False
    loud = heard.series.peaks if heard.series else support.rivals(heard.tones)
    if not len(loud.hz):
        return True
    half = heard.length // 2
    halves = samples[heard.start : heard.start + 2 * half].astype(float).reshape(2, half)
    wave = np.hanning(half) * np.exp(-2j * np.pi * loud.hz[0] / sample_rate * np.arange(half))
    sizes = np.abs((halves - halves.mean()) @ wave)
    early_db, late_db = to_db(sizes / (sizes.max() or 1))
    return bool(loud.hz[0] < _THUMP_HZ and early_db - late_db > _THUMP_DB_PER_S * half / sample_rate)
