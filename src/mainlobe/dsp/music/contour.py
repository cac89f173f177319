"""Follow how a pitch moves, without knowing the pitch.

On a logarithmic frequency axis, a change of pitch slides the whole spectrum sideways. So the shift
that best lays each short frame's spectrum over the others is the pitch's contour.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.frames import framed
from mainlobe.steps import PAUSE, Steps

HOP_S = 0.005  # between the points of a contour

_STEP_CENTS, _MOST_CENTS = 6.0, 750.0  # short of an octave, at which a note matches itself
_LOWEST_HZ = 40.0
_OVER_NOISE = 2.5  # times the median magnitude


def hop_length(sample_rate: float) -> int:
    """The samples between two points of a contour."""
    return max(1, round(HOP_S * sample_rate))


def short_frames(samples: Floats, sample_rate: float, window_s: float) -> Floats:
    """Hann-windowed frames, one around each point of a contour, but none that overhangs an end."""
    hop = hop_length(sample_rate)
    length = 2 * hop * round(window_s / HOP_S / 2) + 1
    return np.asarray(framed(samples, length, hop) * np.hanning(length))


def to_the_ends(values: Floats, count: int) -> Floats:
    """One value for each of `count` points: those with no frame repeat their neighbour's."""
    missing = count - len(values)
    return np.pad(values, (missing // 2, missing - missing // 2), mode="edge")


def rough_contour(samples: Floats, sample_rate: float, window_s: float) -> Steps[Floats]:
    """The pitch in cents above its median, at every hop from the first sample on.

    >>> from mainlobe.steps import finish
    >>> time_s = np.arange(4000) / 8000
    >>> samples = np.sin(2 * np.pi * np.where(time_s < 0.3, 400, 500) * time_s)
    >>> cents = finish(rough_contour(samples, 8000, 0.03))
    >>> round(float(cents[-1] - cents[0]), -1)  # a major third
    390.0
    """
    yield PAUSE
    spectra = _log_spectra(short_frames(samples, sample_rate, window_s), sample_rate)
    yield PAUSE
    reach = round(_MOST_CENTS / _STEP_CENTS)
    size = 1 << (spectra.shape[1] + reach).bit_length()
    transforms = np.fft.rfft(spectra, size)
    pattern = transforms[np.argmax(np.sum(spectra**2, axis=1))]
    steps = _best_shifts(np.fft.irfft(transforms * pattern.conj()), reach)

    ordered = np.sort(sliding_window_view(np.pad(steps, 2, mode="edge"), 5))
    steps = ordered[:, 1:4].mean(axis=1)  # one frame's slip counts for nothing
    cents = _STEP_CENTS * (steps - np.sort(steps)[len(steps) // 2])
    return to_the_ends(cents, (len(samples) - 1) // hop_length(sample_rate) + 1)


def _log_spectra(frames: Floats, sample_rate: float) -> Floats:
    """What rises above the noise in each frame, at equal steps of cents."""
    size = 1 << (2 * frames.shape[1]).bit_length()
    magnitude = np.abs(np.fft.rfft(frames, size))
    typical = np.sort(magnitude.mean(axis=0))[size // 4]
    magnitude = np.maximum(magnitude - _OVER_NOISE * typical, 0)
    hz = 2 ** np.arange(np.log2(_LOWEST_HZ), np.log2(0.49 * sample_rate), _STEP_CENTS / 1200)
    share, below = np.modf(hz * size / sample_rate)
    left = below.astype(np.intp)
    # Low lobes are stretched over many cents; the root gives each partial its own energy again.
    return np.asarray((magnitude[:, left] * (1 - share) + magnitude[:, left + 1] * share) * hz**0.5)


def _best_shifts(match: Floats, reach: int) -> Floats:
    """Where each row of a circular correlation peaks, by a parabola."""
    near = np.roll(match, reach + 1, axis=1)[:, : 2 * reach + 3]
    best = np.argmax(near[:, 1:-1], axis=1)
    left, top, right = (near[np.arange(len(near)), best + side] for side in range(3))
    bend = np.maximum(2 * top - left - right, np.finfo(float).eps)
    return np.asarray(
        np.where(top > 0, best - reach + np.clip((right - left) / bend / 2, -1, 1), 0)
    )
