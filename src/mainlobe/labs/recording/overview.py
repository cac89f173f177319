"""What the Recording view shows of a whole sound, and where its frame lies."""

import math
from dataclasses import dataclass
from functools import lru_cache

from mainlobe.audio.recording import Mono
from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.spectrogram import outline, spectrogram
from mainlobe.dsp.peaks.curves import POINTS
from mainlobe.labs.recording.frame_peaks import check_frame, default_length
from mainlobe.labs.recording.pitch import note_frame

_COLUMNS = 240
_FRAME_S = 0.04
_HIGHEST_HZ = 6000  # most of what makes a note lies below


@dataclass(frozen=True, eq=False)
class Overview:
    """The waveform's outline, the spectrogram, and where a note's steady part begins."""

    times_s: Floats
    lowest: Floats
    highest: Floats
    levels_db: Floats
    top_hz: float
    onset: int


@lru_cache(maxsize=1)
def overview(sound: Mono) -> Overview:
    """Its size does not depend on how long the sound is."""
    rate = sound.sample_rate
    starts, lowest, highest = outline(sound.samples, POINTS)
    length = 1 << round(math.log2(_FRAME_S * rate))
    rows = min(math.ceil(_HIGHEST_HZ * length / rate), length // 2)
    levels_db = spectrogram(sound.samples, length, _COLUMNS, rows)
    return Overview(
        starts / rate, lowest, highest, levels_db, rows * rate / length, note_frame(sound)[0]
    )


def frame_of(sound: Mono, start_s: float | None, length: int) -> tuple[int, int]:
    """The frame's first sample and its length. None and 0 leave either to be chosen."""
    total, rate = len(sound.samples), sound.sample_rate
    length = length or default_length(rate, total)
    if start_s is None:
        start = max(min(overview(sound).onset, total - length), 0)
    else:
        start = round(start_s * rate)
    check_frame(start, length, total, rate)
    return start, length


def latest_start_s(sound: Mono, length: int) -> float:
    """In whole milliseconds."""
    return math.floor(1000 * (len(sound.samples) - length) / sound.sample_rate) / 1000
