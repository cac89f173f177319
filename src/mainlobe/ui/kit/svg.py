"""A `Plot` as SVG, for where Bokeh is not running."""

import math
from collections.abc import Callable, Iterator
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats
from mainlobe.ui.kit.plots import Area, Axis, Line, Plot, Points, Series, drawn_heights, outline
from mainlobe.ui.kit.theme import SYMBOLS
from mainlobe.ui.kit.wording import round_step, significant

BORDERS = (58, 6, 20, 41)  # left, top, right and bottom, in pixels, as Bokeh has them

_DASHES = {"dashed": "6", "dotted": "2 4", "dotdash": "2 4 6 4"}
_SIDE = 4000  # of the frame's own coordinates, which stretch with it
_SHAPES = {
    "circle": "M-.5 0a.5 .5 0 1 0 1 0a.5 .5 0 1 0-1 0",
    "square": "M-.5-.5h1v1h-1z",
    "triangle": "M-.5 .29h1L0-.58z",
    "diamond": "M0-.5L.33 0 0 .5-.33 0z",
    "x": "M-.35-.35l.7 .7m0-.7l-.7 .7",
}


def frame_svg(plot: Plot) -> str:
    """An element that fills its parent. Axes and labels lie outside it, within `BORDERS`."""
    across, down = _scale(plot.x, plot.x.low, plot.x.high), _scale(plot.y, plot.y.high, plot.y.low)

    def up(values: ArrayLike) -> Floats:
        return down(drawn_heights(values, plot.y))

    guides, marks = [], []
    for tick in _ticks(plot.x):
        at = f"{across(tick):.2%}"
        guides.append(f'<line x1="{at}" x2="{at}" y2="100%"/>')
        marks.append(_text(significant(tick, 9), at, "100%", "middle", dy=18))
    for tick in _ticks(plot.y):
        at = f"{up(tick):.2%}"
        guides.append(f'<line y1="{at}" y2="{at}" x2="100%"/>')
        marks.append(_text(significant(tick, 9), "0", at, "end", dx=-9, dy=4))
    upright = _text(plot.y.label, "0", "0", "middle", dy=-44)
    marks += [
        _text(plot.x.label, "50%", "100%", "middle", dy=36),
        f'<svg y="50%" overflow="visible"><g transform="rotate(-90)">{upright}</g></svg>',
    ]
    curves = [
        _curve(one, plot, across, up)
        for kind in (Area, Line)
        for one in plot.series
        if isinstance(one, kind)
    ]
    points = [
        mark for one in plot.series if isinstance(one, Points) for mark in _points(one, across, up)
    ]
    anchors = {"left": "start", "center": "middle", "right": "end"}
    labels = [
        _text(one.text, f"{across(one.x):.2%}", f"{up(one.y):.2%}", anchors[one.align], dy=14)
        for one in plot.labels
    ]
    return (
        '<svg width="100%" height="100%" overflow="visible" font-size="12" '
        f'font-family="system-ui, sans-serif" fill="var(--muted)">'
        f'<g stroke="var(--faint)">{"".join(guides)}</g>'
        '<rect width="100%" height="100%" fill="none" stroke="var(--line)"/>'
        f'<svg viewBox="0 0 {_SIDE} {_SIDE}" preserveAspectRatio="none">{"".join(curves)}</svg>'
        f"<svg>{''.join(points + labels)}</svg>{''.join(marks)}</svg>"
    )


def legend_svg(plot: Plot, width: int) -> tuple[str, int]:
    """The names of the series in rows, and how high those are."""
    named = {one.name: one for one in plot.series if one.name and one.in_legend}
    parts, left, top = [], BORDERS[0], 14
    for name, one in list(named.items())[:12]:
        sign = (
            SYMBOLS.get(one.marker, "✕") if isinstance(one, Points) else "■━"[isinstance(one, Line)]
        )
        if left + 7 * len(name) + 20 > width:
            left, top = BORDERS[0], top + 16
        swatch = f'<tspan fill="var(--{one.color})">{sign}</tspan>'
        parts.append(f'<text x="{left}" y="{top}">{swatch} {escape(name)}</text>')
        left += 7 * len(name) + 28
    return "".join(parts), top + 4


Scale = Callable[[ArrayLike], Floats]


def _scale(axis: Axis, start: float, end: float) -> Scale:
    """From values to shares of the frame, kept near it."""

    def even(values: ArrayLike) -> Floats:
        return np.asarray(np.log(np.maximum(values, 1e-300)) if axis.is_log else values, float)

    return lambda values: np.clip((even(values) - even(start)) / (even(end) - even(start)), -9, 9)


def _ticks(axis: Axis) -> list[float]:
    if axis.ticks:
        return [tick for tick in axis.ticks if axis.low <= tick <= axis.high]
    low, high = np.log10([axis.low, axis.high]) if axis.is_log else (axis.low, axis.high)
    rough = (high - low) / 6  # as Bokeh chooses
    steps = (round_step(rough), round_step(2.51 * round_step(rough)))
    step = min(steps, key=lambda one: abs((high - low) / one - 6))
    step = max(step, 1) if axis.is_log else step
    ticks = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [10.0**tick for tick in ticks] if axis.is_log else ticks


def _text(words: str, x: str, y: str, anchor: str, dx: int = 0, dy: int = 0) -> str:
    place = f'x="{x}" y="{y}" dx="{dx}" dy="{dy}"'
    return f'<text {place} text-anchor="{anchor}">{escape(words)}</text>'


def _curve(series: Series, plot: Plot, across: Scale, up: Scale) -> str:
    x, y = outline(series, plot.y) if isinstance(series, Area) else (series.x, series.y)
    places = np.round(_SIDE * np.column_stack([across(x), up(y)]))
    is_out = np.abs(places[:, 1] / _SIDE - 0.5) > 0.5
    is_unseen = is_out & np.append(False, is_out[:-1]) & np.append(is_out[1:], False)
    is_unseen[1:-1] &= (np.abs(places[2:, 1] - places[:-2, 1]) < _SIDE)[: max(len(places) - 2, 0)]
    places = places[~is_unseen]
    runs = np.split(places, np.flatnonzero(np.isnan(places).any(axis=1)))
    path = "".join(
        "M" + " ".join(f"{left:g} {top:g}" for left, top in points)
        for run in runs
        if len(points := run[~np.isnan(run).any(axis=1)].tolist()) > 1
    )
    color = f"var(--{series.color})"
    if isinstance(series, Line):
        paint = (
            f'fill="none" stroke="{color}" stroke-width="{series.width}" stroke-linejoin="round" '
            f'stroke-dasharray="{_DASHES.get(series.dash, "none")}"'
        )
    else:
        paint = f'fill="{color}" opacity="{getattr(series, "alpha", 1)}"'
    return f'<path d="{path}" {paint} vector-effect="non-scaling-stroke"/>'


def _points(series: Points, across: Scale, up: Scale) -> Iterator[str]:
    fill = "paper" if series.is_hollow else series.color
    shape = (
        f'<path d="{_SHAPES.get(series.marker, _SHAPES["circle"])}" '
        f'transform="scale({series.size})" stroke-width="{1.5 / (series.size or 1):.3f}"/>'
    )
    yield f'<g fill="var(--{fill})" stroke="var(--{series.color})">'
    for left, top in zip(across(np.ravel(series.x)), up(np.ravel(series.y)), strict=True):
        if np.isfinite(left + top):
            yield f'<svg x="{left:.2%}" y="{top:.2%}" overflow="visible">{shape}</svg>'
    yield "</g>"
