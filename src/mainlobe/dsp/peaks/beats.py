"""How two tones beat: their sum swells and fades once for each cycle of their difference."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.pairing import Truth


def beat_envelope(truth: Truth, times: Floats) -> Floats:
    """The outline of the tones' sum at zero-centred times, in samples."""
    turns = truth.bins[:, None] * times / truth.window.length
    return np.asarray(np.abs((truth.amplitude[:, None] * np.exp(2j * np.pi * turns)).sum(axis=0)))
