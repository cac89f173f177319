"""The Bokeh renderer: a plot as a figure that the user can change, and put in a layout."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.layouts import column
from bokeh.models import (
    ColorBar,
    FixedTicker,
    Label,
    Legend,
    LegendItem,
    LinearColorMapper,
    PlainText,
    Title,
)
from bokeh.plotting import figure

from mainlobe.plotting.plot import (
    Area,
    Image,
    Line,
    Plot,
    Points,
    Series,
    Titled,
    area_polygon,
    drawn_heights,
)
from mainlobe.plotting.renderers.svg import tick_label, ticks
from mainlobe.plotting.theme import LIGHT_COLORS, shade_colors

_HEIGHT, _SQUARE_SIDE = 340, 260  # in pixels


def bokeh_figures(panels: Sequence[Titled], width: int) -> Any:
    """Return the figure of one plot, or a column with the figures of several."""
    figures = [_figure(panel, width) for panel in panels]
    return figures[0] if len(figures) == 1 else column(figures)


def _figure(panel: Titled, width: int) -> Any:
    plot = panel.plot
    drawn = figure(
        title=panel.title or None,
        width=width,
        height=_HEIGHT,
        x_range=(plot.x.low, plot.x.high),
        y_range=(plot.y.low, plot.y.high),
        x_axis_type="log" if plot.x.is_log else "linear",
        y_axis_type="log" if plot.y.is_log else "linear",
        tools="pan,box_zoom,wheel_zoom,reset,save",
    )
    if plot.is_square:
        drawn.update(frame_width=_SQUARE_SIDE, frame_height=_SQUARE_SIDE)
    for axis, shown, grid in (
        (plot.x, drawn.xaxis, drawn.xgrid),
        (plot.y, drawn.yaxis, drawn.ygrid),
    ):
        shown.axis_label = axis.label
        if axis.ticks:
            shown.ticker = grid.ticker = FixedTicker(ticks=list(axis.ticks))
            shown.major_label_overrides = {tick: tick_label(tick) for tick in ticks(axis)}
    if plot.image:
        _add_image(drawn, plot, plot.image)
    areas_first = sorted(plot.series, key=lambda one: not isinstance(one, Area))
    renderers = {series: _renderer(drawn, series, plot) for series in areas_first}
    for label in plot.labels:
        style = {"text_color": LIGHT_COLORS[label.color], "text_align": label.align}
        text = PlainText(label.text)
        drawn.add_layout(
            Label(
                x=label.x, y=label.y, text=text, text_baseline="top", text_font_size="12px", **style
            )
        )
    if plot.legend:
        items = [
            LegendItem(label=value(name), renderers=[renderers[one]])
            for name, one in plot.legend.items()
        ]
        drawn.add_layout(Legend(items=items, click_policy="hide", location="top"), "right")
    if panel.settings:
        drawn.add_layout(Title(text=panel.settings, text_font_style="normal"), "below")
    return drawn


def _renderer(drawn: Any, series: Series, plot: Plot) -> Any:
    """Draw a series. Its renderer has the series' name, so `figure.select(name=...)` finds it."""
    x, y = area_polygon(series, plot.y) if isinstance(series, Area) else (series.x, series.y)
    places = np.ravel(x), np.ravel(drawn_heights(y, plot.y))
    color, name = LIGHT_COLORS[series.color], series.name or None
    if isinstance(series, Area):
        return drawn.patch(*places, color=color, alpha=series.alpha, line_color=None, name=name)
    if isinstance(series, Line):
        style = {"line_width": series.width, "line_dash": series.dash}
        return drawn.line(*places, color=color, name=name, **style)
    assert isinstance(series, Points)
    return drawn.scatter(
        *places,
        marker=series.marker,
        size=series.size,
        line_color=color,
        line_width=1.5,
        fill_color=LIGHT_COLORS["paper"] if series.is_hollow else color,
        name=name,
    )


def _add_image(drawn: Any, plot: Plot, image: Image) -> None:
    colors = LinearColorMapper([f"#{color.hex()}" for color in shade_colors()], low=0, high=1)
    x, y = plot.x, plot.y
    size = {"dw": x.high - x.low, "dh": y.high - y.low}
    drawn.image([image.shades], x=x.low, y=y.low, color_mapper=colors, **size)
    scale = ColorBar(
        color_mapper=colors,
        title=image.label,
        ticker=FixedTicker(ticks=list(image.scale)),
        major_label_overrides=dict(image.scale.items()),
    )
    drawn.add_layout(scale, "right")
