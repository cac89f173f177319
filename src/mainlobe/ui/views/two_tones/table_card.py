"""The table of each tone's true values, its estimates and their errors."""

from functools import partial

from mainlobe.dsp.peaks.finding import CHANGE_KEYS
from mainlobe.labs.two_tones.analyze import ToneResult
from mainlobe.labs.two_tones.explain import budgets
from mainlobe.labs.two_tones.verdict import error_word, plain_decimals
from mainlobe.plotting.table import Cell, Row, Table, TableColumn
from mainlobe.plotting.wording import fixed, significant, small
from mainlobe.scene.numbers import decimals_for
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Card, more, table_html
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.kit.terms import with_terms
from mainlobe.ui.store import Store
from mainlobe.ui.views.two_tones import advice


def table_card(store: Store) -> Card:
    """Return the table of true and estimated values. The first screen folds away its details."""
    scene, job = store.scene, store.slow(budgets, store.measured)
    shares = job.fresh or [None] * len(store.scene.tones)
    reach_hz = advice.budget_reach_hz(shares, scene.bin_hz)
    rows = [
        row
        for position, result in enumerate(store.measured.analysis.tones)
        for row in _tone_rows(
            store, position, result, advice.budget_bar(shares[position], reach_hz)
        )
    ]
    word = error_word(scene).capitalize()
    columns = [TableColumn(heading) for heading in ("Tone", "True", "Estimate", word)]
    whole = Table(columns, rows, "True and estimated values", is_grouped=True)
    title, key = "True and estimated", advice.budget_key(shares, reach_hz)
    caption = (
        f"{word} is estimate minus truth. One bin, fs/M, is {significant(scene.bin_hz, 4, 'Hz')}."
    )
    details, tables, brief = [table_html(whole)], [whole], None
    if store.display.has_pins:
        from mainlobe.ui.views.two_tones.pin_cards import pin_table  # not needed at the start

        tables.append(pin_table(store, has_live=False))
        details.append(tag("div.pinned", table_html(tables[-1])))
        brief = pin_table(store, has_live=True)
    if store.display.asked_topic != "resolve":
        return Card("table", title, caption, body=details, tables=tables, tools=key, job=job)
    brief = brief or _brief_table(store)
    folded = more("table", key, details, tag("p.caption", with_terms(caption)))
    kind = "div.brief.long-numbers" if plain_decimals(scene) > 1 else "div.brief"
    if store.display.has_pins:
        kind = "div.brief.pinned"
    return Card(
        "table",
        title,
        "",
        body=(tag(kind, table_html(brief)), folded),
        tables=[brief, whole],
        job=job,
    )


def _brief_table(store: Store) -> Table:
    hz = partial(fixed, decimals=plain_decimals(store.scene))
    error = error_word(store.scene).capitalize()
    columns = [
        TableColumn("Tone"),
        TableColumn("True", hz, "Hz"),
        TableColumn("Estimate", hz, "Hz"),
        TableColumn(error, partial(hz, signed=True), "Hz"),
        TableColumn(f"Level {error.lower()}", partial(fixed, decimals=1, signed=True), "dB"),
        TableColumn("Status"),
    ]
    rows: list[Row] = [
        [
            Cell(position + 1, before=controls.tone_symbol(position)),
            result.frequency_hz,
            result.peak.frequency_hz if result.peak else "not found",
            result.frequency_error_hz,
            result.level_error_db,
            Cell(result.status, markup=_status(result)),
        ]
        for position, result in enumerate(store.measured.analysis.tones)
    ]
    table = Table(columns, rows, "True and estimated frequencies")
    return table if store.display.verdict else table.without_last_column()


def _status(result: ToneResult) -> Html:
    return tag("span.status", result.status, data_status=result.status)


def _tone_rows(store: Store, position: int, result: ToneResult, bar: Html) -> list[Row]:
    tone, decimals = store.scene.tones[position], decimals_for(store.scene.bin_hz / 1e4)
    frequency_hz, level_db, phase_deg = result.peak or (None, None, None)
    error_bins, cents = result.frequency_error_bins, result.frequency_error_cents
    relative = error_bins is not None and tag(
        "small",
        f"{small(100 * error_bins, '%')} of a bin",
        None if cents is None else f", {small(cents, 'cents')}",
    )
    status = _status(result) if store.display.verdict else None
    name = Cell(position + 1, before=controls.tone_symbol(position), after=status)

    def row(true: float, found: float | None, error: Cell, decimals: int) -> Row:
        values = [Cell(one, fixed(one, decimals, error.unit), error.unit) for one in (true, found)]
        return [name, *values, error]

    error_hz = _error(result.frequency_error_hz, "Hz", of=store.scene.bin_hz)
    error_hz = error_hz._replace(before=bar, after=relative or None)
    rows = [
        row(result.frequency_hz, frequency_hz, error_hz, decimals),
        row(tone.level_db, level_db, _error(result.level_error_db, "dB"), 2),
        row(tone.phase_deg, phase_deg, _error(result.phase_error_deg, "°"), 1),
    ]
    if not tone.is_steady:
        for key, unit in zip(CHANGE_KEYS, ("Hz/s", "dB/s"), strict=True):
            true, found = getattr(tone, key), getattr(result.peak, key, None)
            error = _error(None if found is None else found - true, unit)
            rows.append(row(true, found, error, decimals_for(abs(true) / 1e3 or 0.1)))
    return rows


def _error(error: float | None, unit: str, of: float = 100) -> Cell:
    return Cell(error, small(error, unit, of=of), unit)
