"""Compare measured peaks with the true tones. Only here are the true values looked at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.fit.joint import fit_frames
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.finding import highest, local_maxima, refine, without_ripples
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.parabola import fit_peak
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import Tone, center_time
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import Window, window_transform

NO_PEAK = -1


@dataclass(frozen=True, eq=False)
class Truth:
    """The true tones as the window sees them: in bins, with amplitudes at the frame's middle."""

    bins: Floats
    amplitude: Complexes
    window: Window
    is_complex: bool

    @classmethod
    def of(
        cls,
        tones: Sequence[Tone],
        window: Window,
        sample_rate: float,
        phase_origin: str,
        *,
        is_complex: bool,
    ) -> "Truth":
        """Convert tones in Hz, dB and degrees."""
        cycles = np.array([tone.frequency_hz for tone in tones]) / sample_rate
        turns = np.array([tone.phase_deg / 360 for tone in tones])
        turns += cycles * center_time(window.length, phase_origin) % 1
        amplitude = np.array([tone.amplitude for tone in tones]) * np.exp(2j * np.pi * turns)
        return cls(cycles * window.length, amplitude, window, is_complex)

    def distances(self, bins: Floats) -> Floats:
        """From each tone (rows) to each frequency (columns), the short way round the circle."""
        return np.abs(wrap(bins - self.bins[:, None], self.window.length))

    @property
    def gaps(self) -> Floats:
        """From each tone to its nearest neighbour; infinite for a lone tone."""
        distances = self.distances(self.bins)
        np.fill_diagonal(distances, np.inf)
        return np.asarray(distances.min(axis=1))

    def lobes(self, bins: Floats) -> tuple[Complexes, Complexes]:
        """Each tone's (rows) shifted window transform at `bins`, and that of its mirror image."""
        transform, amplitude = window_transform(self.window), self.amplitude[:, None]
        own = amplitude * transform(bins - self.bins[:, None])
        if self.is_complex:
            return own, np.zeros_like(own)
        return own, amplitude.conj() * transform(bins + self.bins[:, None])

    @property
    def masked(self) -> Mask:
        """Whether the other tones leak more to each tone's frequency than the tone itself has."""
        own, image = self.lobes(self.bins)
        leakage = own + image
        np.fill_diagonal(leakage, 0)
        return np.asarray(np.abs(leakage.sum(axis=0)) > np.abs(self.amplitude) * (1 + 1e-9))


def measure_tones(
    spectrum: Spectrum, true_bins: Floats, estimator: str, phase_interpolation: str = "linear"
) -> tuple[Floats, Complexes]:
    """The frequency in bins and the amplitude of each tone's peak, or NaN if it has none.

    `true_bins` and both results have a row for each frame and a column for each tone.
    """
    if ESTIMATORS[estimator].is_joint:  # it is told how many tones there are, and no more
        counts = np.full(len(true_bins), true_bins.shape[1])
        bins, amplitude, frame = fit_frames(spectrum.frames, counts)
    else:
        maxima = _candidates(local_maxima(spectrum), true_bins)
        (bins, amplitude), frame = refine(maxima, estimator, phase_interpolation), maxima.frame
    reach_bins = main_lobe(spectrum.window).half_width_bins + spectrum.step_bins
    peak = pair(bins, frame, true_bins, spectrum.window.length, reach_bins)
    return np.append(bins, np.nan)[peak], np.append(amplitude, np.nan)[peak]


def _candidates(maxima: Maxima, true_bins: Floats) -> Maxima:
    """Of the maxima within half a main lobe of a tone, the highest: as many as there are tones."""
    window, step_bins = maxima.spectrum.window, maxima.spectrum.step_bins
    lobe = main_lobe(window)

    def near(maxima: Maxima, bins: Floats, reach_bins: float) -> Indices:
        distances = np.abs(wrap(bins[:, None] - true_bins[maxima.frame], window.length))
        return np.flatnonzero(distances.min(axis=1) <= reach_bins)

    maxima = maxima.take(near(maxima, maxima.index * step_bins, lobe.half_width_bins + step_bins))
    bins = (maxima.index + fit_peak(maxima.magnitudes).offset) * step_bins
    maxima = maxima.take(near(maxima, bins, lobe.half_width_bins))
    return highest(without_ripples(maxima) if lobe.is_flat else maxima, true_bins.shape[1])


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
