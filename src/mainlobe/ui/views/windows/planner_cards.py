"""The planner's card, and the four separation rules drawn for the scene's window."""

import math
from dataclasses import replace

import numpy as np

from mainlobe.dsp.windows.rules import (
    RULE_LENGTH,
    cautious_rule,
    length_to_resolve,
    separation_rules,
)
from mainlobe.errors import InputError
from mainlobe.labs.windows import plan as lab
from mainlobe.labs.windows.profiles import Profile, profile
from mainlobe.labs.windows.trial import PLANNED, VERIFIED, plan_arguments
from mainlobe.plotting.plot import Area, Axis, Label, Line, Plot, Points, Series, level, upright
from mainlobe.plotting.table import Cell, Row, Table, TableColumn
from mainlobe.plotting.theme import DASHES, tone_color
from mainlobe.plotting.windows import floor_db
from mainlobe.plotting.wording import significant
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.cards import Card, table_html
from mainlobe.ui.kit.controls import settings
from mainlobe.ui.kit.fields import button, number_field
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.kit.html import Content, tag
from mainlobe.ui.state.edits import label_of
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store
from mainlobe.ui.views.windows.lobe_cards import side_lobe_handle, transform_line

_CAPTIONS = {
    "orthogonal": "K/2: each peak is at the other's first zero, but any slope there shifts it.",
    "stationary_point": "K*: each peak is where the other curve is flat, so it hardly shifts.",
    "side_lobe_level": "The main lobes cross at the level of the highest side lobe.",
    "full_lobe": "K: the main lobes meet at their first zeros. Side lobes still overlap them.",
}
_TICKS = tuple(lead * 10.0**power for power in range(-12, 14) for lead in (1, 2, 5))
_COLUMNS = "display:grid;gap:4px 32px;grid-template-columns:repeat(auto-fit,minmax(280px,1fr))"


def rules_answer(store: Store) -> Verdict:
    """Return the verdict that gives the smallest and largest separation by the four rules."""
    window = replace(store.scene.analysis_window, length=RULE_LENGTH)
    rules = zip(separation_rules(window), lab.RULE_LABELS.values(), strict=True)
    apart = [
        f"{bins:.2f} bins by the {name.lower()} rule"
        for bins, name in sorted(rule for rule in rules if rule[0] is not None)
    ]
    if not apart:
        return Verdict(window.label, "none of the four rules applies to this window.")
    return Verdict(
        window.label, f"from {apart[0]} to {apart[-1]}." if apart[1:] else f"{apart[0]}."
    )


def plan_answer(store: Store) -> Verdict:
    """Give the sizes that were verified, or the reason why there are none."""
    plan, display = _plan_job(store).fresh, store.display
    if not isinstance(plan, lab.Plan):
        return Verdict("", _refusal(store, plan) if plan else "Planning…")
    if not plan.verified:
        return Verdict("", plan.note)
    apart, within = (significant(hz, 6, "Hz") for hz in (display.separation, display.max_bias))
    levels = "equal in level"
    if display.level_difference:
        levels = f"within {significant(abs(display.level_difference), 6, 'dB')} of each other"
    words = (
        f"two clean tones {apart} apart to within {within}, at any phase, if they are {levels} "
        "and at least fs/16 from 0 Hz and Nyquist"
    )
    if plan.harmonics:
        words = (
            f"a clean series of up to {plan.harmonics} harmonics of {apart} to within {within}, at "
            f"any phase, if they are {levels}"
        )
    return Verdict(
        f"M = {plan.verified.length} and N = {plan.verified.fft_size}",
        f"QIFFT then measures {words}.",
    )


def inputs(store: Store) -> dict[str, Content]:
    """Return the planner's controls. They go in its card, unless a link names them one by one."""
    rate_hz = plan_arguments(store.state)["sample_rate"]
    rate = number_field(store, "planner-sample-rate", "Sample rate", rate_hz, "Hz")
    return {
        **settings(store, "window"),
        "sample-rate": rate,
        **settings(store, "harmonic"),
        "separation": number_field(
            store, "separation", _gap(store), store.display.separation, "Hz"
        ),
        **settings(store, "level-difference", "max-bias"),
    }


def rule_cards(store: Store) -> list[Card]:
    """Return one card for each rule."""
    shown = profile(replace(store.scene.analysis_window, length=RULE_LENGTH))
    reach = cautious_rule(shown.window)[1] / 2 + 1.5 * shown.half_width_bins
    axes = store.steady(
        "rules",
        (
            Axis("Frequency (bins)", -math.ceil(reach), math.ceil(reach), unit="bins"),
            Axis("Level (dB)", floor_db(shown) + 20, 5),
        ),
    )
    rules = separation_rules(shown.window)._asdict()
    return [_rule_card(rule, bins, shown, *axes) for rule, bins in rules.items()]


def _rule_card(rule: str, bins: float | None, shown: Profile, x: Axis, y: Axis) -> Card:
    series: list[Series] = []
    labels = []
    if bins is None:
        summary = f"{shown.window.label} has no such point"
        labels.append(Label(summary, 0, y.low / 2, align="center"))
    else:
        summary = f"{shown.window.label}, {bins:.2f} bins apart"
        for position, center in enumerate((-bins / 2, bins / 2)):
            inside = np.abs(shown.bins + center) <= x.high
            curve = shown.bins[inside] + center, shown.level_db[inside]
            color = tone_color(position)
            series += [
                Area("", *curve, color, 0.12),
                Line(f"tone {position + 1}", *curve, color, dash=DASHES[position]),
                upright(center, y, color, "dotted"),
            ]
        if rule == "side_lobe_level" and shown.figures.side_lobe_db is not None:
            series.append(level(shown.figures.side_lobe_db, x, "ink"))
    title = f"{lab.RULE_LABELS[rule]}: {summary}"
    caption = _CAPTIONS[rule] if bins else "This rule does not apply to this window."
    key = f"rule-{rule.replace('_', '-')}"
    ring = side_lobe_handle("window", shown, 0.85 * x.high, y, ("window", "window-menu"))
    handles = [ring] if rule == "side_lobe_level" else []
    return Card(
        key,
        title,
        caption,
        Plot(x, y, series, labels),
        f"{title}.",
        handles=handles,
        settings=transform_line(shown.window.description, RULE_LENGTH),
    )


def curve_card(store: Store) -> Card:
    """Return the card of the length that each rule asks for, against the separation."""
    rate_hz, apart_hz = plan_arguments(store.state)["sample_rate"], store.display.separation
    window = replace(store.scene.analysis_window, length=RULE_LENGTH)
    ends_hz = store.steady(
        "plan-curve", (min(rate_hz / 800, apart_hz / 2), max(rate_hz / 8, 2 * apart_hz))
    )
    x = Axis(f"{_gap(store)} (Hz)", *ends_hz, is_log=True, ticks=_TICKS)
    bins = cautious_rule(window)[1]
    job = _plan_job(store)
    sizes = job.result.verified if isinstance(job.result, lab.Plan) else None
    length = sizes.length if sizes else length_to_resolve(bins, apart_hz, rate_hz)
    longest = store.steady("plan-curve-y", 2 * max(bins * rate_hz / x.low, length))
    y = Axis("Length M", rate_hz / x.high, longest, is_log=True)
    rules = enumerate(zip(lab.RULE_LABELS.values(), separation_rules(window), strict=True))
    lines = [
        Line(name, ends_hz, [one * rate_hz / hz for hz in ends_hz], tone_color(at), 1.6, DASHES[at])
        for at, (name, one) in rules
        if one
    ]
    ring = Handle(
        "Separation",
        apart_hz,
        length,
        Drag(step=apart_hz / 20),
        color="ink",
        mark="↔",
        words=significant(apart_hz, 6, "Hz"),
        edit=lambda hz, _: {"separation": float(f"{hz:.3g}")},
    )
    caption = "By each rule, tones that are half as far apart need a window that is twice as long."
    series: list[Series] = [*lines, upright(apart_hz, y)]
    lengths = "; ".join(
        f"{name}, {length_to_resolve(one, apart_hz, rate_hz)}"
        for name, one in zip(lab.RULE_LABELS.values(), separation_rules(window), strict=True)
        if one
    )
    summary = f"The length M for {ring.words}, by each rule: {lengths or 'none applies'}."
    if sizes:
        summary += f" Recommended: M = {length}."
        series.append(Points(f"recommended: M = {length}", apart_hz, length, "ink"))
        caption += " The recommended length also keeps the bias within your limit."
    elif job.fresh:
        caption += " No length can be recommended for these settings."
    plot = Plot(x, y, series)
    return Card(
        "plan-curve",
        "Length against separation",
        caption,
        plot,
        summary,
        handles=[ring],
        job=job,
        settings=f"{window.description} window, at {significant(rate_hz, 9, 'Hz')}",
    )


def _gap(store: Store) -> str:
    return label_of("separation", store.display)


def _plan_job(store: Store) -> Job[lab.Plan | InputError]:
    return store.slow(lab.plan_or_refusal, *plan_arguments(store.state).values())


def _refusal(store: Store, error: InputError) -> str:
    return error.labelled(label_of(error.key, store.display))


def planner_card(store: Store) -> Card:
    """Return the card with the planner's inputs and the window length by each rule."""
    job, gap = _plan_job(store), _gap(store)
    fields = [row for name, row in inputs(store).items() if name not in store.display.controls]
    answer: Content = tag("p", "Planning…")
    tables = []
    if isinstance(job.result, lab.Plan):
        tables.append(_rules_table(job.result))
        answer = table_html(tables[0]), _advice(job.result)
    elif job.result:
        answer = tag("p.refusal", _refusal(store, job.result), role="alert")
    return Card(
        "planner",
        "Plan an analysis",
        f"Each rule's M is its bins × sample rate / {gap.lower()}, rounded up. {lab.LEFT_OUT}",
        body=tag("div", tag("div", fields), tag("div", answer, id="plan"), style=_COLUMNS),
        tables=tables,
        is_wide=True,
        job=job,
    )


def _rules_table(plan: lab.Plan) -> Table:
    rules = zip(lab.RULE_LABELS.items(), plan.rule_bins, plan.length, strict=True)
    rows: list[Row] = [
        [label, bins, length, Cell("", markup=_try(rule, f"Try the {label.lower()} rule"))]
        if length
        else [label, None, None, ""]
        for (rule, label), bins, length in rules
    ]
    if plan.planned_length not in plan.length:
        trial = Cell("", markup=_try(PLANNED, "Try the faded lobe rule"))
        rows.append(["Faded lobe", None, plan.planned_length, trial])
    columns = [
        TableColumn("Rule"),
        TableColumn("Bins apart", ".2f"),
        TableColumn("Length M"),
        TableColumn("In Two tones"),
    ]
    return Table(columns, rows, "Length by each rule")


def _advice(plan: lab.Plan) -> Content:
    sizes = None
    if plan.min_padding is not None:
        padding = tag("strong", f"L ≥ {_hundredths_up(plan.min_padding):.2f}")
        size = tag("strong", f"N = {plan.fft_size}", style="white-space:nowrap")
        sizes = tag(
            "p",
            f"For a lone tone at M = {plan.planned_length}: pad by ",
            padding,
            "; fast FFT size ",
            size,
        )
    verified = None
    if both := plan.verified:
        trial = _try(VERIFIED, "Try these sizes")
        words = tag("strong", f"M = {both.length}, N = {both.fft_size} ")
        verified = tag(
            "p.verified", f"For {lab.tones_in_words(plan.harmonics)} at every phase: ", words, trial
        )
    return sizes, verified, plan.note and tag("p", plan.note)


def _try(choice: str, label: str) -> Content:
    """Return a Try button. The click plans again, since it may also have submitted a field."""
    return button("try-plan", choice, "Try", aria_label=label)


def _hundredths_up(padding: float) -> float:
    return math.ceil(100 * padding) / 100
