"""Compare measured peaks with the true tones. Only here are the true values looked at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.dtft import window_transform
from mainlobe.dsp.estimators import Maxima
from mainlobe.dsp.lobes import main_lobe
from mainlobe.dsp.parabola import fit_peak
from mainlobe.dsp.tones import Tone, center_time
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows import Window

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


def candidates(maxima: Maxima, truth: Truth) -> Maxima:
    """Of the maxima within half a main lobe of a tone, the highest: as many as there are tones."""
    lobe, step_bins = main_lobe(truth.window), maxima.spectrum.step_bins
    nearest = truth.distances(maxima.index.astype(float) * step_bins).min(axis=0)
    maxima = maxima.take(np.flatnonzero(nearest <= lobe.half_width_bins + step_bins))
    bins = (maxima.index + fit_peak(*maxima.magnitudes).offset) * step_bins
    within = truth.distances(bins).min(axis=0) <= lobe.half_width_bins
    chosen: list[int] = []
    for position in np.argsort(-maxima.heights, kind="stable"):
        apart = np.abs(wrap(bins[position] - bins[chosen], truth.window.length))
        is_ripple = lobe.is_flat and np.any(apart < 1.5)  # one flat top is one peak
        if within[position] and not is_ripple and len(chosen) < len(truth.bins):
            chosen.append(position)
    return maxima.take(np.sort(np.array(chosen, dtype=np.intp)))


def pair(peak_bins: Floats, truth: Truth, reach_bins: float) -> Indices:
    """For each tone, the position of its peak or `NO_PEAK`. The closest pairs go first."""
    distances = truth.distances(peak_bins).round(9)  # rounding error must not break a tie
    peak_of_tone = np.full(len(truth.bins), NO_PEAK, dtype=np.intp)
    louder_first = np.broadcast_to(-np.abs(truth.amplitude).round(12)[:, None], distances.shape)
    for flat in np.lexsort((louder_first.ravel(), distances.ravel())):
        tone, peak = divmod(int(flat), len(peak_bins))
        is_free = peak_of_tone[tone] == NO_PEAK and peak not in peak_of_tone
        if is_free and distances[tone, peak] <= reach_bins:
            peak_of_tone[tone] = peak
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
