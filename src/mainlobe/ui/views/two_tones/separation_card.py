"""The card for bias against separation. It fills in after the spectrum, never before."""

import numpy as np

from mainlobe.labs.two_tones import separation as lab
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.plots import Area, Axis, Label, Line, Plot, Points, Series, upright
from mainlobe.ui.kit.wording import small
from mainlobe.ui.store import Store

MERGED_BINS = 3.0  # where merged peaks, which have no error to plot, are drawn


def separation_card(store: Store) -> Card:
    """The error at this relative phase, its envelope over all phases, K* and K, and the scene."""
    here, lobe = lab.place(store.measured), store.measured.lobe
    span_bins = store.steady("separation", here.span_bins)
    job = store.slow(lab.separation_curve, here.pair, span_bins, here.phase_deg)
    x = Axis("Separation (bins)", 0, span_bins)
    y = Axis("Larger error (bins)", 1e-5, 30, is_log=True)

    series: list[Series] = []
    labels = [Label("merged", 0, y.high)]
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
    caption = "Two tones like these, moved apart."
    if job.fresh and job.fresh.dips_at(lobe.stationary_point_bins):
        caption = "The error dips near K*, where each peak sits on a flat spot of the other lobe."
    elif lobe.stationary_point_bins is not None:
        caption = f"{caption} K* is a lobe's first flat spot."
    if lobe.width_bins is not None:
        caption += " At K the main lobes part."
    if len(store.scene.tones) != 2 or store.scene.snr is not None:
        caption += " The curves are for two tones alone, without noise."
    if store.measured.truth.change:
        caption += " The curves leave out glide and decay."
    return Card(
        "separation",
        "Error against separation",
        caption,
        Plot(x, y, series, labels, words={MERGED_BINS: "merged"}),
        summary,
        job=job,
    )
