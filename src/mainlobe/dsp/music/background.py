"""Which part of a sound is the noise behind its tones, and so is not to be tracked."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.framing import Framing, excerpt_starts
from mainlobe.dsp.music.tonal_peaks import band_floors, tonal_peaks
from mainlobe.steps import Progress, Steps

_PROBES = 24
_QUIET_SHARE = 0.15  # of the probes
_ALLOWANCE = 1.3  # steady noise reads about this much lower in its quietest probes
_CLEAR = 4.0  # times the noise's RMS magnitude
_LEAST_CLEAR_SHARE = 0.25


def lasting_noise(samples: Floats, framing: Framing) -> Steps[tuple[float, ...] | None]:
    """In each band, what lies between the peaks even in the quieter frames.

    The breath of a syllable or the ring of a drum comes and goes, and so belongs to the sound.
    Where hardly any tones stand out, as in rain or surf, the noise is the sound: nothing lies
    behind it, and the answer is zeros.
    """
    length = framing.frame_length
    if not framing.centers:
        return None
    floors = []
    for start in np.linspace(0, len(samples) - length, _PROBES, dtype=int):
        floors.append(band_floors(samples[None, start : start + length].astype(float), framing)[0])
        yield Progress(0.0)
    background = _ALLOWANCE * np.sort(floors, axis=0)[int(_QUIET_SHARE * _PROBES)]

    clear = whole = 0.0
    weights = framing.window.weights
    for start in excerpt_starts(samples, length):
        frame = samples[start : start + length].astype(float)
        peaks = tonal_peaks(frame[None], framing)
        power = float(weights @ (frame - weights @ frame) ** 2)
        clear += min(power, np.sum(np.abs(peaks.amplitude[peaks.clearance > _CLEAR]) ** 2) / 2)
        whole += power
        yield Progress(0.5)
    global DEBUG
    DEBUG = clear / (whole + 1e-300)
    return tuple((background * (clear >= _LEAST_CLEAR_SHARE * whole)).tolist())
