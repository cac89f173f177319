"""The last seconds of a microphone's sound, the peaks of its newest frame, and the band to show.

Four times a second the sound is looked at with fixed settings, so that no control moves the band.
The band moves only after a whole second in which it missed a strong peak, or was far too wide.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.clear_peaks import qifft_of_clear_peaks, without_offset
from mainlobe.dsp.peaks.finding import Peak
from mainlobe.dsp.spectrum import FrameSpectra, fast_size
from mainlobe.scene.scene import Scene, Settings

KEPT_S = 4  # as in web/page/microphone.js
RANGE_DB = 40  # a peak further below the strongest is left out
_FIRST_BAND_HZ = 0.0, 5000.0

_USUAL_S = 1 / 12  # a longer frame would lag behind the sound
_LOOKS_PER_S = 4
_STRONG_DB = 20  # below the highest peak of the kept seconds, so a hum does not count in a pause
_MARGIN, _LEAST_MARGIN_HZ = 1.5, 250  # room for the lobes to widen until they merge
_TOO_WIDE = 3
_ROUND_HZ = 50
_HELD_SHARE = 0.05  # of the band: the farthest that a number on show may lie from its cross

Look = tuple[Peak, ...]


class LiveFrame(NamedTuple):
    """A frame's spectrum, and its peaks in order of frequency."""

    spectrum: FrameSpectra
    peaks: tuple[Peak, ...]

    def strongest(self, low_hz: float = 0, high_hz: float = math.inf) -> Look:
        """Return the two strongest peaks in a band, in order of frequency."""
        inside = [peak for peak in self.peaks if low_hz <= peak.frequency_hz <= high_hz]
        return tuple(sorted(sorted(inside, key=lambda peak: -peak.level_db)[:2]))


@dataclass(frozen=True, eq=False)
class LiveSound:
    """What a microphone has heard in the last `KEPT_S` seconds."""

    sample_rate: float
    samples: NDArray[np.float32] = field(default_factory=lambda: np.zeros(0, np.float32))
    band_hz: tuple[float, float] = _FIRST_BAND_HZ
    looks: tuple[Look, ...] = ()
    since_look: int = 0  # samples
    is_on: bool = True
    is_kept: bool = False  # whether it has become the open recording

    def followed_by(self, new: NDArray[np.float32]) -> "LiveSound":
        """Return the sound with more samples at its end."""
        rate = self.sample_rate
        samples = np.concatenate([self.samples, new])[-round(KEPT_S * rate) :]
        sound = replace(self, samples=samples, since_look=self.since_look + len(new))
        if sound.since_look < rate / _LOOKS_PER_S:
            return sound
        frame = sound.frame(_usual_settings(rate))
        looks = (*self.looks, frame.strongest() if frame else ())[-KEPT_S * _LOOKS_PER_S :]
        return replace(sound, looks=looks, since_look=0, band_hz=_band_after(self.band_hz, looks))

    def frame(self, settings: Settings, *, at_last_look: bool = False) -> LiveFrame | None:
        """Return the newest frame, or None if there are not yet enough samples for one."""
        end = len(self.samples) - (self.since_look if at_last_look else 0)
        if end < (needed := max(settings.length, usual_length(self.sample_rate))):
            return None
        return _analysed(self.samples[end - needed : end].tobytes(), settings)

    def readable_peaks(self, settings: Settings, band_hz: tuple[float, float]) -> Look:
        """Return the band's strongest peaks: those of the last look, while they fit the picture.

        Digits that changed with every picture could not be read.
        """
        frames = self.frame(settings), self.frame(settings, at_last_look=self.is_on)
        new, held = (frame.strongest(*band_hz) if frame else () for frame in frames)
        most_hz = _HELD_SHARE * (band_hz[1] - band_hz[0])
        fits = len(new) == len(held) and all(
            abs(one.frequency_hz - other.frequency_hz) <= most_hz
            for one, other in zip(new, held, strict=True)
        )
        return held if fits else new


def usual_length(sample_rate: float) -> int:
    """Return the default length of a live frame.

    >>> usual_length(44_100), usual_length(48_000), usual_length(16_000)
    (4096, 4096, 2048)
    """
    return fast_size(_USUAL_S * sample_rate, most_odd=1)


@lru_cache(maxsize=1)
def _usual_settings(sample_rate: float) -> Settings:
    return Scene().settings.replace(sample_rate=sample_rate, length=usual_length(sample_rate))


@lru_cache(maxsize=4)  # the frame of the last look is asked for with every picture
def _analysed(samples: bytes, settings: Settings) -> LiveFrame:
    longer = without_offset(np.frombuffer(samples, np.float32).astype(float))
    spectrum = settings.spectrum(longer[-settings.length :])
    peaks = qifft_of_clear_peaks(spectrum, longer, settings.sample_rate, RANGE_DB)
    return LiveFrame(spectrum, tuple(sorted(peaks)))


def _band_after(band_hz: tuple[float, float], looks: Sequence[Look]) -> tuple[float, float]:
    least_db = max((peak.level_db for look in looks for peak in look), default=0) - _STRONG_DB
    strong = [[hz for hz, db, _ in look if db >= least_db] for look in looks]
    last_second, (low, high) = strong[-_LOOKS_PER_S:], band_hz
    if len(last_second) < _LOOKS_PER_S or not all(last_second):
        return band_hz
    if all(min(look) < low or max(look) > high for look in last_second):
        return _band_around(last_second)
    closer = _band_around(strong)
    return closer if _TOO_WIDE * (closer[1] - closer[0]) < high - low else band_hz


def _band_around(looks: Sequence[Sequence[float]]) -> tuple[float, float]:
    every_hz = [hz for look in looks for hz in look]
    low, high = min(every_hz), max(every_hz)
    margin = max(_MARGIN * (high - low), _LEAST_MARGIN_HZ)
    return (
        _ROUND_HZ * math.floor(max(low - margin, 0) / _ROUND_HZ),
        _ROUND_HZ * math.ceil((high + margin) / _ROUND_HZ),
    )
