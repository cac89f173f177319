"""The card for bias against separation. It fills in after the spectrum, never before."""

import numpy as np

from mainlobe.labs import separation as lab
from mainlobe.ui.cards import Card
from mainlobe.ui.html import tag
from mainlobe.ui.plots import Area, Axis, Image, Label, Line, Plot, Points, Series, upright
from mainlobe.ui.store import Store
from mainlobe.ui.text import small

MAP_DECADES = 4
MERGED_BINS = 3.0  # where merged peaks, which have no error to plot, are drawn


def separation_card(store: Store) -> Card:
    """The error at this relative phase, its envelope over all phases, K* and K, and the scene."""
    here, lobe = lab.place(store.measured), store.measured.lobe
    span_bins = store.steady("separation", here.span_bins)
    job = store.slow(lab.separation_curve, here.pair, span_bins, here.phase_deg)
    x = Axis("Separation (bins)", 0, span_bins)
    y = Axis("Larger error (bins)", 1e-5, 10, is_log=True)

    series: list[Series] = []
    labels = [Label("merged", 0, MERGED_BINS)]
    if sweep := job.result:
        errors = np.clip(sweep.errors_bins, y.low, MERGED_BINS)
        series.append(
            Area("worst phase", sweep.separations_bins, errors.max(axis=1), "muted", 0.25)
        )
        series.append(Line("this phase", sweep.separations_bins, errors[:, 0]))
    for name, bins in (("K*", lobe.stationary_point_bins), ("K", lobe.width_bins)):
        if bins is not None:
            series.append(upright(bins, y))
            labels.append(Label(f"{name} {bins:.3g}", bins, y.high, "ink"))
    summary = "Frequency error against the separation of two tones."
    if len(store.scene.tones) > 1:
        error_bins = float(np.clip(here.error_bins, y.low, MERGED_BINS))
        series.append(Points("this scene", here.separation_bins, error_bins, "tone-3", size=11))
        fared = (
            "merged"
            if here.error_bins > MERGED_BINS
            else f"off by {small(here.error_bins, 'bins', signed=False)}"
        )
        summary += f" This scene: {here.separation_bins:.2f} bins apart, {fared}."
    caption = "The error dips at K*, where each peak sits on a flat spot of the other lobe."
    if len(store.scene.tones) != 2 or store.scene.snr is not None:
        caption += " The curves are for two tones alone, without noise."
    return Card(
        "separation",
        "Bias against separation",
        caption,
        Plot(x, y, series, labels),
        summary,
        job=job,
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
        "Click a point to put the tones there. Dark stripes, from K* on, suit any phase.",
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
