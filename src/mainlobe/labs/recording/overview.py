"""What the Recording view shows of a whole sound, and where its frame lies."""

import math
from dataclasses import dataclass
from functools import lru_cache

from mainlobe.audio.recording import Mono, Recording, mono
from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.spectrogram import outline, spectrogram
from mainlobe.dsp.peaks.curves import POINTS
from mainlobe.labs.recording.example import example_note
from mainlobe.labs.recording.frame_peaks import check_frame, default_length
from mainlobe.labs.recording.pitch import note_frame
from mainlobe.scene.display import Display

_COLUMNS = 240
_FRAME_S = 0.04
_HIGHEST_HZ = 6000  # most of what makes a note lies below
_SOUND_RATES_HZ = (12_000, 192_000)
_mono = lru_cache(maxsize=1)(mono)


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
    length = 1 << max(round(math.log2(_FRAME_S * rate)), 0)
    rows = math.ceil(_HIGHEST_HZ * length / rate)
    if not _SOUND_RATES_HZ[0] <= rate <= _SOUND_RATES_HZ[1]:  # no music: show the whole band
        length, rows = 512, 256
    levels_db = spectrogram(sound.samples, length, _COLUMNS, rows)
    return Overview(
        starts / rate, lowest, highest, levels_db, rows * rate / length, note_frame(sound)[0]
    )


def chosen_frame(recording: Recording | None, display: Display) -> tuple[Mono, int, int]:
    """A channel of the recording or of the example, and its frame's first sample and length."""
    sound = _mono(recording or example_note(), display.channel or None)
    total, rate = len(sound.samples), sound.sample_rate
    length = display.frame_length or default_length(rate, total)
    if display.start is None:
        start = max(min(overview(sound).onset, total - length), 0)
    else:
        start = round(display.start * rate)
    check_frame(start, length, total, rate)
    return sound, start, length


def start_decimals(sound: Mono) -> int:
    """A frame's start is given in milliseconds, or more finely for fast samples."""
    return max(3, math.ceil(math.log10(sound.sample_rate / 200)))


def latest_start_s(sound: Mono, length: int) -> float:
    """Rounded down to those decimals."""
    scale = 10.0 ** start_decimals(sound)
    return math.floor(scale * (len(sound.samples) - length) / sound.sample_rate) / scale
