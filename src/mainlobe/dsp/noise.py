"""Seeded Gaussian noise."""

import math
from collections.abc import Sequence

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.tones import Tone


def noise_power(tones: Sequence[Tone], snr_db: float, *, is_complex: bool) -> float:
    """The variance per sample that puts the strongest tone `snr_db` above the noise.

    >>> noise_power([Tone(440)], 10, is_complex=False)
    0.05
    """
    tone_power = max(tone.amplitude for tone in tones) ** 2 / (1 if is_complex else 2)
    return float(tone_power / 10 ** (snr_db / 10))


def white_noise(length: int, power: float, seed: int, *, is_complex: bool) -> Samples:
    """Independent Gaussian samples of the given variance."""
    generator = np.random.default_rng(seed)
    if is_complex:
        return (math.sqrt(power / 2) * generator.standard_normal(2 * length)).view(np.complex128)
    return math.sqrt(power) * generator.standard_normal(length)
