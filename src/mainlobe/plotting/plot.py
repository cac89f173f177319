"""A plot as plain data. Its Bokeh figure, its legend and its CSV are all made from this."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats
from mainlobe.scene.numbers import long_unit

Range = tuple[float, float]

_MOST_LEGEND_ENTRIES = 12


@dataclass(frozen=True)
class Axis:
    """A label with its unit, and a range. On a log axis, values below `low` are drawn at `low`."""

    label: str
    low: float
    high: float
    is_log: bool = False
    ticks: tuple[float, ...] = ()  # in place of the automatic ones; set once for a figure
    unit: str = ""  # "hz" or "bins" on a frequency axis that may be shown in another unit

    def __post_init__(self) -> None:
        if not -math.inf < self.low < self.high < math.inf or (self.is_log and self.low <= 0):
            raise ValueError(f"The axis {self.label!r} cannot run from {self.low} to {self.high}.")


@dataclass(frozen=True, eq=False)
class Series:
    """Points to draw. A series with no name is a guide, left out of legend, readout and CSV."""

    name: str
    x: ArrayLike
    y: ArrayLike
    color: str = "ink"
    in_legend: bool = field(default=True, kw_only=True)
    reads: str = field(default="xy", kw_only=True)  # the coordinates that a readout may give


@dataclass(frozen=True, eq=False)
class Line(Series):
    """A curve through the points. A NaN leaves a gap in it."""

    width: float = 1.8
    dash: str = "solid"


@dataclass(frozen=True, eq=False)
class Area(Series):
    """Shading from a curve down to `base`, or to the bottom of the plot."""

    alpha: float = 0.2
    base: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Points(Series):
    """A marker at each point."""

    marker: str = "circle"
    size: float = 9
    is_hollow: bool = False


@dataclass(frozen=True)
class Label:
    """Text whose top corner (or middle) is at a point."""

    text: str
    x: float
    y: float
    color: str = "muted"
    align: str = "left"


@dataclass(frozen=True, eq=False)
class Image:
    """A grid of coloured cells that fills the plot, with its first row at the bottom."""

    label: str
    values: Floats
    shades: Floats  # from 0 to 1
    ends: tuple[str, str]  # the words for shades 0 and 1, on its colour scale
    infinity: str = ""  # the word for an infinite value
    steps: Mapping[float, str] = field(default_factory=dict)  # the words for shades between those

    @property
    def scale(self) -> dict[float, str]:
        """The words on its colour scale, by shade and in order."""
        return {0: self.ends[0], **self.steps, 1: self.ends[1]}


@dataclass(frozen=True, eq=False)
class Plot:
    """Two axes, and the series, labels and image that are drawn on them."""

    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    labels: Sequence[Label] = ()
    image: Image | None = None
    words: Mapping[float, str] | None = None  # a word for each height that codes "merged" or such
    is_square: bool = False  # whether its frame must be as high as wide, as for a circle

    @property
    def has_data(self) -> bool:
        """Whether it has numbers to read or to save, which a mere drawing has not."""
        return self.image is not None or any(one.name and one.reads for one in self.series)

    @property
    def legend(self) -> dict[str, Series]:
        """One series for each name in the legend. If there are too many, the tones share one."""
        named = {one.name: one for one in self.series if one.name and one.in_legend}
        if len(named) > _MOST_LEGEND_ENTRIES:
            each, named = named, {}
            for one in each.values():
                name = re.sub(r"(^|(?<=of ))tone \d+", "each tone", one.name)
                named.setdefault(name, one)
        return dict(list(named.items())[-_MOST_LEGEND_ENTRIES:])


def frequency_axis(low: float, high: float, name: str = "Frequency") -> Axis:
    """Return a horizontal axis in Hz."""
    return Axis(f"{name} (Hz)", low, high, unit="hz")


def in_time_unit(plot: Plot) -> Plot:
    """Return a plot against seconds in hours, days or years, if it spans that long."""
    unit, size = long_unit(plot.x.high)
    return replace(
        plot,
        x=Axis(f"Time ({unit})", plot.x.low / size, plot.x.high / size),
        series=[replace(one, x=np.divide(one.x, size)) for one in plot.series],
        labels=[replace(one, x=one.x / size) for one in plot.labels],
    )


def bare_axis(low: float, high: float) -> Axis:
    """Return an axis with no label and no ticks, for a drawing whose coordinates mean nothing."""
    return Axis("", low, high, ticks=(2 * high - low,))  # its one tick lies outside it


def upright(x: float, y: Axis, color: str = "muted", dash: str = "dashed") -> Line:
    """Return a vertical guide line from the bottom of a plot to its top."""
    return Line("", [x, x], [y.low, y.high], color, 1.2, dash)


def level(y: float, x: Axis, color: str = "muted", dash: str = "dashed") -> Line:
    """Return a horizontal guide line across a plot."""
    return Line("", [x.low, x.high], [y, y], color, 1.2, dash)


def drawn_heights(values: ArrayLike, axis: Axis) -> ArrayLike:
    """Return the values to draw. On a log axis, those below its range are raised to its bottom."""
    return np.maximum(values, axis.low) if axis.is_log else values


def area_polygon(area: Area, axis: Axis) -> tuple[ArrayLike, ArrayLike]:
    """Return the x and y coordinates of the polygon that encloses an area."""
    x, y = np.asarray(area.x), np.asarray(area.y)
    if area.base is None:
        return np.append(x, [x[-1], x[0]]), np.append(np.maximum(y, axis.low), [axis.low] * 2)
    return np.append(x, x[::-1]), np.append(y, np.broadcast_to(area.base, y.shape)[::-1])


class Titled(NamedTuple):
    """A plot with its title, and a line that names the window and the sizes behind it."""

    plot: Plot
    title: str = ""
    settings: str = ""
