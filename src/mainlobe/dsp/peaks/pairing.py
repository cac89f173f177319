"""Compare measured peaks with the true tones."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.peaks.estimators import Found
from mainlobe.dsp.peaks.finding import locate_peaks
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.parabola import fit_peak
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import center_time, shifted
from mainlobe.dsp.units import to_db, wrap
from mainlobe.dsp.windows.lobes import main_lobe

NO_PEAK = -1
TOLERANCE_DB = 3.0  # of a resolved tone's level


class Paired(NamedTuple):
    """As in `Found`, but with a row for each frame and a column for each tone."""

    bins: Floats
    amplitude: Complexes
    glide_bins: Floats
    decay_db: Floats

    @classmethod
    def of(cls, found: Found, peak: Indices, nothing: float) -> "Paired":
        """The peaks at these positions, with `nothing` for `NO_PEAK`."""
        return cls(*(np.append(getattr(found, name), nothing)[peak] for name in cls._fields))


def measure_tones(
    spectrum: Spectrum, truth: Truth, estimator: str, phase_interpolation: str = "linear"
) -> Paired:
    """Each tone's peak, or NaN if it has none.

    Of the maxima within half a main lobe of a tone, the highest count: as many as there are tones.
    """
    length, half_lobe_bins = spectrum.window.length, main_lobe(spectrum.window).half_width_bins
    # The louder tone goes first, so that it gets a peak that lies exactly between two.
    order = np.argsort(-to_db(np.atleast_2d(truth.amplitude)[0]).round(9), kind="stable")
    true_bins = np.broadcast_to(truth.bins[..., order], (len(spectrum.frames), len(order)))
    reach_bins = half_lobe_bins + truth.sweep_bins[order]

    def is_near_a_tone(maxima: Maxima) -> Mask:
        bins = maxima.bins + fit_peak(maxima.magnitudes).offset * maxima.step_bins
        distances = np.abs(wrap(bins[:, None] - true_bins[maxima.frame], length))
        return np.asarray((distances <= reach_bins).any(axis=1))

    found = locate_peaks(
        spectrum,
        estimator,
        phase_interpolation,
        count=true_bins.shape[1],
        is_wanted=is_near_a_tone,
        keep_side_lobes=True,
    )
    peak = pair(found.bins, found.frame, true_bins, length, reach_bins.max() + spectrum.step_bins)
    return Paired.of(found, peak[:, np.argsort(order)], np.nan)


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


class Errors(NamedTuple):
    """Estimate minus truth for each tone, and maybe for each frame. NaN if it has no peak."""

    bins: Floats
    db: Floats
    deg: Floats

    def shortfall(self, gap_bins: Floats) -> Floats:
        """The worse of the two errors, over what a resolved tone may have: up to 1 is resolved.

        >>> Errors(np.array([0.1, np.nan]), np.array([-6, np.nan]), 0).shortfall(2.0)
        array([ 2., inf])
        """
        frequency = np.abs(self.bins) / (tolerance_bins(gap_bins) + 1e-9)
        worse = np.maximum(frequency, np.abs(self.db) / TOLERANCE_DB)
        return np.where(np.isnan(worse) | (gap_bins == 0), np.inf, worse)


def tolerance_bins(gap_bins: Floats) -> Floats:
    """How far off a resolved tone may be: a tenth of the way to a neighbour, or half a bin."""
    return np.asarray(np.minimum(gap_bins / 10, 0.5))


def errors(truth: Truth, peaks: Paired, phase_origin: str) -> Errors:
    """The errors of one peak for each tone, at the phase origin."""
    length = truth.window.length
    bins, amplitude = shifted(*peaks, -center_time(length, phase_origin) / length)
    true_bins, true_amplitude = truth.at_origin(phase_origin)
    error_bins = wrap(bins - true_bins, length)
    aliases = np.rint((bins - true_bins) / length)
    turns = aliases * (length - 1) / 2 + error_bins * center_time(length, phase_origin) / length
    ratio = amplitude / true_amplitude
    error_deg = wrap(np.angle(ratio, deg=True) - 360 * turns, 360)
    return Errors(error_bins, to_db(ratio, floor_db=-6000), error_deg)


def nearest_peaks(found: Found, true_bins: Floats, frames: int, length: int) -> Paired:
    """A peak for each frame (rows) and tone (columns), however far off.

    No failure is left out: a tone without a peak of its own gets the nearest peak, or silence at
    0 Hz if the frame has none.
    """
    peak = pair(found.bins, found.frame, np.tile(true_bins, (frames, 1)), length, np.inf)
    bins = np.append(found.bins, 0)
    apart = np.abs(wrap(bins[peak][:, None, :] - true_bins[:, None], length))  # frame, tone, peak
    nearest = np.where(peak[:, None, :] == NO_PEAK, np.inf, apart).argmin(axis=2)
    peak = np.where(peak == NO_PEAK, np.take_along_axis(peak, nearest, axis=1), peak)
    return Paired.of(found, peak, 0)
