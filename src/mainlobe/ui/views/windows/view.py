"""The Windows view: up to four windows side by side, then the planner for one of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.windows.figures import roll_off_span
from mainlobe.dsp.windows.rules import RULE_LENGTH
from mainlobe.dsp.windows.shapes import Window
from mainlobe.labs.windows import profiles as lab
from mainlobe.labs.windows.window_figures import FIGURES
from mainlobe.plotting.plot import Area, Axis, Line, Plot, level, upright
from mainlobe.plotting.table import Cell, Row, Table, TableColumn
from mainlobe.plotting.theme import DASHES, tone_color
from mainlobe.plotting.windows import floor_db
from mainlobe.plotting.wording import fixed, significant
from mainlobe.scene import limits
from mainlobe.scene.limits import MAX_COMPARED
from mainlobe.scene.parts import TOPICS
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.cards import Card, Sheet, more, on_show, sentence, table_html
from mainlobe.ui.kit.controls import add_button, numbered_group, settings, window_fields
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.kit.terms import with_terms
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store
from mainlobe.ui.views.windows import lobe_cards
from mainlobe.ui.views.windows import planner_cards as planner

_QUICK_LENGTH = 2048  # while a longer window is being computed, this length is shown
_DECIMALS = {"bins": 3, "dB": 2, "dB/octave": 0, "ratio": 3}
_CHIEF_FIGURES = ("main_lobe_bins", "stationary_point_bins", "side_lobe_db")
# The table is for the M on show, so it leaves out the roll-off of a long window.
_FIGURES = {key: one for key, one in FIGURES.items() if key != "roll_off_db_per_octave"}
_BINS = "Frequency (bins of fs/M)"
_DELAY = Verdict(
    "Only for the phase",
    "starting at time zero delays a window, which tilts its phase but keeps its magnitude.",
)

Profiles = Sequence[lab.Profile]


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    scene, display = store.scene, store.display
    windows = lab.compared_windows(display.compare, scene.length, scene.sampling)

    def job() -> Job[list[lab.Profile]] | None:
        return store.slow(lab.profiles, windows) if scene.length > _QUICK_LENGTH else None

    def shown() -> Profiles:
        quick = (replace(window, length=min(window.length, _QUICK_LENGTH)) for window in windows)
        return ((slow := job()) and slow.fresh) or [lab.profile(window) for window in quick]

    def waiting(make: Callable[[Store, Profiles], Card]) -> Callable[[], Card]:
        return lambda: replace(make(store, shown()), job=job())

    answers = {
        "shape": lambda: _shape_answer(display.shown_plots, shown()),
        "origin": lambda: _DELAY,
        "width": lambda: lobe_cards.width_answer(store),
        "rules": lambda: planner.rules_answer(store),
        "planner": lambda: planner.plan_answer(store),
    }
    verdict, pending = sentence(store, answers.get(display.asked_topic, lambda: _verdict(shown())))
    return Sheet(
        {
            "compare": {"compare": _compare_controls(store, windows)},
            "window": settings(store, "length", "sampling"),
            "single": planner.inputs(store) | settings(store, "axis"),
        },
        verdict,
        on_show(
            display,
            {
                "window-levels": waiting(_level_card),
                "window-figures": waiting(_table_card),
                "window-shapes": waiting(_time_card),
                "window-signed": waiting(_signed_card),
                "window-phase": waiting(_phase_card),
                "effective-length": waiting(_effective_length_card),
                "window-origin": waiting(_origin_card),
                TOPICS["width"].plots: lambda: lobe_cards.width_cards(store),
                "planner": lambda: planner.planner_card(store),
                "plan-curve": lambda: planner.curve_card(store),
                TOPICS["rules"].plots: lambda: planner.rule_cards(store),
            },
        ),
        job=pending,
        settings=_settings(windows),
    )


def _settings(windows: Sequence[Window]) -> str:
    return lobe_cards.transform_line(
        ", ".join(window.description for window in windows), windows[0].length
    )


def _shape_answer(plots: Sequence[str], shown: Profiles) -> Verdict:
    """Return a sentence about the first of the Shape topic's plots that are on show."""
    if {"window-shapes", "window-signed"} & {*plots}:
        return _roll_offs(shown)
    if "effective-length" not in plots:
        return _DELAY
    spans = [f"{_periods(one)} periods for {one.window.label}" for one in shown]
    return Verdict("To resolve harmonics", f"a window must span {_listed(spans)}.")


def _roll_offs(shown: Profiles) -> Verdict:
    length = shown[0].window.length
    span = roll_off_span(length)
    if span is None:
        return Verdict(f"M = {length}", "so short a window has too few side lobes for a roll-off.")
    falls: list[str] = []
    others = []
    for one in shown:
        name, slope = one.window.label, one.figures.own_roll_off_db_per_octave
        if one.figures.side_lobe_db is None:
            others.append(f"{name} has no side lobes.")
        elif slope is None:
            others.append(f"{name} has no steady roll-off there.")
        elif round(slope) == 0:
            others.append(f"The side lobes of {name} stay level.")
        elif slope > 0:
            others.append(f"The side lobes of {name} rise by {slope:.0f} dB an octave.")
        else:
            falls.append(f"by {-slope:.0f} dB{'' if falls else ' an octave'} for {name}")
    words = f"the side lobes fall {_listed(falls)}." if falls else "no steady fall can be measured."
    return Verdict(f"From {span[0]} to {span[1]} bins", words).followed_by(*others)


def _listed(parts: Sequence[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]


def _periods(shown: lab.Profile) -> str:
    return f"{lab.effective_outline(shown.window)[0]:.3g}"


def _compare_controls(store: Store, shown: Sequence[Window]) -> Content:
    groups, remove = [], "remove-compared" if len(shown) > 1 else ""
    for at, window in enumerate(shown):
        key = f"compare-{at + 1}"
        fields = window_fields(store, key, window, f"Window {at + 1}")
        groups.append(
            numbered_group("Window", f"{key}-group", at, _swatch(at), fields, remove=remove)
        )
    return groups, add_button(store, "add-compared", "window", is_full=len(shown) >= MAX_COMPARED)


def _swatch(position: int) -> Html:
    line = tag(f"i.line.{DASHES[position]}", style=f"color:var(--{tone_color(position)})")
    return tag("span.legend.symbol", line, aria_hidden="true", style="display:inline-flex")


def _verdict(shown: Profiles) -> Verdict:
    def rank(one: lab.Profile) -> tuple[float, float]:
        return round(one.half_width_bins, 2), round(one.figures.side_lobe_db or -math.inf, 1)

    narrowest, quietest = min(shown, key=rank), min(shown, key=lambda one: rank(one)[::-1])
    width = f"about {2 * narrowest.half_width_bins:.3g} bins"
    if bins := narrowest.figures.main_lobe_bins:
        width = f"{round(bins, _DECIMALS['bins']):g} bins"
    level_db = quietest.figures.side_lobe_db
    side_lobes = "none" if level_db is None else fixed(level_db, _DECIMALS["dB"], "dB")
    if narrowest is quietest:
        return Verdict(
            narrowest.window.label, f"main lobe {width} wide; highest side lobe {side_lobes}."
        )
    return Verdict(
        "A trade-off",
        f"{narrowest.window.label} has the narrowest main lobe ({width}), "
        f"{quietest.window.label} the lowest side lobes ({side_lobes}).",
    )


def _line(position: int, name: str, x: Floats, y: Floats) -> Line:
    return Line(name, x, y, tone_color(position), dash=DASHES[position])


def _frequency_axis(store: Store, key: str, shown: Profiles, least_bins: float) -> Axis:
    reach = max(least_bins, math.ceil(2 * max(one.half_width_bins for one in shown)))
    reach = min(store.steady(key, reach), lab.WIDEST_BINS, shown[0].window.length / 2)
    return Axis(_BINS, -reach, reach, unit="bins")


def _transforms(shown: Profiles, x: Axis, curve: Callable[[lab.Profile], Floats]) -> list[Line]:
    inside = np.abs(shown[0].bins) <= x.high
    return [
        _line(position, one.window.label, one.bins[inside], curve(one)[inside])
        for position, one in enumerate(shown)
    ]


def _level_card(store: Store, shown: Profiles) -> Card:
    x = _frequency_axis(store, "window-levels-x", shown, 8 if len(shown) < 3 else 12)
    y = store.steady("window-levels-y", Axis("Level (dB)", min(map(floor_db, shown)), 5))
    key, color = f"compare-{len(shown)}", tone_color(len(shown) - 1)
    ring = lobe_cards.side_lobe_handle(key, shown[-1], 0.6 * x.high, y, ("compare",), color)
    level_db = shown[-1].figures.side_lobe_db
    guides = [level(level_db, x, color, "dotted")] if level_db else []
    caption = (
        "A tone's spectrum is this shape, moved to its frequency. "
        "Lower side lobes usually mean a wider main lobe."
    )
    if store.display.drag and not store.display.controls:
        caption += f" {lobe_cards.RING_WORDS}"
    return Card(
        "window-levels",
        "Window transforms",
        caption,
        Plot(x, y, [*_transforms(shown, x, lambda one: one.level_db), *guides]),
        f"The transforms in dB. {_verdict(shown)}",
        handles=[ring],
        is_wide=True,
    )


def _table_card(store: Store, shown: Profiles) -> Card:
    figures = [one.figures.to_dict() for one in shown]
    rows: dict[str, Row] = {
        key: [
            label if unit == "bins" else f"{label} ({unit})",
            *(
                "none" if one[key] is None else Cell(one[key], fixed(one[key], _DECIMALS[unit]))
                for one in figures
            ),
        ]
        for key, (label, unit) in _FIGURES.items()
    }
    names = [TableColumn(one.window.label, symbol=_swatch(at)) for at, one in enumerate(shown)]
    whole = Table(
        [TableColumn("Property"), *names], list(rows.values()), "Figures of merit of each window"
    )
    caption = (
        f"At M = {shown[0].window.length}, in bins unless marked. K runs from zero to zero, "
        "ENBW is the noise bandwidth, and scalloping is the loss midway between two bins."
    )
    if {"planner", *TOPICS["rules"].plots} & {*store.display.shown_plots}:
        caption += f" The four rules are measured at M = {RULE_LENGTH}, so they may differ."
    body: Content = table_html(whole)
    tables = [whole]
    if store.display.topic == "trade-off":
        chosen = [row for key, row in rows.items() if key in _CHIEF_FIGURES]
        chief = Table(whole.columns, chosen, "The chief figures")
        folded = more("window-figures", body, tag("p.caption", with_terms(caption)))
        body, tables, caption = (table_html(chief), folded), [chief, whole], ""
    return Card(
        "window-figures", "Figures of merit", caption, body=body, tables=tables, is_wide=True
    )


def _time_card(_: Store, shown: Profiles) -> Card:
    length = shown[0].window.length
    lines = [
        _line(position, one.window.label, length * one.outline[0], one.outline[1])
        for position, one in enumerate(shown)
    ]
    lowest = min(one.outline[1].min() for one in shown)
    x = Axis("Time (samples from the middle)", -0.55 * length, 0.55 * length)
    heights = "; ".join(f"{one.window.label}, {fixed(one.outline[1][-2], 2)}" for one in shown)
    ends = Handle(
        "Window end",
        length / 2,
        shown[-1].outline[1][-2],
        up=Drag(step=0.02, reach=(0, 1)),
        color=tone_color(len(shown) - 1),
        mark="↕",
        edit=lambda _, height: {f"compare-{len(shown)}": _with_ends_at(height)},
        needs=("compare",),
    )
    return Card(
        "window-shapes",
        "In time",
        "The more smoothly a window tapers to zero, the faster its side lobes fall.",
        Plot(x, Axis("Height", lowest - 0.05, 1.08), lines),
        f"Windows of {length} samples, centred on time zero. Their heights at the ends: {heights}.",
        handles=[ends],
    )


def _with_ends_at(height: float) -> str:
    """Return the raised cosine whose ends have this height, by its best-known name."""
    alpha = f"{(1 + height) / 2:.2f}"
    return {"0.50": "hann", "0.54": "hamming", "1.00": "rectangular"}.get(
        alpha, f"general-hamming:{alpha}"
    )


def _origin_card(store: Store, shown: Profiles) -> Card:
    (times, heights), window = shown[0].outline, shown[0].window
    length = max(store.scene.length, window.length)  # DPSS may need more samples than the scene has
    reach = store.steady("window-origin", 1.6 * length, lambda old: 0.2 < length / old < 0.9)
    x, y = Axis("Time (samples)", -0.55 * reach, reach), Axis("Height", min(heights) - 0.05, 1.1)
    centered, delay = length * times - window.delay, (length - 1) / 2 + window.delay
    series = [
        upright(0, y, dash="dotted"),
        Area("", centered, heights, tone_color(0), 0.15, 0),
        Line("zero-centred", centered, heights, tone_color(0), 2.4),
        Line("causal", centered + delay, heights, dash="dashed"),
    ]
    least = max(limits.MIN_LENGTH, window.least_length)
    drag = Drag(step=1, reach=(least - 1, limits.MAX_LENGTH - 1), snaps=True)
    end = Handle(
        "Last sample",
        length - 1,
        0,
        drag,
        color="ink",
        mark="↔",
        edit=lambda last, _: {"length": round(last) + 1},
    )
    return Card(
        "window-origin",
        "Centred and causal",
        "A causal window starts at time zero, and a zero-centred one has its middle there.",
        Plot(x, y, series),
        f"A window of {length} samples, centred on time zero and starting at time zero.",
        handles=[end],
        values={"length": str(length), "delay": f"{delay:.7g}"},
    )


def _signed_card(store: Store, shown: Profiles) -> Card:
    x = _frequency_axis(store, "window-signed", shown, 5)
    lines = _transforms(shown, x, lambda one: one.signed)
    low, high = min(np.min(line.y) for line in lines), max(np.max(line.y) for line in lines)
    lowest = "; ".join(f"{line.name}, {significant(np.min(line.y), 2)}" for line in lines)
    return Card(
        "window-signed",
        "Transforms with their sign",
        "A zero-centred window has a real transform. It changes sign where it crosses zero.",
        Plot(x, Axis("Amplitude", min(-0.3, low - 0.05), high + 0.08), [level(0, x), *lines]),
        f"The real transforms within {x.high:g} bins of the peak. Their lowest values: {lowest}.",
    )


def _phase_card(store: Store, shown: Profiles) -> Card:
    first = shown[0]
    x = _frequency_axis(store, "window-phase", [first], 4)
    inside = np.abs(first.bins) <= x.high
    lines = [
        Line("zero-centred", first.bins[inside], first.centered_deg[inside], tone_color(0), 2.4),
        Line("causal", first.bins[inside], first.causal_deg[inside], dash="dashed"),
    ]
    delay = (first.window.length - 1) / 2 + first.window.delay
    caption = f"Starting at t = 0 delays the window by {delay:.7g} samples, so its phase slopes."
    return Card(
        "window-phase",
        f"Phase of window 1: {first.window.label}",
        caption,
        Plot(x, Axis("Phase (degrees)", -200, 200), lines),
        f"The phase of the zero-centred and the causal window. {caption}",
    )


def _effective_length_card(store: Store, shown: Profiles) -> Card:
    outlines = [lab.effective_outline(one.window) for one in shown]
    span = store.steady("effective-length", math.ceil(max(periods for periods, _ in outlines)) + 1)
    lines = [
        _line(position, f"{one.window.label}: {_periods(one)}", *curve)
        for position, (one, (_, curve)) in enumerate(zip(shown, outlines, strict=True))
    ]
    return Card(
        "effective-length",
        "Equal resolving power",
        "To resolve harmonics, each window spans one period for each bin of its main lobe.",
        Plot(
            Axis("Time (periods)", -span / 2, span / 2),
            Axis("Amplitude", -1.1, 1.1),
            [Line("signal", *lab.periodic_signal(span), "line", 1.2), *lines],
        ),
        f"Lengths in periods that resolve harmonics. {'; '.join(line.name for line in lines)}.",
    )
