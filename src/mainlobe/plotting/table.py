"""A table as data, with its text and its CSV. `ui/kit/cards.py` makes its markup."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from mainlobe.plotting.wording import with_unit
from mainlobe.scene.numbers import Scale, format_number, period_text

Value = float | str | None  # None is a missing number, and shows as a dash

_FORMULA_STARTS = ("=", "+", "-", "@")


class Cell(NamedTuple):
    """A value that is written in a way of its own, or has markup that only the page shows."""

    value: Value
    text: str | None = None  # all that is written, if not what the column would write
    unit: str = ""  # of the value, if not that of the column
    before: Any = None
    markup: Any = None  # takes the place of the text, as a button does
    after: Any = None


Row = Sequence[Value | Cell]


class TableColumn(NamedTuple):
    """A heading, and how the numbers under it are written. Words are written as they are."""

    heading: str
    # A format specification, a function, or a scale whose unit is the column's or the heading's.
    digits: str | Callable[[Any], str] | Scale = ""
    unit: str = ""  # follows each number, so leave it out if the heading names it
    symbol: Any = None  # markup that the page puts before the heading

    def text(self, cell: Cell, missing: str = "-") -> str:
        """Return a cell as it is written for people to read."""
        if cell.text is not None:
            return cell.text
        if cell.value is None:
            return missing
        if isinstance(cell.value, str):
            return cell.value
        if isinstance(self.digits, str):
            number = format(cell.value, self.digits)
        elif isinstance(self.digits, Scale):
            number = self.digits.number(cell.value)
        else:
            number = self.digits(cell.value)
        return with_unit(number, cell.unit or self.unit)


def period_cell(frequency_hz: float, error_hz: float, most_digits: int = 6) -> Cell:
    """Return a frequency's period. It is in seconds, and is written in the unit that suits it."""
    if not frequency_hz:
        return Cell(None)
    return Cell(1 / abs(frequency_hz), period_text(frequency_hz, error_hz, most_digits), "s")


def peak_periods(
    rows: Sequence[Mapping[str, Any]], bin_hz: float, most_digits: int = 6
) -> list[Cell]:
    """Return the period of each row of peaks, to a quarter of a bin if it has no error bar."""
    return [
        period_cell(row["frequency_hz"], row["frequency_error_hz"] or bin_hz / 4, most_digits)
        for row in rows
    ]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of unrounded values under columns.

    >>> columns = [TableColumn("Tone"), TableColumn("Level", ".1f", "dB")]
    >>> table = Table(columns, [[1, -6.0206], [2, None]])
    >>> table.to_text().split()
    ['Tone', 'Level', '----', '-------', '1', '-6.0', 'dB', '2', '-']
    >>> table.to_csv().splitlines()
    ['Tone,Level,Level (unit)', '1,-6.0206,dB', '2,,']
    """

    columns: Sequence[TableColumn]
    rows: Sequence[Row]
    label: str = ""  # names it for those who cannot see it
    is_grouped: bool = False  # whether rows that start with the same value share that cell

    @classmethod
    def of_columns(
        cls, columns: Mapping[TableColumn, Sequence[Value | Cell]], label: str = ""
    ) -> Self:
        """Return the table that has these values under each column."""
        return cls(list(columns), list(zip(*columns.values(), strict=True)), label)

    def without_last_column(self) -> Self:
        """Return the table with its last column left out."""
        return replace(self, columns=self.columns[:-1], rows=[row[:-1] for row in self.rows])

    def cells(self) -> list[list[Cell]]:
        """Return the rows, with every value as a `Cell`."""
        return [[one if isinstance(one, Cell) else Cell(one) for one in row] for row in self.rows]

    def to_text(self) -> str:
        """Return lines of right-aligned columns, so that decimal points line up."""
        headings = [column.heading for column in self.columns]
        rows = [list(map(TableColumn.text, self.columns, row)) for row in self.cells()]
        widths = [max(map(len, texts)) for texts in zip(headings, *rows, strict=True)]
        lines = [headings, ["-" * width for width in widths], *rows]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def to_csv(self) -> str:
        """Return CSV at full precision. A unit that is not in a heading gets its own column."""
        fields = []
        for column, *cells in zip(self.columns, *self.cells(), strict=True):
            values, units = [_inert(column.heading)], [_inert(f"{column.heading} (unit)")]
            size = column.digits.size if isinstance(column.digits, Scale) else 1
            for cell in cells:
                if cell.value is None or isinstance(cell.value, str):
                    values.append(_inert(cell.value or ""))
                    units.append("")
                else:
                    values.append(format_number(cell.value / size))
                    units.append(_inert(cell.unit or column.unit))
            fields.append(values)
            if any(units[1:]):
                fields.append(units)
        csv.writer(stream := io.StringIO()).writerows(zip(*fields, strict=True))
        return stream.getvalue()


def _inert(text: str) -> str:
    """Return text that a spreadsheet does not run as a formula."""
    text = text.replace("\N{NO-BREAK SPACE}", " ").strip()
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
