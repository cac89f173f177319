"""Plots as a file for print, of an exact size, drawn by Matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from mainlobe.errors import InputError
from mainlobe.plotting.on_axes import draw_on, plain
from mainlobe.plotting.plot import Titled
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
            footer = textwrap.fill("; ".join(lines), int(width_cm / _CHARACTER_CM))
            figure.supxlabel(plain(footer), fontsize=8, color=LIGHT_COLORS["muted"])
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
            axes.images[0], ax=axes, ticks=[0, 1], label=plain(image.label)
        )
        scale.set_ticklabels(image.ends, rotation=90, fontsize=7)
        for label, side in zip(scale.ax.get_yticklabels(), ("bottom", "top"), strict=True):
            label.set(verticalalignment=side)
    if panel.title:
        axes.set_title(
            plain(textwrap.fill(panel.title, max(int(0.8 * room_cm / _CHARACTER_CM), 12))),
            pad=5 + 9.2 * rows,
        )
