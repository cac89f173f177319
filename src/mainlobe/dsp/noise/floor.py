"""The noise under a spectrum's peaks, from a low quantile of the magnitudes around them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.spectrum import Spectrum

STANDS_OUT = 4.16  # times its RMS magnitude: noise gets there in one FFT sample of 30 million
_MOST_SAMPLES = 512  # of one band, which tell its floor within a decibel


def noise_floor(
    spectrum: Spectrum,
    frame: ArrayLike,
    low_bins: ArrayLike = 0,
    high_bins: ArrayLike = math.inf,
    share: float = 0.25,
) -> Floats:
    """The noise's RMS magnitude in some bands of some frames; by default in the whole spectrum.

    `share` of each band is taken to lie between the peaks. Bands end where the spectrum does.

    >>> from mainlobe.dsp.windows.shapes import Window
    >>> noise = np.random.default_rng(0).standard_normal((1, 10_000))
    >>> spectrum = Spectrum(noise, Window("rectangular", 10_000), 10_000)
    >>> round(100 * float(noise_floor(spectrum, 0)))  # 1/√M
    1
    """
    step_bins, last = spectrum.step_bins, spectrum.magnitude.shape[1] - 1
    low, high = (np.clip(np.divide(edge, step_bins), 0, last) for edge in (low_bins, high_bins))
    # Two samples a bin: closer ones tell nothing new.
    count = int(np.clip(2 * step_bins * np.max(high - low, initial=0), 8, _MOST_SAMPLES))
    index = low[..., None] + (high - low)[..., None] * np.linspace(0, 1, count)
    magnitudes = spectrum.magnitude[np.asarray(frame)[..., None], (index + 0.5).astype(np.intp)]
    rank = int(share * count)
    # The magnitude of Gaussian noise has Rayleigh's distribution.
    return np.asarray(np.partition(magnitudes, rank)[..., rank] / math.sqrt(-math.log(1 - share)))
