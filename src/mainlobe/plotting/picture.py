"""A plot as a whole SVG document, with its title, its legend and its colour scale."""

import os
from dataclasses import dataclass
from html import escape
from pathlib import Path

import numpy as np

from mainlobe.plotting.plot import Image, Line, Plot, Points
from mainlobe.plotting.svg import BORDERS, frame_svg, image_svg, tick_label, ticks
from mainlobe.plotting.theme import LIGHT_COLORS, SYMBOLS

WIDTH = 720  # in pixels, like all the sizes here

_FRAME_HEIGHT, _LINE_HEIGHT, _SCALE_WIDTH = 260, 18, 120
_CHARACTER_WIDTH = 7  # a little more than the average, as we cannot measure text


@dataclass(frozen=True, repr=False)
class Picture:
    """An SVG drawing. It needs no script, so it also shows in a notebook that is not running."""

    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to an SVG file."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def __repr__(self) -> str:
        return "Picture(it shows in a notebook; elsewhere use .save('name.svg'))"

    def _repr_svg_(self) -> str:
        return self.svg


def draw(plot: Plot, title: str = "") -> Picture:
    """Return the plot as an SVG picture in the light colours."""
    _, above, right, below = BORDERS
    longest = max((len(tick_label(tick)) for tick in ticks(plot.y)), default=0)
    left = max(BORDERS[0], 30 + _CHARACTER_WIDTH * longest)
    lines = [f'<text font-weight="bold">{escape(title)}</text>'] if title else []
    lines += _legend_lines(plot, WIDTH - left)
    lines += [_colour_scale(plot.image)] if plot.image else []
    heading = "".join(
        f'<g transform="translate({left} {_LINE_HEIGHT * at - 4})">{line}</g>'
        for at, line in enumerate(lines, 1)
    )
    frame_width = _FRAME_HEIGHT if plot.is_square else WIDTH - left - right
    top = _LINE_HEIGHT * max(len(lines), 1) + above
    height = top + _FRAME_HEIGHT + below
    return Picture(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" font-size="12" font-family="system-ui, sans-serif" '
        f'fill="{LIGHT_COLORS["ink"]}"><rect width="100%" height="100%" '
        f'fill="{LIGHT_COLORS["paper"]}"/>{heading}<svg x="{left}" y="{top}" '
        f'width="{frame_width}" height="{_FRAME_HEIGHT}" overflow="visible">'
        f"{frame_svg(plot, LIGHT_COLORS.__getitem__, left)}</svg></svg>"
    )


def _legend_lines(plot: Plot, width: int) -> list[str]:
    lines, left = list[str](), width
    for series in plot.legend:
        sign = "━" if isinstance(series, Line) else "■"
        if isinstance(series, Points):
            sign = SYMBOLS.get(series.marker, "✕")
        needed = _CHARACTER_WIDTH * (len(series.name) + 3)
        if left + needed > width:
            lines, left = [*lines, ""], 0
        swatch = f'<tspan fill="{LIGHT_COLORS[series.color]}">{sign}</tspan>'
        lines[-1] += f'<text x="{left}">{swatch} {escape(series.name)}</text>'
        left += needed
    return lines


def _colour_scale(image: Image) -> str:
    low, high = f"{image.label}: {image.ends[0]}", image.ends[1]
    left, ramp = _CHARACTER_WIDTH * len(low), np.linspace(0, 1, 64)[None]
    return (
        f'<text>{escape(low)}</text><svg x="{left}" y="-10" width="{_SCALE_WIDTH}" height="10">'
        f"{image_svg(Image('', ramp, ramp, image.ends))}</svg>"
        f'<text x="{left + _SCALE_WIDTH + 6}">{escape(high)}</text>'
    )
