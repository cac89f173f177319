"""Find where a table's numbers are: first the columns of its body, and then its headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from mainlobe.audio.header import BadFileError
from mainlobe.audio.tables import cells
from mainlobe.audio.tables.cells import Reader, reads, split
from mainlobe.scene import limits

_PROBED_LINES, _PROBED_CHARACTERS = 100, 100_000
_MISSING = re.compile(r"\s*(?:[-+]?(?:nan|inf\w*)|#.*|n/?a|null|none|err\w*)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """One column of numbers or of timestamps."""

    position: int
    headings: tuple[str, ...]  # its name, and its unit if that has a row of its own
    is_stamp: bool


@dataclass(frozen=True)
class Layout:
    """How to read the rows from `first_row` on."""

    separator: str
    read_number: Reader
    columns: tuple[Column, ...]
    first_row: int  # counted from 1, as in a spreadsheet


def rows(text: str, first_row: int = 1) -> Iterator[tuple[int, str]]:
    """Yield the number and the text of each line that is not empty."""
    lines = (found[0] for found in re.finditer(r"^.*", text, re.MULTILINE))
    for number, line in islice(enumerate(lines, 1), first_row - 1, None):
        if line.strip(' \t;|,"\x1a\N{NO-BREAK SPACE}'):
            yield number, line


def find_layout(text: str) -> Layout:
    """Return a table's layout, judged from its last lines because titles may fill the first."""
    tail = [line for _, line in rows(text[-_PROBED_CHARACTERS:]) if line[0] not in "#%"]
    probe = tail[max(len(tail) // 2, len(tail) - _PROBED_LINES) :]
    separator = max(cells.SEPARATORS, key=lambda one: _score(probe, one))
    if separator == "," and _are_decimals(text, probe):
        separator = "\t"
    body = [split(line, separator) for line in probe]
    width = max(map(len, body), default=0)
    if width > limits.MAX_CHANNELS + 1:
        raise BadFileError(f"has {width} columns; put each sample in a row of its own")
    read_number = cells.number_reader([cell for row in body for cell in row])
    kinds = {}
    for position in range(width):
        column = [row[position] for row in body if position < len(row)]
        for is_stamp in (True, False):
            count = sum(
                _is_stamp(cell) if is_stamp else reads(read_number, cell) for cell in column
            )
            if 2 * count >= len(body):
                kinds[position] = is_stamp
    if all(kinds.values()):
        raise BadFileError("has no column of numbers; choose a sound, or a table with one")
    first_row, above = _head(text, separator, kinds, read_number)
    columns = [
        Column(at, tuple(row[at].strip() for row in above if row[at:] and row[at].strip()), kind)
        for at, kind in kinds.items()
    ]
    return Layout(separator, read_number, tuple(columns), first_row)


def _is_stamp(cell: str) -> bool:
    return any(reads(cells.stamp_reader(is_day_first=way), cell) for way in (True, False))


def _score(lines: Sequence[str], separator: str) -> float:
    """Return a score for a separator: how many of the lines' digits end up in valid cells.

    Splitting at spaces scores a little less, and a line that is not split scores less still.
    """
    valued = 0.0
    for line in lines:
        parts = split(line, separator)
        found = [part for part in parts if reads(cells.with_comma, part) or _is_stamp(part)]
        share = sum(map(str.isdigit, "".join(found))) / max(sum(map(str.isdigit, line)), 1)
        valued += share * (0.9 if len(parts) == 1 else 0.95 if separator == " " else 1)
    return round(valued, 6)


def _are_decimals(text: str, lines: Sequence[str]) -> bool:
    """Tell whether a line such as 0,5 is one number with a decimal comma, and not two numbers."""
    plain = [line.strip().replace("\N{MINUS SIGN}", "-") for line in lines]
    if not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", line) for line in plain):
        return False
    if any(re.match(r"-0,|.*,0\d|[^,]*$", line) for line in plain):
        return True
    if all(a < b for a, b in pairwise(int(line.partition(",")[0]) for line in plain)):
        return False
    headings = [line for _, line in islice(rows(text), 1000) if not re.match(r"\s*[-+\d]", line)]
    if not headings:
        raise BadFileError(
            f"has rows like {plain[-1]}, which may be one number or two; "
            "add a first row that names each column"
        )
    return "," not in headings[-1]


def _head(
    text: str, separator: str, kinds: dict[int, bool], read_number: Reader
) -> tuple[int, list[list[str]]]:
    """Return the number of the body's first row, and the rows of headings just above it."""

    def filled(line: str) -> list[bool]:
        row = split(line, separator) + [""] * (max(kinds) + 1)
        return [
            _is_stamp(row[at]) if is_stamp else reads(read_number, row[at])
            for at, is_stamp in kinds.items()
        ]

    above: list[str] = []
    for (number, line), (_, after) in pairwise(rows(text)):
        here = filled(line)
        # A first data row with a missing value must be refused later, not skipped as a heading.
        has_fraction = any(here) and re.search(r"\d\.\d|;.*\d,\d", line)
        is_holed = here[0] or (above and (has_fraction or _MISSING.fullmatch(line)))
        if all(here) or (is_holed and all(filled(after))):
            headings = [split(one.lstrip("#% "), separator) for one in above]
            named = [row for row in headings if _count(row, kinds) >= min(len(kinds), 2)]
            return number, named if len(kinds) > 1 else named[-1:]
        above = [*above[-1:], line]
    raise BadFileError(f"has too few rows of numbers; it needs {limits.MIN_LENGTH} or more")


def _count(row: Sequence[str], kinds: dict[int, bool]) -> int:
    return sum(bool(row[at].strip()) or at == 0 for at in kinds if at < len(row))
