"""The plot that `plot()` draws for each kind of result of the Python API."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mainlobe.dsp.windows.figures import WindowFigures
from mainlobe.dsp.windows.shapes import Window
from mainlobe.errors import InputError
from mainlobe.labs.noise.count_tones import ToneCount
from mainlobe.labs.noise.trials import Trials
from mainlobe.labs.recording.find_notes import Notes
from mainlobe.labs.recording.find_partials import Partials
from mainlobe.labs.recording.find_peaks import FoundPeaks
from mainlobe.labs.recording.measure import Measurement
from mainlobe.labs.recording.sinusoidal_model import SinusoidalModel
from mainlobe.labs.spectrum import Spectrum
from mainlobe.labs.two_tones.analyze import Analysis
from mainlobe.labs.two_tones.explain import Explanation
from mainlobe.labs.two_tones.sweep import Control, Sweep
from mainlobe.labs.windows.min_padding import Padding
from mainlobe.labs.windows.plan import Plan
from mainlobe.plotting import measurement, noise, recording, spectra, two_tones, windows
from mainlobe.plotting.picture import Picture, draw, require_matplotlib
from mainlobe.plotting.plot import Axis, Label, Line, Plot, Points, Series
from mainlobe.plotting.sweep import sweep_plot, sweep_settings
from mainlobe.plotting.wording import settings_line
from mainlobe.scene.numbers import echo
from mainlobe.scene.scene import Scene

_NO_SOURCE = "This result was stored without its settings. Compute it again to draw it."


def picture_of(result: object, source: Any, label: str | None = None) -> Picture:
    """Draw a result, given what it was computed from."""
    return draw(_plot_of(result, source, label), settings=_settings(result, source))


def on_axes(result: object, source: Any, axes: Any, label: str | None = None) -> None:
    """Draw a result on Matplotlib's axes."""
    require_matplotlib("Drawing on axes")
    from matplotlib.axes import Axes

    from mainlobe.plotting.renderers.printed import draw_on

    if not isinstance(axes, Axes):
        raise InputError(
            f"ax is {echo(axes)}; give one Matplotlib Axes, as from plt.subplots().", "ax"
        )
    entries = draw_on(axes, _plot_of(result, source, label), in_new_color=label is not None)
    if label is not None:
        for entry in entries:
            entry.set_label(label)  # as it was given, so that Matplotlib draws a formula in it


def _plot_of(result: object, source: Any, label: str | None) -> Plot:
    plot = _from_result(result, source) or _from_source(result, source)
    if label is None or not (parts := _main_series(result, plot.series)):
        return plot
    if isinstance(result, Analysis | Explanation):  # another curve may widen the axes
        parts = [two_tones.wide_curve(source, plot.x)]
    series = [_joined(parts, str(label))]
    if isinstance(result, FoundPeaks):  # its curve alone would not show what was found
        series += [replace(marks, name="", color="tone-1") for marks in plot.series[1:]]
    return replace(plot, series=series, labels=())


def _main_series(result: object, series: Sequence[Series]) -> Sequence[Series]:
    """Return the series that stand for a result when it is compared with others."""
    match result:
        case Analysis() | Explanation() | Plan() | Measurement():
            return [one for one in series if one.name == "spectrum"]
        case Partials():
            return [one for one in series if isinstance(one, Points)]
        case SinusoidalModel():
            return [one for one in series if one.name]
        case Notes():
            return series
        case Sweep():
            return [one for one in series if isinstance(one, Line) and one.name]
    return series[:1]


def _joined(parts: Sequence[Series], name: str) -> Series:
    """Return one series with a gap between its parts. Of an area, it keeps the outline."""
    x = np.concatenate([np.append(part.x, np.nan) for part in parts])[:-1]
    y = np.concatenate([np.append(part.y, np.nan) for part in parts])[:-1]
    if isinstance(parts[0], Points):
        return Points(name, x, y, "tone-1", size=parts[0].size)
    return Line(name, x, y, "tone-1")


def _settings(result: object, source: Any) -> str:
    """Return the line that names the window, M and N, for a result that has them."""
    if isinstance(result, FoundPeaks) and source:
        return settings_line(source[1])
    if isinstance(result, Sweep) and source:
        return sweep_settings(source, result.control)
    if isinstance(source, Window):
        return f"{source.label} window, M = {source.length}"
    return settings_line(source) if isinstance(source, Scene) else ""


def _from_result(result: object, source: Any) -> Plot | None:
    """Return the plot of a result that can be drawn without its source, or else None."""
    match result:
        case Spectrum():
            return spectra.samples_plot(result)
        case ToneCount():
            return noise.count_plot(result)
        case Partials():
            return recording.stretch_plot(result, source)  # without a fit, if it has no pitch
    return None


def _from_source(result: object, source: Any) -> Plot:
    match result if source is not None else None:
        case Analysis() | Explanation():
            return two_tones.scene_plot(source)
        case FoundPeaks() as peaks:
            return spectra.peaks_plot(peaks, *source)
        case Measurement():
            return measurement.model_plot(source)
        case Notes():
            return recording.notes_plot(source)
        case SinusoidalModel():
            return recording.tracks_plot(source.sound, source)
        case Sweep() as swept:
            control = Control.of(source, swept.control)
            errors_hz = swept.frequency_error_hz
            return sweep_plot(source, control, swept.values, errors_hz, swept.status)
        case Trials() as trials:
            return noise.histogram_plot(source, 0, trials)[0]
        case WindowFigures():
            return windows.window_plot(source)
        case Plan() as plan:
            return windows.plan_plot(plan, source)
        case Padding() as padding:
            return windows.padding_plot(padding, source)
    return Plot(
        Axis("", 0, 1), Axis("", 0, 1), labels=[Label(_NO_SOURCE, 0.5, 0.5, "ink", "center")]
    )
