"""Follow the peaks of a recording from one frame to the next."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.errors import SettingError
from mainlobe.io.recording import Mono
from mainlobe.labs.recording.frame_peaks import FramePeaks, peaks_of_frames
from mainlobe.scene.scene import Settings
from mainlobe.steps import Progress, Steps

MOST_FRAMES = 100_000
_BLOCK_SAMPLES = 1 << 21  # in the FFTs of the frames that are analysed together
_MOST_TOGETHER = 64
_PLOTTED_FRAMES = 160
_PLOTTED_SAMPLES = 1 << 22  # in all the frames together


@dataclass(frozen=True, eq=False)
class Strongest:
    """The strongest peak in each frame, by the time of its middle. NaN stands for only noise."""

    times_s: Floats
    frequency_hz: Floats
    level_db: Floats
    hop_s: float


def frame_starts(first: int, total: int, settings: Settings, hop_s: float) -> list[int]:
    """Return the first sample of each whole frame, from `first` on."""
    room = total - settings.length - first
    hop = min(hop_s * settings.sample_rate, room + 1)
    least_s = max(room / (MOST_FRAMES - 1), 1) / settings.sample_rate
    if hop_s < least_s * (1 - 1e-9):
        raise SettingError(
            "hop", f"{hop_s:g} s is too short here; use {1.005 * least_s:.3g} s or more."
        )
    return [first + round(at * hop) for at in range(math.floor(room / hop + 1e-9) + 1)]


def follow(
    read: Callable[[int], Samples],
    starts: list[int],
    settings: Settings,
    count: int,
    total: int,
    most_together: int = _MOST_TOGETHER,
) -> Steps[list[FramePeaks]]:
    """Return the peaks of the frame at each start, without its samples. `read` returns those.

    Frames that are analysed together take less time, but progress is reported less often.
    """
    frames: list[FramePeaks] = []
    size = min(max(_BLOCK_SAMPLES // settings.fft_length, 1), most_together)
    if estimator_named(
        settings.estimator
    ).fits_a_model:  # one such frame is long enough to wait for
        size = 1
    for at in range(0, len(starts), size):
        yield Progress(at / len(starts))
        block = np.array([read(start) for start in starts[at : at + size]])
        frames += [one.without_samples() for one in peaks_of_frames(block, settings, count, total)]
    return frames


def follow_strongest(sound: Mono, settings: Settings) -> Steps[Strongest]:
    """Return the strongest peak through a whole sound, in as many frames as a plot needs."""
    length, rate, total = settings.length, settings.sample_rate, len(sound.samples)
    count = min(_PLOTTED_FRAMES, _PLOTTED_SAMPLES // length)
    hop_s = max(math.ceil((total - length) / (count - 1)), length // 4) / rate
    starts = frame_starts(0, total, settings, hop_s)
    frames = yield from follow(
        lambda at: sound.samples[at : at + length], starts, settings, 1, total, most_together=1
    )
    found = [one.clear_peaks[0][:2] if one.clear_peaks else (np.nan, np.nan) for one in frames]
    frequency_hz, level_db = np.transpose(found)
    return Strongest((np.array(starts) + (length - 1) / 2) / rate, frequency_hz, level_db, hop_s)
