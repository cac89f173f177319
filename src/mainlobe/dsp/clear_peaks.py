"""The peaks that stand out from the noise of a sound, found quickly enough to follow it live.

A short frame has too few bins to show the noise around a peak, and high side lobes cover it. So a
long frame under a Hann window tells where the tones are, and how strong the noise is there.
"""

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.noise.floor import STANDS_OUT, local_floor
from mainlobe.dsp.peaks.finding import Peaks, choose_maxima, describe, locate_peaks
from mainlobe.dsp.peaks.maxima import Maxima, highest, local_maxima
from mainlobe.dsp.peaks.offset import LOWEST_BINS
from mainlobe.dsp.spectrum import FrameSpectra, fast_size
from mainlobe.dsp.units import energy, from_db
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import finish

_MOST_MAXIMA = 100  # only the highest are compared with the noise around them
_SIDES_BINS = 12, 48  # the narrow band follows a hump in the noise, and the wide one is steadier
_STANDS_OUT = 1.5 * STANDS_OUT  # the floor is rough, and there are thousands of frames in a minute


def without_offset(samples: Floats) -> Floats:
    """Subtract the mean under a Hann window, since the plain mean holds a part of each tone."""
    return samples - float(samples @ Window("hann", len(samples)).weights)


def qifft_of_clear_peaks(
    spectrum: FrameSpectra, longer: Floats, sample_rate: float, within_db: float
) -> Peaks:
    """Return a real frame's peaks that are neither noise nor side lobes, near the highest in level.

    `longer` holds the frame, and the samples before it if the frame is short. It has no offset.
    """
    hann, window = Window("hann", len(longer)), spectrum.window
    survey = FrameSpectra(longer[None], hann, fast_size(2 * len(longer)))
    tones = _tones(survey, within_db)
    ratio = window.length / hann.length
    gain = np.sqrt(energy(window.weights) / energy(hann.weights))  # of noise; a tone's is 1
    least = np.maximum(
        STANDS_OUT * gain * _floor(survey, tones.bins),
        from_db(-within_db) * tones.heights.max(initial=0),
    )
    own_bins = main_lobe(window).half_width_bins
    survey_bins = ratio * main_lobe(hann).half_width_bins

    def is_a_tone(maxima: Maxima) -> Mask:
        is_high = maxima.heights > least.min(initial=np.inf)
        bins, heights = maxima.bins[is_high, None], maxima.heights[is_high, None]
        # A peak of the survey may hold two tones, if this window's lobe is narrower than Hann's.
        is_too_high_for_side_lobe = heights > heights.max(initial=0) / 2
        reach_bins = np.maximum(own_bins, survey_bins * is_too_high_for_side_lobe)
        is_in_lobe = np.abs(bins - ratio * tones.bins) < reach_bins
        is_high[is_high] = (is_in_lobe & (heights > least) & (bins >= LOWEST_BINS)).any(axis=1)
        return np.asarray(is_high)

    # Two tones that nearly cancel look like one that decays, whose leakage would hide a top.
    found = finish(locate_peaks(spectrum, "qifft", is_wanted=is_a_tone, are_steady=True))
    return describe(found, spectrum, sample_rate, "center")


def _tones(survey: FrameSpectra, within_db: float) -> Maxima:
    """Return the maxima that stand out from the spectrum around them, and are no side lobes."""
    maxima = highest(local_maxima(survey), _MOST_MAXIMA)
    is_clear = maxima.heights > _STANDS_OUT * _floor(survey, maxima.bins)
    clear = maxima.take(is_clear & (maxima.bins >= LOWEST_BINS))
    clear = clear.take(clear.heights > from_db(-within_db) * clear.heights.max(initial=0))
    return choose_maxima(survey, is_wanted=lambda every: np.isin(every.index, clear.index))


def _floor(survey: FrameSpectra, bins: Floats) -> Floats:
    return np.asarray(np.max([local_floor(survey, bins, side) for side in _SIDES_BINS], axis=0))
