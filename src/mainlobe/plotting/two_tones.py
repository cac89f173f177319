"""The spectrum of a scene: each tone's lobe, their sum, the FFT samples and the estimates."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.units import from_db, to_db, whole_band_hz
from mainlobe.labs.signal import scene_spectrum
from mainlobe.labs.two_tones import measured as lab
from mainlobe.plotting.plot import (
    Area,
    Axis,
    Line,
    Plot,
    Points,
    Range,
    Series,
    frequency_axis,
)
from mainlobe.plotting.theme import tone_color, tone_marker
from mainlobe.plotting.wording import significant
from mainlobe.scene.scene import Scene


def scene_plot(scene: Scene) -> Plot:
    """Plot a scene's spectrum in dB, on axes that fit its tones."""
    measured = lab.measure_scene(scene)
    y = Axis("Level (dB)", *lab.level_range(scene))
    return spectrum_plot(measured, lab.band_around_tones(measured, lobes=3), y)


def wide_curve(scene: Scene, x: Axis) -> Line:
    """Return a scene's spectrum in dB across an axis, and up to four times as far to each side."""
    reach_hz = 4 * (x.high - x.low)
    whole_hz = whole_band_hz(scene.sample_rate, is_complex=scene.complex)
    low_hz, high_hz = np.clip([x.low - reach_hz, x.high + reach_hz], *whole_hz)
    edges_hz = sorted({min(low_hz, x.low), x.low, x.high, max(high_hz, x.high)})
    spectrum = scene_spectrum(scene.replace(padding=1))
    parts = [lab.whole_curve(scene, spectrum, band) for band in pairwise(edges_hz)]
    hz, magnitude = np.concatenate(parts, axis=1)
    return Line("spectrum", hz, to_db(magnitude))


def spectrum_plot(
    measured: lab.Measured,
    band_hz: Range,
    y: Axis,
    *,
    is_db: bool = True,
    name: str = "",
) -> Plot:
    """Plot the spectrum in a band.

    A spectrum with a `name` is one of several, so the tones' own lobes are left out.
    """
    scene, analysis = measured.scene, measured.analysis
    shown = lab.spectrum_curves(measured, band_hz)
    curves = shown.curves
    scaled: Callable[[Floats], Floats] = to_db if is_db else np.abs
    lobe_hz = curves.lobe_bins * scene.bin_hz

    series: list[Series] = []
    for position, lobe in enumerate(map(scaled, [] if name else curves.lobes)):
        series.append(Area(f"tone {position + 1} alone", lobe_hz, lobe, tone_color(position)))
        series.append(Line("", lobe_hz, lobe, tone_color(position), 1))
    images = {} if name else lab.images_in(measured, band_hz)
    for position, image_hz in images.items():
        color, tone = tone_color(position), scene.tones[position]
        image, top = f"image of tone {position + 1}", tone.level_db if is_db else tone.amplitude
        series.append(Line(image, lobe_hz, scaled(curves.images[position]), color, 1.4, "dashed"))
        series.append(Points("", image_hz, top, color, tone_marker(position), 10, is_hollow=True))
    if images or (len(scene.tones) > 1 and not name):
        series.append(Area("overlap", lobe_hz, scaled(curves.overlap([*images])), "muted", 0.35))
    series.append(Line(name or "spectrum", curves.bins * scene.bin_hz, scaled(curves.total)))
    if scene.snr is not None:
        noise_hz, noise = lab.noise_curve(scene, band_hz)
        words = f"noise, RMS at {significant(scene.snr, 4, 'dB')} SNR"
        series.append(Line(words, noise_hz, scaled(noise), "tone-5", 2, "dotted"))
    if shown.samples.size:
        series.append(
            Points("FFT samples", shown.sample_bins * scene.bin_hz, scaled(shown.samples), size=3)
        )
    series += true_tones(measured, y, is_db=is_db)
    levels_db = [peak.level_db for peak in analysis.peaks]
    estimates = (
        [peak.frequency_hz for peak in analysis.peaks],
        levels_db if is_db else from_db(levels_db),
    )
    for frequency_hz, height in zip(*estimates, strict=True):  # these show above a ring
        series.append(Line("", [frequency_hz, frequency_hz], [height, y.high], "ink", 1.2))
    series.append(Points("estimates", *estimates, marker="x", size=12))
    return Plot(frequency_axis(*band_hz), y, series)


def true_tones(measured: lab.Measured, y: Axis, *, is_db: bool) -> list[Series]:
    """Return a dashed line and a marker at each true tone."""
    series: list[Series] = []
    for position, tone in enumerate(measured.scene.tones):
        at = (
            measured.analysis.tones[position].frequency_hz,
            tone.level_db if is_db else tone.amplitude,
        )
        series.append(Line("", [at[0]] * 2, [y.low, at[1]], tone_color(position), 1.2, "dashed"))
        # Hollow and large, so that an estimate in the right place shows inside it.
        name, color, marker = f"tone {position + 1}", tone_color(position), tone_marker(position)
        series.append(Points(name, *at, color, marker, 16, is_hollow=True, in_legend=False))
    return series
