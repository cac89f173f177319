"""From a scene to its samples."""

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.noise import noise_power, white_noise
from mainlobe.dsp.pairing import Truth
from mainlobe.dsp.tones import center_time, centered_times, synthesize
from mainlobe.scene.scene import Scene


def clean_samples(scene: Scene) -> Samples:
    """The M samples of the tones alone."""
    times = centered_times(scene.length) + center_time(scene.length, scene.phase_origin)
    return synthesize(scene.tones, times, scene.sample_rate, is_complex=scene.complex)


def scene_samples(scene: Scene) -> Samples:
    """The M samples, noise included, before the window."""
    samples = clean_samples(scene)
    if scene.snr is None:
        return samples
    power = noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    return samples + white_noise(scene.length, power, scene.seed, is_complex=scene.complex)


def scene_truth(scene: Scene) -> Truth:
    """The true tones in the window's units."""
    return Truth.of(
        scene.tones,
        scene.analysis_window,
        scene.sample_rate,
        scene.phase_origin,
        is_complex=scene.complex,
    )
