"""The Bias view: how far a peak estimate is off, whether that matters, and how to reduce it."""

from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.labs.bias import accuracy as lab
from mainlobe.labs.two_tones.verdict import UNSUITED, error_word, luck
from mainlobe.plotting.plot import Axis, Label, Line, Plot, Points, Series
from mainlobe.plotting.theme import tone_color, tone_marker
from mainlobe.plotting.wording import fixed, small
from mainlobe.scene.numbers import decimals_for
from mainlobe.scene.parts import TOPICS
from mainlobe.sentences import Verdict
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Card, Sheet, on_show, sentence
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.store import Store
from mainlobe.ui.views.bias.error_map import map_answer, map_card
from mainlobe.ui.views.bias.parabola_card import parabola_answer, parabola_card
from mainlobe.ui.views.bias.tables import (
    estimators_answer,
    estimators_card,
    padding_answer,
    padding_tables_card,
    phase_rules_card,
)

_OFFSET = Axis("Offset from the nearest FFT sample (FFT samples)", -0.53, 0.53)
_LEAST_RANGE = 1e-6  # an exact estimator shows as a flat line, not as its rounding error
_DRAWN_SHARE = 0.95  # a drawn curve that stays below this share of the worst bias has missed it


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    scene, topic = store.scene, store.display.asked_topic
    answers = {
        "padding": padding_answer,
        "neighbour": map_answer,
        "estimators": estimators_answer,
        "parabola": parabola_answer,
    }
    verdict, job = sentence(store, lambda: answers.get(topic, _worst_bias)(store))
    if store.display.verdict and topic in ("interpolation", "neighbour", "all"):
        verdict = verdict.followed_by(luck(store.measured.diagnosis.judged))
    is_suited = estimator_named(scene.estimator).suits(scene.analysis_window)
    is_suited |= topic in ("estimators", "parabola")  # those are not about the scene's estimator
    return Sheet(
        {
            "window": controls.group(store, "window"),
            "estimator": controls.group(store, "estimator"),
            "tones": controls.tone_controls(store),
            "more": controls.group(store, "more") | controls.group(store, "noise"),
        },
        verdict if is_suited else verdict.followed_by(UNSUITED),
        on_show(
            store.display,
            {
                TOPICS["interpolation"].plots: lambda: _offset_cards(store),
                "parabola": lambda: parabola_card(store),
                "padding": lambda: _padding_card(store),
                "map": lambda: map_card(store),
                "audible": lambda: _audible_card(store),
                "estimators": lambda: estimators_card(store),
                "padding-tables": lambda: padding_tables_card(store),
                "phase-rules": lambda: phase_rules_card(store),
            },
        ),
        "note" if is_suited else "biased",
        job,
    )


def _worst_bias(store: Store) -> Verdict:
    scene = store.scene
    error = small(_bound_bins(store) * scene.bin_hz, "Hz", signed=False, up=True, of=scene.bin_hz)
    verdict = Verdict(
        estimator_named(scene.estimator).label,
        f"one clean, steady complex tone is off by at most {_bound_words(store)}, which is "
        f"{error} here.",
    )
    if not (rival := _qifft_curves(store)):
        return verdict
    return verdict.followed_by(f"The QIFFT is off by at most {_percent_words(rival.worst_bins)}.")


def _qifft_curves(store: Store) -> lab.OffsetCurves | None:
    """Return the curves to show beside those of a typed estimator, and None for a built-in one."""
    if not estimator_named(store.scene.estimator).formula:
        return None
    return lab.offset_curves(store.scene.replace(estimator="qifft"))


def _bound_bins(store: Store) -> float:
    return max(lab.offset_curves(store.scene).worst_bins, _LEAST_RANGE)


def _bound_words(store: Store) -> str:
    """Return the worst frequency bias, in the one form in which this view states it."""
    return _percent_words(_bound_bins(store))


def _percent_words(bins: float) -> str:
    return f"{small(100 * max(bins, _LEAST_RANGE), '%', signed=False, up=True)} of a bin"


def _offset_cards(store: Store) -> list[Card]:
    curves = lab.offset_curves(store.scene)
    bias, at_tones = curves.bias, curves.at_tones
    percents = 100 * bias.frequency_bins, 100 * at_tones.frequency_bins
    start = Line("at the start", curves.offsets, curves.phase_at_start_deg, "tone-4", dash="dashed")
    at = store.followed_tone
    ring = _tone_handle(store, float(curves.tone_offsets[at]), float(percents[1][at]))
    of_level = _where_worst(curves.offsets, bias.level_db, "dB", "The bias")
    of_phase = (
        _where_worst(curves.offsets, bias.phase_deg, "degrees", "At the centre the bias"),
        _where_worst(curves.offsets, curves.phase_at_start_deg, "degrees", "At the start it"),
    )
    rival = _qifft_curves(store)
    of_qifft = [100 * rival.bias.frequency_bins, rival.bias.level_db] if rival else []
    beside = [Line("QIFFT", curves.offsets, one, "tone-5", dash="dashed") for one in of_qifft]
    caption = _frequency_caption(store)
    frequency = _offset_card(store, "Frequency", "% of a bin", caption, *percents, *beside[:1])
    return [
        replace(frequency, handles=[ring]),
        _offset_card(store, "Level", "dB", of_level, bias.level_db, at_tones.level_db, *beside[1:]),
        _offset_card(
            store, "Phase", "degrees", " ".join(of_phase), bias.phase_deg, at_tones.phase_deg, start
        ),
    ]


def _frequency_caption(store: Store) -> str:
    curves, words = lab.offset_curves(store.scene), f"The bias is at most {_bound_words(store)}"
    if curves.worst_bins < _LEAST_RANGE:
        return f"{words}."
    drawn_bins = np.abs(curves.bias.frequency_bins)
    if drawn_bins.max() < _DRAWN_SHARE * curves.worst_bins:
        return f"{words}. It is worst in a spike that is too narrow to draw."
    return f"{words}, and is worst near offset {_worst_offset(curves.offsets, drawn_bins)}."


def _worst_offset(offsets: Floats, sizes: Floats) -> str:
    """Return where a bias is largest. Only a typed formula can treat the two sides differently."""
    at = int(sizes.argmax())
    if sizes[-1 - at] < _DRAWN_SHARE * sizes[at]:
        return fixed(offsets[at], 2, signed=True)
    return f"±{abs(offsets[at]):.2f}"


def _tone_handle(store: Store, offset: float, height: float) -> Handle:
    """Return a ring that moves the followed tone between the two FFT samples around it."""
    scene, at = store.scene, store.followed_tone
    step_hz, nyquist_hz = scene.sample_rate / scene.fft_length, scene.sample_rate / 2
    sample_hz = scene.tones[at].frequency_hz - offset * step_hz

    def move(new_offset: float, _: float) -> dict[str, float]:
        hz = round(sample_hz + new_offset * step_hz, decimals_for(step_hz / 200))
        return {f"tone-{at + 1}-frequency": hz if scene.complex else min(max(hz, 0), nyquist_hz)}

    drag, needs = Drag(step=0.02, reach=(-0.49, 0.49)), ("tones", f"tone-{at + 1}-frequency")
    return Handle(
        f"Tone {at + 1}",
        offset,
        height,
        drag,
        color=tone_color(at),
        mark="↔",
        edit=move,
        needs=needs,
    )


def _offset_card(
    store: Store, name: str, unit: str, caption: str, curve: Floats, at_tones: Floats, *more: Line
) -> Card:
    key, curves = f"{name.lower()}-bias", lab.offset_curves(store.scene)
    worst = max(float(np.abs(y).max()) for y in (curve, *(line.y for line in more)))
    top = max(1.15 * worst, _LEAST_RANGE)
    y = store.steady(key, Axis(f"Bias ({unit})", -top, top))
    own = estimator_named(store.scene.estimator).label if more else "one complex tone"
    series: list[Series] = [
        Line("at the centre" if name == "Phase" else own, curves.offsets, curve),
        *more,
    ]
    alone = "alone and steady" if store.measured.truth.change else "alone"
    series += [
        Points(f"tone {at + 1} if {alone}", offset, bias, tone_color(at), tone_marker(at))
        for at, (offset, bias) in enumerate(zip(curves.tone_offsets, at_tones, strict=True))
    ]
    return Card(key, f"{name} bias", caption, Plot(_OFFSET, y, series), f"{name} bias. {caption}")


def _where_worst(offsets: Floats, curve: Floats, unit: str, subject: str) -> str:
    at = int(np.abs(curve).argmax())
    if abs(curve[at]) < _LEAST_RANGE:
        return f"{subject} is too small to see."
    worst = small(abs(float(curve[at])), unit, signed=False)
    return (
        f"{subject} is worst near offset {_worst_offset(offsets, np.abs(curve))}, at about {worst}."
    )


def _padding_card(store: Store) -> Card:
    scene, worst_bins = store.scene, lab.offset_curves(store.scene).worst_bins
    job = store.slow(lab.padding_curve, scene.analysis_window, scene.estimator)
    padding = scene.fft_length / scene.length
    x = Axis(
        "Padding L",
        1,
        max(float(lab.PADDINGS[-1]), padding),
        is_log=True,
        ticks=(1, 2, 3, 5, 10, 20),
    )
    y = Axis("Worst bias (bins)", 1e-7, 1, is_log=True)
    # These lines can lie too close for a label on each, so the legend names them.
    limits = [
        ("1 % of a bin", 0.01, "tone-1", "dashed"),
        ("0.1 % of a bin", 0.001, "tone-4", "dotdash"),
        ("1 Hz", 1 / scene.bin_hz, "tone-2", "dotted"),
    ]
    series: list[Series] = [
        Line(name, [x.low, x.high], [bins, bins], color, 1.6, dash, reads="")
        for name, bins, color, dash in limits
        if y.low < bins < y.high
    ]
    if job.result is not None:
        series.append(Line("worst over all offsets", lab.PADDINGS, job.result))
    series.append(Points("this scene", padding, worst_bins, "tone-3", size=11))
    ring = Handle(
        "Padding",
        padding,
        max(worst_bins, y.low),
        Drag(step=0.1),
        color="tone-3",
        mark="↔",
        edit=lambda factor, _: {"padding": float(f"{factor:.3g}")},
        needs=("padding", "estimator"),
    )
    return Card(
        "padding",
        "Worst bias against padding",
        _doubling(store),
        Plot(x, y, series),
        f"At padding {padding:.3g}, the bias is at most {_bound_words(store)}.",
        handles=[ring],
        job=job,
    )


def _doubling(store: Store) -> str:
    scene = store.scene
    now, doubled = lab.offset_curves(scene).worst_bins, lab.worst_with_twice_the_padding(scene)
    if now < _LEAST_RANGE:
        return "This estimator has no bias left for more padding to remove."
    if doubled > now / 1.1:
        return "Doubling this scene's padding would reduce the worst bias little, if at all."
    factor = "more than 100" if doubled < now / 100 else f"{now / doubled:.1f}"
    return f"Doubling this scene's padding would divide the worst bias by {factor}."


def _audible_card(store: Store) -> Card:
    analysis, word = store.measured.analysis, error_word(store.scene)
    heard = lab.audibility(analysis)
    largest_hz = max(abs(tone.frequency_error_hz or 0) for tone in analysis.tones)
    x, y = (
        Axis("Frequency (Hz)", 20, 20_000, is_log=True, ticks=(30, 100, 300, 1000, 3000, 10_000)),
        Axis(f"{word.capitalize()} (Hz)", 1e-3, max(1e3, 2 * largest_hz), is_log=True),
    )
    worst_hz = lab.offset_curves(store.scene).worst_bins * store.scene.bin_hz
    series: list[Series] = [
        Line("just noticeable", heard.curve_hz, heard.noticeable_hz),
        Points("", heard.measured_hz, heard.measured_noticeable_hz, size=6, is_hollow=True),
        Line("a lone tone's worst bias", [x.low, x.high], [worst_hz] * 2, "tone-3", dash="dashed"),
    ]
    words = []
    for at, (tone, is_audible) in enumerate(zip(analysis.tones, heard.audible, strict=True)):
        hz, error_hz = abs(tone.frequency_hz), tone.frequency_error_hz
        if not x.low <= hz <= x.high:
            words.append(f"Tone {at + 1}: outside the range of hearing.")
        elif error_hz is None:
            words.append(f"Tone {at + 1}: no peak.")
        else:
            words.append(f"Tone {at + 1}: {'audible' if is_audible else 'not audible'}.")
            style = tone_color(at), tone_marker(at), 11
            series.append(Points(f"tone {at + 1}", hz, abs(error_hz), *style))
    labels = [Label("audible", x.low, y.high), Label("not audible", x.low, 10 * y.low)]
    caption = f"Any {word} under the curve is too small to hear. {' '.join(words)}"
    summary = caption
    if analysis.peaks:
        largest = small(largest_hz, "Hz", signed=False, of=store.scene.bin_hz)
        summary += f" The largest {word} is {largest}."
    return Card("audible", "Audible or not", caption, Plot(x, y, series, labels), summary)
