"""The noise under a spectrum's peaks, from a low quantile of the magnitudes around them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.spectrum import Spectrum

# Noise exceeds this multiple of its RMS magnitude in one FFT sample of 30 million.
STANDS_OUT = 4.16
_MOST_SAMPLES = 512  # per band, which is enough to estimate its floor within a decibel


def noise_floor(
    spectrum: Spectrum,
    frame: ArrayLike,
    low_bins: ArrayLike = 0,
    high_bins: ArrayLike = math.inf,
    share: float = 0.25,
) -> Floats:
    """Return the noise's RMS magnitude in some bands of some frames, by default the whole band.

    The lowest `share` of each band's magnitudes is assumed to be noise alone. A band that extends
    beyond the spectrum is cut off.

    >>> from mainlobe.dsp.windows.shapes import Window
    >>> noise = np.random.default_rng(0).standard_normal((1, 10_000))
    >>> spectrum = Spectrum(noise, Window("rectangular", 10_000), 10_000)
    >>> round(100 * float(noise_floor(spectrum, 0)))  # 1/√M
    1
    """
    step_bins, last = spectrum.step_bins, spectrum.magnitude.shape[1] - 1
    low, high = (np.clip(np.divide(edge, step_bins), 0, last) for edge in (low_bins, high_bins))
    # Take two samples per bin, since closer ones add no information.
    count = int(np.clip(2 * step_bins * np.max(high - low, initial=0), 8, _MOST_SAMPLES))
    index = low[..., None] + (high - low)[..., None] * np.linspace(0, 1, count)
    magnitudes = spectrum.magnitude[np.asarray(frame)[..., None], (index + 0.5).astype(np.intp)]
    rank = int(share * count)
    # The magnitude of Gaussian noise has Rayleigh's distribution.
    return np.asarray(np.partition(magnitudes, rank)[..., rank] / math.sqrt(-math.log(1 - share)))
