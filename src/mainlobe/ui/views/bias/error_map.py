"""The card for the error of two tones over their separation and relative phase."""

import numpy as np

from mainlobe.labs.two_tones import separation as lab
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.html import tag
from mainlobe.ui.kit.plots import Axis, Image, Plot, Points
from mainlobe.ui.store import Store

MAP_DECADES = 4


def map_card(store: Store) -> Card:
    """The error over separation and relative phase. A click moves the scene's tones there."""
    here = lab.place(store.measured)
    span_bins = store.steady("map", here.span_bins)
    job = store.slow(lab.error_map, here.pair, span_bins)
    x, y = (
        Axis("Separation (bins)", 0, span_bins),
        Axis("Relative phase (°)", -180, 180, ticks=(-180, -90, 0, 90, 180)),
    )
    errors_bins = job.result.errors_bins.T if job.result else np.zeros((1, 1))
    shades = 1 + np.log10(np.clip(errors_bins, 10.0**-MAP_DECADES, 1)) / MAP_DECADES
    series = [
        Points(
            "this scene", here.separation_bins, here.phase_deg, "tone-2", size=12, is_hollow=True
        )
    ]
    side = "up" if here.pair.direction > 0 else "down"
    key = tag("p.shades", "0.0001 bin", tag("i"), "1 bin, or merged")
    return Card(
        "map",
        "Two tones: error map",
        "Click a point to put the tones there. A column that is dark all the way suits any phase.",
        Plot(
            x,
            y,
            series if len(store.scene.tones) > 1 else [],
            image=Image("Larger error (bins)", errors_bins, shades),
        ),
        f"Error map. Tones are {here.separation_bins:.2f} bins and {here.phase_deg:.0f}° apart.",
        body=key,
        pointer={"pick": f"pair-{here.anchor + 1}-{here.partner + 1}-{side}"},
        job=job,
    )
