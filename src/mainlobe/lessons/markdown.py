"""Markdown and formulas as HTML and MathML. This runs at build time, never in the page."""

import html
import re
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from mainlobe.errors import InputError
from mainlobe.lessons.file_format import LessonFile, place_of
from mainlobe.scene.numbers import echo

_SAFE_LINK = re.compile(r"(https?|mailto):|[^:]*([/?#]|$)", re.IGNORECASE)
# TeX's \href, \style and \class would bring in others.
_LOOKS = re.compile(
    r"accent(under)?|(column|row)\w+|depth|display(style)?|fence|form|height|largeop|line\w+|"
    r"[lr]space|math(color|size|variant)|m(ax|in)size|movablelimits|notation|scriptlevel|"
    r"separator|stretchy|voffset|width"
)


def rendered_texts(file: LessonFile, source_name: str) -> dict[str, str]:
    """The HTML of each text that is in Markdown."""
    rendered: dict[str, str] = {}
    for number, lesson in enumerate(file.lessons, 1):
        texts = (*lesson.text, *lesson.try_this, *lesson.question, *lesson.answer, *lesson.hints)
        try:
            rendered |= {text: render(text) for text in texts if lesson.is_markdown}
        except InputError as error:
            raise InputError(f"{place_of(source_name, number, lesson.title)}: {error}") from None
    return rendered


def render(text: str) -> str:
    """HTML stays text, pictures stay links, and a link can only lead to a page or to mail.

    >>> render("<b> *is* text")
    '<p>&lt;b&gt; <em>is</em> text</p>\\n'
    """
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    parser.validateLink = lambda url: bool(_SAFE_LINK.match(url.strip()))  # type: ignore[method-assign]
    # With these options "$5 or $6" stays two prices.
    options = {"allow_labels": False, "allow_space": False, "allow_digits": False}
    parser.use(dollarmath_plugin, renderer=_formula, double_inline=True, **options)
    tokens = parser.parse(text)
    for token in (child for block in tokens for child in block.children or ()):
        if token.type == "link_open" and not str(token.attrs["href"]).startswith("#"):
            token.attrs |= {"target": "_blank", "rel": "noopener"}  # not inside a course's frame
    return str(parser.renderer.render(tokens, parser.options, {}))


def _formula(tex: str, options: dict[str, Any]) -> str:
    broken = InputError(f"the formula {echo(tex)} is not whole; check its braces.")
    try:
        math = convert_to_element(tex, display="block" if options["display_mode"] else "inline")
    except Exception:  # noqa: BLE001 - the converter's errors have no common class
        raise broken from None
    for element in math.iter():
        if element.tag in ("mfrac", "msub", "msup", "mroot") and len(element) < 2:
            raise broken
        element.text = html.unescape(element.text or "")  # it writes symbols as &#x…;
        element.attrib = {key: text for key, text in element.items() if _LOOKS.fullmatch(key)}
        if element.tag == "mi" and re.fullmatch(r"\\[a-zA-Z]+", element.text):
            raise InputError(
                f"the formula {echo(tex)} has an unknown command, {element.text}; is it misspelt?"
            )
    return tostring(math, encoding="unicode", short_empty_elements=False)
