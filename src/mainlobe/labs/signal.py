"""A scene as the mathematics sees it."""

from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.scene.scene import Scene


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
    return scene.settings.spectrum(scene.samples())
