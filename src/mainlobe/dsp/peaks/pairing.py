"""Compare measured peaks with the true tones."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.peaks.estimators import Found, estimator_named
from mainlobe.dsp.peaks.finding import locate_peaks
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.parabola import fit_peak
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.tones import center_time, shifted
from mainlobe.dsp.units import to_db, wrap
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.steps import Steps

NO_PEAK = -1
TOLERANCE_DB = 3.0  # the largest level error that a resolved tone may have
_DB_PER_BIN = 10.0  # in pairing, this much excess level error counts as one more bin of distance


def loudest_first(truth: Truth) -> Indices:
    """Return the tones' indices from the loudest down. The first frame decides for all."""
    return np.argsort(-to_db(np.atleast_2d(truth.amplitude)[0]).round(9), kind="stable")


def measure_tones(
    spectrum: FrameSpectra, truth: Truth, estimator: str, phase_interpolation: str = "linear"
) -> Steps[Found]:
    """Return each tone's peak, or NaN if it has none.

    Only maxima within half a main lobe of a tone are considered. The highest of those are kept, as
    many as there are tones.
    """
    length, half_lobe_bins = spectrum.window.length, main_lobe(spectrum.window).half_width_bins
    # The louder tone goes first, so that it gets a peak that lies exactly between two.
    order = loudest_first(truth)
    true_bins = np.broadcast_to(truth.bins[..., order], (len(spectrum.frames), len(order)))
    reach_bins = half_lobe_bins + truth.sweep_bins[order]

    def is_near_a_tone(maxima: Maxima) -> Mask:
        bins = maxima.bins + fit_peak(maxima.magnitudes).offset * maxima.step_bins
        distances = np.abs(wrap(bins[:, None] - true_bins[maxima.frame], length))
        return np.asarray((distances <= reach_bins).any(axis=1))

    found = yield from locate_peaks(
        spectrum,
        estimator,
        phase_interpolation,
        count=true_bins.shape[1],
        is_wanted=is_near_a_tone,
        keep_side_lobes=True,
    )
    true_amplitude = np.broadcast_to(truth.amplitude[..., order], true_bins.shape)
    peak = pair(found, true_bins, true_amplitude, length, reach_bins.max() + spectrum.step_bins)
    return found.at(peak[:, np.argsort(order)], np.nan)


def pair(
    found: Found, true_bins: Floats, true_amplitude: Complexes, length: int, reach_bins: float
) -> Indices:
    """Return the position of each tone's peak in each frame, or `NO_PEAK`.

    The best matches are paired first. A match is judged by level as well as frequency, because the
    peak of a strong tone may lie nearer to a weak tone. The peaks must be sorted by frame, and no
    frame may have more peaks than tones.
    """
    (frames, tones), frame = true_bins.shape, found.frame
    apart = np.abs(wrap(found.bins[:, None] - true_bins[frame], length))
    off_db = np.abs(to_db(found.amplitude[:, None] / true_amplitude[frame]))
    misfit = apart + np.maximum(off_db - TOLERANCE_DB, 0) / _DB_PER_BIN
    first = np.searchsorted(frame, np.arange(frames))
    misfits = np.full((frames, tones, tones), np.inf)  # frame, tone, peak
    # Round, so that floating-point error cannot break a tie.
    misfits[frame, :, np.arange(len(frame)) - first[frame]] = np.where(
        apart <= reach_bins, misfit.round(9), np.inf
    )

    peak_of_tone = np.full((frames, tones), NO_PEAK, dtype=np.intp)
    for _ in range(tones):
        flat = misfits.reshape(frames, -1)
        rows = np.flatnonzero(np.isfinite(flat.min(axis=1)))
        tone, peak = np.divmod(flat[rows].argmin(axis=1), tones)
        peak_of_tone[rows, tone] = first[rows] + peak
        misfits[rows, tone, :] = misfits[rows, :, peak] = np.inf
    return peak_of_tone


def pair_anywhere(found: Found, truth: Truth, frames: int) -> Indices:
    """Return `pair` for several frames of the same tones, with no limit on the distance."""
    bins, amplitude = np.tile(truth.bins, (frames, 1)), np.tile(truth.amplitude, (frames, 1))
    return pair(found, bins, amplitude, truth.window.length, np.inf)


class Errors(NamedTuple):
    """Estimate minus truth for each tone, in one frame or several. NaN for a tone with no peak."""

    bins: Floats
    db: Floats
    deg: Floats

    def shortfall(self, gap_bins: Floats) -> Floats:
        """Return the frequency or level error divided by its tolerance, whichever is larger.

        A value of up to 1 is small enough for a resolved tone.

        >>> Errors(np.array([0.1, np.nan]), np.array([-6, np.nan]), 0).shortfall(2.0)
        array([ 2., inf])
        """
        frequency = np.abs(self.bins) / (tolerance_bins(gap_bins) + 1e-9)
        worse = np.maximum(frequency, np.abs(self.db) / TOLERANCE_DB)
        return np.where(np.isnan(worse) | (gap_bins == 0), np.inf, worse)


def is_masked(truth: Truth, estimator: str, bins: Floats | None = None) -> Mask:
    """Tell whether the other tones' leakage exceeds each tone, at its frequency or at `bins`."""
    if truth.bins.shape[-1] == 1 or not estimator_named(estimator).needed_bins(truth.window):
        return np.zeros(truth.amplitude.shape, dtype=bool)
    leakage = truth.leakage(truth.bins if bins is None else bins)
    return np.asarray(leakage > np.abs(truth.amplitude) * (1 + 1e-9))


def is_resolved(truth: Truth, found: Errors, estimator: str) -> Mask:
    """Tell whether each tone is within tolerance, and not masked by the others.

    The verdict, the bias map and the planner all use this test.
    """
    return np.asarray((found.shortfall(truth.nearest_gaps) <= 1) & ~is_masked(truth, estimator))


def tolerance_bins(gap_bins: Floats) -> Floats:
    """Return a resolved tone's largest frequency error: a tenth of the gap, at most half a bin."""
    return np.asarray(np.minimum(gap_bins / 10, 0.5))


def errors(truth: Truth, peaks: Found, phase_origin: str) -> Errors:
    """Return the errors of each tone's peak, at the phase origin."""
    length = truth.window.length
    bins, amplitude = shifted(
        peaks.bins,
        peaks.amplitude,
        peaks.glide_bins,
        peaks.decay_db,
        -center_time(length, phase_origin) / length,
    )
    true_bins, true_amplitude = truth.at_origin(phase_origin)
    error_bins = wrap(bins - true_bins, length)
    aliases = np.rint((bins - true_bins) / length)
    turns = aliases * (length - 1) / 2 + error_bins * center_time(length, phase_origin) / length
    ratio = amplitude / true_amplitude
    error_deg = wrap(np.angle(ratio, deg=True) - 360 * turns, 360)
    return Errors(error_bins, to_db(ratio, floor_db=-6000), error_deg)


def nearest_peaks(found: Found, truth: Truth, frames: int) -> Found:
    """Return a peak for each frame (rows) and tone (columns), however far off it is.

    Failures must count as errors too. So a tone without a peak of its own gets the nearest peak, or
    amplitude 0 at 0 Hz if the frame has none.
    """
    peak = pair_anywhere(found, truth, frames)
    apart = truth.distances(np.append(found.bins, 0)[peak])  # frame, tone, peak
    nearest = np.where(peak[:, None, :] == NO_PEAK, np.inf, apart).argmin(axis=2)
    peak = np.where(peak == NO_PEAK, np.take_along_axis(peak, nearest, axis=1), peak)
    return found.at(peak, 0)
