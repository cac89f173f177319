"""What one frame holds: hold its pitch still if it moves, and find the series."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music import support
from mainlobe.dsp.music.prominence import ClearPeaks, blur_hz, clear_peaks
from mainlobe.dsp.music.series import Series
from mainlobe.dsp.music.vibrato import Vibrato, centre_and_spread, first_note, fit_vibrato, is_slow
from mainlobe.dsp.music.warp import Warper, best_rough_contour, fine_contour
from mainlobe.steps import PAUSE, Steps

_MUCH_SHARPER = 1.15  # what movement that is no vibrato must gain to be believed
_TONAL_SHARE = 0.2  # of the power; a warp can line up a little of any noise
_NEARLY_ALL = 0.9
_SWEEP_CENTS = 100.0  # RMS; the ripples of so wide a sweep are no vibrato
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
    blur: float = 0.0  # the excess width of a lone peak, as a share of its frequency
    is_interrupted: bool = False  # whether silences within the frame leave it with no pitch

    @property
    def fitted(self) -> int:
        """How many partials the pitch rests on."""
        return int(self.series.fit.is_used.sum()) if self.series else 0

    @property
    def centre_error(self) -> float:
        """How far movement leaves the mean pitch in doubt, as a share of it."""
        depth = self.vibrato.depth_cents / _CENTS_PER_NEPER if self.vibrato else 0
        # A frame holds about four independent looks at a wandering pitch. And the mean of a
        # vibrato in Hz lies depth²/4 above its mean in cents.
        return float(
            np.linalg.norm([self.wander_cents / _CENTS_PER_NEPER / 2, depth**2 / 4, self.blur])
        )


class Frame:
    """A stretch of a sound, and the rough contour of its pitch."""

    def __init__(self, samples: Floats, sample_rate: float, start: int, length: int) -> None:
        own = samples[start : start + length].astype(float)
        self.start, self.length, self.sample_rate = start, len(own), sample_rate
        self._scale = float(np.ptp(own)) or 1.0  # keeps the powers of any samples in range
        self._warper = Warper(own / self._scale, sample_rate)
        self._cents: Floats | None = None

    @classmethod
    def of(cls, samples: Floats, sample_rate: float, start: int, length: int) -> Steps["Frame"]:
        """The frame, once its rough contour is found."""
        frame = cls(samples, sample_rate, start, length)
        frame._cents = yield from best_rough_contour(frame._warper)
        return frame

    def first_note(self) -> tuple[int, int]:
        """Where its first note starts and stops: a slur does not show in the loudness."""
        if self._cents is None or self._warper.gain(self._cents) < _MUCH_SHARPER:
            return self.start, self.start + self.length
        hop = self._warper.hop
        note = first_note(self._cents, hop / self.sample_rate)
        return self.start + note.start * hop, self.start + min(note.stop * hop, self.length)

    def hear(self) -> Steps[Heard]:
        """Its pitch: that of the warped frame if the movement is believable."""
        plain, share = yield from self._hear_steady(self._warper.frame, has_moved=False)
        is_two_tones = not plain.series and len(plain.tones.hz) == 2 and share > _NEARLY_ALL
        if self._cents is None or is_two_tones:
            return plain
        movement = yield from fine_contour(self._warper, self._cents)
        if movement is None:
            return plain
        hop_s = self._warper.hop / self.sample_rate
        yield PAUSE
        vibrato, rest = fit_vibrato(movement.cents, hop_s)
        centre, wander_cents = centre_and_spread(rest)
        if vibrato and wander_cents > _SWEEP_CENTS:
            vibrato, (centre, wander_cents) = None, centre_and_spread(movement.cents)
        if vibrato:  # its mean in Hz, which counts cycles, lies a little above its mean in cents
            centre += vibrato.depth_cents**2 / 4 / _CENTS_PER_NEPER
        elif not is_slow(rest, hop_s):
            return plain
        elif movement.gain < _MUCH_SHARPER:
            return plain._replace(wander_cents=wander_cents)
        steady = self._warper.steady(movement.cents - centre)
        heard, share = yield from self._hear_steady(steady, has_moved=True)
        if share < _TONAL_SHARE or (movement.is_fluttering and heard.fitted <= support.FEW):
            return plain
        return heard._replace(vibrato=vibrato, wander_cents=wander_cents)

    def _hear_steady(self, steady: Floats, *, has_moved: bool) -> Steps[tuple[Heard, float]]:
        """What steady samples hold, and the share of their power that lies in clear tones."""
        yield PAUSE
        peaks, bin_hz = clear_peaks(steady, self.sample_rate), self.sample_rate / len(steady)
        if not len(peaks.hz):
            return Heard(self.start, self.length, peaks), 0.0
        power = np.average(steady**2, weights=np.blackman(len(steady)) ** 2)
        share = float(np.sum(10 ** (support.clear_tones(peaks).level_db / 10)) / 2 / power)
        peaks = peaks._replace(level_db=peaks.level_db + 20 * np.log10(self._scale))
        yield PAUSE
        series = support.find_series(peaks, bin_hz)
        is_stiff = series is not None and support.shows_stiffness(series, has_moved=has_moved)
        if series and not is_stiff:
            series = support.as_harmonics(series, bin_hz)
        heard = Heard(self.start, self.length, support.clear_tones(peaks), series, is_stiff)
        if series and heard.fitted == 1:  # no second partial tells a tone from a band of noise
            hz = series.fit.fundamental_hz
            heard = heard._replace(blur=blur_hz(steady, self.sample_rate, hz) / hz)
        return heard, share


def hear_frame(samples: Floats, sample_rate: float, start: int, length: int) -> Steps[Heard]:
    """What a stretch of a sound holds."""
    frame = yield from Frame.of(samples, sample_rate, start, length)
    return (yield from frame.hear())
