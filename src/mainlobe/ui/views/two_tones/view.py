"""The opening view: two tones, their overlapping lobes, and the estimator's results for them."""

import numpy as np

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.finding import CHANGE_KEYS
from mainlobe.labs.two_tones import measured as lab
from mainlobe.labs.two_tones.analysis import ToneResult
from mainlobe.labs.two_tones.explanation import budgets
from mainlobe.plotting.plot import Area, Axis, Label, Line, Plot, Points, Series, upright
from mainlobe.plotting.theme import tone_color, tone_marker
from mainlobe.plotting.wording import decimals_for, fixed, significant, small
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Card, Sheet, on_show, scrolling, sentence
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.store import Store
from mainlobe.ui.views.two_tones import advice
from mainlobe.ui.views.two_tones.change_cards import change_answer, phase_card
from mainlobe.ui.views.two_tones.separation_card import separation_card
from mainlobe.ui.views.two_tones.spectrum_card import spectrum_band, spectrum_card


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    analysis, band_hz = store.measured.analysis, spectrum_band(store)
    noise = controls.group(store, "noise")
    is_about_change = store.display.asked_topic == "change"
    verdict, _ = sentence(
        store, lambda: change_answer(store) if is_about_change else store.measured.verdict
    )
    # Remedies would give away the answer to an exercise.
    has_remedies = store.display.verdict and not store.exercise and not is_about_change
    remedies, job = advice.remedies_row(store) if has_remedies else (None, None)
    return Sheet(
        {
            "tones": controls.tone_controls(store, band_hz),
            "window": controls.group(store, "window"),
            "estimator": controls.group(store, "estimator"),
            "noise": {"snr": noise["snr"]} if store.scene.snr is None else noise,
            "more": controls.group(store, "more") | noise | controls.settings(store, "overlay"),
            "single": controls.settings(store, "scale")
            | {"peak": controls.tone_choice_row(store, "Tone to show")},
        },
        verdict,
        on_show(
            store.display,
            {
                "spectrum": lambda: spectrum_card(store),
                "table": lambda: _table_card(store),
                "close-up": lambda: _close_up_card(store),
                "separation": lambda: separation_card(store),
                "phase": lambda: phase_card(store),
                "time": lambda: _time_card(store),
            },
        ),
        analysis.status,
        job,
        remedies,
        dragged=lambda: spectrum_card(store),
    )


def _table_card(store: Store) -> Card:
    headings = [tag("th", text, scope="col") for text in ("Tone", "True", "Estimate", "Error")]
    scene, job = store.scene, store.slow(budgets, store.measured)
    shares = job.fresh or [None] * len(store.scene.tones)
    reach_hz = advice.budget_reach_hz(shares, scene.bin_hz)
    tones = [
        _tone_rows(store, position, result, advice.budget_bar(shares[position], reach_hz))
        for position, result in enumerate(store.measured.analysis.tones)
    ]
    return Card(
        "table",
        "True and estimated",
        f"Error is estimate minus truth. One bin, fs/M, is {significant(scene.bin_hz, 4, 'Hz')}.",
        body=scrolling(
            tag("table.results", tag("thead", tag("tr", headings)), tones),
            "True and estimated values",
        ),
        tools=advice.budget_key(shares, reach_hz),
        job=job,
    )


def _tone_rows(store: Store, position: int, result: ToneResult, bar: Html) -> Html:
    tone, decimals = store.scene.tones[position], decimals_for(store.scene.bin_hz / 1e4)
    frequency_hz, level_db, phase_deg = result.peak or (None, None, None)
    error_bins, cents = result.frequency_error_bins, result.frequency_error_cents
    relative = error_bins is not None and tag(
        "small",
        f"{small(100 * error_bins, '%')} of a bin",
        None if cents is None else f", {small(cents, 'cents')}",
    )
    rows = [
        (
            fixed(result.frequency_hz, decimals, "Hz"),
            fixed(frequency_hz, decimals, "Hz"),
            (bar, small(result.frequency_error_hz, "Hz", of=store.scene.bin_hz), relative or None),
        ),
        (
            fixed(tone.level_db, 2, "dB"),
            fixed(level_db, 2, "dB"),
            small(result.level_error_db, "dB"),
        ),
        (
            fixed(tone.phase_deg, 1, "°"),
            fixed(phase_deg, 1, "°"),
            small(result.phase_error_deg, "°"),
        ),
    ]
    if not tone.is_steady:
        for name, unit in zip(CHANGE_KEYS, ("Hz/s", "dB/s"), strict=True):
            true, found = getattr(tone, name), getattr(result.peak, name, None)
            digits = max(decimals_for(abs(true) / 1e3 or 0.1), 0)
            error = small(None if found is None else found - true, unit)
            rows.append((fixed(true, digits, unit), fixed(found, digits, unit), error))
    status = None
    if store.display.verdict:
        status = tag("span.status", result.status, data_status=result.status)
    heading = tag(
        "th",
        controls.tone_symbol(position),
        str(position + 1),
        status,
        scope="rowgroup",
        rowspan=len(rows),
    )
    return tag(
        "tbody",
        [
            tag("tr", None if line else heading, [tag("td", cell) for cell in row])
            for line, row in enumerate(rows)
        ],
    )


def _close_up_card(store: Store) -> Card:
    position = store.followed_tone
    color, result = tone_color(position), store.measured.analysis.tones[position]
    word = "bias" if store.scene.snr is None else "error"  # bias needs many noise draws
    x_label, y_label = "FFT samples from the highest", "dB from the highest"
    if close := lab.close_up(store.measured, position):
        depth = close.depth_db
        levels = (close.true[1], close.estimate[1], 0.0)
        low = min(-depth, min(levels) - depth / 4)
        y = Axis(y_label, low, max(levels) + (max(levels) - low) / 3)
        x = Axis(x_label, close.offsets[0], close.offsets[-1])
        old_x, old_y = store.steady("close-up", (x, y))
        tops = (close.true, close.estimate)
        if all(old_x.low < at < old_x.high and old_y.low < db < old_y.high for at, db in tops):
            x, y = old_x, old_y
        series: list[Series] = [
            Area(
                word,
                sorted([close.true[0], close.estimate[0]]),
                [y.high] * 2,
                "muted",
                0.3,
                reads="",
            ),
            Line("spectrum", close.offsets, close.spectrum_db, "line", 5),
            Line("true lobe", close.offsets, close.own_lobe_db, color),
            upright(close.true[0], y, color),
            upright(close.estimate[0], y, "ink", "dotted"),
            Points("samples", [-1, 0, 1], close.samples_db, size=8, is_hollow=True),
            Points("true", *close.true, color, tone_marker(position), 11, in_legend=False),
            Points("estimate", *close.estimate, marker="x", size=12),
        ]
        if close.parabola_db is not None:
            series.insert(3, Line("parabola", close.offsets, close.parabola_db, dash="dashed"))
        summary = f"{word} {small(result.frequency_error_hz, 'Hz', of=store.scene.bin_hz)}"
        plot = Plot(x, y, series, [Label(summary, x.high, y.high, "ink", "right")])
    else:
        summary = "no peak of its own"
        label = Label(f"Tone {position + 1} has {summary}", 0, -0.4, align="center")
        plot = Plot(Axis(x_label, -2, 2), Axis(y_label, -1, 0), labels=[label])
    method = "Circles are FFT samples."
    if ESTIMATORS[store.scene.estimator].power:
        method = "QIFFT fits a parabola to three FFT samples."
    return Card(
        "close-up",
        "Close-up of a peak",
        f"{method} The shaded gap is the {word}.",
        plot,
        f"Close-up of the peak of tone {position + 1}: {summary}.",
        tools=controls.tone_choice(store, "Tone to show"),
    )


def _time_card(store: Store) -> Card:
    curves = lab.time_curves(store.measured)
    top = 1.1 * max(curves.window.max(), np.abs(curves.signal).max())
    x = Axis("Time (ms)", curves.outline_ms[0], curves.outline_ms[-1])
    y = store.steady("time", Axis("Real part" if store.scene.complex else "Amplitude", -top, top))
    series: list[Series] = [
        upright(start, y, "muted", "dotted") for start in curves.cycle_starts_ms
    ]
    if curves.beats is not None:
        series.append(Area("beats", curves.outline_ms, curves.beats, "tone-5", 0.3, -curves.beats))
    series += [
        Line("window", curves.outline_ms, curves.window, "muted", dash="dashed"),
        Line("", curves.outline_ms, -curves.window, "muted", dash="dashed"),
        Line("windowed signal", curves.signal_ms, curves.signal, width=1),
    ]
    caption = "A single tone makes no beats."
    if len(store.scene.tones) > 1:
        smallest = "smallest " * (len(store.scene.tones) > 2)
        caption = (
            f"The window spans {curves.cycles:.2f} cycles of the {smallest}difference frequency."
        )
    return Card(
        "time",
        "The signal under its window",
        caption,
        Plot(x, y, series),
        f"The windowed signal. {caption}",
    )
