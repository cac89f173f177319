"""Read an Excel workbook. Each sheet is written out as text, and then read as any table is."""

import csv
import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cache, partial
from pathlib import PurePath
from typing import Any, NamedTuple

from mainlobe.errors import SettingError
from mainlobe.io.columns import Columns
from mainlobe.io.doubt import InDoubtError, the_one
from mainlobe.io.header import BadFileError, Part, Sliceable, check_size, damaged, file_refusal
from mainlobe.io.recording import NOTHING, Given, Options, Recording
from mainlobe.io.tables.reading import read_text
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, in_a_row

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1 << 20  # that a sheet can have
_LAST_EPOCH_YEAR = 1904  # Excel counts days from 1900 or from 1904
_SAVE_AGAIN = "save it as a plain Excel workbook (.xlsx) or as CSV"


class _Worksheet(NamedTuple):
    title: str
    columns: Columns | None = None
    fault: str = ""  # why there are no columns, as words that follow its name
    has_numbers: bool = False


@dataclass(frozen=True, eq=False)
class Workbook:
    """A workbook's sheets, in the order of their tabs. At least one of them has numbers."""

    name: str
    sheets: Sequence[_Worksheet]

    def recording(self, given: Given = NOTHING) -> Recording:
        """Return the data of the given sheet, or else of the only one that has numbers."""
        sheet = self._chosen(given.sheet)
        if sheet.columns is None:
            raise file_refusal(self.name, f"has a sheet {echo(sheet.title)} that {sheet.fault}")
        try:
            return self._with_sheets(sheet.columns.recording(given))
        except InDoubtError as doubt:
            doubt.recording = self._with_sheets(doubt.recording)
            raise

    @property
    def _options(self) -> Options:
        return {sheet.title: echo(sheet.title) for sheet in self.sheets if sheet.has_numbers}

    def _with_sheets(self, recording: Recording) -> Recording:
        menu = {"sheet": self._options} if len(self._options) > 1 else {}
        return replace(recording, reread=self.recording, options={**menu, **recording.options})

    def _chosen(self, wanted: str | None) -> _Worksheet:
        if wanted is None:
            unread = self._with_sheets(Recording(self.name, 0, []))
            wanted = the_one(self._options, unread, "sheet", "has numbers in several sheets")
        # A name goes before a number, since a sheet may be called 2. Excel ignores a name's case.
        known = {str(number): sheet for number, sheet in enumerate(self.sheets, 1)}
        known |= {sheet.title.strip().casefold(): sheet for sheet in self.sheets}
        known |= {sheet.title: sheet for sheet in self.sheets}
        if sheet := known.get(wanted) or known.get(wanted.strip().casefold()):
            return sheet
        choices = in_a_row(list(self._options.values()), "or")
        raise SettingError("sheet", f"this workbook has no sheet {echo(wanted)}; choose {choices}.")


def read_workbook(data: Sliceable, name: str) -> Workbook | None:
    """Return the workbook in a file, or None if the file is no spreadsheet."""
    if not _is_workbook(data, name):
        return None
    with warnings.catch_warnings(action="ignore"):  # of styles and drawings that it passes over
        try:
            texts = _texts(data)
        except (BadFileError, MemoryError):
            raise
        except Exception:  # noqa: BLE001 (openpyxl passes on whatever a bad part causes)
            raise BadFileError(f"is a workbook with a damaged part; {_SAVE_AGAIN}") from None
    if not texts:
        raise BadFileError(f"has no sheet that can be read, as in Strict Open XML; {_SAVE_AGAIN}")
    sheets = [_read_sheet(sheet, text, name) for sheet, text in texts]
    if not any(sheet.has_numbers for sheet in sheets):
        raise BadFileError(
            f"has no sheet with a column of {limits.MIN_LENGTH} or more numbers; "
            "put each sample in a row of its own"
        )
    return Workbook(name, sheets)


def _is_workbook(data: Sliceable, name: str) -> bool:
    """Tell whether openpyxl should open a file. Refuse the spreadsheets that it cannot open."""
    start = bytes(data[:100])
    if start.startswith(_OLD_OFFICE):
        content = bytes(data[: limits.MAX_FILE_BYTES])  # it names its parts in UTF-16
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise BadFileError("is encrypted; open it in Excel, and save a copy with no password")
        if any(part.encode("utf-16-le") in content for part in ("Workbook\0", "Book\0")):
            raise BadFileError(f"is a workbook in Excel's old format (.xls); {_SAVE_AGAIN}")
    if not start.startswith(_ZIP):
        return False
    if b"opendocument.spreadsheet" in start:
        raise BadFileError(f"is an OpenDocument spreadsheet (.ods); {_SAVE_AGAIN}")
    import zipfile

    try:
        with zipfile.ZipFile(Part(data, 0, len(data))) as archive:
            parts = {path.rpartition("/")[2] for path in archive.namelist()}
            unpacked = sum(one.file_size for one in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if PurePath(name).suffix.lower() in (".xlsx", ".xlsm"):
            raise damaged("the list of its parts is cut off or cannot be read") from None
        return False
    if "workbook.bin" in parts:
        raise BadFileError(f"is a workbook in Excel's binary format (.xlsb); {_SAVE_AGAIN}")
    if not ("[Content_Types].xml" in parts and any(one.startswith("workbook") for one in parts)):
        return False
    check_size(len(data), name)
    if unpacked > limits.MAX_FILE_BYTES:  # zipfile never unpacks more than a part's stated size
        raise _too_large("once unpacked", limits.MAX_FILE_BYTES)
    return True


def _texts(data: Sliceable) -> list[tuple[_Worksheet, str]]:
    """Return each sheet with its text, which is empty for a chart."""
    from openpyxl import load_workbook

    def opened(*, data_only: bool) -> Any:
        file = Part(data, 0, len(data))
        return load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    # This second reading is needed only to tell an empty cell from a formula with no saved value.
    with_formulas = cache(partial(opened, data_only=False))
    found, room = [], limits.MAX_TEXT_BYTES
    with closing(opened(data_only=True)) as book:
        for title in book.sheetnames:
            rows = _rows(book, title) if book[title] in book.worksheets else ()
            found.append(_written(title, rows, with_formulas, room))
            room -= len(found[-1][1])
    return found


def _rows(book: Any, title: str) -> Iterable[Sequence[Any]]:
    book[title].reset_dimensions()  # some programs state a wrong size
    rows: Iterable[Sequence[Any]] = book[title].iter_rows()
    return rows


def _written(
    title: str, rows: Iterable[Sequence[Any]], with_formulas: Callable[[], Any], room: int
) -> tuple[_Worksheet, str]:
    """Return a sheet, and its text as Excel would export it but with every digit."""
    from openpyxl.cell.read_only import EMPTY_CELL

    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    widths, blanks, numbered_rows = [], set(), 0
    for number, row in enumerate(rows, 1):
        if number > _MOST_ROWS:
            raise BadFileError(f"has more than the {_MOST_ROWS:,} rows of a sheet; save it as CSV")
        cells, stored = [""] * len(row), [cell for cell in row if cell is not EMPTY_CELL]
        numbers = [cell for cell in stored if cell.data_type == "n"]
        blanks |= {(number, cell.column) for cell in numbers if cell.value is None}
        numbered_rows += any(cell.value is not None for cell in numbers)
        for cell in stored:
            cells[cell.column - 1] = _cell_text(cell)
        if (room := room - len(cells) - sum(map(len, cells))) < 0:
            raise _too_large("as text", limits.MAX_TEXT_BYTES)
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
        widths.append(len(cells))
    if blanks and (fault := _unsaved(_rows(with_formulas(), title), blanks)):
        return _Worksheet(title, None, fault, has_numbers=True), ""
    width = max(widths, default=0)
    if sum(width - own for own in widths if own) > room:
        raise _too_large("as text", limits.MAX_TEXT_BYTES)
    text.seek(0)
    lines = (
        line[:-1] + "\t" * (width - own) + "\n" if own else line
        for line, own in zip(text, widths, strict=True)
    )
    return _Worksheet(title, has_numbers=numbered_rows >= limits.MIN_LENGTH), "".join(lines)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        from openpyxl.styles.numbers import is_datetime

        shown = is_datetime(cell.number_format.lower())
        if shown == "date" and value.time() == time():  # its time may be in the next column
            value = value.date()
        elif shown == "time" and value.year <= _LAST_EPOCH_YEAR:  # a clock that passed midnight
            value = value.time()
    elif isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    return "" if value is None else " ".join(str(value).split())


def _unsaved(rows: Iterable[Sequence[Any]], blanks: set[tuple[int, int]]) -> str:
    """Describe any column of formulas with no values. A few such cells count as empty."""
    columns: dict[int, list[str]] = {}
    for row in rows:
        for cell in row:
            if cell.data_type == "f" and (cell.row, cell.column) in blanks:
                (places := columns.setdefault(cell.column, [])).append(cell.coordinate)
                if len(places) == limits.MIN_LENGTH:
                    return (
                        f"holds formulas with no saved values, from cell {places[0]} on; "
                        "open it in Excel or LibreOffice, and save it again"
                    )
    return ""


def _read_sheet(sheet: _Worksheet, text: str, name: str) -> _Worksheet:
    if sheet.fault:
        return sheet
    try:
        columns = read_text(text, name)
    except BadFileError as error:
        return sheet._replace(fault=str(error))
    if max(len(row) for _, row in columns.rows) < limits.MIN_LENGTH:
        return _Worksheet(sheet.title, None, "has too few rows of numbers; choose another")
    return sheet._replace(columns=columns, has_numbers=True)  # they may be stored as text


def _too_large(form: str, most_bytes: int) -> BadFileError:
    return BadFileError(
        f"is past the limit of {most_bytes / 1e6:g} MB {form}; save a part of one sheet by itself"
    )
