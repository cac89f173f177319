"""The curves that the Windows view draws to compare windows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.units import to_db
from mainlobe.dsp.windows.figures import (
    WindowFigures,
    measure_window,
    phases_deg,
    window_outline,
)
from mainlobe.dsp.windows.lobes import main_lobe, signed_transform
from mainlobe.dsp.windows.rules import cautious_rule
from mainlobe.dsp.windows.shapes import Window, window_transform
from mainlobe.scene.windows import USUAL_LENGTH, parse_window
from mainlobe.steps import Progress, Steps

WIDEST_BINS = 32  # how far from the centre the curves reach
_POINTS_PER_BIN = 32
_PERIOD_SAMPLES = 50  # samples in a period of the signal that is drawn in the effective-length plot


Curve = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Profile:
    """One window in time and in frequency. The curves over `bins` reach to both sides of 0."""

    window: Window
    figures: WindowFigures
    half_width_bins: float
    outline: Curve
    bins: Floats
    level_db: Floats
    signed: Floats
    centered_deg: Floats
    causal_deg: Floats


def compared_windows(names: Sequence[str], length: int, sampling: str) -> tuple[Window, ...]:
    """Return the windows at `length`, or longer if one needs it: DPSS needs M > 2·NW."""
    least = [parse_window(name, USUAL_LENGTH, sampling).least_length for name in names]
    windows = [parse_window(name, max([length, *least]), sampling) for name in names]
    if sum(bool(window.formula) for window in windows) > 1:
        return tuple(
            replace(window, number=at) if window.formula else window
            for at, window in enumerate(windows, 1)
        )
    return tuple(windows)


@lru_cache(maxsize=16)
def profile(window: Window) -> Profile:
    """Return the figures and curves that are drawn for one window."""
    count = round(_POINTS_PER_BIN * min(WIDEST_BINS, window.length / 2))
    # Evaluate just beside whole bins. The nulls there still look deep, but their phase is defined,
    # which it is not at an exact zero.
    bins = np.arange(-count, count + 1) / _POINTS_PER_BIN * (1 - 1e-5)
    return Profile(
        window,
        measure_window(window),
        main_lobe(window).half_width_bins,
        window_outline(window),
        bins,
        to_db(window_transform(window)(bins)),
        signed_transform(window, bins)[0],
        *phases_deg(window, bins),
    )


def profiles(windows: tuple[Window, ...]) -> Steps[list[Profile]]:
    """Return each window's profile. This runs in steps, because long windows are slow."""
    for done, window in enumerate(windows):
        for share, step in ((0.3, window_transform), (0.8, profile)):
            step(window)  # the results are cached
            yield Progress((done + share) / len(windows))
    return [profile(window) for window in windows]


@lru_cache(maxsize=16)
def effective_outline(window: Window) -> tuple[float, Curve]:
    """Return how many periods the window must span to resolve harmonics, and its outline.

    The outline's time axis is in periods.
    """
    _, periods = cautious_rule(window)
    times, heights = window_outline(replace(window, length=round(periods * _PERIOD_SAMPLES)))
    return periods, (times * periods, heights)


def periodic_signal(periods: float) -> Curve:
    """Return the times and values of a cosine over this many periods, centred on zero."""
    times = np.linspace(-periods / 2, periods / 2, min(2000, round(periods * _PERIOD_SAMPLES)))
    return times, np.cos(2 * np.pi * times)
