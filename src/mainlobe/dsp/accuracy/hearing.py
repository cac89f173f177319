"""The smallest change of frequency that a listener notices."""

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats

# Measured at 60 dB SPL; the figures are those quoted in Smith's "Spectrum Analysis of Sinusoids".
MEASURED_HZ = np.array([62.0, 125, 250, 500, 1000, 2000, 4000])
_RELATIVE = np.array([0.0346, 0.0269, 0.0098, 0.0035, 0.0034, 0.0018, 0.0020])


def just_noticeable_hz(frequency_hz: ArrayLike) -> Floats:
    """Return the just-noticeable difference in Hz, interpolated on logarithmic axes.

    Below the measured range it is constant in Hz, and above that range it is constant in percent.

    >>> just_noticeable_hz([500, 8000]).round(2)
    array([ 1.75, 16.  ])
    """
    frequency_hz = np.maximum(np.abs(frequency_hz), MEASURED_HZ[0])
    relative = np.exp(np.interp(np.log(frequency_hz), np.log(MEASURED_HZ), np.log(_RELATIVE)))
    return np.asarray(frequency_hz * relative)
