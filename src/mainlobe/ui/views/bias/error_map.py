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
_RESOLVED_SHADES = 0.85  # of the colour scale


def map_answer(store: Store) -> str:
    """The closest pair's place on the map, and how the verdict judges it."""
    if len(store.scene.tones) < 2:
        return "This scene has only one tone; give it a neighbour."
    here, tones = lab.place(store.measured), store.measured.analysis.tones
    first, second = sorted([here.anchor, here.partner])
    fared = "one of them is masked" if here.is_masked else "one of them has no peak of its own"
    if math.isfinite(here.error_bins):
        fared = f"the larger of their errors is {small(here.error_bins, 'bins', signed=False)}"
        is_resolved = tones[first].status == tones[second].status == "resolved"
        fared += "; both are resolved" if is_resolved else "; they are not both resolved"
    noise = "" if store.scene.snr is None else ", in this draw of the noise"
    return (
        f"Tones {first + 1} and {second + 1} are {here.separation_bins:.2f} bins and "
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
    errors_bins, shades = np.full((1, 1), np.nan), np.zeros((1, 1))
    if sweep := job.result:
        errors_bins = sweep.errors_bins.T
        by_error = 1 + np.log10(np.maximum(errors_bins, 10.0**-MAP_DECADES)) / MAP_DECADES
        # A resolved tone is off by half a bin at most, so the last shade is free for the others.
        shades = np.where(sweep.is_resolved.T, _RESOLVED_SHADES * by_error, 1)
    series = [
        Points(
            "this scene", here.separation_bins, here.phase_deg, "tone-2", size=12, is_hollow=True
        )
    ]
    side = "up" if here.pair.direction > 0 else "down"
    pointer = {"pick": f"pair-{here.anchor + 1}-{here.partner + 1}-{side}"}
    has_more = len(store.scene.tones) > 2 or store.scene.snr is not None
    key = tag("p.shades", "0.0001 bin", tag("i"), "not resolved")
    return Card(
        "map",
        "Two tones: error map",
        "Click a point to put the tones there. " * store.display.drag
        + "A column with no yellow is resolved at any phase."
        + " The map is for two tones alone, without noise." * has_more
        + " The map leaves out glide and decay." * bool(store.measured.truth.change),
        Plot(
            x,
            y,
            series if len(store.scene.tones) > 1 else [],
            image=Image("Larger error (bins)", errors_bins, shades, lab.lost_word(sweep, here)),
        ),
        f"Error map. Tones are {here.separation_bins:.2f} bins and {here.phase_deg:.0f}° apart.",
        body=key,
        pointer=pointer if store.display.drag else None,
        job=job,
    )
