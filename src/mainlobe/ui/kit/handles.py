"""Rings on a plot that can be moved by mouse, finger or keyboard. See web/page/handles.js."""

from dataclasses import dataclass

from mainlobe.plotting.plot import Axis, Plot, Range
from mainlobe.plotting.wording import round_step, significant
from mainlobe.ui.kit.html import Html, tag

_STEPS_ALONG_AN_AXIS = 100


@dataclass(frozen=True)
class Drag:
    """Moving along one axis sets the control with this `key` to the handle's coordinate."""

    key: str
    step: float | None = None  # for an arrow key; by default about a hundredth of the axis
    reach: Range | None = None  # by default the ends of the axis
    snaps: bool = False  # whether a drag also moves in whole steps, as a count must


@dataclass(frozen=True)
class Handle:
    """A ring at a point of a card's plot. It moves `across`, `up`, or both.

    For example, `Handle("SNR", snr_db, 0.5, across=Drag("snr"))`.
    """

    name: str
    x: float
    y: float
    across: Drag | None = None
    up: Drag | None = None
    color: str = "tone-1"
    mark: str = ""  # a character or two beside the ring
    words: str = ""  # its value for a screen reader; by default the coordinate that moves


def handle_html(handle: Handle, plot: Plot) -> Html:
    """Return the ring's markup. The page places it on the plot."""
    if handle.across and handle.up:
        label = f"{handle.name}: the four arrow keys move it"
    elif handle.across:
        label = f"{handle.name}: the left and right arrow keys move it"
    else:
        label = f"{handle.name}: the up and down arrow keys move it"
    across, up = _settings(handle.across, plot.x), _settings(handle.up, plot.y)
    main, value = (across, handle.x) if across else (up, handle.y)
    return tag(
        "div.handle",
        tag("span", handle.mark),
        id=f"{'-'.join(handle.name.lower().split())}-handle",
        role="slider",
        tabindex=0,
        aria_label=label,
        aria_orientation=None if across else "vertical",
        aria_valuemin=main["min"],
        aria_valuemax=main["max"],
        aria_valuenow=value,
        aria_valuetext=handle.words or significant(value, 6),
        data_x=handle.x,
        data_y=handle.y,
        **{f"data_x_{name}": one for name, one in across.items()},
        **{f"data_y_{name}": one for name, one in up.items()},
        style=f"color:var(--{handle.color})",
    )


def _settings(drag: Drag | None, axis: Axis) -> dict[str, object]:
    if drag is None:
        return {}
    low, high = drag.reach or (axis.low, axis.high)
    step = drag.step or round_step((axis.high - axis.low) / _STEPS_ALONG_AN_AXIS)
    return {"key": drag.key, "min": low, "max": high, "step": step, "snaps": drag.snaps}
