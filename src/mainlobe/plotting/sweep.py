"""The plot of a sweep: each tone's signed error against one control."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.labs.two_tones.sweep import Control
from mainlobe.labs.two_tones.verdict import error_word
from mainlobe.plotting.plot import (
    Area,
    Axis,
    Line,
    Plot,
    Points,
    Series,
    level,
)
from mainlobe.plotting.theme import tone_color
from mainlobe.plotting.wording import settings_line
from mainlobe.scene.scene import Scene

_LOST_COLORS = {"merged": "muted", "masked": "tone-7"}
_LEAST_STRETCH = 5  # points


def error_name(scene: Scene, control: Control) -> str:
    """Return "bias" for a sweep without noise, and "error" for one with noise."""
    return "error" if control.name == "snr" else error_word(scene)


def sweep_settings(scene: Scene, control: str) -> str:
    """Return the line under a sweep's picture. It leaves out the settings that vary."""
    window = scene.analysis_window
    return {
        "length": f"{window.description} window",
        "padding": f"{window.description} window, M = {scene.length}",
        "window-parameter": settings_line(scene).replace(window.label, window.kind.label),
    }.get(control, settings_line(scene))


def sweep_plot(
    scene: Scene,
    control: Control,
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
    is_joined = on_curve(errors_hz)
    for tone, column in enumerate(errors_hz.T):
        if not others and errors_hz.shape[1] <= 2:
            heights = np.where(is_joined, column, 0)
            series.append(Area("", values, heights, tone_color(tone), 0.1, 0))
        line = Line(f"tone {tone + 1}", values, column, tone_color(tone), 2.4)
        series += curve_and_dots(line, is_joined)
    return Plot(x, y, series)


def on_curve(errors_hz: Floats) -> Mask:
    """Tell which rows of a sweep are joined by curves: the long stretches with every peak.

    Elsewhere a peak jumps from one tone to another, and may be far from both.
    """
    has_peaks = np.concatenate([[False], ~np.isnan(errors_hz).any(axis=1), [False]])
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


def _control_axis(control: Control, low: float, high: float) -> Axis:
    label = f"{control.label} ({control.unit})" if control.unit else control.label
    if low == high:
        low, high = low - 1, high + 1
    if control.name in ("length", "padding") and 0 < 10 * low < high:
        return Axis(label, low, high, is_log=True)
    is_a_turn = control.part == "phase" and (low, high) == (-180, 180)
    ticks = (-180, -90, 0, 90, 180) if is_a_turn else ()
    return Axis(label, low, high, ticks=ticks, unit="hz" if control.part == "frequency" else "")


def _reach_hz(errors_hz: Floats) -> float:
    """Return the largest error on the curves, or of the dots if there are no curves.

    A few errors that are far larger than the rest are left out, since they would flatten it.
    """
    joined = errors_hz[on_curve(errors_hz)]
    sizes = np.sort(np.fmax(np.abs(joined if joined.size else errors_hz), 0), axis=None)
    return float(min(sizes[-1], 4 * sizes[int(0.85 * len(sizes))] or np.inf))
