"""Which part of a sound is the noise behind its tones, and so is not to be tracked."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.framing import Framing, excerpt_starts
from mainlobe.dsp.music.tonal_peaks import band_floors, tonal_peaks
from mainlobe.steps import Progress, Steps

_PROBES = 16
_QUIET_SHARE = 0.15  # of the probes
_ALLOWANCE = 1.3  # steady noise reads about this much lower in its quietest probes
_CLEAR = 4.0  # times the noise's RMS magnitude
_SLOPE_BINS = 24  # below this, a spectrum that merely falls can pass for peaks
_LEAST_CLEAR_SHARE = 0.2  # of the power
_WHITE = 2.0  # no band of white noise is this many times above the lower quartile of the bands


def lasting_noise(samples: Floats, framing: Framing) -> Steps[tuple[float, ...]]:
    """In each band, what lies between the peaks even in the quieter frames.

    The breath of a syllable or the ring of a drum comes and goes, and so belongs to the sound.
    Where hardly any tones stand out and the noise is not white, as in surf, the noise is the
    sound: nothing lies behind it, and the answer is empty.
    """
    length = framing.frame_length
    if not framing.centers:
        return framing.background
    floors = []
    for start in np.linspace(0, len(samples) - length, _PROBES, dtype=int):
        floors.append(band_floors(samples[None, start : start + length].astype(float), framing)[0])
        yield Progress(0.0)
    background = _ALLOWANCE * np.sort(floors, axis=0)[int(_QUIET_SHARE * _PROBES)]
    usual = np.median(floors, axis=0)
    if usual.max() > _WHITE * np.quantile(usual, 0.25) and not (
        yield from _has_tones(samples, framing)
    ):
        return ()
    return tuple(background.tolist())


def _has_tones(samples: Floats, framing: Framing) -> Steps[bool]:
    """Whether a fair share of the power is in peaks that stand clear of all around them."""
    clear = whole = 0.0
    weights = framing.window.weights
    for start in excerpt_starts(samples, len(weights)):
        frame = samples[start : start + len(weights)].astype(float)
        peaks = tonal_peaks(frame[None], framing)
        is_clear = peaks.clearance > _CLEAR * np.maximum(1, _SLOPE_BINS / peaks.bins)
        power = float(weights @ (frame - weights @ frame) ** 2)
        clear += min(power, np.sum(np.abs(peaks.amplitude[is_clear]) ** 2) / 2)
        whole += power
        yield Progress(0.5)
    return bool(clear >= _LEAST_CLEAR_SHARE * whole)
