"""The instants at which something is struck: where the spectrum suddenly gains.

Short frames see these better than tracks do, above all when a ringing note is struck again.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.frames import framed
from mainlobe.dsp.music.running import highest_around, summits
from mainlobe.steps import Progress, Steps

_FRAME_S, _SHORTEST, _LONGEST = 0.04, 64, 16_384
_OVERLAP = 4  # frames that cover each sample
_PAST = 4  # frames that a new one is compared with, from two frames before it
_RANGE = 1e-3  # of a frame's highest magnitude; what is fainter does not count
_LEAST_GAIN = 0.08  # as a share of the spectrum
_QUIET = 0.2  # of the amplitude after an attack
_BLOCK_SAMPLES = 1 << 16


def find_attacks(samples: Floats, sample_rate: float) -> Steps[Floats]:
    """In seconds. The start of the sound is one, unless it only leads in to another.

    >>> from mainlobe.steps import finish
    >>> finish(find_attacks(np.cos(np.arange(8000)) * (np.arange(8000) > 4000), 8000)).round(1)
    array([0. , 0.5])
    """
    hop = min(max(round(_FRAME_S * sample_rate), _SHORTEST), _LONGEST) // _OVERLAP
    length, lead = _OVERLAP * hop, _PAST + 1
    gains = np.zeros(max(0, (len(samples) - length) // hop + 1), np.float32)
    window, rows = np.hanning(length), max(16, _BLOCK_SAMPLES // length)
    for first in range(lead, len(gains), rows):
        block = samples[(first - lead) * hop : (first + rows - 1) * hop + length].astype(float)
        frames = framed(block, length, hop)
        gains[first : first + rows] = _gains(np.abs(np.fft.rfft(frames * window)))
        yield Progress(first / len(gains))
    # A frame gains most when the attack has just passed its middle.
    places = [frame * hop + length // 2 for frame in summits(gains / _LEAST_GAIN, 2 * _OVERLAP)]
    if places and places[0] < 3 * length:  # so near to the start, only one of the two is real
        first, half = places[0], length // 2
        before, after = samples[: first - half], samples[first : first + 2 * length]
        places[0] *= bool(before.std(dtype=float) < _QUIET * after.std(dtype=float))
    else:
        places.insert(0, 0)
    return np.asarray(np.array(places) / sample_rate)


def _gains(magnitudes: Floats) -> Floats:
    """Roots give the faint upper partials a say, which are the first to fade and to come back."""
    floor = np.sqrt(_RANGE * magnitudes.max(axis=1, keepdims=True))[_PAST + 1 :]
    roots = np.sqrt(magnitudes)
    past = sliding_window_view(roots[:-2], _PAST, axis=0).max(axis=-1)
    past = np.maximum(*highest_around(past.T, 1)).T  # a vibrato only moves to the next bin
    now = roots[_PAST + 1 :]
    gained = np.maximum(now - np.maximum(past, floor), 0).sum(axis=1)
    return np.asarray(gained / np.maximum(np.maximum(now - floor, 0).sum(axis=1), 1e-300))
