"""Compare measured peaks with the true tones."""

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.peaks.estimators import Found
from mainlobe.dsp.peaks.finding import locate_peaks
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.parabola import fit_peak
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import center_time
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.lobes import main_lobe

NO_PEAK = -1


def measure_tones(
    spectrum: Spectrum, true_bins: Floats, estimator: str, phase_interpolation: str = "linear"
) -> tuple[Floats, Complexes]:
    """The frequency in bins and the amplitude of each tone's peak, or NaN if it has none.

    Of the maxima within half a main lobe of a tone, the highest count: as many as there are tones.
    `true_bins` and both results have a row for each frame and a column for each tone.
    """
    length, half_lobe_bins = spectrum.window.length, main_lobe(spectrum.window).half_width_bins

    def is_near_a_tone(maxima: Maxima) -> Mask:
        bins = maxima.bins + fit_peak(maxima.magnitudes).offset * maxima.step_bins
        distances = np.abs(wrap(bins[:, None] - true_bins[maxima.frame], length))
        return np.asarray(distances.min(axis=1) <= half_lobe_bins)

    bins, amplitude, frame = locate_peaks(
        spectrum,
        estimator,
        phase_interpolation,
        count=true_bins.shape[1],
        is_wanted=is_near_a_tone,
        keep_side_lobes=True,
    )
    peak = pair(bins, frame, true_bins, length, half_lobe_bins + spectrum.step_bins)
    return np.append(bins, np.nan)[peak], np.append(amplitude, np.nan)[peak]


def pair(
    peak_bins: Floats, frame: Indices, true_bins: Floats, length: int, reach_bins: float
) -> Indices:
    """For each frame and tone, the position of its peak or `NO_PEAK`. Closest pairs go first.

    The peaks come in order of frame, and no frame has more peaks than tones.
    """
    frames, tones = true_bins.shape
    first = np.searchsorted(frame, np.arange(frames))
    distances = np.full((frames, tones, tones), np.inf)  # frame, tone, peak
    apart = np.abs(wrap(peak_bins[:, None] - true_bins[frame], length))
    distances[frame, :, np.arange(len(frame)) - first[frame]] = apart.round(9)  # keep ties tied
    peak_of_tone = np.full((frames, tones), NO_PEAK, dtype=np.intp)
    for _ in range(tones):
        flat = distances.reshape(frames, -1)
        closest = flat.min(axis=1)
        rows = np.flatnonzero(np.isfinite(closest) & (closest <= reach_bins))
        tone, peak = np.divmod(flat[rows].argmin(axis=1), tones)
        peak_of_tone[rows, tone] = first[rows] + peak
        distances[rows, tone, :] = distances[rows, :, peak] = np.inf
    return peak_of_tone


def errors(
    truth: Truth, tone: int, peak_bins: float, peak_amplitude: complex, phase_origin: str
) -> tuple[float, float, float]:
    """Estimate minus truth: in bins, in dB and in degrees."""
    length = truth.window.length
    error_bins = float(wrap(peak_bins - truth.bins[tone], length))
    aliases = round((peak_bins - truth.bins[tone]) / length)
    turns = aliases * (length - 1) / 2 + error_bins * center_time(length, phase_origin) / length
    ratio = peak_amplitude / truth.amplitude[tone]
    error_deg = float(wrap(np.degrees(np.angle(ratio)) - 360 * turns, 360))
    return error_bins, float(20 * np.log10(max(abs(ratio), 1e-300))), error_deg


def status(error_bins: float | None, gap_bins: float, *, is_masked: bool) -> str:
    """One word for how a tone fared.

    >>> status(0.2, 1.0, is_masked=False), status(0.2, 3.0, is_masked=False)
    ('biased', 'resolved')
    """
    if error_bins is None:
        return "merged"
    if is_masked:
        return "masked"
    if gap_bins == 0 or abs(error_bins) > min(gap_bins / 10, 0.5) + 1e-9:
        return "biased"
    return "resolved"


def frequency_errors(found: Found, true_bins: Floats, frames: int, length: int) -> Floats:
    """Estimate minus truth, with a row for each frame and a column for each tone.

    No failure is left out: a tone without a peak of its own counts against the nearest peak, and
    against 0 Hz if the frame has none.
    """
    (found_bins, _, frame), tones = found, len(true_bins)
    peak = pair(found_bins, frame, np.tile(true_bins, (frames, 1)), length, np.inf)
    paired = np.append(found_bins, np.nan)[peak]
    paired[(peak == NO_PEAK).all(axis=1)] = 0
    errors = wrap(paired[:, None, :] - true_bins[:, None], length)  # frame, tone, peak
    nearest = np.nanargmin(np.abs(errors), axis=2)
    chosen = np.where(peak == NO_PEAK, nearest, np.arange(tones))
    return np.take_along_axis(errors, chosen[..., None], axis=2)[..., 0]
