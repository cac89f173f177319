"""Plots of results in noise: the errors of many trials, and the probability of each count."""

import numpy as np

from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.labs.noise import trials as lab
from mainlobe.labs.noise.count_tones import ToneCount
from mainlobe.plotting.plot import Area, Axis, Label, Line, Plot, Series, upright
from mainlobe.plotting.theme import tone_color
from mainlobe.plotting.wording import small
from mainlobe.scene.scene import Scene

BAR_WIDTH = 0.36  # in tones


def histogram_plot(scene: Scene, tone: int, trials: lab.Trials | None) -> tuple[Plot, str]:
    """Return the histogram of one tone's frequency errors, and a summary of it in words."""
    x_label, y_label = f"Error of tone {tone + 1} (Hz)", "Trials (%)"
    plot, summary = Plot(Axis(x_label, -1, 1), Axis(y_label, 0, 100)), "No trials yet."
    if trials and tone < len(trials.tones):
        result = trials.tones[tone]
        edges, shares = lab.histogram(trials.errors_hz[:, tone], result.bound_hz)
        outline = np.repeat(edges, 2)[1:-1], np.repeat(100 * shares, 2)
        series: list[Series] = [
            Area(estimator_named(scene.estimator).label, *outline, tone_color(tone), 0.5)
        ]
        top = shares.max()
        if result.bound_hz:
            ideal = lab.gaussian_shares(edges, result.bound_hz)
            series.append(Line("at the bound", (edges[1:] + edges[:-1]) / 2, 100 * ideal))
            top = max(top, ideal.max())
        x, y = Axis(x_label, edges[0], edges[-1]), Axis(y_label, 0, 120 * top)
        summary = (
            f"{trials.count:,} trials: mean {small(result.bias_hz, 'Hz', of=scene.bin_hz)}, "
            f"RMSE {small(result.rmse_hz, 'Hz', signed=False, of=scene.bin_hz)}"
        )
        plot = Plot(x, y, [*series, upright(0, y)], [Label(summary, x.low, y.high, "ink")])
    return plot, summary


def count_plot(count: ToneCount) -> Plot:
    """Plot the probability of each number of tones."""
    x = Axis("Number of tones", -0.6, max(len(count.probabilities), 5) - 0.4)
    shares = Area("", *bars(count, -BAR_WIDTH / 2), "tone-3", 0.75)
    return Plot(x, Axis("Probability (%)", 0, 105), [shares])


def bars(way: ToneCount, left: float) -> tuple[list[float], list[float]]:
    """Return the x and y of one outline that draws a bar for the probability of each count."""
    edges = (left, left, left + BAR_WIDTH, left + BAR_WIDTH)
    x = [count + edge for count in range(len(way.probabilities)) for edge in edges]
    return x, [100 * share for chance in way.probabilities for share in (0, chance, chance, 0)]
