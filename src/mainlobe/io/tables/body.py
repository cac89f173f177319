"""Find where a table's body begins and ends, and the headings above it."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from mainlobe.io.clock import names_time
from mainlobe.io.header import BadFileError
from mainlobe.io.recording import Column
from mainlobe.io.tables.cells import is_stamp, reads, split
from mainlobe.io.tables.layout import Layout
from mainlobe.io.tables.lines import is_comment, rows
from mainlobe.io.units import as_unit, name_and_unit
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, printable

_SHORT_RUN = 20  # rows; a run this short at either end, cut off by text, is not of the body
_TAIL_CHARACTERS = 200_000
_MOST_HEAD_LINES = 500

Numbered = tuple[int, str]


class Body(NamedTuple):
    """The numbers of the body's first and last row, and what lies outside them."""

    first_row: int
    last_row: int
    head: list[str]
    opening: list[str]  # the body's first lines
    warnings: list[str]


def find_body(text: str, layout: Layout) -> Body:
    """Return the long run of rows that have the layout's shape."""
    head, opening = _edge(rows(text), layout)
    # Numbers that are too few, or have words beside them, are settings if they come first.
    while opening and _is_setting(opening[0][1], layout, has_heading=bool(head)):
        head.append(opening.pop(0))
    start = text.rfind("\n", 0, max(len(text) - _TAIL_CHARACTERS, 0)) + 1
    footer, closing = _edge(list(rows(text, start))[::-1], layout)
    if not opening or not closing:
        raise BadFileError(f"has too few rows of numbers; it needs {limits.MIN_LENGTH} or more")
    warnings = []
    if head and _is_spoilt(head[-1][1], layout):
        number, line = head.pop()
        warnings.append(f"Row {number} ({echo(line.strip())}) cannot be read, and was left out.")
    if _is_half_written(
        [line for _, line in closing], layout, is_ended=text[-1] == "\n" or bool(footer)
    ):
        number, line = closing.pop(0)
        warnings.append(f"Row {number} ({echo(line.strip())}) is incomplete, and was left out.")
    if footer := [one for one in footer if not is_comment(one[1])]:
        number, line = footer[-1]
        warnings.append(f"The text from row {number} on ({echo(line.strip())}) was left out.")
    alike = [number for number, line in head if re.match(r"\W*\d", line) and layout.is_data(line)]
    if len(alike) >= limits.MIN_LENGTH and not any(is_comment(line) for _, line in head):
        warnings.append(f"Rows {alike[0]} to {alike[-1]} are taken as settings, and were left out.")
    above = [line for _, line in head[-_MOST_HEAD_LINES:]]
    return Body(opening[0][0], closing[0][0], above, [line for _, line in opening], warnings)


def described(body: Body, layout: Layout) -> list[Column]:
    """Return the name and the unit of each field, from its cells and the rows above the body."""
    headings = _heading_rows(body, layout)
    units: Sequence[str] = [""] * len(layout.fields)
    names = headings[0] if headings else units
    if headings[1:] and _are_units(headings[0]):
        units, names = headings[:2]
    columns = []
    for at, field in enumerate(layout.fields):
        heading = printable(field.label or names[at])
        name, unit = name_and_unit(heading)
        unit = (
            field.unit or as_unit(units[at]) or unit or as_unit(heading if len(heading) > 1 else "")
        )
        words = f"{heading} {units[at]}".strip()
        columns.append(Column(name, unit, words, "", field.is_stamp, position=field.position + 1))
    return columns


def _edge(lines: Iterable[Numbered], layout: Layout) -> tuple[list[Numbered], list[Numbered]]:
    """Return the lines before the first long run of data, and the start of that run."""
    seen: list[tuple[bool, Numbered]] = []
    run = 0
    for numbered in lines:
        # A comment among the rows does not end their run.
        is_data = bool(run) if is_comment(numbered[1]) else layout.is_data(numbered[1])
        seen.append((is_data, numbered))
        run = run + 1 if is_data else 0
        if run > 4 * _SHORT_RUN:
            break
    runs = [(key, [line for _, line in own]) for key, own in groupby(seen, lambda one: one[0])]
    longest = max((len(own) for is_data, own in runs if is_data), default=0)
    before: list[Numbered] = []
    for is_data, own in runs:
        if is_data and 4 * len(own) > longest:
            return before, [one for one in own if not is_comment(one[1])]
        before += own
    return before, []


def _is_setting(line: str, layout: Layout, *, has_heading: bool) -> bool:
    row = split(line, layout.separator)
    if "-" in line and not any(
        re.search(r"\w", layout.cell(row, one)) for one in layout.fields[:2]
    ):
        return True  # dashes, in place of units
    is_whole = all(layout.holds(row, field) for field in layout.fields)
    has_fraction = has_heading and re.search(r"\d\.\d|;.*\d,\d", line)
    has_word = any(re.fullmatch(r"[^\W\d]{2,}.*", layout.cell(row, one)) for one in layout.fields)
    is_marked = re.search(r"(?i)nan|inf|n/a|err|null|over", line)
    is_short = len(row) <= layout.fields[-1].position
    return not (is_whole or has_fraction or is_marked) and (is_short or has_word)


def _is_spoilt(line: str, layout: Layout) -> bool:
    """Tell whether a line just above the body looks like one of its rows, and not a heading."""
    row = split(line, layout.separator)
    has_digits = all(re.search(r"\d[.,:．]\d", layout.cell(row, one)) for one in layout.fields)
    return has_digits and len(row) == layout.width > 1 and not is_comment(line)


def _is_half_written(lines: Sequence[str], layout: Layout, *, is_ended: bool) -> bool:
    """Tell whether the first of these lines, the file's last, was cut short."""
    if len(lines) < limits.MIN_LENGTH:
        return False
    last, *others = (split(line, layout.separator) for line in lines)
    field = layout.fields[-1]
    if len(last) < min(map(len, others[:3])) and not layout.holds(last, field):
        return True
    if is_ended or not layout.holds(others[0], field):
        return False
    forms = {_form(layout.cell(row, field)) for row in others}
    own = _form(layout.cell(last, field))
    return not layout.holds(last, field) or (len(forms) == 1 and len(own) < len(forms.pop()))


def _form(cell: str) -> str:
    """Return a number's pattern of digits, from its decimal mark on if it has one."""
    return re.sub(r"\d", "0", re.sub(r"^.*?(?=[.,])|[-+]", "", cell))


def _heading_rows(body: Body, layout: Layout) -> list[list[str]]:
    """Return the cells of the headings above each field, the lowest row first."""
    found: list[list[str]] = []
    is_aligned = layout.separator == " " and layout.width > 2 and "  " in body.opening[0].strip()
    for line in body.head[:-5:-1]:
        row = split(re.sub(r"^(?:[#%]+|//) *(?=[^,;\t])", "", line), layout.separator)
        own = [
            row[one.position].strip() if one.position < len(row) else "" for one in layout.fields
        ]
        if is_aligned and len(row) != layout.width:  # counting its words would misname the columns
            own = _words_above(line, body.opening[0], layout)
        elif is_aligned and found and not _are_units(found[0]) and len(found[0][-1]) < 2:
            found.clear()  # those only showed the format
        is_rule = not re.search(r"\w", line)
        if is_rule or (len(row) >= layout.width > 2 and 2 * sum(map(bool, own)) < len(own)):
            continue
        if not _are_headings(own, line, layout):
            break
        found.append(own)
    return found


def _words_above(line: str, below: str, layout: Layout) -> list[str]:
    """Return the words of a line that stand over each field of the row below it."""
    spans = [one.span() for one in re.finditer(r"\S+", below)]
    if len(spans) != layout.width:
        return [""] * len(layout.fields)
    words = list(re.finditer(r"[^\s#%]+", line))
    return [
        " ".join(one[0] for one in words if one.start() < stop and start < one.end())
        for start, stop in (spans[field.position] for field in layout.fields)
    ]


def _are_headings(own: Sequence[str], line: str, layout: Layout) -> bool:
    # A channel may be called 1 or 2, but any other number is the value of a setting.
    has_value = any(
        len(cell) > 2 and (reads(layout.read_number, cell) or is_stamp(cell)) for cell in own
    )
    if has_value or re.search(r"(?i)units?(?:_label)?$", own[0]):
        return False
    if len(own) == 1:  # the line may also be a setting or a sentence
        text = own[0] if layout.width > 1 else line.strip()
        return bool(own[0]) and not re.search(r"[:=]|[,;\t] ?\d|\d \w|\.$|.{40}", text)
    return sum(map(bool, own[1:])) + 1 >= max(2, len(own) / 2)


def _are_units(own: Sequence[str]) -> bool:
    rest = [cell for cell in own[1:] or own if cell.strip("-–[]()")]
    return 2 * sum(bool(as_unit(cell)) for cell in rest) >= len(rest) and not names_time(own[0])
