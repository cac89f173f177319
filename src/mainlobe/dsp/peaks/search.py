"""Look for tones in the whole band, as one must who does not know where they are."""

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Samples
from mainlobe.dsp.fit.joint import fit_frames
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.finding import highest, local_maxima, refine, without_ripples
from mainlobe.dsp.peaks.pairing import NO_PEAK, pair
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import Window


def search_band(
    frames: Samples, window: Window, fft_size: int, count: int, estimator: str
) -> tuple[Floats, Indices]:
    """At most `count` frequencies in bins for each frame, and the frame that each belongs to."""
    if ESTIMATORS[estimator].is_joint:
        bins, _, frame = fit_frames(frames, np.full(len(frames), count))
        return bins, frame
    spectrum = Spectrum(frames, window, fft_size)
    maxima = local_maxima(spectrum)
    maxima = highest(without_ripples(maxima) if main_lobe(window).is_flat else maxima, count)
    bins = refine(maxima, estimator)[0]
    return bins if spectrum.is_complex else np.clip(bins, 0, window.length / 2), maxima.frame


def errors_bins(
    found_bins: Floats, frame: Indices, true_bins: Floats, frames: int, length: int
) -> Floats:
    """Estimate minus truth, with a row for each frame and a column for each tone.

    No failure is left out: a tone without a peak of its own counts against the nearest peak, and
    against 0 Hz if the frame has none.
    """
    tones = len(true_bins)
    peak = pair(found_bins, frame, np.tile(true_bins, (frames, 1)), length, np.inf)
    paired = np.append(found_bins, np.nan)[peak]
    paired[(peak == NO_PEAK).all(axis=1)] = 0
    errors = wrap(paired[:, None, :] - true_bins[:, None], length)  # frame, tone, peak
    nearest = np.nanargmin(np.abs(errors), axis=2)
    chosen = np.where(peak == NO_PEAK, nearest, np.arange(tones))
    return np.take_along_axis(errors, chosen[..., None], axis=2)[..., 0]
