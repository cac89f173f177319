"""From a scene to its samples."""

import math

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.noise.generation import draw_noise, noise_power
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import center_time, synthesize
from mainlobe.scene.scene import Scene


def clean_samples(scene: Scene, count: int | None = None) -> Samples:
    """The tones alone: the frame's M samples, or `count` from its first one on."""
    start = center_time(scene.length, scene.phase_origin) - (scene.length - 1) / 2
    times = start + np.arange(count or scene.length)
    return synthesize(scene.tones, times, scene.sample_rate, is_complex=scene.complex)


def scene_noise(scene: Scene, count: int, generator: np.random.Generator) -> Samples:
    """`count` rows of M samples at the scene's SNR and colour; zeros if it has no noise.

    Rows drawn in several batches are the same as those drawn all at once.
    """
    if scene.snr is None:
        return np.zeros((count, scene.length), dtype=complex if scene.complex else float)
    power = noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    rows = draw_noise(count, scene.length, scene.noise, generator, is_complex=scene.complex)
    return math.sqrt(power) * rows


def scene_samples(scene: Scene) -> Samples:
    """The M samples, noise included, before the window."""
    samples = clean_samples(scene)
    if scene.snr is None:
        return samples
    noise: Samples = scene_noise(scene, 1, np.random.default_rng(scene.seed))[0]
    return samples + noise


def scene_truth(scene: Scene) -> Truth:
    """The true tones in the window's units."""
    return Truth.of(
        scene.tones,
        scene.analysis_window,
        scene.sample_rate,
        scene.phase_origin,
        is_complex=scene.complex,
    )


def scene_spectrum(scene: Scene) -> Spectrum:
    """The zero-padded FFT of the scene's samples."""
    return scene.settings.spectrum(scene_samples(scene))
