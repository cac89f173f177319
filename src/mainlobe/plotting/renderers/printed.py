"""The Matplotlib renderer: plots on the user's own axes, or as a file of an exact size."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakSet

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from mainlobe.errors import InputError
from mainlobe.plotting.plot import (
    Area,
    Line,
    Plot,
    Points,
    Series,
    Titled,
    area_polygon,
    drawn_heights,
)
from mainlobe.plotting.renderers.svg import tick_label
from mainlobe.plotting.theme import LIGHT_COLORS

Size = tuple[float, float]  # width and height in cm

LEAST_PANEL_CM = (6.0, 4.5)  # a smaller plot has little room beside its labels
_USUAL_CM = (12.0, 7.0)
_PANEL_CM = (8.0, 6.0)  # where there are several
_CM_PER_INCH, _DOTS_PER_INCH = 2.54, 300
_CHARACTER_CM = 0.15  # about the mean width of the small type
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=[LIGHT_COLORS[f"tone-{at}"] for at in range(1, 8)]),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": LIGHT_COLORS["faint"],
    "legend.fontsize": 7,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,  # TrueType, which publishers accept and readers can search
    "svg.fonttype": "none",
    "svg.hashsalt": "mainlobe",  # the same plots then give the same file
}
_AXIS_CM = 2.0  # the room that the vertical axis and its labels take
_LEGEND: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "frameon": False,
    "borderpad": 0,
    "borderaxespad": 0.4,
    "labelspacing": 0.2,
    "handlelength": 1.4,
    "handletextpad": 0.4,
    "columnspacing": 1,
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "d",
    "inverted_triangle": "v",
    "star": "*",
    "plus": "P",
    "hex": "h",
    "x": "x",
}
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dotdash": "-."}
_GREYS = {"ink": 1.0, "muted": 0.65, "line": 0.25, "paper": 0.0}  # shares of the text's colour
# The page's usual line and marker are drawn at the style's usual sizes.
_USUAL_WIDTH, _USUAL_SIZE = 1.8, 9
_DRAWN: WeakSet[Artist] = WeakSet()  # what we have drawn, on any axes


def grid_of(count: int, size_cm: Size | None) -> tuple[int, int, Size]:
    """Return the rows and the columns that leave each of some plots most room, and the size."""
    if size_cm is None:
        columns = min(count, 2)
        rows = math.ceil(count / columns)
        return (
            rows,
            columns,
            _USUAL_CM if count == 1 else (columns * _PANEL_CM[0], rows * _PANEL_CM[1]),
        )
    width, height = (given / least for given, least in zip(size_cm, LEAST_PANEL_CM, strict=True))
    columns = max(range(1, count + 1), key=lambda n: min(width / n, height / math.ceil(count / n)))
    return math.ceil(count / columns), columns, size_cm


def printed(panels: Sequence[Titled], kind: str, size_cm: Size | None = None) -> bytes:
    """Return the bytes of a file of one of Matplotlib's kinds, such as "pdf" or "png"."""
    rows, columns, (width_cm, height_cm) = grid_of(len(panels), size_cm)
    lines = list(dict.fromkeys(filter(None, (panel.settings for panel in panels))))
    with mpl.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        figure = Figure((width_cm / _CM_PER_INCH, height_cm / _CM_PER_INCH), layout="constrained")
        for at, panel in enumerate(panels, 1):
            _draw_panel(figure.add_subplot(rows, columns, at), panel, width_cm / columns)
        if lines:
            own = [one for one in lines if not any(other.endswith(f": {one}") for other in lines)]
            footer = textwrap.fill("; ".join(own), int(width_cm / _CHARACTER_CM))
            figure.supxlabel(_plain(footer), fontsize=8, color=LIGHT_COLORS["muted"])
        try:
            if any(panel.plot.is_square for panel in panels):
                figure.draw_without_rendering()  # a fixed shape takes the layout a second pass
            figure.savefig(
                stream := io.BytesIO(), format=kind, dpi=_DOTS_PER_INCH, metadata=_UNDATED.get(kind)
            )
        except UserWarning:
            raise InputError(
                f"{width_cm:g} by {height_cm:g} cm leaves no room beside the labels. Give a larger "
                "size, or choose fewer plots with plots= in the link.",
                "size",
            ) from None
    return stream.getvalue()


def _draw_panel(axes: Axes, panel: Titled, width_cm: float) -> None:
    """Draw a plot under its title and its legend, which never covers a curve."""
    entries, rows, room_cm = draw_on(axes, panel.plot), 0, width_cm - _AXIS_CM
    for rows in range(1, len(entries) + 1):
        legend = axes.legend(handles=entries, ncols=math.ceil(len(entries) / rows), **_LEGEND)
        if legend.get_window_extent().width / axes.figure.dpi * _CM_PER_INCH <= room_cm:
            break
    if image := panel.plot.image:
        axes.grid(visible=False)
        scale = axes.figure.colorbar(
            axes.images[0], ax=axes, ticks=list(image.scale), label=_plain(image.label)
        )
        scale.set_ticklabels(
            list(image.scale.values()), rotation=0 if image.steps else 90, fontsize=7
        )
        sides = ("bottom", *("center" for _ in image.steps), "top")
        for label, side in zip(scale.ax.get_yticklabels(), sides, strict=True):
            label.set(verticalalignment=side)
    if panel.title:
        axes.set_title(
            _plain(textwrap.fill(panel.title, max(int(0.8 * room_cm / _CHARACTER_CM), 12))),
            pad=5 + 9.2 * rows,
        )


def draw_on(axes: Axes, plot: Plot, *, in_new_color: bool = False) -> list[Any]:
    """Draw a plot, and return the artists that belong in a legend. They have their labels.

    Over an earlier plot, all is drawn in one new colour, and the limits widen to hold both.
    `in_new_color` asks for that one colour on any axes.
    """
    is_added = any(line in _DRAWN for line in axes.lines)
    paint, artists = _painter(axes, _free_color(axes) if is_added or in_new_color else ""), {}
    limits = [(plot.x.low, plot.x.high), (plot.y.low, plot.y.high)]
    if is_added:
        pairs = zip(limits, (axes.get_xlim(), axes.get_ylim()), strict=True)
        limits = [(min(*new, *old), max(*new, *old)) for new, old in pairs]
    if plot.image:
        edges = plot.x.low, plot.x.high, plot.y.low, plot.y.high
        axes.imshow(
            plot.image.shades,
            extent=edges,
            origin="lower",
            aspect="auto",
            vmin=0,
            vmax=1,
            interpolation="nearest",
        )
    for series in plot.series:
        artists[series] = _artist(axes, series, plot, paint)
    _DRAWN.update(artists.values())
    for name, series in plot.legend.items():
        artists[series].set_label(_plain(name))
    for label in plot.labels:
        axes.annotate(
            _plain(label.text),
            (label.x, label.y),
            ({"left": 2, "right": -2}.get(label.align, 0), -2),
            textcoords="offset points",
            color=paint(label.color),
            fontsize="small",
            ha=label.align,
            va="top",
        ).set_in_layout(False)
    axes.set(
        xscale="log" if plot.x.is_log else "linear", yscale="log" if plot.y.is_log else "linear"
    )
    for axis, drawn in ((plot.x, axes.xaxis), (plot.y, axes.yaxis)):
        drawn.set_label_text(_plain(axis.label))
        if axis.ticks:
            drawn.set_major_locator(FixedLocator(axis.ticks))
            drawn.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value)))
            drawn.set_minor_locator(NullLocator())
    axes.set(xlim=limits[0], ylim=limits[1])
    if plot.is_square:
        axes.set_aspect("equal", anchor="SW")
    return [artists[series] for series in plot.legend.values()]


def _plain(text: str) -> str:
    """Return text that Matplotlib does not take for a formula."""
    return text.replace("$", r"\$")


def _free_color(axes: Axes) -> str:
    """Return the colour of the style that the axes' lines use least."""
    used = [to_hex(line.get_color()) for line in axes.lines]
    colors = [to_hex(f"C{at}") for at in range(len(rcParams["axes.prop_cycle"]))]
    return min(colors, key=used.count)


def _painter(axes: Axes, only: str) -> Callable[[str], str]:
    """Return a function from our names of colours to those of the axes' style, or to `only`."""
    ink = np.array(to_rgb(rcParams["text.color"]))
    paper = np.array(to_rgb(axes.get_facecolor()))

    def paint(name: str) -> str:
        if only and name != "paper":
            return only
        if name not in _GREYS:
            return to_hex(f"C{int(name.removeprefix('tone-')) - 1}")
        return to_hex(tuple(np.clip(paper + _GREYS[name] * (ink - paper), 0, 1)))

    return paint


def _artist(axes: Axes, series: Series, plot: Plot, paint: Callable[[str], str]) -> Any:
    color, width = paint(series.color), rcParams["lines.linewidth"] / _USUAL_WIDTH
    if isinstance(series, Area):
        x, y = area_polygon(series, plot.y)
        return axes.fill(x, drawn_heights(y, plot.y), color=color, alpha=series.alpha, linewidth=0)[
            0
        ]
    places = np.ravel(series.x), np.ravel(drawn_heights(series.y, plot.y))
    style: dict[str, Any] = {}
    if isinstance(series, Line):
        style = {"linewidth": width * series.width, "linestyle": _DASHES[series.dash], "marker": ""}
    elif isinstance(series, Points):
        style = {
            "linestyle": "",
            "marker": _MARKERS[series.marker],
            "markersize": rcParams["lines.markersize"] * series.size / _USUAL_SIZE,
            "markeredgewidth": 1.3 * width,
            "markerfacecolor": paint("paper") if series.is_hollow else color,
        }
    return axes.plot(*places, color=color, **style)[0]
