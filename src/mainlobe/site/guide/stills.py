"""What a figure shows before Python has started, with no script, and on paper."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mainlobe.plotting.plot import Points
from mainlobe.plotting.renderers.svg import frame_svg
from mainlobe.site.cache import remembered
from mainlobe.site.packing import pack
from mainlobe.site.sources import own_files
from mainlobe.ui.explorer import Explorer
from mainlobe.ui.kit.cards import Card, colour_scale, legend
from mainlobe.ui.kit.html import Content, Html, join, tag

_RING_PIXELS = 26
# A still has nothing to operate: buttons become their text, and ids are left to the live figure.
_CONTROLS = re.compile(r'</?button\b[^>]*>| id="[^"]*"')
_FOLDED = re.compile(r'<details.*?</details>|<div class="segmented".*?</div>')


class Still(NamedTuple):
    """A figure's markup, and the values that the formulas after it show."""

    markup: str
    values: dict[str, str]


def stills(links: Sequence[str]) -> list[Still]:
    """Return the still of each link. They are cached, since some figures take seconds."""
    inputs = pack(own_files()) + Path(__file__).read_bytes() + json.dumps(links).encode()

    def make() -> bytes:
        return json.dumps([_still(link) for link in links]).encode()

    return [Still(*one) for one in json.loads(remembered("Drawing the guide", inputs, make))]


def _still(link: str) -> Still:
    """Return the verdict and the cards of a link, with all their slow work finished."""
    explorer = Explorer.for_course({})
    answer = explorer.settled(link)
    assert explorer.sheet
    parts: list[Content] = []
    if lesson := explorer.store.exercise:
        task = [tag("p", text) for text in (*lesson.text, *lesson.try_this)]
        parts.append(tag("div.card", tag("p.title", lesson.title), task))
    if words := str(explorer.sheet.verdict):
        parts.append(tag("p.card", words))
    parts += map(_card, explorer.sheet.cards)
    return Still(tag("div.still", parts), answer["values"])


def _card(card: Card) -> Html:
    picture = None
    if plot := card.plot:
        rings = [
            Points("", one.x, one.y, one.color, size=_RING_PIXELS, is_hollow=True)
            for one in card.handles
        ]
        # The rings go underneath, since a hollow marker hides what lies below it.
        svg = frame_svg(replace(plot, series=[*rings, *plot.series]))
        shape = "div.plot.square" if plot.is_square else "div.plot"
        frame = tag(shape, tag("div", Html(svg)), role="img", aria_label=card.summary)
        picture = legend(plot), frame, colour_scale(plot)
    body = Html(_CONTROLS.sub("", _FOLDED.sub("", join(card.body))))
    return tag(
        "div.card", tag("p.title", card.title), picture, body, tag("p.caption", card.caption)
    )
