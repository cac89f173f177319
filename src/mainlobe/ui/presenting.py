"""The page on a projector: a plot and its companion, and each tone's bias."""

from collections.abc import Sequence
from dataclasses import replace

from mainlobe.labs.two_tones.verdict import error_word
from mainlobe.plotting.theme import tone_color
from mainlobe.plotting.wording import with_minus
from mainlobe.scene.parts import PLOTS
from mainlobe.ui.kit.bias_text import bias_text
from mainlobe.ui.kit.cards import Card, Sheet
from mainlobe.ui.kit.controls import tone_symbol
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.state.presented import usual_parts
from mainlobe.ui.store import Store

_MOST_CARDS = 2
_ABOUT_THE_TONES = {"two-tones": ("all", "resolve", "change"), "bias": ("neighbour",)}


def presented(store: Store, sheet: Sheet) -> Sheet:
    """Return the sheet with the readout in place of its remedies, and only its chief cards.

    A drag redraws all of it, so that the readout and the companion move with the main plot.
    """
    readout = _readout(store)
    cards = sorted(_chief_cards(store, sheet.cards), key=lambda card: card.plot is None)
    return replace(sheet, cards=cards, remedies=readout, dragged=None if readout else sheet.dragged)


def _chief_cards(store: Store, cards: Sequence[Card]) -> Sequence[Card]:
    display, lesson = store.display, store.book.lesson(store.display.lesson)
    if display.plots and (store.unknown or {*display.plots} & {*PLOTS[display.view]}):
        return cards
    main, *others = usual_parts(display, lesson).plots
    # The readout takes the place of the table of tones, unless the reader is sent to that.
    first = [key for key in lesson.first if key != "table"] if lesson else []
    table = ["table"] if lesson and "table" in " ".join(lesson.try_this) else []
    wanted = [*first, main, "sweep", *table, *others]
    if display.follow:
        wanted = ["strongest" if key == "spectrogram" else key for key in wanted]
    by_key = {card.key: card for card in cards}
    chosen = [by_key[key] for key in dict.fromkeys(wanted) if key in by_key]
    return (chosen or cards)[:_MOST_CARDS]


def _readout(store: Store) -> Html | None:
    """Return each tone's bias, if the page is about the scene's tones."""
    display, scene = store.display, store.scene
    if store.unknown or display.asked_topic not in _ABOUT_THE_TONES.get(display.view, ()):
        return None
    entries = []
    for position, tone in enumerate(store.measured.analysis.tones):
        bias_hz = tone.frequency_error_hz
        text = "not found" if bias_hz is None else bias_text(store, bias_hz)
        name = tag("dt", tone_symbol(position), f"Tone {position + 1} {error_word(scene)}")
        value = tag("dd", with_minus(text), style=f"color:var(--{tone_color(position)})")
        entries.append(tag("div", name, value))
    return tag("dl.biases", entries)
