"""What a view hands to the page: controls, a verdict and cards."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from mainlobe.plotting.plot import Area, Line, Plot, Points, Series
from mainlobe.plotting.table import Cell, Table, TableColumn
from mainlobe.plotting.theme import SYMBOLS, VIRIDIS
from mainlobe.plotting.wording import MISSING, with_minus
from mainlobe.scene.display import Display
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.fields import action, menu
from mainlobe.ui.kit.handles import Handle, handle_html, kept_in_sight
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.kit.terms import with_terms
from mainlobe.ui.state.jobs import Job, report_failure
from mainlobe.ui.store import Store

FAILED = "This could not be computed for these settings. Change any of them to try again."
BEYOND = "A ring with an arrow stays at the edge, because its value lies beyond the plot."


@dataclass(frozen=True, eq=False)
class Card:
    """A titled box with a plot, other content, or both."""

    key: str
    title: str
    caption: str  # what to look for
    plot: Plot | None = None
    summary: str = ""  # the plot in words, for those who cannot see it
    body: Content = None
    tools: Content = None
    handles: Sequence[Handle] = ()
    pointer: Mapping[str, str] | None = None  # gesture on the plot -> the edit that it makes
    is_wide: bool = False
    is_for_beginners: bool = False  # whether its caption explains even the commonest terms
    job: Job[Any] | None = None
    settings: str = ""  # the line under its saved picture, if not that of the sheet
    tables: Sequence[Table] = ()  # those that `body` shows, for the CSV
    has_own_csv: bool = False  # whether its tools already save its table
    values: Mapping[str, str] = field(default_factory=dict)  # for the guide's formulas, by name
    ring_caption: str = ""  # about the handles; it ends the caption, if any of them is shown


@dataclass(frozen=True, eq=False)
class Sheet:
    """Everything that one view shows: its controls, its verdict and its cards."""

    controls: Mapping[str, Mapping[str, Content]]  # by group, and then by their own names
    verdict: Verdict
    cards: Sequence[Card]
    status: str = "note"
    job: Job[Any] | None = None  # the job that the verdict or the remedies are waiting for
    remedies: Content = None  # a row under the verdict
    # Given the controls that a drag changes, it may make the few cards to redraw at each step.
    dragged: Callable[[Collection[str]], Sequence[Card]] | None = None
    sampling: tuple[float, int] | None = None  # the sample rate and M, if not the scene's
    result: Mapping[str, Any] | None = None  # what a script gets, if not the scene's analysis
    settings: str = ""  # the line under a saved picture, if not that of the scene


Maker = Callable[[], Card | Sequence[Card]]


def on_show(display: Display, makers: Mapping[str | tuple[str, ...], Maker]) -> list[Card]:
    """Return the cards that the display asks for, and compute no others.

    A function that makes several cards is listed in `makers` under a tuple of all their keys.
    """
    wanted, cards = display.shown_plots, dict[str, Card]()
    for keys, make in makers.items():
        own = [key for key in ([keys] if isinstance(keys, str) else keys) if key in wanted]
        try:
            made = make() if own else []
        except Exception:  # noqa: BLE001 (the other cards must still be drawn)
            report_failure()
            made = [_failed(key, key.replace("-", " ").capitalize()) for key in own]
        for card in [made] if isinstance(made, Card) else made:
            has_failed = card.job and card.job.has_failed
            cards[card.key] = _failed(card.key, card.title) if has_failed else card
    return [cards[key] for key in wanted if key in cards]


def with_rings(card: Card, handles: Sequence[Handle]) -> Card:
    """Return the card with only these handles, all in sight, and a caption that is true of them."""
    if not (handles and card.plot):
        return replace(card, handles=())
    rings = [kept_in_sight(handle, card.plot) for handle in handles]
    sentences = [card.caption, card.ring_caption]
    if any(ring.is_beyond for ring in rings):
        sentences.append(BEYOND)
    return replace(card, handles=rings, caption=" ".join(filter(None, sentences)))


def _failed(key: str, title: str) -> Card:
    return Card(key, title, "", body=tag("p.refusal", FAILED, role="alert"))


def sentence(store: Store, write: Callable[[], Verdict]) -> tuple[Verdict, Job[Any] | None]:
    """Return the verdict that `write` makes, and any slow job that it is still waiting for."""
    store.jobs.asked.clear()
    try:
        words = write() if store.display.verdict else Verdict("", "")
    except Exception:  # noqa: BLE001 (the cards may still be drawn)
        report_failure()
        return Verdict("", FAILED), None
    if any(job.has_failed for job in store.jobs.asked):
        return Verdict("", FAILED), None
    return words, next((job for job in store.jobs.asked if job.is_running), None)


def table_html(table: Table) -> Html:
    """Return a table in which each row starts with a heading. It scrolls sideways if too wide."""
    headings = [
        tag("th", column.symbol, with_terms(column.heading), scope="col")
        for column in table.columns
    ]
    head, rows = tag("thead", tag("tr", headings)), table.cells()
    if table.is_grouped:
        groups = [list(group) for _, group in groupby(rows, lambda row: row[0].value)]
        whole = tag("table.results", head, [_group_html(table.columns, one) for one in groups])
    else:
        whole = tag("table", head, tag("tbody", [_row_html(table.columns, row) for row in rows]))
    return tag("div.scroll", whole, tabindex=0, role="group", aria_label=table.label)


def _row_html(columns: Sequence[TableColumn], row: Sequence[Cell]) -> Html:
    first, *rest = map(_cell_content, columns, row)
    heading = tag("th", with_terms(first) if type(first) is str else first, scope="row")
    return tag("tr", heading, [tag("td", one) for one in rest])


def _group_html(columns: Sequence[TableColumn], rows: Sequence[Sequence[Cell]]) -> Html:
    name = _cell_content(columns[0], rows[0][0])
    lines = [[tag("td", one) for one in map(_cell_content, columns[1:], row[1:])] for row in rows]
    lines[0].insert(0, tag("th", name, scope="rowgroup", rowspan=len(rows)))
    return tag("tbody", [tag("tr", line) for line in lines])


def _cell_content(column: TableColumn, cell: Cell) -> Content:
    text = column.text(cell, MISSING)
    if not isinstance(cell.value, str):
        text = with_minus(text)
    shown = cell.markup or text
    return (cell.before, shown, cell.after) if cell.before or cell.after else shown


def more(key: str, *content: Content) -> Html:
    """Return content that stays folded under "More" until the user opens it."""
    return tag("details.further", tag("summary", "More"), content, id=f"more-{key}")


def card_html(card: Card, still: Callable[[Plot], Html] | None = None) -> Html:
    """Return the card's markup. The page puts the Bokeh figure into the `data-plot` element.

    `still` draws a picture that takes the figure's place where no script has run yet.
    """
    figure = None
    formats = {"png": "Picture (PNG)", "svg": "Drawing (SVG)"} if card.plot else {}
    if card.plot and card.plot.has_data:
        formats["csv"] = "Data (CSV)"
    if card.tables and not card.has_own_csv:
        formats["table" if card.plot else "csv"] = "Table (CSV)"
    items = [action("save", name, text, data_card=card.key) for name, text in formats.items()]
    save = menu(f"save-{card.key}", "Save", f"Save: {card.title}", items) if items else None
    if card.plot:
        slot = tag(
            "div.canvas",
            still(card.plot) if still else None,
            data_plot=card.key,
            data_words=card.plot.words and json.dumps(list(card.plot.words.items())),
            role="img",
            aria_label=card.summary,
            tabindex=0,
        )
        gestures = {f"data_{gesture}": key for gesture, key in (card.pointer or {}).items()}
        rings = [handle_html(handle, card.plot) for handle in card.handles]
        shape = "div.plot.square" if card.plot.is_square else "div.plot"
        plot = tag(shape, slot, rings, **gestures)
        figure = legend(card.plot), plot, colour_scale(card.plot)
    progress, caption = None, with_terms(card.caption, for_beginners=card.is_for_beginners)
    if card.job and card.job.is_running:
        progress = tag(
            "progress", value=f"{card.job.done:.2f}", aria_label=f"Computing: {card.title}"
        )
    return tag(
        "section.card.wide" if card.is_wide else "section.card",
        tag("div.card-head", tag("h2", card.title), tag("div.tools", card.tools, save)),
        figure,
        card.body,
        tag("p.caption", caption) if caption else None,
        progress,
        id=f"card-{card.key}",
        data_stale=bool(card.job and card.job.is_stale),
    )


def legend(plot: Plot) -> Html:
    """Return the list of a plot's named series."""
    entries = [tag("li", _swatch(one), name) for name, one in plot.legend.items()]
    return tag("ul.legend", entries, aria_hidden="true")


def colour_scale(plot: Plot) -> Html | None:
    """Return the key to the colours of a plot's image, if it has one."""
    if plot.image is None:
        return None
    ramp = f"background:linear-gradient(90deg,{','.join(f'#{color}' for color in VIRIDIS)})"
    steps = [tag("span", words, style=f"left:{at:.1%}") for at, words in plot.image.steps.items()]
    return tag("p.shades", plot.image.ends[0], tag("i", steps, style=ramp), plot.image.ends[1])


def _swatch(series: Series) -> Html:
    color = f"color:var(--{series.color})"
    if isinstance(series, Points):
        kind = "i.hollow" if series.is_hollow else "i.dot" if series.size < 6 else "i"
        return tag(kind, SYMBOLS.get(series.marker, "✕"), style=color)
    if isinstance(series, Area):
        return tag("i.area", style=f"{color};opacity:{min(1, series.alpha + 0.25):.2f}")
    return tag(f"i.line.{series.dash if isinstance(series, Line) else 'solid'}", style=color)
