"""The Bokeh figure behind a plot. It is made once; after that only its data and ranges change."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.property.validation import validate
from bokeh.core.property.vectorization import Field, Value
from numpy.typing import ArrayLike

from mainlobe.ui.kit.plots import Area, Axis, Line, Plot, Points, Series, outline
from mainlobe.ui.kit.theme import COLORS

_FONT = "system-ui, sans-serif"
_SHADES = 64

Columns = dict[str, Any]


class Chart:
    """Four layers (areas, lines, markers, labels) that can show any `Plot` with like axes."""

    def __init__(self, name: str, plot: Plot) -> None:
        self._shown: dict[str, Columns] = {}
        self._sources: dict[str, models.ColumnDataSource] = {}
        with validate(False):
            self._ranges = (models.Range1d(), models.Range1d())
            self._axes = (_axis(plot.x), _axis(plot.y))
            self.figure = models.Plot(
                name=name,
                x_range=self._ranges[0],
                y_range=self._ranges[1],
                x_scale=models.LogScale() if plot.x.is_log else models.LinearScale(),
                y_scale=models.LogScale() if plot.y.is_log else models.LinearScale(),
                below=[self._axes[0]],
                left=[self._axes[1]],
                center=[
                    models.Grid(axis=self._axes[0]),
                    models.Grid(axis=self._axes[1], dimension=1),
                ],
                renderers=[self._renderer(*layer) for layer in _glyphs(plot).items()],
                title=None,
                toolbar_location=None,
                context_menu=None,
                sizing_mode="stretch_both",
                background_fill_color=None,
                border_fill_color=None,
                # Wider than most tick labels, so that the frame seldom shifts as they change.
                min_border_left=58,
                min_border_right=20,
                min_border_top=6,
            )
        self.show(plot)

    def show(self, plot: Plot) -> None:
        """Send whatever differs from the plot before."""
        self.plot = plot
        with validate(False):  # the columns are built right here, and checking them is slow
            for axis, span, model in zip((plot.x, plot.y), self._ranges, self._axes, strict=True):
                if (span.start, span.end) != (axis.low, axis.high):
                    span.update(start=float(axis.low), end=float(axis.high))
                if model.axis_label != axis.label:
                    model.axis_label = axis.label
            for layer, columns in _columns(plot).items():
                if layer in self._sources and not _same(columns, self._shown.get(layer)):
                    self._sources[layer].data = self._shown[layer] = columns

    def _renderer(self, layer: str, glyph: models.Glyph) -> Any:
        self._sources[layer] = models.ColumnDataSource()
        return models.GlyphRenderer(
            data_source=self._sources[layer],
            glyph=glyph,
            selection_glyph=None,
            nonselection_glyph=None,
            muted_glyph=None,
        )


def _axis(axis: Axis) -> Any:
    style: dict[str, Any] = {
        "axis_label_text_font": _FONT,
        "axis_label_text_font_size": "12px",
        "axis_label_text_font_style": "normal",
        "axis_label_standoff": 3,
        "major_label_text_font": _FONT,
        "major_tick_in": 0,
        "major_tick_out": 4,
        "minor_tick_out": 0,
    }
    if axis.ticks:
        style["ticker"] = models.FixedTicker(ticks=list(axis.ticks))
    style["formatter"] = models.BasicTickFormatter()  # web/page/figures.js does its work
    return (models.LogAxis if axis.is_log else models.LinearAxis)(**style)


def _glyphs(plot: Plot) -> dict[str, models.Glyph]:
    palette = models.CategoricalColorMapper(factors=list(COLORS), palette=["gray"] * len(COLORS))
    color, fill = Field("color", palette), Field("fill", palette)
    glyphs: dict[str, models.Glyph] = {}
    if plot.image is not None:
        from bokeh.palettes import viridis

        shades = models.LinearColorMapper(palette=viridis(_SHADES), low=0, high=255)
        glyphs["image"] = models.Image(
            image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=shades
        )
    return glyphs | {
        "areas": models.Patches(
            xs="xs", ys="ys", fill_color=color, fill_alpha="alpha", line_color=None
        ),
        "lines": models.MultiLine(
            xs="xs",
            ys="ys",
            line_color=color,
            line_width="width",
            line_dash=Field("dash"),
            line_join="round",
        ),
        "points": models.Scatter(
            x="x",
            y="y",
            marker="marker",
            size="size",
            line_color=color,
            fill_color=fill,
            line_width=1.5,
        ),
        "labels": models.Text(
            x="x",
            y="y",
            text="text",
            text_color=color,
            text_align=Field("align"),
            text_baseline="top",
            text_font=Value(_FONT),
            text_font_size="12px",
            padding=3,
        ),
    }


def _columns(plot: Plot) -> dict[str, Columns]:
    areas = [series for series in plot.series if isinstance(series, Area)]
    lines = [series for series in plot.series if isinstance(series, Line)]
    points = [series for series in plot.series if isinstance(series, Points)]
    counts = [np.size(series.x) for series in points]

    def each_point(values: list[Any]) -> list[Any]:
        return [value for value, count in zip(values, counts, strict=True) for _ in range(count)]

    outlines = [outline(area, plot.y) for area in areas]
    columns: dict[str, Columns] = {
        "areas": {
            "xs": [_pack(x, plot.x, float) for x, _ in outlines],
            "ys": [_pack(y, plot.y, np.float32) for _, y in outlines],
            "color": [area.color for area in areas],
            "alpha": [area.alpha for area in areas],
            "reading": list(map(_reading, areas)),
        },
        "lines": {
            "xs": [_pack(line.x, plot.x, float) for line in lines],
            "ys": [_pack(line.y, plot.y, np.float32) for line in lines],
            "color": [line.color for line in lines],
            "width": [line.width for line in lines],
            "dash": [line.dash for line in lines],
            "reading": list(map(_reading, lines)),
        },
        "points": {
            "x": _pack(np.concatenate([[], *(np.ravel(one.x) for one in points)]), plot.x, float),
            "y": _pack(
                np.concatenate([[], *(np.ravel(one.y) for one in points)]), plot.y, np.float32
            ),
            "size": np.repeat(np.array([one.size for one in points], np.float32), counts),
            "marker": each_point([one.marker for one in points]),
            "color": each_point([one.color for one in points]),
            "reading": each_point(list(map(_reading, points))),
            "fill": each_point(["paper" if one.is_hollow else one.color for one in points]),
        },
        "labels": {
            key: [getattr(label, key) for label in plot.labels]
            for key in ("text", "x", "y", "color", "align")
        },
    }
    if plot.image is not None:
        columns["image"] = {
            "image": [(255 * np.clip(plot.image.shades, 0, 1)).astype(np.uint8)],
            "values": [np.asarray(plot.image.values, np.float32)],
            "reading": [plot.image.label],
            "x": [plot.x.low],
            "y": [plot.y.low],
            "dw": [plot.x.high - plot.x.low],
            "dh": [plot.y.high - plot.y.low],
        }
    return columns


def _reading(series: Series) -> str:
    """For web/page/readout.js: what may be read, of how many points, and under which name."""
    return f"{series.reads}|{np.size(series.x)}|{series.name}" if series.name else ""


def _pack(values: ArrayLike, axis: Axis, precision: type) -> Any:
    """Values kept near the frame. A deep zoom in x needs double precision; no y axis does."""
    span = axis.high - axis.low
    low, high = (
        (axis.low / 100, axis.high * 100)
        if axis.is_log
        else (axis.low - 9 * span, axis.high + 9 * span)
    )
    return np.asarray(values, dtype=float).clip(low, high).astype(precision)


def _same(new: Any, old: Any) -> bool:
    if isinstance(new, dict):
        return old is not None and all(_same(column, old[key]) for key, column in new.items())
    if isinstance(new, np.ndarray):
        return bool(new.shape == old.shape and new.tobytes() == old.tobytes())
    if new and isinstance(new[0], np.ndarray):
        return len(new) == len(old) and all(map(_same, new, old))
    return bool(new == old)
