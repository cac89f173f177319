"""HTML from Python. Text is always escaped; only what `tag` made counts as markup."""

from collections.abc import Iterable
from html import escape
from typing import TypeAlias


class Html(str):
    """Markup, as opposed to text."""

    __slots__ = ()


Content: TypeAlias = str | Iterable["Content"] | None

_VOID = ("input", "br")


def tag(selector: str, /, *content: Content, **attributes: object) -> Html:
    """An element. `selector` is its name and classes; `aria_label` stands for aria-label.

    >>> tag("p.note", "1 < 2", hidden=True)
    '<p class="note" hidden>1 &lt; 2</p>'
    """
    name, *classes = selector.split(".")
    opening = f'{name} class="{" ".join(classes)}"' if classes else name
    for key, value in attributes.items():
        if value is not None and value is not False:
            opening += " " + key.rstrip("_").replace("_", "-")
            opening += "" if value is True else f'="{escape(str(value))}"'
    return Html(f"<{opening}>" if name in _VOID else f"<{opening}>{join(content)}</{name}>")


def join(content: Content) -> Html:
    """Text and markup, nested in any way, as one piece of markup."""
    if isinstance(content, Html):
        return content
    if isinstance(content, str):
        return Html(escape(content, quote=False))
    return Html("".join(map(join, content or ())))
