"""HTML from Python. Text is always escaped; only what `tag` made counts as markup."""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from html import escape
from typing import TypeAlias


class Html(str):
    """Markup, as opposed to text."""

    __slots__ = ()


Content: TypeAlias = str | Iterable["Content"] | None

_VOID = ("input", "br")


def tag(selector: str, /, *content: Content, **attributes: object) -> Html:
    """Return an element. `selector` is its name and classes; `aria_label` becomes aria-label.

    >>> tag("p.note", "1 < 2", hidden=True)
    '<p class="note" hidden>1 &lt; 2</p>'
    """
    name, opening = _start(selector)
    for key, value in attributes.items():
        if value is not None and value is not False:
            opening += _attribute(key, value)
    return Html(f"<{opening}>" if name in _VOID else f"<{opening}>{join(content)}</{name}>")


def join(content: Content) -> Html:
    """Return text and markup, nested in any way, as one piece of markup. Text is escaped."""
    if isinstance(content, Html):
        return content
    if isinstance(content, str):
        return Html(escape(content, quote=False))
    return Html("".join([part if type(part) is Html else join(part) for part in content or ()]))


# Cached, since the markup is rebuilt at each step of a drag and nearly all of it is unchanged.
@lru_cache(maxsize=256)
def _start(selector: str) -> tuple[str, str]:
    name, *classes = selector.split(".")
    return name, f'{name} class="{" ".join(classes)}"' if classes else name


@lru_cache(maxsize=2048, typed=True)
def _attribute(key: str, value: Hashable) -> str:
    name = key.rstrip("_").replace("_", "-")
    return f" {name}" if value is True else f' {name}="{escape(str(value))}"'
