"""Split a link into key=value pairs, even if other programs have altered it, and join them."""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote, unquote_plus

from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo

_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]*://|[^=&?]*(?:/|\.html?(?:\?|$))", re.IGNORECASE)
_SEPARATOR = re.compile(r"&(?:amp;|#0*38;|#x0*26;)*|\?", re.IGNORECASE)
_TRACKING_KEY = re.compile(r"(?:utm|mc|mtm|pk|hsa)-.*|.*clid|-hs(?:enc|mi)|-g[al]|igshid|mkt-tok")


def split_link(text: str, damaged: list[str] | None = None) -> list[tuple[str, str]]:
    """Return the (key, value) pairs of a fragment or a whole address, in order.

    This undoes the escaping that mail programs and course editors apply to a link, and drops the
    tracking keys that they add. If a list `damaged` is given, a message for each unreadable part is
    appended to it, and the other parts are still read.

    >>> split_link("https://example.org/#Tone=440%3A-6&amp;FFT_size=512&utm_source=mail")
    [('tone', '440:-6'), ('fft-size', '512')]
    """
    if not isinstance(text, str):
        raise InputError(f"A link must be text such as 'tone=440', not {echo(text)}.", "link")
    if len(text) > limits.MAX_LINK_CHARACTERS:
        raise InputError(
            f"The link has {len(text)} characters, and the limit is "
            f"{limits.MAX_LINK_CHARACTERS}; shorten it.",
            "link",
        )
    pairs = []
    for part in filter(str.strip, _SEPARATOR.split(_fragment(text.strip()))):
        try:
            pairs.append(_pair(part))
        except InputError as error:
            if damaged is None:
                raise
            damaged.append(str(error))
    return [(key, value) for key, value in pairs if not _TRACKING_KEY.fullmatch(key)]


def _pair(part: str) -> tuple[str, str]:
    typed_key, _, typed_value = part.partition("=")
    try:
        key = unquote_plus(typed_key, errors="strict").strip().lower().replace("_", "-")
        # In a formula, + adds. A program that writes + for a space also escapes the colon.
        decode = unquote if "formula:" in typed_value.lower() else unquote_plus
        value = decode(typed_value, errors="strict").strip()
    except UnicodeDecodeError:
        raise _damaged(part, "has a broken percent code") from None
    if not key:
        raise _damaged(part, "has no key")
    return key, value


def join_link(pairs: Iterable[tuple[str, str]]) -> str:
    """Return the pairs as a readable fragment, without the leading #.

    >>> join_link([("tone", "440:-6"), ("window", "kaiser:8.6")])
    'tone=440:-6&window=kaiser:8.6'
    """
    return "&".join(f"{quote(key, safe='')}={quote(value, safe=':,;=')}" for key, value in pairs)


def _fragment(text: str) -> str:
    """Return the part of a link that holds the pairs."""
    # The # of an escaped ampersand, &#38;, does not start a fragment.
    start = re.search(r"#(?!(?:0*38|x0*26);)", text)
    if start is None and _ADDRESS.match(text):
        start = re.search(r"%23|\?|$", text)  # the # was escaped, or the pairs are a query
    fragment = text[start.end() :] if start else text
    if "=" not in fragment and "%3d" in fragment.lower():  # escaped as a whole, = and & included
        return unquote(fragment).removeprefix("#")
    return fragment


def _damaged(part: str, reason: str) -> InputError:
    return InputError(
        f"The link is damaged: {echo(part)} {reason}. Copy the whole link again.", "link"
    )
