"""Read the columns of a table. A fault in one column is noted there, and spoils no other."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.io.columns import Columns
from mainlobe.io.header import BadFileError, Sliceable, check_size
from mainlobe.io.recording import Column
from mainlobe.io.settings import stated_in
from mainlobe.io.tables import cells
from mainlobe.io.tables.body import Body, described, find_body
from mainlobe.io.tables.layout import Field, Layout, find_layout
from mainlobe.io.tables.lines import decoded, is_comment, rows
from mainlobe.io.units import DAY_S
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo

_BATCH_ROWS = 4096
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789+-.eE ")


class _ReadColumns(NamedTuple):
    text: str
    layout: Layout
    body: Body
    skipped: set[int]  # the rows within the body that hold no samples

    def rows(self) -> Iterator[tuple[int, str]]:
        first, last, skipped = self.body.first_row, self.body.last_row, self.skipped
        return (one for one in rows(self.text) if first <= one[0] <= last and one[0] not in skipped)


def read_table(data: Sliceable, name: str) -> Columns:
    """Return a table's columns of numbers and times, and what its head states about them."""
    check_size(len(data), name, limits.MAX_TEXT_BYTES)
    return read_text(decoded(data), name)


def read_text(text: str, name: str) -> Columns:
    """Return what `read_table` does, given the table as text with plain line feeds."""
    layout = find_layout(text)
    table = _ReadColumns(text, layout, body := find_body(text, layout), set())
    head = [_settings_cells(line, layout) for line in body.head + _beside(body, layout)]
    if any(re.search("(?i)alternate lines", line) for line in body.head):
        raise BadFileError("has its channels on alternate lines; export a column for each channel")
    row_numbers, values, stray = _values(table)
    is_usable = np.abs(values) <= limits.MAX_MODELLED
    bad = _bad_cells(table, [0 if one.all() else row_numbers[one.argmin()] for one in is_usable])
    values[~is_usable] = np.nan
    named = dict(zip(layout.fields, described(body, layout), strict=True))
    columns = [
        (named[field]._replace(bad_cell=cell), row)
        for field, cell, row in zip(layout.numbers, bad, values, strict=True)
    ]
    if stamps := [field for field in layout.fields if field.is_stamp]:
        columns.insert(0, _stamps(table, named[stamps[0]], stamps, len(row_numbers)))
    warnings, untimed_fault = body.warnings, ""
    if stray:
        where = f"{echo(stray[1].strip())} in row {stray[0]}"
        warnings = [*warnings, f"Rows without numbers were left out; the first is {where}."]
        untimed_fault = (
            f"has {where}, where a usable number belongs; correct it, or cut the file there"
        )
    stated = stated_in(head, layout.read_number)
    return Columns(name, columns, stated, tuple(warnings), row_numbers.__getitem__, untimed_fault)


def _settings_cells(line: str, layout: Layout) -> list[str]:
    return [line] if layout.separator == " " else cells.split(line, layout.separator)


def _beside(body: Body, layout: Layout) -> list[str]:
    """Return the text that some instruments write beside the first rows, in other columns."""
    own = {field.position for field in layout.fields}
    table = (cells.split(line, layout.separator) for line in body.opening)
    others = ([cell for at, cell in enumerate(row) if at not in own] for row in table)
    return [layout.separator.join(row) for row in others if layout.separator != " " and any(row)]


def _values(table: _ReadColumns) -> tuple["array[int]", Floats, tuple[int, str] | None]:
    """Return the rows' numbers, a row of values for each field, and the first row of mere text."""
    layout, stray, opening = table.layout, None, table.body.opening
    starts = {cells.split(line, layout.separator)[0] for line in table.body.head}
    # NumPy's parser is much quicker, and is used if it reads the first rows as ours does.
    wanted = [_row_values(cells.split(line, layout.separator), layout) for line in opening]
    is_plain = np.array_equal(_plain_values(opening, layout), wanted)
    numbers, values, numbered = array("I"), array("d"), table.rows()
    while batch := list(islice(numbered, _BATCH_ROWS)):
        lines = [line for _, line in batch]
        # It skips labels and units, so they must be the very same as in those rows.
        is_alike = is_plain and (layout.is_bare or _wordings(lines) <= _wordings(opening))
        if is_alike and len(plain := _plain_values(lines, layout)):
            numbers.extend([number for number, _ in batch])
            values.frombytes(plain.tobytes())
            continue
        for number, line in batch:
            row = cells.split(line, layout.separator)
            own = _row_values(row, layout)
            if is_comment(line) or (math.isnan(sum(own)) and not layout.is_data(line)):
                is_repeat = is_comment(line) or row[0] in starts  # of a line of the head
                if is_repeat or not any(layout.holds(row, field) for field in layout.fields):
                    table.skipped.add(number)
                    stray = stray or (None if is_repeat else (number, line))
                    continue
            values.extend(own)
            numbers.append(number)
    return numbers, np.frombuffer(values).reshape(-1, len(layout.numbers)).T, stray


def _wordings(lines: Sequence[str]) -> set[str]:
    """Return the different texts that are left of some lines without their numbers."""
    return set("\n".join(lines).translate(_WITHOUT_NUMBERS).split("\n"))


def _plain_values(lines: Sequence[str], layout: Layout) -> Floats:
    """Return a row of values for each line, or nothing if any cell needs a closer look."""
    positions, separator = [field.position for field in layout.numbers], layout.separator
    if layout.read_number is cells.with_comma and separator != ",":
        lines = [line.replace(",", ".") for line in lines]
    units = {field.unit for field in layout.numbers} - {""}
    for text in [*(f"{field.label}:" for field in layout.numbers if field.label), *units]:
        lines = [line.replace(text, "") for line in lines]
    with suppress(ValueError):
        if not any(line[:1] in "#%/" for line in lines):
            how: dict[str, Any] = {"comments": None, "quotechar": '"', "ndmin": 2}
            found = np.loadtxt(
                lines, delimiter=separator.strip(" ") or None, usecols=positions, **how
            )
            return found if len(found) == len(lines) else np.zeros(0)
    return np.zeros(0)


def _row_values(row: Sequence[str], layout: Layout) -> list[float]:
    if layout.is_bare:
        with suppress(ValueError, IndexError):
            return [layout.read_number(row[field.position]) for field in layout.numbers]
    found = (layout.value(row, field) for field in layout.numbers)
    return [math.nan if value is None else value for value in found]


def _bad_cells(table: _ReadColumns, first_bad_rows: Sequence[int]) -> list[str]:
    """Describe the first bad cell of each field. Row 0 stands for none."""
    wanted = set(first_bad_rows) - {0}
    lines = {number: line for number, line in table.rows() if number in wanted} if wanted else {}
    return [
        _bad_cell(number, lines[number], table.layout, field) if number else ""
        for number, field in zip(first_bad_rows, table.layout.numbers, strict=True)
    ]


def _bad_cell(number: int, line: str, layout: Layout, field: Field) -> str:
    cell = layout.cell(cells.split(line, layout.separator), field)
    return f"{echo(cell) if cell else 'an empty cell'} in row {number}"


def _stamps(
    table: _ReadColumns, column: Column, fields: Sequence[Field], count: int
) -> tuple[Column, Floats]:
    """Return the timestamps in seconds. The date and the time may be in two columns.

    An ambiguous date such as 01/02 is read in the order that gives the smaller longest step.
    """
    layout = table.layout
    opening = [
        [layout.cell(cells.split(line, layout.separator), one) for one in fields[:2]]
        for line in table.body.opening[:2]
    ]
    # Of two columns, one must hold the date and the other the time of day.
    is_pair = sorted(":" in cell for cell in opening[0]) == [False, True]
    is_pair = is_pair and not any(":" in cell and cells.has_date(cell) for cell in opening[0])
    at = int(is_pair and ":" in opening[0][0])
    first, fields = opening[0][at], [fields[at], fields[1 - at]] if is_pair else fields[:1]
    readings, faults = [], []
    for is_day_first in (True, False) if re.match(r"\d\d?[-./]\d\d?[-./]", first) else (True,):
        read, seconds = cells.stamp_reader(is_day_first=is_day_first), array("d")
        for number, line in table.rows():
            row = cells.split(line, layout.separator)
            try:
                seconds.append(read(" ".join([row[one.position].strip() for one in fields])))
            except (ValueError, IndexError, OverflowError):
                bad = next((one for one in fields if not layout.holds(row, one)), fields[0])
                faults.append(_bad_cell(number, line, layout, bad))
                break
        else:
            readings.append(np.frombuffer(seconds))
    column = column._replace(unit="s")
    if not readings:
        return column._replace(bad_cell=faults[0]), np.zeros(count)
    times_s = min(readings, key=lambda one: np.abs(np.diff(one)).max(initial=0))
    if cells.has_date(first) or times_s.max() > DAY_S:
        return column, times_s
    if all(re.fullmatch(r"\d+:\d\d?", row[0]) for row in opening):  # 12:30 may be 750 min or 750 s
        period = 24 * 60 if times_s.max() < 24 * 60 else 60 * 60
        return column._replace(unit="", headings=""), np.unwrap(times_s, period=period)
    return column, np.unwrap(times_s, period=DAY_S)  # a time of day wraps at midnight
