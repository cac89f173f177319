"""Cut a sound into frames, and choose how long they should be.

Tracks have a value at each *breakpoint*, and breakpoint j lies at sample j·hop. A variable that
counts breakpoints is called `point`. A frame is centred on every few breakpoints.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.frames import framed
from mainlobe.dsp.sinusoidal import parameters as tuned
from mainlobe.dsp.spectrum import fast_size
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import Progress, Steps

SHORTEST_FRAME, LONGEST_FRAME = 16, 65_536

_SOUND_RATES_HZ = 2000, 384_000  # other rates get the frames of the nearest of these, in samples
_LENGTH_CHOICES, _EXCERPTS = 7, 10
_MOST_HOPS = 1000  # in any span of time, whatever the sample rate


@dataclass(frozen=True)
class Framing:
    """Frames of about `wanted_length` in a sound of `length` samples. Each lies wholly inside."""

    length: int
    sample_rate: float
    wanted_length: int
    # The RMS magnitude of the background noise, in a frame's bands from low to high. By default,
    # all that lies between a frame's peaks counts as noise. An empty tuple means no noise.
    background: tuple[float, ...] = (math.inf,)

    @cached_property
    def frame_length(self) -> int:
        """The samples in a frame: an odd number, so that its middle is a sample.

        >>> Framing(48_000, 48_000, 2048).frame_length, Framing(400, 48_000, 2048).frame_length
        (2049, 301)
        """
        longest = self.length * 3 // 4  # leaves room to centre the frame on a breakpoint
        return max(SHORTEST_FRAME, min(self.wanted_length, longest)) | 1

    @cached_property
    def stride(self) -> int:
        """The number of hops from one frame to the next."""
        longest_hop = tuned.LONGEST_HOP_S * _sound_rate(self.sample_rate)
        return int(np.ceil(self.frame_length // 4 / (longest_hop + 1)))

    @cached_property
    def hop(self) -> int:
        """The samples between two breakpoints. Frames lie a quarter of their length apart."""
        return self.frame_length // 4 // self.stride

    @cached_property
    def hop_s(self) -> float:
        return self.hop / self.sample_rate

    @cached_property
    def window(self) -> Window:
        return Window("hann", self.frame_length, sampling="midpoint")

    @cached_property
    def bin_hz(self) -> float:
        return self.sample_rate / self.frame_length

    @cached_property
    def centers(self) -> range:
        """The breakpoints on which frames are centred."""
        half = self.frame_length // 2
        return range(-(-half // self.hop), (self.length - 1 - half) // self.hop + 1, self.stride)

    @cached_property
    def last_breakpoint(self) -> int:
        """The first breakpoint beyond the end of the sound."""
        return (self.length - 1) // self.hop + 1

    def hops_in(self, seconds: float) -> int:
        """Return a duration as a number of hops, and at least one."""
        return min(max(round(seconds / self.hop_s), 1), _MOST_HOPS)


def sparsest_length(samples: Floats, sample_rate: float) -> Steps[int]:
    """Return the frame length that concentrates the sound in the fewest points of its spectrogram.

    Too short a frame blurs partials together, and too long a one smears their changes. Either
    spreads the same energy over more points, which raises the sum of the magnitudes.
    """
    longest = tuned.LONGEST_FRAME_S * _sound_rate(sample_rate)
    lengths = [4 * round(longest / 2 ** (step / 2) / 4) for step in range(_LENGTH_CHOICES)]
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
    # Among lengths within 1 % of the best, the longest admits the least noise.
    return lengths[int(np.argmax(sums <= 1.01 * sums.min()))]


def excerpt_starts(samples: Floats, span: int) -> list[int]:
    """Return where a few typical excerpts begin. Louder parts of the sound get more of them."""
    starts = np.linspace(0, len(samples) - span, min(256, 2 * len(samples) // span - 1), dtype=int)
    step = 1 + span // 2048
    loudness = np.cumsum([samples[at : at + span : step].std(dtype=float) for at in starts])
    shares = (np.arange(_EXCERPTS) + 0.5) / _EXCERPTS
    return sorted(set(starts[loudness.searchsorted(shares * loudness[-1])].tolist()))


def _magnitude_sum(excerpt: Floats, length: int) -> float:
    """Sum the spectrogram, scaled so that white noise gives the same sum at every length."""
    hop, fft_size = length // 4, fast_size(length, most_odd=5)
    frames = framed(np.pad(excerpt, length - hop), length, hop)
    magnitudes = np.abs(np.fft.rfft(frames * np.hanning(length), fft_size))
    return float(magnitudes.sum() * hop / fft_size / length**0.5)


def _sound_rate(sample_rate: float) -> float:
    return min(max(sample_rate, _SOUND_RATES_HZ[0]), _SOUND_RATES_HZ[1])
