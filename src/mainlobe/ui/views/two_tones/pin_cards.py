"""Pins on the page: their curves and buttons, their small plots, and their rows in the table."""

from dataclasses import replace
from functools import partial

from mainlobe.dsp.units import from_db, to_db
from mainlobe.labs.two_tones.analyze import Analysis
from mainlobe.labs.two_tones.comparison import compared
from mainlobe.labs.two_tones.measured import Measured, noise_curve, whole_curve
from mainlobe.labs.two_tones.verdict import error_word, plain_decimals
from mainlobe.plotting.plot import Line, Plot, Points, Range, Series
from mainlobe.plotting.table import Cell, Row, Table, TableColumn
from mainlobe.plotting.theme import DASHES, tone_color
from mainlobe.plotting.two_tones import true_tones
from mainlobe.plotting.wording import fixed, settings_line, small
from mainlobe.scene.numbers import decimals_for
from mainlobe.scene.pins import Pinned, live_label, pinned
from mainlobe.scene.windows import typed_formula
from mainlobe.ui.kit.bias_text import bias_text
from mainlobe.ui.kit.cards import Card, legend
from mainlobe.ui.kit.controls import tone_symbol
from mainlobe.ui.kit.fields import button, refusal_note
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.store import Store


def with_pins(store: Store, card: Card, band_hz: Range) -> Card:
    """Return the spectrum's card with the pins' buttons and, unless they have panels, curves."""
    assert card.plot
    plot, name = card.plot, live_label(store.state)
    others = replace(plot, series=[one for one in plot.series if one.name != name])
    bar = (
        tag("div.pins", _chips(store), legend(others)),
        _formulas(store),
        refusal_note(store, "pin-add"),
    )
    card = replace(card, caption=_caption(store), body=bar)
    if store.display.panels:
        return card
    curves, marks, summary = list[Series](), list[Series](), f"{card.summary} That is for {name}."
    for pin, one in compared(store.state):
        summary += f" {_summary(pin, one)}"
        if one:
            curve = _curve(store, pin, one, band_hz)
            is_hidden = _is_hidden(store, pin)
            curves.append(replace(curve, width=5, dash="solid") if is_hidden else curve)
            marks.append(_estimates(store, pin, one))
    return replace(
        card,
        plot=replace(plot, series=[*curves, *plot.series[:-1], *marks, plot.series[-1]]),
        summary=summary,
        settings=f"The black curve: {settings_line(store.scene)}",
    )


def panels(store: Store, live: Card) -> list[Card]:
    """Return a card for the live spectrum and for each pin, all on the same axes.

    The tools and the pins' buttons get a card of their own, so that the plots are of one size.
    """
    assert live.plot
    x, y = live.plot.x, live.plot.y
    name, is_db = live_label(store.state), store.display.scale == "db"
    cards = [
        replace(live, title=name, caption="", body=None, tools=None, is_wide=False),
        Card("pins", live.title, "", body=live.body, tools=live.tools, is_wide=True),
    ]
    for pin, one in compared(store.state):
        series, caption = true_tones(store.measured, y, is_db=is_db), _summary(pin, one)
        if one:
            curve = _curve(store, pin, one, (x.low, x.high))
            series = [replace(curve, dash="solid"), *series, _estimates(store, pin, one)]
            caption = ""
        if one and one.scene.snr is not None:
            noise_hz, noise = noise_curve(one.scene, (x.low, x.high))
            heights = to_db(noise) if is_db else noise
            series.append(Line("noise, RMS", noise_hz, heights, "tone-5", 2, "dotted"))
        cards.append(
            Card(
                f"pin-{pin.slot + 1}",
                pin.label,
                caption,
                Plot(x, y, series),
                _summary(pin, one),
                pointer=live.pointer,
                settings=settings_line(one.scene) if one else caption,
            )
        )
    return cards


def pin_table(store: Store, *, has_live: bool) -> Table:
    """Return each tone's estimate, bias and status under each pin, and first under the live one."""
    analyses: list[tuple[Cell, Analysis | None]] = [
        (Cell(_name(pin), before=_swatch(store, pin)), one.analysis if one else None)
        for pin, one in compared(store.state)
    ]
    if has_live:
        name = Cell(live_label(store.state), before=_swatch(store, None))
        analyses.insert(0, (name, store.measured.analysis))
    rows: list[Row] = []
    for position in range(len(store.scene.tones)):
        tone = Cell(position + 1, before=tone_symbol(position))
        for name, analysis in analyses:
            if analysis is None:
                rows.append([tone, name, None, None, None, None])
                continue
            result = analysis.tones[position]
            status = tag("span.status", result.status, data_status=result.status)
            found = result.peak.frequency_hz if result.peak else "not found"
            errors = result.frequency_error_hz, result.level_error_db
            rows.append([tone, name, found, *errors, Cell(result.status, markup=status)])
    table = Table(_columns(store), rows, "Estimates of each analysis")
    return table if store.display.verdict else table.without_last_column()


def _columns(store: Store) -> list[TableColumn]:
    scene, word = store.scene, error_word(store.scene)
    if store.display.asked_topic == "resolve":
        hz = partial(fixed, decimals=plain_decimals(scene))
        error_hz, error_db = partial(hz, signed=True), partial(fixed, decimals=1, signed=True)
    else:
        hz = partial(fixed, decimals=decimals_for(scene.bin_hz / 1e4))
        error_hz, error_db = partial(small, of=scene.bin_hz), partial(small)
    return [
        TableColumn("Tone"),
        TableColumn("Analysis"),
        TableColumn("Estimate", hz, "Hz"),
        TableColumn(word.capitalize(), error_hz, "Hz"),
        TableColumn(f"Level {word}", error_db, "dB"),
        TableColumn("Status"),
    ]


def _style(pin: Pinned) -> tuple[str, str]:
    """Return a pin's colour and dash."""
    return tone_color(pin.slot + 2), DASHES[1 + pin.slot % 2]


def _is_hidden(store: Store, pin: Pinned) -> bool:
    """Tell whether the live curve lies on the pin's, which must then be wide enough to show."""
    return pin.scene is not None and pin.scene.analysis_window == store.scene.analysis_window


def _name(pin: Pinned) -> str:
    return pin.label if pin.scene else f"{pin.label} does not suit this scene"


def _curve(store: Store, pin: Pinned, one: Measured, band_hz: Range) -> Line:
    hz, amplitude = whole_curve(one.scene, one.spectrum, band_hz)
    color, dash = _style(pin)
    heights = to_db(amplitude) if store.display.scale == "db" else amplitude
    return Line(pin.label, hz, heights, color, 2, dash)


def _estimates(store: Store, pin: Pinned, one: Measured) -> Points:
    peaks = one.analysis.peaks
    hz, levels_db = [peak.frequency_hz for peak in peaks], [peak.level_db for peak in peaks]
    heights = levels_db if store.display.scale == "db" else from_db(levels_db)
    return Points(f"estimates, {pin.label}", hz, heights, _style(pin)[0], "x", 12, in_legend=False)


def _summary(pin: Pinned, one: Measured | None) -> str:
    if one is None:
        return f"{_name(pin)}."
    decimals = decimals_for(one.scene.bin_hz / 1e3)
    peaks = [
        f"{fixed(peak.frequency_hz, decimals, 'Hz')} at {fixed(peak.level_db, 1, 'dB')}"
        for peak in one.analysis.peaks
    ]
    return f"Peaks for {pin.label}: {'; '.join(peaks) or 'none'}."


def _formulas(store: Store) -> Html | None:
    """Return the pins' typed formulas that the controls do not show."""
    parts = [
        (pin.label, f"{symbol} = {formula}")
        for pin in pinned(store.state)
        for name, symbol in (("window", "w"), ("estimator", "p"))
        if pin.scene
        and getattr(pin.scene, name) != getattr(store.scene, name)
        and (formula := typed_formula(getattr(pin.scene, name)))
    ]
    lines = [tag("div", f"{label}: ", tag("code", formula)) for label, formula in parts]
    return tag("div.caption", lines) if lines else None


def _caption(store: Store) -> str:
    scenes = [pin.scene for pin in pinned(store.state)]
    if store.display.can_pin and store.scene in scenes:
        return (
            "This analysis is pinned. Change the window or the length to compare it with another."
        )
    words = "Each curve is an analysis of the same tones."
    if store.display.can_pin and any(scenes):
        return f"{words} Choose a pin to make it the live one."
    return words


def _swatch(store: Store, pin: Pinned | None) -> Html:
    color, dash = _style(pin) if pin else ("ink", "solid")
    is_solid = store.display.panels or (pin and _is_hidden(store, pin))
    line = tag(f"i.line.{'solid' if is_solid else dash}", style=f"color:var(--{color})")
    return tag("span.legend", line, aria_hidden="true")


def _chips(store: Store) -> Content:
    """Return each curve's name. If the analysis may be changed, a pin's name is a button."""
    display, name = store.display, live_label(store.state)
    live = f"{name} (live)" if display.can_pin else name
    chips = [tag("span.pin.live", tag("span", _swatch(store, None), live))]
    for pin, one in compared(store.state):
        words = _swatch(store, pin), _name(pin)
        biases = _biases(store, one.analysis) if one and display.present else None
        if not display.can_pin:
            chips.append(tag("span.pin", tag("span", words, biases)))
            continue
        # Each has a key of its own, so that a double click does not reach the next pin too.
        hint, removal = "Make this the live analysis", f"Remove the pin {pin.label}"
        choose = button(f"pin-live-{pin.slot}", "", (words, biases), title=hint, disabled=not one)
        remove = button(f"pin-remove-{pin.slot}", "", "✕", aria_label=removal, title="Remove")
        chips.append(tag("span.pin", choose, remove))
    if display.can_pin:
        wanted, now = str(not display.panels).lower(), str(display.panels).lower()
        hint = "Give each curve a small plot of its own"
        chips.append(button("panels", wanted, "Panels", id="panels", title=hint, aria_pressed=now))
    return chips


def _biases(store: Store, analysis: Analysis) -> Html:
    """Return a pin's bias for each tone, since a presentation shows no table."""
    texts = [
        bias_text(store, tone.frequency_error_hz) if tone.peak else "not found"
        for tone in analysis.tones
    ]
    return tag("small", f"{error_word(store.scene)} {', '.join(texts)}")
