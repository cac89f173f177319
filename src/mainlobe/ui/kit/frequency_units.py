"""Redraws a card with its frequency axis in the unit that the key `axis` asks for."""

from dataclasses import replace

import numpy as np

from mainlobe.dsp.units import unit_hz
from mainlobe.scene.parts import AXES
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.handles import Handle


def in_unit(card: Card, unit: str, sample_rate: float, length: int) -> Card:
    """Return the card with its plot, its handles and its zoom in `unit`, a key of `AXES`."""
    plot = card.plot
    if plot is None or not plot.x.unit or unit in ("auto", plot.x.unit):
        return card
    new_hz = unit_hz(unit, sample_rate, length)
    factor = unit_hz(plot.x.unit, sample_rate, length) / new_hz
    name, words = plot.x.label.partition(" (")[0], "Hz" if unit == "hz" else AXES[unit].lower()
    low, high = factor * plot.x.low, factor * plot.x.high
    return replace(
        card,
        plot=replace(
            plot,
            x=replace(plot.x, label=f"{name} ({words})", low=low, high=high, unit=unit),
            series=[replace(one, x=np.multiply(factor, one.x)) for one in plot.series],
            labels=[replace(one, x=factor * one.x) for one in plot.labels],
        ),
        handles=[_scaled(handle, factor) for handle in card.handles],
        pointer=card.pointer and {"zoom": f"band*{new_hz!r}"},
    )


def _scaled(handle: Handle, factor: float) -> Handle:
    if not (across := handle.across):
        return replace(handle, x=factor * handle.x)
    reach = across.reach and (factor * across.reach[0], factor * across.reach[1])
    return replace(
        handle,
        x=factor * handle.x,
        across=replace(across, step=across.step and factor * across.step, reach=reach),
        edit=lambda x, y: handle.edits(float(f"{x / factor:.6g}"), y),
    )
