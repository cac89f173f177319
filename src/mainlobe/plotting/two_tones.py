"""The plots of a scene: its spectrum with the lobes and estimates, and a sweep of its errors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.units import from_db, to_db, whole_band_hz
from mainlobe.labs.signal import scene_spectrum
from mainlobe.labs.two_tones import measured as lab
from mainlobe.labs.two_tones.verdict import error_word
from mainlobe.plotting.plot import (
    Area,
    Axis,
    Line,
    Plot,
    Points,
    Range,
    Series,
    frequency_axis,
    level,
)
from mainlobe.plotting.theme import tone_color, tone_marker
from mainlobe.plotting.wording import settings_line, significant
from mainlobe.scene.scene import Scene

if TYPE_CHECKING:  # the opening view does not load it
    from mainlobe.labs.two_tones.sweep import Control

_LOST_COLORS = {"merged": "muted", "masked": "tone-7"}
_LEAST_STRETCH = 5  # points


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


def error_name(scene: Scene, control: "Control") -> str:
    """Return "bias" for a sweep without noise, and "error" for one with noise."""
    return "error" if control.name == "snr" else error_word(scene)


def sweep_settings(scene: Scene, control: str) -> str:
    """Return the line under a sweep's picture. It leaves out the settings that vary."""
    window = scene.analysis_window
    return {
        "length": f"{window.label} window",
        "padding": f"{window.label} window, M = {scene.length}",
        "window-parameter": settings_line(scene).replace(window.label, window.kind.label),
    }.get(control, settings_line(scene))


def sweep_plot(
    scene: Scene,
    control: "Control",
    values: Floats,
    errors_hz: Floats,
    status: NDArray[np.str_],
    others: Sequence[Floats] = (),
) -> Plot:
    """Plot each tone's signed error against a control, and shade where tones are merged or masked.

    The vertical axis leaves room for the errors in `others`, which the caller draws.
    """
    order = np.argsort(values)
    values, errors_hz = values[order], errors_hz[order]
    x = _control_axis(control, float(values[0]), float(values[-1]))
    reach_hz = max(_reach_hz(one) for one in (errors_hz, *others)) or scene.bin_hz / 10
    reach_hz = 1.2 * max(reach_hz, 1e-9 * scene.bin_hz)
    y = Axis(f"{error_name(scene, control).capitalize()} (Hz)", -reach_hz, reach_hz)
    series: list[Series] = []
    edges = np.concatenate([[x.low], (values[:-1] + values[1:]) / 2, [x.high]])
    for word, color in _LOST_COLORS.items():
        is_lost = np.pad((status[order] == word).any(axis=1), 1)
        stretches = edges[np.flatnonzero(np.diff(is_lost))].reshape(-1, 2)
        series += [Area(word, ends, [y.high] * 2, color, 0.16, reads="") for ends in stretches]
    series.append(level(0, x))
    for tone, column in enumerate(errors_hz.T):
        if not others and errors_hz.shape[1] <= 2:
            heights = np.where(on_curve(errors_hz), column, 0)
            series.append(Area("", values, heights, tone_color(tone), 0.1, 0))
        line = Line(f"tone {tone + 1}", values, column, tone_color(tone), 2.4)
        series += curve_and_dots(line, on_curve(errors_hz))
    return Plot(x, y, series)


def on_curve(errors_hz: Floats) -> Mask:
    """Tell which rows of a sweep are joined by curves: the long stretches with every peak.

    Elsewhere a peak jumps from one tone to another, and may be far from both.
    """
    has_peaks = np.pad(~np.isnan(errors_hz).any(axis=1), 1)
    stretches = np.flatnonzero(np.diff(has_peaks)).reshape(-1, 2)
    least = np.clip(np.diff(stretches).max(initial=0), 2, _LEAST_STRETCH)
    is_joined = np.zeros(len(errors_hz), dtype=bool)
    for start, end in stretches:
        is_joined[start:end] = end - start >= least
    return is_joined


def curve_and_dots(line: Line, is_joined: Mask) -> list[Series]:
    """Return a line through the joined points only, and small dots for the other points."""
    x, y = np.asarray(line.x), np.asarray(line.y)
    is_dot = ~is_joined & ~np.isnan(y)
    dots = Points(line.name, x[is_dot], y[is_dot], line.color, size=3, in_legend=False)
    return [replace(line, y=np.where(is_joined, y, np.nan)), dots]


def _control_axis(control: "Control", low: float, high: float) -> Axis:
    label = f"{control.label} ({control.unit})" if control.unit else control.label
    if low == high:
        low, high = low - 1, high + 1
    if control.name in ("length", "padding") and 0 < 10 * low < high:
        return Axis(label, low, high, is_log=True)
    is_a_turn = control.part == "phase" and (low, high) == (-180, 180)
    ticks = (-180, -90, 0, 90, 180) if is_a_turn else ()
    return Axis(label, low, high, ticks=ticks, unit="hz" if control.part == "frequency" else "")


def _reach_hz(errors_hz: Floats) -> float:
    """Return the largest error on the curves, or of the dots if there are no curves."""
    joined = errors_hz[on_curve(errors_hz)]
    return float(np.abs(np.nan_to_num(joined if joined.size else errors_hz)).max())
