"""How a sound is cut into frames, and how long they should be.

Time is counted in knots: knot j is sample j·hop. Frames are centred on every few knots.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.frames import framed
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import Progress, Steps

SHORTEST_FRAME, LONGEST_FRAME = 16, 65_536

_FRAMES_S = 0.12 / 2 ** (np.arange(7) / 2)  # 0.12 s puts the partials of 55 Hz 6.6 bins apart
_LONGEST_HOP_S = 0.0075  # short enough to place an attack
_SOUND_RATES_HZ = 2000, 384_000  # other rates get the frames of the nearest of these, in samples
_EXCERPTS = 10


@dataclass(frozen=True)
class Framing:
    """Frames of about `wanted_length` in a sound of `length` samples. Each lies wholly inside."""

    length: int
    sample_rate: float
    wanted_length: int
    # The RMS magnitude of the noise behind the sound, in a frame's bands from low to high. If it
    # is not known, all between a frame's peaks counts as noise. An empty tuple says there is none.
    background: tuple[float, ...] = (math.inf,)

    @cached_property
    def frame_length(self) -> int:
        """Samples in a frame: odd, so that its middle is a sample, and well within the sound.

        >>> Framing(48_000, 48_000, 2048).frame_length, Framing(400, 48_000, 2048).frame_length
        (2049, 301)
        """
        longest = self.length * 3 // 4  # leaves room to centre it on a knot
        return max(SHORTEST_FRAME, min(self.wanted_length, longest)) | 1

    @cached_property
    def stride(self) -> int:
        """Knots from frame to frame."""
        longest_hop = _LONGEST_HOP_S * _sound_rate(self.sample_rate)
        return int(np.ceil(self.frame_length // 4 / (longest_hop + 1)))

    @cached_property
    def hop(self) -> int:
        """Samples from knot to knot. Frames lie a quarter of their length apart."""
        return self.frame_length // 4 // self.stride

    @cached_property
    def hop_s(self) -> float:
        """Seconds from knot to knot."""
        return self.hop / self.sample_rate

    @cached_property
    def window(self) -> Window:
        """What each frame is weighted with."""
        return Window("hann", self.frame_length, sampling="midpoint")

    @cached_property
    def bin_hz(self) -> float:
        """fs/M."""
        return self.sample_rate / self.frame_length

    @cached_property
    def centers(self) -> range:
        """The knots on which frames are centred."""
        half = self.frame_length // 2
        return range(-(-half // self.hop), (self.length - 1 - half) // self.hop + 1, self.stride)

    @cached_property
    def last_knot(self) -> int:
        """The first knot beyond the sound."""
        return (self.length - 1) // self.hop + 1


def sparsest_length(samples: Floats, sample_rate: float) -> Steps[int]:
    """The frame length that gathers the sound into the fewest points of its spectrogram.

    Too short a frame blurs partials together, and too long a one smears their changes. Either
    spreads the same energy over more points, which raises the sum of the magnitudes.
    """
    lengths = [4 * round(float(seconds) * _sound_rate(sample_rate) / 4) for seconds in _FRAMES_S]
    span = min(len(samples), 3 * lengths[0])
    if span <= lengths[-1]:
        return lengths[-1]
    starts = excerpt_starts(samples, span)
    sums = np.zeros(len(lengths))
    for done, start in enumerate(starts):
        excerpt = samples[start : start + span].astype(float)
        excerpt = (excerpt - excerpt.mean()) * np.hanning(span)
        for position, length in enumerate(lengths):
            sums[position] += _magnitude_sum(excerpt, length)
            yield Progress(done / len(starts))
    # Of lengths that do about as well, the longest lets in the least noise.
    return lengths[int(np.argmax(sums <= 1.01 * sums.min()))]


def excerpt_starts(samples: Floats, span: int) -> list[int]:
    """Where a few excerpts begin that stand for the whole sound: more where it is louder."""
    starts = np.linspace(0, len(samples) - span, min(256, 2 * len(samples) // span - 1), dtype=int)
    sizes = np.cumsum(
        [samples[start : start + span : 1 + span // 2048].std(dtype=float) for start in starts]
    )
    shares = (np.arange(_EXCERPTS) + 0.5) / _EXCERPTS
    return sorted(set(starts[sizes.searchsorted(shares * sizes[-1])].tolist()))


def fast_size(least: float) -> int:
    """The least power of two, or three or five times one, that is this large.

    >>> fast_size(1024), fast_size(1025), fast_size(1300)
    (1024, 1280, 1536)
    """
    return min(odd << max(1, math.ceil(math.log2(least / odd))) for odd in (1, 3, 5))


def _magnitude_sum(excerpt: Floats, length: int) -> float:
    """Scaled so that white noise gives the same at every length."""
    hop, fft_size = length // 4, fast_size(length)
    frames = framed(np.pad(excerpt, length - hop), length, hop)
    magnitudes = np.abs(np.fft.rfft(frames * np.hanning(length), fft_size))
    return float(magnitudes.sum() * hop / fft_size / length**0.5)


def _sound_rate(sample_rate: float) -> float:
    return min(max(sample_rate, _SOUND_RATES_HZ[0]), _SOUND_RATES_HZ[1])
