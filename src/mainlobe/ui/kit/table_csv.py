"""A card's tables as CSV. It reads their markup, so a new table needs no code of its own."""

import csv
import io
import re
from html.parser import HTMLParser

_ASCII = str.maketrans("−\N{NO-BREAK SPACE}⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "- -0123456789")
_QUANTITY = re.compile(r"([-+]?\d[\d.]*(?:e-?\d+)?) ?([^\d\s±,][^\d±,]*)?")
_FORMULA_STARTS = ("=", "+", "-", "@")
_ASIDES = ("small", "span")  # symbols, statuses and remarks inside a cell


class _Tables(HTMLParser):
    """The text of each table's cells, row by row."""

    def __init__(self, markup: str) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._is_in_cell, self._is_in_group, self._asides = False, False, list[bool]()
        self.feed(markup)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("th", "td"):
            rows = self.tables[-1]
            if tag == "td" and not rows[-1]:  # the heading of the row above spans this one
                rows[-1].append(rows[-2][0])
            rows[-1].append("")
            self._is_in_cell, self._is_in_group = True, "rowspan" in given
        elif tag in _ASIDES:
            self._asides.append(tag == "small" or "aria-hidden" in given or self._is_in_group)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("th", "td"):
            self._is_in_cell = False
        elif tag in _ASIDES:
            self._asides.pop()

    def handle_data(self, data: str) -> None:
        if self._is_in_cell and not any(self._asides):
            self.tables[-1][-1][-1] += data


def table_csv(markup: str) -> str:
    """Return the tables as they read on screen, with plain numbers and their units beside them.

    >>> table_csv("<table><tr><th>A<th>B<tr><th>=1<td>−2.5×10⁻⁵ Hz</table>").split()
    ['A,B,B', '(unit)', "'=1,-2.5e-5,Hz"]
    """
    writer = csv.writer(stream := io.StringIO())
    for at, (headings, *rows) in enumerate(_Tables(markup).tables):
        columns = [
            one
            for heading, *cells in zip(headings, *rows, strict=False)
            for one in _columns(heading, cells)
        ]
        writer.writerows([*[()] * bool(at), *zip(*columns, strict=True)])
    return stream.getvalue()


def _columns(heading: str, cells: list[str]) -> list[list[str]]:
    """Return a column of values, and one of their units if they have any."""
    values, units = [_inert(heading)], [_inert(f"{heading} (unit)")]
    for cell in cells:
        text = cell.replace("×10", "e").translate(_ASCII).strip()
        found = _QUANTITY.fullmatch(text)
        values.append(found[1].removeprefix("+") if found else _inert(cell.strip().strip("–")))
        units.append(_inert(found[2] or "") if found else "")
    return [values, units] if any(units[1:]) else [values]


def _inert(text: str) -> str:
    """Return text that a spreadsheet does not run as a formula."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
