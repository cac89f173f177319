"""A plot as a whole SVG document, with its title, its legend and its colour scale."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from mainlobe.errors import InputError
from mainlobe.plotting.plot import Image, Line, Plot, Points, Titled
from mainlobe.plotting.renderers.svg import BORDERS, frame_svg, image_svg, tick_label, ticks
from mainlobe.plotting.theme import LIGHT_COLORS, SYMBOLS

WIDTH = 720  # in pixels, like all the sizes here

_PRINTED = ("pdf", "png", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")
_FRAME_HEIGHT, _LINE_HEIGHT, _SCALE_WIDTH = 260, 18, 160
_LINE_SIGNS = {"solid": "━", "dotted": "┅"}
_CHARACTER_WIDTH = 7  # a little more than the average, as we cannot measure text


@dataclass(frozen=True, repr=False)
class Picture:
    """An SVG drawing. It needs no script, so it also shows in a notebook that is not running."""

    svg: str
    panels: Sequence[Titled] = field(default=(), compare=False)  # what it was drawn from

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture in the format that the suffix names, or else as SVG.

        PDF, PNG and Matplotlib's other formats need Matplotlib.
        """
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind in _PRINTED and not self.panels:  # from an old pickle
            raise InputError(
                f"This picture holds only its SVG, so it cannot be saved as .{kind}. "
                "Save it as .svg, or call plot() again."
            )
        Path(path).write_bytes(
            as_printed(self.panels, kind) if kind in _PRINTED else self.svg.encode()
        )

    def bokeh(self) -> Any:
        """Return a new Bokeh figure of the plot, to change, to show or to put in a Panel layout.

        >>> from mainlobe import window_figures
        >>> window_figures("hann").plot().bokeh().yaxis.axis_label
        'Level (dB)'
        """
        from mainlobe.plotting.renderers.bokeh_figure import bokeh_figures  # see pyproject.toml

        return bokeh_figures(self.panels, WIDTH)

    def __repr__(self) -> str:
        return "Picture(it shows in a notebook; elsewhere use .save('name.svg'))"

    def _repr_svg_(self) -> str:
        return self.svg


def as_printed(
    panels: Sequence[Titled], kind: str, size_cm: tuple[float, float] | None = None
) -> bytes:
    """Return the plots as a file that Matplotlib draws, or say how to install that."""
    require_matplotlib(f"A {kind.upper()} file")
    from mainlobe.plotting.renderers.printed import printed

    return printed(panels, kind, size_cm)


def require_matplotlib(what: str) -> None:
    """Raise an InputError that tells what to install, unless Matplotlib is there."""
    try:
        import matplotlib  # noqa: F401, ICN001
    except ImportError:
        raise InputError(
            f'{what} needs Matplotlib. Run `pip install matplotlib`, or `pip install ".[plot]"` in '
            "Mainlobe's folder. Without it, a result's plot can be saved as .svg."
        ) from None


def draw(plot: Plot, title: str = "", settings: str = "") -> Picture:
    """Return the plot as an SVG picture in the light colours, with `settings` on a line below."""
    return draw_all([Titled(plot, title, settings)])


def draw_all(panels: Sequence[Titled]) -> Picture:
    """Return one picture of several plots, one below the other."""
    parts, height = [], 0
    for panel, below in zip(panels, [*panels[1:], None], strict=True):
        is_repeated = below is not None and below.settings == panel.settings
        markup, own_height = _panel(panel.plot, panel.title, "" if is_repeated else panel.settings)
        parts.append(f'<g transform="translate(0 {height})">{markup}</g>')
        height += own_height
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" font-size="12" font-family="system-ui, sans-serif" '
        f'fill="{LIGHT_COLORS["ink"]}"><rect width="100%" height="100%" '
        f'fill="{LIGHT_COLORS["paper"]}"/>{"".join(parts)}</svg>'
    )
    return Picture(svg, tuple(panels))


def _panel(plot: Plot, title: str, settings: str) -> tuple[str, int]:
    """Return one plot's markup and its height."""
    _, above, right, below = BORDERS
    longest = max((len(tick_label(tick)) for tick in ticks(plot.y)), default=0)
    left = max(BORDERS[0], 30 + _CHARACTER_WIDTH * longest)
    lines = [f'<text font-weight="bold">{escape(title)}</text>'] if title else []
    lines += _legend_lines(plot, WIDTH - left)
    if plot.image:
        lines.append(_colour_scale(plot.image))
    heading = "".join(
        f'<g transform="translate({left} {_LINE_HEIGHT * at - 4})">{line}</g>'
        for at, line in enumerate(lines, 1)
    )
    frame_width = _FRAME_HEIGHT if plot.is_square else WIDTH - left - right
    top = _LINE_HEIGHT * max(len(lines), 1) + above
    height = top + _FRAME_HEIGHT + below
    frame = frame_svg(plot, LIGHT_COLORS.__getitem__, left, (frame_width, _FRAME_HEIGHT))
    markup = (
        f'{heading}<svg x="{left}" y="{top}" width="{frame_width}" height="{_FRAME_HEIGHT}" '
        f'overflow="visible">{frame}</svg>'
    )
    if settings:
        height += _LINE_HEIGHT
        markup += f'<text x="{left}" y="{height - 5}">{escape(settings)}</text>'
    return markup, height


def _legend_lines(plot: Plot, width: int) -> list[str]:
    lines, left = list[str](), width
    for name, series in plot.legend.items():
        sign = _LINE_SIGNS.get(series.dash, "╍") if isinstance(series, Line) else "■"
        if isinstance(series, Points):
            sign = SYMBOLS.get(series.marker, "✕")
        needed = _CHARACTER_WIDTH * (len(name) + 3)
        if left + needed > width:
            lines, left = [*lines, ""], 0
        swatch = f'<tspan fill="{LIGHT_COLORS[series.color]}">{sign}</tspan>'
        lines[-1] += f'<text x="{left}">{swatch} {escape(name)}</text>'
        left += needed
    return lines


def _colour_scale(image: Image) -> str:
    low, high = f"{image.label}: {image.ends[0]}", image.ends[1]
    left, ramp = _CHARACTER_WIDTH * len(low), np.linspace(0, 1, 64)[None]
    steps = "".join(
        f'<text x="{left + shade * _SCALE_WIDTH:g}" y="9" font-size="8" text-anchor="middle">'
        f"{escape(words)}</text>"
        for shade, words in image.steps.items()
    )
    return (
        f'<text>{escape(low)}</text><svg x="{left}" y="-10" width="{_SCALE_WIDTH}" height="10">'
        f"{image_svg(Image('', ramp, ramp, image.ends))}</svg>"
        f'<text x="{left + _SCALE_WIDTH + 6}">{escape(high)}</text>{steps}'
    )
