"""The cards that measure one window's main lobe, and the ring that sets its side-lobe level."""

import math
from dataclasses import replace

import numpy as np

from mainlobe.dsp.windows.rules import RULE_LENGTH
from mainlobe.dsp.windows.shapes import WINDOWS
from mainlobe.labs.windows.profiles import WIDEST_BINS, Profile, profile
from mainlobe.plotting.plot import Area, Axis, Line, Plot, Series, level
from mainlobe.plotting.windows import floor_db
from mainlobe.plotting.wording import fixed, significant
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.store import Store

RING_WORDS = "Moving the ring makes a Chebyshev window with side lobes at that level."


def transform_line(windows: str, length: int) -> str:
    """Return the line under a saved picture of windows or of their exact transforms."""
    return f"Window: {windows}; M = {length}; no FFT size N is involved"


def side_lobe_handle(
    key: str, shown: Profile, x: float, y: Axis, needs: tuple[str, ...], color: str = "tone-1"
) -> Handle:
    """Return a ring at the highest side lobe's level. It sets the window of the control `key`.

    Only the Chebyshev window has that level as its parameter, so the window becomes one.
    """
    parameter = WINDOWS["chebyshev"].parameter
    assert parameter
    level_db = shown.figures.side_lobe_db or y.low
    return Handle(
        "Side-lobe level",
        x,
        level_db,
        up=Drag(step=2, reach=(-parameter.high, -parameter.low)),
        color=color,
        mark="↕",
        words=fixed(level_db, 0, "dB"),
        edit=lambda _, db: {key: f"chebyshev:{min(max(-db, parameter.low), parameter.high):.0f}"},
        needs=needs,
    )


def width_answer(store: Store) -> Verdict:
    """Give the main lobe's width and the side lobes' level."""
    shown = _profile(store)
    width_bins, level_db = shown.figures.main_lobe_bins, shown.figures.side_lobe_db
    lobe = (
        f"is {significant(width_bins, 3)} bins wide from zero to zero"
        if width_bins
        else "never falls to zero"
    )
    sides = (
        f"its highest side lobe is at {fixed(level_db, 0, 'dB')}"
        if level_db
        else "it has no side lobes"
    )
    return Verdict(shown.window.label, f"its main lobe {lobe}, and {sides}.")


def width_cards(store: Store) -> list[Card]:
    """Return the card with the main lobe's widths marked, and that of the window as a filter."""
    shown = _profile(store)
    figures, reach = shown.figures, min(max(8, math.ceil(2 * shown.half_width_bins)), WIDEST_BINS)
    x, y = store.steady(
        "widths",
        (
            Axis("Frequency (bins)", -reach, reach, unit="bins"),
            Axis("Level (dB)", min(floor_db(shown), -100), 12),
        ),
    )
    inside = np.abs(shown.bins) <= x.high
    curve = Line(shown.window.label, shown.bins[inside], shown.level_db[inside])
    widths = {
        "at −3 dB": (figures.half_power_bins, -3.01, "tone-3"),
        "at the side-lobe level": (figures.side_lobe_level_bins, figures.side_lobe_db, "tone-1"),
        "zero to zero": (figures.main_lobe_bins, y.low + 0.06 * (y.high - y.low), "tone-2"),
    }
    marks: list[Series] = [
        Line(
            f"{name}: {significant(bins, 3)} bins",
            [-bins / 2, bins / 2],
            [db, db],
            color,
            4,
            reads="x",
        )
        for name, (bins, db, color) in widths.items()
        if bins and db
    ]
    guides = [level(figures.side_lobe_db, x, "tone-1")] if figures.side_lobe_db else []
    ring = side_lobe_handle("window", shown, 0.75 * x.high, y, ())
    values = {"lobe-bins": significant(figures.main_lobe_bins or 2 * shown.half_width_bins, 3)}
    return [
        Card(
            "lobe-widths",
            "Three widths of the main lobe",
            RING_WORDS if store.display.drag else "Each bar measures the lobe at another height.",
            Plot(x, y, [*guides, curve, *marks]),
            f"The window's transform. {width_answer(store)}",
            handles=[ring],
            values=values,
            settings=transform_line(shown.window.description, RULE_LENGTH),
        ),
        _filter_card(shown, replace(x, low=0), y, [*guides, curve], ring),
    ]


def _profile(store: Store) -> Profile:
    return profile(replace(store.scene.analysis_window, length=RULE_LENGTH))


def _filter_card(shown: Profile, x: Axis, y: Axis, curves: list[Line], ring: Handle) -> Card:
    figures = shown.figures
    stop = (figures.side_lobe_level_bins or 2 * shown.half_width_bins) / 2
    passed = min((figures.half_power_bins or 0) / 2, stop)
    bands = {
        "pass band": (0, passed, "tone-3"),
        "transition band": (passed, stop, "tone-5"),
        "stop band": (stop, max(x.high, stop), "tone-1"),
    }
    areas = [
        Area(name, [low, high], [y.high] * 2, color, 0.2, reads="x")
        for name, (low, high, color) in bands.items()
    ]
    return Card(
        "low-pass",
        "The window as a low-pass filter",
        "The pass band is taken to end at −3 dB. A deeper stop band needs a wider transition.",
        Plot(x, y, [*areas, *curves]),
        f"The pass band ends at {passed:.2f} bins, and the stop band starts at {stop:.2f} bins.",
        handles=[replace(ring, name="Stop-band level")],
        settings=transform_line(shown.window.description, RULE_LENGTH),
    )
