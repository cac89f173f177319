"""The true tones of a frame, in the window's units. No estimator ever sees them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Mask
from mainlobe.dsp.tones import Tone, center_time
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.shapes import Window, window_transform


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

    def envelope(self, times: Floats) -> Floats:
        """The outline of the tones' sum, which beats, at zero-centred times in samples."""
        turns = self.bins[:, None] * times / self.window.length
        return np.asarray(np.abs(self.amplitude @ np.exp(2j * np.pi * turns)))
