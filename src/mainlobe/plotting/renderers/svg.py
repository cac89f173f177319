"""The one SVG renderer: for saved pictures, `result.plot()` and the page's first picture."""

import base64
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats
from mainlobe.plotting.plot import (
    Area,
    Axis,
    Image,
    Line,
    Plot,
    Points,
    area_polygon,
    drawn_heights,
)
from mainlobe.plotting.theme import shade_colors
from mainlobe.plotting.wording import round_step, significant

BORDERS = (58, 6, 20, 41)  # left, top, right and bottom, in pixels, as Bokeh has them

_DASHES = {"dashed": "6", "dotted": "2 4", "dotdash": "2 4 6 4"}
Paint = Callable[[str], str]

_SIDE = 4000  # the frame's width and height in its own coordinates, which stretch with it
_SHAPES = {
    "circle": "M-.5 0a.5 .5 0 1 0 1 0a.5 .5 0 1 0-1 0",
    "square": "M-.5-.5h1v1h-1z",
    "triangle": "M-.5 .29h1L0-.58z",
    "diamond": "M0-.5L.33 0 0 .5-.33 0z",
    "inverted_triangle": "M-.5-.29h1L0 .58z",
    "star": "M0-.5L.29 .4-.48-.15h.96L-.29 .4z",
    "plus": "M-.5-.19h.31V-.5h.38v.31H.5v.38H.19V.5h-.38V.19H-.5z",
    "hex": "M-.5 0L-.25-.43h.5L.5 0 .25 .43h-.5z",
    "x": "M-.35-.35l.7 .7m0-.7l-.7 .7",
}


def frame_svg(
    plot: Plot,
    paint: Paint = "var(--{})".format,
    left: int = BORDERS[0],
    size: tuple[int, int] | None = None,
) -> str:
    """Return an element that fills its parent. Its axes and their labels lie outside it.

    `paint` turns the name of a colour into its value, by default through the page's style sheet.
    `left` is the room for the vertical axis, in pixels. With the parent's `size`, the curves get
    thicker when the picture is enlarged. Without it, they keep their width in pixels.
    """
    across, down = _scale(plot.x, plot.x.low, plot.x.high), _scale(plot.y, plot.y.high, plot.y.low)

    def up(values: ArrayLike) -> Floats:
        return down(drawn_heights(values, plot.y))

    guides, marks = [], []
    for tick in ticks(plot.x):
        at = f"{across(tick):.2%}"
        guides.append(f'<line x1="{at}" x2="{at}" y2="100%"/>')
        marks.append(_text(tick_label(tick), at, "100%", "middle", dy=18))
    for tick in ticks(plot.y):
        at = f"{up(tick):.2%}"
        guides.append(f'<line y1="{at}" y2="{at}" x2="100%"/>')
        marks.append(_text(tick_label(tick), "0", at, "end", dx=-9, dy=4))
    upright = _text(plot.y.label, "0", "0", "middle", dy=14 - left)
    marks += [
        _text(plot.x.label, "50%", "100%", "middle", dy=36),
        f'<svg y="50%" overflow="visible"><g transform="rotate(-90)">{upright}</g></svg>',
    ]
    drawn = [one for one in plot.series if isinstance(one, Area | Line)]
    drawn.sort(key=lambda one: isinstance(one, Line))  # areas go underneath
    curves = [_curve(one, plot, across, up, paint, size) for one in drawn]
    stretch = "" if size else f' viewBox="0 0 {_SIDE} {_SIDE}" preserveAspectRatio="none"'
    points = [
        mark
        for one in plot.series
        if isinstance(one, Points)
        for mark in _points(one, across, up, paint)
    ]
    anchors = {"left": "start", "center": "middle", "right": "end"}
    labels = [
        f'<g fill="{paint(one.color)}">'
        + _text(one.text, f"{across(one.x):.2%}", f"{up(one.y):.2%}", anchors[one.align], dy=14)
        + "</g>"
        for one in plot.labels
    ]
    return (
        '<svg width="100%" height="100%" overflow="visible" font-size="12" '
        f'font-family="system-ui, sans-serif" fill="{paint("muted")}">'
        f'<g stroke="{paint("faint")}">{"".join(guides)}</g>'
        f"{image_svg(plot.image) if plot.image else ''}"
        f'<rect width="100%" height="100%" fill="none" stroke="{paint("line")}"/>'
        f"<svg{stretch}>{''.join(curves)}</svg>"
        f"<svg>{''.join(points + labels)}</svg>{''.join(marks)}</svg>"
    )


def image_svg(image: Image) -> str:
    """Return the image's cells as an embedded PNG that fills its parent."""
    colors = shade_colors()
    cells = np.minimum(np.nan_to_num(image.shades[::-1]).clip(0, 1) * len(colors), len(colors) - 1)
    rows = np.pad(cells.astype(np.uint8), [(0, 0), (1, 0)])  # each row starts with "no filter"
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", *cells.shape[::-1], 8, 3, 0, 0, 0),  # 8-bit palette
        b"PLTE": b"".join(colors),
        b"IDAT": zlib.compress(rows.tobytes()),
        b"IEND": b"",
    }
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
    return (
        '<image width="100%" height="100%" preserveAspectRatio="none" '
        'style="image-rendering:pixelated" '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    )


Scale = Callable[[ArrayLike], Floats]


def _scale(axis: Axis, start: float, end: float) -> Scale:
    """Return a function that maps values to fractions of the frame, clipped to stay near it."""

    def even(values: ArrayLike) -> Floats:
        return np.asarray(np.log(np.maximum(values, 1e-300)) if axis.is_log else values, float)

    return lambda values: np.clip((even(values) - even(start)) / (even(end) - even(start)), -9, 9)


def tick_label(value: float) -> str:
    """Return the text beside a tick.

    >>> tick_label(0.30000000000000004), tick_label(1e-5)
    ('0.3', '10⁻⁵')
    """
    lead, times, power = significant(value, 9).rpartition("×")
    return (
        f"{float(lead.replace('−', '-')):.9g}×{power}".removeprefix("1×").replace("-", "−")
        if times
        else power
    )


def ticks(axis: Axis) -> list[float]:
    """Return the round values that are marked along an axis."""
    if axis.ticks:
        return [tick for tick in axis.ticks if axis.low <= tick <= axis.high]
    low, high = np.log10([axis.low, axis.high]) if axis.is_log else (axis.low, axis.high)
    rough = (high - low) / 6  # as Bokeh chooses
    steps = (round_step(rough), round_step(2.51 * round_step(rough)))
    step = min(steps, key=lambda one: abs((high - low) / one - 6))
    step = max(step, 1) if axis.is_log else step
    marked = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [10.0**tick for tick in marked] if axis.is_log else marked


def _text(words: str, x: str, y: str, anchor: str, dx: int = 0, dy: int = 0) -> str:
    place = f'x="{x}" y="{y}" dx="{dx}" dy="{dy}"'
    return f'<text {place} text-anchor="{anchor}">{escape(words)}</text>'


def _curve(
    series: Area | Line,
    plot: Plot,
    across: Scale,
    up: Scale,
    paint: Paint,
    size: tuple[int, int] | None,
) -> str:
    x, y = area_polygon(series, plot.y) if isinstance(series, Area) else (series.x, series.y)
    places = np.round(_SIDE * np.column_stack([across(x), up(y)]))
    is_out = np.abs(places[:, 1] / _SIDE - 0.5) > 0.5
    is_unseen = is_out & np.append(False, is_out[:-1]) & np.append(is_out[1:], False)
    is_unseen[1:-1] &= (np.abs(places[2:, 1] - places[:-2, 1]) < _SIDE)[: max(len(places) - 2, 0)]
    places = np.round(places[~is_unseen] * np.divide(size or _SIDE, _SIDE), 2)
    runs = np.split(places, np.flatnonzero(np.isnan(places).any(axis=1)))
    path = "".join(
        _outline(points) for run in runs if len(points := run[~np.isnan(run).any(axis=1)]) > 1
    )
    color = paint(series.color)
    if isinstance(series, Line):
        style = (
            f'fill="none" stroke="{color}" stroke-width="{series.width}" stroke-linejoin="round" '
            f'stroke-dasharray="{_DASHES.get(series.dash, "none")}"'
        )
    else:
        style = f'fill="{color}" opacity="{series.alpha}"'
    style += "" if size else ' vector-effect="non-scaling-stroke"'
    return f'<path d="{path}" {style}/>'


def _outline(points: Floats) -> str:
    """Return a path through the points, as steps, which need half the digits of places.

    >>> _outline(np.array([[1000, 2000], [1003, 1995], [1006.5, 2001]]))
    'M1000 2000l3-5 3.5 6'
    """
    steps = " ".join(f"{step:g}" for step in np.diff(points, axis=0).round(2).ravel().tolist())
    return f"M{points[0, 0]:g} {points[0, 1]:g}l{steps}".replace(" -", "-")


def _points(series: Points, across: Scale, up: Scale, paint: Paint) -> Iterator[str]:
    fill = "paper" if series.is_hollow else series.color
    shape = (
        f'<path d="{_SHAPES.get(series.marker, _SHAPES["circle"])}" '
        f'transform="scale({series.size})" stroke-width="{1.5 / (series.size or 1):.3f}"/>'
    )
    yield f'<g fill="{paint(fill)}" stroke="{paint(series.color)}">'
    for left, top in zip(across(np.ravel(series.x)), up(np.ravel(series.y)), strict=True):
        if np.isfinite(left + top):
            yield f'<svg x="{left:.2%}" y="{top:.2%}" overflow="visible">{shape}</svg>'
    yield "</g>"
