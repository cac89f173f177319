"""The opening view: two tones, their overlapping lobes, and the estimator's results for them."""

from collections.abc import Callable, Collection

import numpy as np

from mainlobe.labs.two_tones import measured as lab
from mainlobe.labs.two_tones.verdict import plain_verdict
from mainlobe.plotting.plot import Area, Axis, Line, Plot, Series, upright
from mainlobe.plotting.wording import round_step
from mainlobe.scene.parts import TOPICS
from mainlobe.sentences import Verdict
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Card, Maker, Sheet, on_show, sentence
from mainlobe.ui.kit.fields import Stops
from mainlobe.ui.store import Store
from mainlobe.ui.views.two_tones import advice
from mainlobe.ui.views.two_tones.change_cards import change_answer, phase_card
from mainlobe.ui.views.two_tones.close_up_card import close_up_card
from mainlobe.ui.views.two_tones.separation_card import separation_card
from mainlobe.ui.views.two_tones.slice_card import slice_card
from mainlobe.ui.views.two_tones.spectrum_card import probe_hz, spectrum_band, spectrum_card
from mainlobe.ui.views.two_tones.table_card import table_card


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    analysis, band_hz, display = store.measured.analysis, spectrum_band(store), store.display
    noise, topic = controls.group(store, "noise"), display.asked_topic
    answers: dict[str, Callable[[], Verdict]] = {
        "resolve": lambda: _plain_answer(store),
        "change": lambda: change_answer(store),
    }
    makers: dict[str | tuple[str, ...], Maker] = {
        "slice": lambda: slice_card(store),
        "spectrum": lambda: spectrum_card(store),
        "table": lambda: table_card(store),
        "close-up": lambda: close_up_card(store),
        "separation": lambda: separation_card(store),
        "phase": lambda: phase_card(store),
        "sweep": lambda: _sweep_card(store),
        "time": lambda: _time_card(store),
    }
    if {*display.shown_plots} - makers.keys():
        _add_basics(store, answers, makers)
    verdict, _ = sentence(store, answers.get(topic, lambda: store.measured.verdict))
    is_judged = topic in ("all", "resolve")
    has_remedies = display.verdict and not store.is_asking and is_judged
    remedies, job = advice.remedies_row(store) if has_remedies else (None, None)
    probe_stops = Stops(*band_hz, round_step((band_hz[1] - band_hz[0]) / 400))
    has_probe = bool({*display.shown_plots} & {"arrows", *TOPICS["probe"].plots})

    shown_noise = {"snr": noise["snr"]} if store.scene.snr is None else noise
    if display.topic_name == "resolve" and not display.controls:
        shown_noise = {}  # a beginner finds it under More

    asked = {*display.controls}

    def dragged(changed: Collection[str]) -> list[Card]:
        shown, keys = display.shown_plots, ["spectrum"]
        if "sweep" in shown and (display.play or display.swept in (None, *changed)):
            keys.append("sweep")
        if "slice" in shown and not all(name.startswith("tone-") for name in changed):
            if "sweep" not in keys:
                return []
            keys.append("slice")
        return on_show(display, {key: makers[key] for key in keys}) if "spectrum" in shown else []

    return Sheet(
        {
            "probe": {"probe": controls.setting(store, "probe", probe_stops, probe_hz(store))}
            if has_probe
            else {},
            "tones": controls.tone_controls(store, band_hz),
            "window": controls.group(store, "window"),
            "estimator": controls.group(store, "estimator"),
            "noise": shown_noise,
            "more": controls.group(store, "more")
            | noise
            # Pins have replaced this field, but stored links may ask for it, or for More, by name.
            | (controls.settings(store, "overlay") if {"more", "overlay"} & asked else {})
            # The unit is in Settings, but stored links that ask for More by name have it there.
            | (controls.settings(store, "axis") if "more" in display.controls else {}),
            "single": controls.settings(store, "scale", "axis")
            | {"peak": controls.tone_choice_row(store, "Tone to show")},
        },
        verdict,
        on_show(display, makers),
        analysis.status if is_judged or topic == "change" else "note",
        job,
        remedies,
        dragged,
    )


def _sweep_card(store: Store) -> Card:
    from mainlobe.ui.views.two_tones.sweep_card import sweep_card  # the start does not load it

    return sweep_card(store)


def _plain_answer(store: Store) -> Verdict:
    analysis = store.measured.analysis
    statuses = [tone.status for tone in analysis.tones]
    return plain_verdict(store.measured.diagnosis, statuses, analysis.status)


def _add_basics(
    store: Store,
    answers: dict[str, Callable[[], Verdict]],
    makers: dict[str | tuple[str, ...], Maker],
) -> None:
    """Add the verdicts and the cards of the introductory topics, which the start does not load."""
    from mainlobe.ui.views.two_tones import lobe_cards, tone_cards

    answers |= {
        "sinusoid": lambda: tone_cards.tone_answer(store),
        "line": lambda: lobe_cards.line_answer(store),
        "probe": lambda: lobe_cards.probe_answer(store),
        "sum": lambda: lobe_cards.sum_answer(store),
        "cut": lambda: lobe_cards.cut_answer(store),
    }
    makers |= {
        "samples": lambda: tone_cards.samples_card(store),
        "phasor": lambda: tone_cards.phasor_card(store),
        "lobe": lambda: lobe_cards.lobe_card(store),
        TOPICS["probe"].plots: lambda: lobe_cards.probe_cards(store),
        "arrows": lambda: lobe_cards.arrows_card(store),
        "cut-ends": lambda: lobe_cards.cut_card(store),
        "signed-spectrum": lambda: lobe_cards.signed_card(store),
    }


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
        smallest = "smallest " if len(store.scene.tones) > 2 else ""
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
