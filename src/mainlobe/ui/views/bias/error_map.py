"""The card for the error of two tones over their separation and relative phase."""

import math

import numpy as np

from mainlobe.labs.two_tones import separation as lab
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.html import tag
from mainlobe.ui.kit.plots import Axis, Image, Plot, Points
from mainlobe.ui.kit.wording import fixed, small
from mainlobe.ui.store import Store

MAP_DECADES = 4


def map_answer(store: Store) -> str:
    """The closest pair's place on the map."""
    if len(store.scene.tones) < 2:
        return "This scene has only one tone; give it a neighbour."
    here = lab.place(store.measured)
    pair = " and ".join(str(tone + 1) for tone in sorted([here.anchor, here.partner]))
    fared = "one of them has no peak of its own"
    if math.isfinite(here.error_bins):
        fared = f"the larger of their errors is {small(here.error_bins, 'bins', signed=False)}"
    noise = "" if store.scene.snr is None else ", in this draw of the noise"
    return (
        f"Tones {pair} are {here.separation_bins:.2f} bins and "
        f"{fixed(abs(here.phase_deg), 0, '°')} apart, and {fared}{noise}."
    )


def map_card(store: Store) -> Card:
    """The error over separation and relative phase. A click moves the scene's tones there."""
    here = lab.place(store.measured)
    span_bins = store.steady("map", here.span_bins)
    job = store.slow(lab.error_map, here.pair, span_bins)
    x, y = (
        Axis("Separation (bins)", 0, span_bins),
        Axis("Relative phase (°)", -180, 180, ticks=(-180, -90, 0, 90, 180)),
    )
    errors_bins = job.result.errors_bins.T if job.result else np.full((1, 1), np.nan)
    shades = 1 + np.log10(np.clip(np.nan_to_num(errors_bins), 10.0**-MAP_DECADES, 1)) / MAP_DECADES
    series = [
        Points(
            "this scene", here.separation_bins, here.phase_deg, "tone-2", size=12, is_hollow=True
        )
    ]
    side = "up" if here.pair.direction > 0 else "down"
    pointer = {"pick": f"pair-{here.anchor + 1}-{here.partner + 1}-{side}"}
    key = tag("p.shades", "0.0001 bin", tag("i"), "1 bin, or merged")
    return Card(
        "map",
        "Two tones: error map",
        "Click a point to put the tones there. " * store.display.drag
        + "A column that is dark all the way suits any phase."
        + " The map leaves out glide and decay." * bool(store.measured.truth.change),
        Plot(
            x,
            y,
            series if len(store.scene.tones) > 1 else [],
            image=Image("Larger error (bins)", errors_bins, shades),
        ),
        f"Error map. Tones are {here.separation_bins:.2f} bins and {here.phase_deg:.0f}° apart.",
        body=key,
        pointer=pointer if store.display.drag else None,
        job=job,
    )
