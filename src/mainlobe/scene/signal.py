"""Compute the samples of a scene."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.noise.generation import draw_noise, noise_power
from mainlobe.dsp.tones import Tone, center_time, synthesize


@dataclass(frozen=True, match_args=False)
class Signal(Protocol):
    """The fields of a `Scene` that determine its samples."""

    tones: tuple[Tone, ...]
    sample_rate: float
    length: int
    complex: bool
    phase_origin: str
    snr: float | None
    noise: str
    seed: int


def clean_samples(scene: Signal, count: int | None = None) -> Samples:
    """Return the tones without noise: the frame's M samples, or `count` samples from its start."""
    start = center_time(scene.length, scene.phase_origin) - (scene.length - 1) / 2
    times = start + np.arange(count or scene.length)
    return synthesize(scene.tones, times, scene.sample_rate, is_complex=scene.complex)


def scene_noise(scene: Signal, count: int, generator: np.random.Generator) -> Samples:
    """Return `count` rows of M noise samples at the scene's SNR and colour, or zeros if no SNR.

    Rows drawn in several batches are the same as those drawn all at once.
    """
    if scene.snr is None:
        return np.zeros((count, scene.length), dtype=complex if scene.complex else float)
    power = noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    rows = draw_noise(count, scene.length, scene.noise, generator, is_complex=scene.complex)
    return math.sqrt(power) * rows
