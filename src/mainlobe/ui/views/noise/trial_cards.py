"""The Monte Carlo cards. They fill in as the trials run."""

import math

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.labs.noise import trials as lab
from mainlobe.labs.two_tones.judgement import on_fft_samples
from mainlobe.plotting.noise import histogram_plot
from mainlobe.plotting.plot import Axis, Label, Line, Plot, Points, Series, upright
from mainlobe.plotting.theme import DASHES, SYMBOLS
from mainlobe.plotting.wording import fixed, small
from mainlobe.scene.scene import Scene
from mainlobe.scene.windows import formula_labels
from mainlobe.ui.kit.cards import Card, more
from mainlobe.ui.kit.fields import button, segmented
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store

# The two default estimators come first, so that they get the most distinct line styles.
_FIRST = ("qifft", "least-squares")
_COLORS = ("ink", "tone-3", "tone-4", "tone-5", "tone-6", "tone-7", "muted", "tone-1", "tone-2")
_MARKERS = (*SYMBOLS, "x")
_SNRS = {str(snr_db): f"{snr_db} dB" for snr_db in (0, 10, 20, 40)}


def _drawn(store: Store) -> tuple[str, ...]:
    """Return the estimators to plot: the chosen ones, and the one that the verdict is about."""
    spoken_of = store.scene.estimator if store.display.verdict else None
    return tuple(name for name in _labels(store) if name in (*store.display.estimators, spoken_of))


def _labels(store: Store) -> dict[str, str]:
    """Return the label of each estimator that can be plotted: the built-in and the typed ones."""
    typed = formula_labels("estimator", [*store.display.estimators, store.scene.estimator])
    return {name: estimator.label for name, estimator in ESTIMATORS.items()} | typed


def _style(store: Store, name: str) -> tuple[str, str, str]:
    """Return an estimator's colour, marker and dash."""
    at = list(dict.fromkeys([*_FIRST, *_labels(store)])).index(name)
    if at >= len(_COLORS):  # a typed one takes the style of a built-in one, counted from the last
        at = -1 - at % len(_COLORS)
    return _COLORS[at], _MARKERS[at], DASHES[at % len(DASHES)]


def sweep_job(store: Store) -> Job[lab.SnrSweep]:
    """Return the job that runs the trials at each SNR for the plotted estimators."""
    # The sweep sets these two itself, so changing them must not start it again.
    swept = store.scene.replace(snr=None, estimator="qifft")
    return store.slow(lab.snr_sweep, swept, _drawn(store), store.display.trials)


def rmse_card(store: Store, scene: Scene, tone: int, snr_db: float) -> Card:
    """Return the card of RMSE against SNR for the chosen estimators, with the Cramér-Rao bound."""
    job = sweep_job(store)
    sweep = job.result if job.result and tone < job.result.bound_hz.shape[1] else None

    series: list[Series] = []
    labels = []
    lowest_hz, (least_db, most_db) = 1e-6 * scene.bin_hz, (lab.SNRS_DB[0], lab.SNRS_DB[-1])
    near = int(np.abs(np.subtract(lab.SNRS_DB, snr_db)).argmin())

    def in_words(name: str, curve_hz: Floats) -> str:
        """Read a curve near this scene's SNR, and at its end."""
        readings = [
            f"{small(curve_hz[at], 'Hz', signed=False, of=scene.bin_hz)} at "
            f"{fixed(lab.SNRS_DB[at], 0, 'dB')}"
            for at in sorted({near, len(curve_hz) - 1})
            if not np.isnan(curve_hz[at])
        ]
        return f" {name}: {' and '.join(readings)}." if readings else ""

    summary = (
        f"The RMS frequency error of tone {tone + 1}, for SNRs from {fixed(least_db, 0)} to "
        f"{fixed(most_db, 0, 'dB')}."
    )
    if sweep:
        bound_hz = sweep.bound_hz[:, tone]
        if np.isnan(bound_hz[-1]):
            summary += " This tone has no bound."
        else:
            lowest_hz = min(bound_hz[-1] / 2, 1e-3 * scene.bin_hz)
            series.append(Line("Cramér-Rao bound", lab.SNRS_DB, bound_hz, "line", 6))
            summary += in_words("The bound", bound_hz)
    x = Axis("SNR (dB)", lab.SNRS_DB[0] - 2, lab.SNRS_DB[-1] + 2)
    floor_hz = 10.0 ** math.floor(math.log10(lowest_hz))
    y = Axis(f"RMSE of tone {tone + 1} (Hz)", floor_hz, scene.sample_rate, is_log=True)
    for name, (rmse_hz, low_hz, high_hz) in sweep.curves.items() if sweep else ():
        if not (label := _labels(store).get(name)):  # a formula that has since been changed
            continue
        color, marker, dash = _style(store, name)
        heights = rmse_hz[:, tone]
        gaps = np.full(len(heights), np.nan)
        bars = np.column_stack([low_hz[:, tone], high_hz[:, tone], gaps]).ravel()
        series += [
            Line(
                f"{label}, 95 % interval",
                np.repeat(lab.SNRS_DB, 3),
                bars,
                color,
                2.5,
                in_legend=False,
            ),
            Line(label, lab.SNRS_DB, heights, color, dash=dash),
            Points(label, lab.SNRS_DB, heights, color, marker, 6),
        ]
        summary += in_words(label, heights)
    if x.low < snr_db < x.high:
        series.append(upright(snr_db, y))
        labels.append(Label("this scene", snr_db, y.high, align="right" if snr_db > 50 else "left"))
    drag = Drag("snr", 1, (lab.SNRS_DB[0], lab.SNRS_DB[-1]), snaps=True)
    height = y.low * (y.high / y.low) ** 0.15
    ring = Handle("SNR", snr_db, height, drag, color="ink", mark="↔", needs=("snr", "noise"))
    caption = (
        "At low SNR, estimators pick noise peaks and the error jumps. At high SNR, bias can make "
        "it level off. Bars are 95 % intervals. Chance or bias can put a point under the bound."
    )
    if "bin" in _drawn(store) and on_fft_samples(scene)[tone]:
        caption += (
            f" Tone {tone + 1} lies exactly on an FFT sample, so “{ESTIMATORS['bin'].label}” can "
            "be under the bound by luck."
        )
    if scene.noise != "white":
        caption += " The bound allows for the noise's colour; these estimators do not."
    if store.measured.truth.change:
        caption += " The bound allows for unknown glide and decay."
    return Card(
        "rmse",
        "Error against SNR",
        caption,
        Plot(x, y, series, labels),
        summary,
        body=more("rmse", _toggles(store)) if store.display.controls else _toggles(store),
        handles=[ring],
        tools=segmented("snr", "SNR of this scene", f"{snr_db:g}", _SNRS),
        is_wide=True,
        job=job,
    )


def _toggles(store: Store) -> Html:
    buttons, chosen, drawn = [], store.display.estimators, _drawn(store)
    labels = _labels(store)
    for name, label in labels.items():
        after = [other for other in labels if (other in chosen) != (other == name)]
        buttons.append(
            button(
                "estimators",
                ",".join(after or chosen),  # the only chosen one cannot be turned off
                (
                    tag("span", SYMBOLS.get(_style(store, name)[1], "✕"), aria_hidden="true"),
                    " ",
                    label,
                ),
                id=f"compare-{name}" if name in ESTIMATORS else None,
                aria_pressed=str(name in drawn).lower(),
                disabled=store.display.verdict and name == store.scene.estimator,
            )
        )
    return tag(
        "div.segmented",
        buttons,
        role="group",
        aria_label="Estimators to compare",
    )


def histogram_card(scene: Scene, tone: int, job: Job[lab.Trials]) -> Card:
    """Return the histogram of the errors of the scene's estimator at the scene's SNR."""
    plot, summary = histogram_plot(scene, tone, job.result)
    return Card(
        "histogram",
        "Errors at this SNR",
        "A shift from zero that remains with more trials is bias. The end bars hold the outliers.",
        plot,
        f"Histogram of frequency errors. {summary}",
        job=job,
    )
