"""The cells of a table: how a line is split, and what counts as a number or a time."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache

from mainlobe.io.units import YEAR_S, as_unit

SEPARATORS = ("\t", ";", "|", ",", " ")

Reader = Callable[[str], float]  # raises ValueError

_AS_PLAIN = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--", "'’\N{NO-BREAK SPACE}\u202f\u2009")
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_DATE = r"(\d{1,4})[-./](\d\d?)[-./](\d{1,4})"
_CLOCK = r"(?:(\d+):)?(\d+):(\d\d?(?:[.,]\d+)?) ?([AP]M)?"
_STAMP = re.compile(
    rf"(?:{_DATE})?[T _,]*(?:{_CLOCK})? ?(?:Z|UTC|([-+]\d\d):?(\d\d)?)?", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"({'|'.join(_MONTHS)})[a-z.]*"
_NAMED_DATE = re.compile(rf"(?:(\d\d?)[- ]{_MONTH}|{_MONTH} (\d\d?),?)[- ](\d{{4}})", re.IGNORECASE)
_YEAR_AND_MONTH = re.compile(r"((?:1[5-9]|2[01])\d\d)(?:[-/M](0[1-9]|1[0-2])|[- ]?[Qq]([1-4]))")
_LONGEST_CELL = 100
_ANNOTATED = re.compile(
    r"(?:([^\W\d][\w .()\[\]/-]{0,30}?) ?[:=] *)?"
    r"([-+−–]?[.,]?\d(?:[\d.,'’]|\s(?=\d{3}(?!\d)))*(?:[eE][-+−]?\d+)?)"
    r"(?:\s?((?:[^\W\d_]|[°%])[\w/^²°%·]{0,11}))?"
)
_MISSING = re.compile(
    r"[-+]?(?:nan|inf(?:inity)?|∞|1\.#\w+)|#[\w/]+[!?]?|n/?a|null|none|err(?:or)?|[-*?]{1,4}"
    r"|over(?:load|flow|range)?|ovf?|ol",
    re.IGNORECASE,
)
_NOT_PLAIN = re.compile(r"[^-+.\deE\s]")
_LABEL_END = re.compile(r"((?<!\S)[^\W\d]\S{0,30}?) ?([:=]) *(?=[-+.\d])")
_LOOSE_SEPARATOR = re.compile(r"\||[,;:](?=\s|$)|[,;](?=[^\W\d])")
_WORD = re.compile(r"[^\s(\[]+(?: ?[(\[][^)\]]{0,20}[)\]])?|\S+")  # with any unit in brackets


def split(line: str, separator: str) -> list[str]:
    """Return a line's cells. The arrow after a serial monitor's timestamp separates cells too.

    >>> split("10:00:00 -> ax: 0.31, 5 mV | Time (s)", " ")
    ['10:00:00', 'ax:0.31', '5 mV', 'Time (s)']
    """
    if " -> " in line:
        line = line.replace(" -> ", separator, 1)
    if '"' in line and len(line) < csv.field_size_limit():
        line = line.strip() if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    if separator != " ":
        return line.split(separator)
    if not _NOT_PLAIN.search(line):
        return line.split() or [""]
    found: list[str] = []
    for word in _WORD.findall(_LOOSE_SEPARATOR.sub(" ", _LABEL_END.sub(r"\1\2", line))):
        if found and found[-1][-1].isdigit() and as_unit(word) and annotated(found[-1]):
            found[-1] += f" {word}"
        else:
            found.append(word)
    return found or [""]


def annotated(cell: str) -> tuple[str, str, str] | None:
    """Split a cell into its label, its number and its unit; or return None if it has no number.

    >>> annotated("ax: -0.31"), annotated("5e3mV"), annotated("CH1")
    (('ax', '-0.31', ''), ('', '5e3', 'mV'), None)
    """
    found = len(cell) < _LONGEST_CELL and _ANNOTATED.fullmatch(cell.strip())
    if not found or not (reads(with_point, found[2]) or reads(with_comma, found[2])):
        return None
    return found[1] or "", found[2], found[3] or ""


def is_missing(cell: str) -> bool:
    """Tell whether a cell is one of the usual marks for a value that could not be measured."""
    return bool(_MISSING.fullmatch(cell.strip().rpartition(":")[2].strip()))


def is_stamp(cell: str) -> bool:
    """Tell whether a cell is a date, a time of day or both."""
    may_be = _STAMP.fullmatch(_month_as_number(cell.strip()[:_LONGEST_CELL]))
    return bool(may_be or _YEAR_AND_MONTH.fullmatch(cell.strip())) and any(
        reads(stamp_reader(is_day_first=way), cell) for way in (True, False)
    )


def has_date(stamp: str) -> bool:
    return bool(re.search(r"\d[-./ ]\w+[-./ ]\d|[a-z]{3} \d", stamp) or ":" not in stamp)


def with_point(cell: str) -> float:
    """Parse a number with a decimal point, such as 1,234.5."""
    try:
        return float(cell)
    except ValueError:
        return float(_ungrouped(cell, ", "))


def with_comma(cell: str) -> float:
    """Parse a number with a decimal comma, such as 1.234,5.

    >>> with_comma("−1.234,5"), with_comma("0.5")
    (-1234.5, 0.5)
    """
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float(_ungrouped(cell, ". ").replace(",", "."))


def number_reader(cells: Sequence[str]) -> Reader:
    """Return the function that parses the numbers in a file with these cells.

    A comma is taken as a decimal mark, unless the cells show that it separates thousands.
    """
    plain = [cell.strip() for cell in cells]
    with_commas = [cell for cell in plain if "," in cell and ":" not in cell]
    are_thousands = all(re.fullmatch(_GROUPED % "," + r"(\.\d*)?", cell) for cell in with_commas)
    others = any(re.fullmatch(r"-?\d{3}|[-\d,]*\.\d+|.*,.*,.*", cell) for cell in plain)
    return with_point if not with_commas or (are_thousands and others) else with_comma


def stamp_reader(*, is_day_first: bool) -> Reader:
    """Return a function that parses a date, a time of day or both.

    The function returns the seconds since the start of the first day that it was given.
    """
    origin: list[int] = []  # a float has too few digits for both the year and the microsecond

    def read(cell: str) -> float:
        found = len(cell) < _LONGEST_CELL and _STAMP.fullmatch(_month_as_number(cell.strip()))
        if not found or not (found[1] or found[5]):
            if monthly := _YEAR_AND_MONTH.fullmatch(cell.strip()):  # months count as equally long
                month = int(monthly[2] or 3 * int(monthly[3]))
                return (int(monthly[1]) - 1970 + month / 12) * YEAR_S
            raise ValueError(cell)
        hours, minutes, seconds, half, zone_hours, zone_minutes = found.groups()[3:]
        if found[1] and not hours and seconds:  # after a date, 12:30 means hours and minutes
            hours, minutes, seconds = minutes, seconds, "0"
        hour = int(hours or 0)
        if half:
            hour = hour % 12 + (12 if half.upper() == "PM" else 0)
        day = _day(*found.groups()[:3], is_day_first) if found[1] else 0
        if not origin:
            origin.append(day)
        zone = 0
        if zone_hours:  # its sign holds for the minutes too
            zone = 60 * int(zone_hours) + int(zone_hours[0] + (zone_minutes or "0"))
        whole_minutes = (day - origin[0]) * 1440 + 60 * hour + int(minutes or 0) - zone
        return 60 * whole_minutes + with_comma(seconds or "0")

    return read


def reads(read: Reader, cell: str) -> bool:
    """Tell whether `read` parses the cell as a finite value."""
    try:
        return math.isfinite(read(cell))
    except (ValueError, OverflowError):
        return False


def _month_as_number(cell: str) -> str:
    if not (found := _NAMED_DATE.match(cell)):
        return cell
    month = _MONTHS.index((found[2] or found[3]).lower()) + 1
    return f"{found[5]}-{month}-{found[1] or found[4]}{cell[found.end() :]}"


def _ungrouped(cell: str, marks: str) -> str:
    plain = cell.strip().translate(_AS_PLAIN)
    whole = re.match(_GROUPED % f"[{marks}]" + r"(?!\d)", plain)
    return re.sub(f"[{marks}]", "", whole[0]) + plain[whole.end() :] if whole else plain


@lru_cache(maxsize=4)
def _day(first: str, second: str, third: str, is_day_first: bool) -> int:
    if len(first) == 4:
        return date(int(first), int(second), int(third)).toordinal()
    day, month = (first, second) if is_day_first else (second, first)
    year = 2000 + int(third) if len(third) < 3 else int(third)
    return date(year, int(month), int(day)).toordinal()
