"""Sinusoids and their samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples


@dataclass(frozen=True)
class Tone:
    """A·cos(2πft + φ), or A·exp(j(2πft + φ)) in complex mode, with A = 10^(level/20).

    Parameters
    ----------
    frequency_hz : f.
    level_db : 0 dB is amplitude 1.
    phase_deg : φ, at the scene's phase origin.

    >>> round(Tone(440, level_db=-6).amplitude, 2)
    0.5
    """

    frequency_hz: float
    level_db: float = 0.0
    phase_deg: float = 0.0

    @property
    def amplitude(self) -> float:
        """A, the peak value."""
        return float(10 ** (self.level_db / 20))


def centered_times(length: int) -> Floats:
    """Sample times with zero in the middle of the frame.

    >>> centered_times(4)
    array([-1.5, -0.5,  0.5,  1.5])
    """
    return np.arange(length, dtype=float) - (length - 1) / 2


def center_time(length: int, phase_origin: str) -> float:
    """The time, in samples, of the middle of the frame."""
    return 0.0 if phase_origin == "center" else (length - 1) / 2


def synthesize(
    tones: Sequence[Tone], times: Floats, sample_rate: float, *, is_complex: bool
) -> Samples:
    """The sum of the tones at the given times, which are in samples.

    >>> synthesize([Tone(1000, phase_deg=60)], np.array([0.0, 2.0]), 4000, is_complex=False)
    array([ 0.5, -0.5])
    """
    total = np.zeros(len(times), dtype=complex if is_complex else float)
    for tone in tones:
        turns = tone.frequency_hz / sample_rate * times
        # Whole turns go first, so that the phase keeps its digits late in a long frame.
        angle = 2 * np.pi * (turns - np.round(turns) + tone.phase_deg % 360 / 360)
        total += tone.amplitude * (np.exp(1j * angle) if is_complex else np.cos(angle))
    if np.abs(total).max() < 1e-14 * sum(tone.amplitude for tone in tones):
        total[:] = 0  # the tones cancel: what is left is rounding error, not signal
    return total
