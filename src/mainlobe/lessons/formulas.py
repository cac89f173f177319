"""Convert TeX to the MathML that browsers draw. This runs at build time, never in the page.

latex2mathml does the conversion. This module rewrites the TeX that it does not support, and refuses
the TeX that it would convert wrongly.
"""

import html
import re
import unicodedata
from contextlib import suppress
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from mainlobe.errors import InputError

_FENCES = {
    "p": ("(", ")"),
    "b": ("[", "]"),
    "B": (r"\{", r"\}"),
    "v": ("|", "|"),
    "V": (r"\|", r"\|"),
}


def _as(name: str, argument: str = "", before: str = "", after: str = "") -> dict[str, str]:
    return {"begin": rf"{before}\begin{{{name}}}{argument}", "end": rf"\end{{{name}}}{after}"}


# The replacement that the converter gets for each environment. A starred environment that is not
# listed is treated like the one without a star.
_ENVIRONMENTS = {
    **{name: _as(name) for name in ("align", "array", "cases", "smallmatrix", "split")},
    **{name: _as(name) for name in ("matrix", "matrix*")},
    **{
        f"{letter}matrix{star}": _as(f"matrix{star}", "", rf"\left{left}", rf"\right{right}")
        for letter, (left, right) in _FENCES.items()
        for star in ("", "*")
    },
    **dict.fromkeys(("aligned", "alignat", "alignedat", "align*", "flalign"), _as("align*")),
    **dict.fromkeys(("gather", "gathered", "multline"), _as("displaylines")),
    **dict.fromkeys(("equation", "displaymath", "math", "subequations"), _as("equation")),
    "eqnarray": _as("array", "{rcl}"),
    "subarray": _as("array"),
    "dcases": _as("cases"),
}
_REWRITES = {
    r"\\\\\*?\[\s*-?[\d.]+\s*[a-z]{2}\s*\]": r"\\\\",  # a row's extra space
    r"(\\begin\{align(?:ed)?at\*?\})\s*\{\d+\}": r"\1",  # the number of columns
    r"\\label\{[^{}]*\}": "",
    r"\\operatorname\*": r"\\operatorname",
    r"(\\operatorname\{[a-zA-Z]+)\\[,;: ]": "\\1\N{THIN SPACE}",
    r"\\arg(?![a-zA-Z])": r"\\operatorname{arg}",
    r"\\tag(?![a-zA-Z])": r"\\qquad\\tag",
    r"\\mathrm\{(\w)\}": r"\\mathrm{{\1}}",  # one letter alone would stay italic
    r"\^\s*(\\circ(?![a-zA-Z])|\{\\circ\})": r"\\text{°}",
    r"(?<=\d)%": r"\\%",  # TeX would drop the rest of the line
}
# The attributes that are kept, which affect only appearance. TeX's \href, \style and \class could
# add others.
_LOOKS = re.compile(
    r"accent(under)?|(column|row)\w+|depth|display(style)?|fence|form|height|largeop|line\w+|"
    r"[lr]space|math(color|size|variant)|m(ax|in)size|movablelimits|notation|scriptlevel|"
    r"separator|stretchy|voffset|width"
)
_NOT_WHOLE = "is not whole; check its braces, and each \\left and \\begin."


def mathml(tex: str, *, is_display: bool) -> str:
    """Return a formula's markup, or raise an InputError that completes "the formula ...".

    >>> mathml(r"\\pi", is_display=False)
    '<math display="inline"><mrow><mi>π</mi></mrow></math>'
    """
    for pattern, replacement in _REWRITES.items():
        tex = re.sub(pattern, replacement, tex)
    signs = re.sub(r"\\.|%.*", "", tex)
    if signs.count("{") != signs.count("}"):
        raise InputError(_NOT_WHOLE)
    math = _converted(tex, is_display)
    if any(element.get("linebreak") == "newline" for element in math.iter()):
        rows = "aligned" if "&" in signs else "gathered"  # browsers break a line only in a table
        tex = re.sub(r"\\(begin|end)\{equation\*?\}", "", tex)
        math = _converted(rf"\begin{{{rows}}}{{}}{tex}\end{{{rows}}}", is_display)
    for element in math.iter():
        element.attrib = {key: text for key, text in element.items() if _LOOKS.fullmatch(key)}
        _check(element)
        _restyle(element)
    return tostring(math, encoding="unicode", short_empty_elements=False)


def _converted(tex: str, is_display: bool) -> Element:
    own = re.findall(r"\\newenvironment\{(\w+)\}", tex)

    def environment(found: re.Match[str]) -> str:
        side, name = found.groups()
        if name in own:
            return found[0]
        known = _ENVIRONMENTS.get(name) or _ENVIRONMENTS.get(name.removesuffix("*"))
        if known is None:
            raise InputError(f"has an unknown environment, {name}; try aligned, cases or array.")
        return known[side]

    tex = re.sub(r"\\(begin|end)\s*\{([^{}]*)\}", environment, tex)
    try:
        return convert_to_element(tex, display="block" if is_display else "inline")
    except Exception:  # noqa: BLE001 - the converter's errors have no common class
        raise InputError(_NOT_WHOLE) from None


def _check(element: Element) -> None:
    """Refuse TeX that the converter has left incomplete or unconverted."""
    text = element.text or ""
    if element.tag in ("mfrac", "msub", "msup", "mroot") and len(element) < 2:
        raise InputError(_NOT_WHOLE)
    if element.tag == "mtext" and re.search(r"(?<!\\)\$|\\[a-zA-Z]", text):
        raise InputError("has TeX inside a text; end the \\text{…} before it.")
    if command := re.search(r"\\[a-zA-Z]+", text):
        raise InputError(f"has an unknown command, {command[0]}; is it misspelt?")
    if (element.tag, text) == ("mi", "&") or element.get("linebreak") == "newline":
        raise InputError("has a & or a \\\\ outside any rows; put it in \\begin{aligned}.")


def _restyle(element: Element) -> None:
    """Replace the MathML styling that Chromium ignores with equivalents. lessons.css does more."""
    text = html.unescape(element.text or "")  # the converter writes symbols as &#x…;
    if element.tag == "mtext":
        text = re.sub(r"\\([%_&#${}])", r"\1", re.sub(r"\\[,;:\s]", "\N{NO-BREAK SPACE}", text))
    elif element.tag in ("mi", "mo") and re.fullmatch(r"[a-zA-Z][a-zA-Z\s]+", text):
        element.tag = "mo"  # a name such as sin, which must not touch its neighbours
        element.attrib |= {"lspace": "0.15em", "rspace": "0.15em"}
    elif element.tag == "mo" and text in ("|", "‖"):  # in mid-row it would be spaced as a relation
        element.attrib |= {"lspace": "0.05em", "rspace": "0.05em"}
        if "minsize" not in element.attrib:  # or the first \lvert of a row alone would stretch
            element.attrib.setdefault("stretchy", "false")
    elif variant := element.get("mathvariant"):
        text = "".join(_styled(character, variant) for character in text)
    element.text = text
    if element.tag == "mtable":
        _draw_rules(element)


def _styled(character: str, variant: str) -> str:
    """Return Unicode's own bold, script or other form of a character, if there is one."""
    name = re.sub(r"(LATIN|GREEK|LETTER) ", "", unicodedata.name(character, ""))
    for prefix in ("MATHEMATICAL ", ""):  # the commonest, such as ℝ, have names without the prefix
        with suppress(KeyError):
            style = variant.replace("bold-", "bold ")
            return unicodedata.lookup(f"{prefix}{style} {name}")
    return character


def _draw_rules(table: Element) -> None:
    """Mark the cells that have an array's | on their right, or its \\hline below."""
    columns, rows = (table.attrib.pop(key, "").split() for key in ("columnlines", "rowlines"))
    for row, rule in zip(table, rows, strict=False):
        for cell in row:
            cell.set("rowlines", rule)
    for row in table:
        for cell, rule in zip(row, columns, strict=False):
            cell.set("columnlines", rule)
