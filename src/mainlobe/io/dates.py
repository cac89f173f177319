"""Find a calendar among columns of numbers: years, months, days and hours, or dates as digits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.io.recording import Row
from mainlobe.io.units import DAY_S, YEAR_S

YEARS = 1500, 2200
_MOST_COLUMNS = 8  # a calendar lies among the first columns
# Where the month and the day lie, counted from the year's column. With no month, days run to 366.
_ORDERS = (1, 2), (-1, -2), (-2, -1), (None, 1)
_CLOCK = (24, 3600), (59, 60), (60, 1)  # the highest value of each field, and its unit in seconds


class Calendar(NamedTuple):
    """Times in seconds, and the columns that they were made of."""

    times_s: Floats
    positions: frozenset[int]

    @property
    def is_complete(self) -> bool:
        """Whether nearly every row has a time of its own, in order."""
        steps = np.diff(self.times_s)
        return bool(max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9)

    @property
    def unevenness(self) -> float:
        steps = np.abs(np.diff(self.times_s))
        return float(steps.max() / max(np.median(steps), 1))


def find_calendar(rows: Sequence[Row], dated: int | None) -> Calendar | None:
    """Return the reading of some columns as a calendar that gives the most even times, if any.

    `dated` is the position of a column of dates, in seconds, which may lack the time of day.

    >>> year, month = np.divmod(np.arange(24_000, 24_030), 12)
    >>> sorted(find_calendar([np.ones(30), month + 1.0, 1.0 * year, np.ones(30)], None).positions)
    [1, 2]
    """
    rows = [row if len(row) == len(rows[0]) else np.zeros(0) for row in rows[:_MOST_COLUMNS]]
    found = [one for at in range(len(rows)) for one in _dates(rows, at)]
    if dated is not None and dated < len(rows):
        found.append(Calendar(np.asarray(rows[dated][:], float), frozenset([dated])))
    found = [own for one in found if (own := _with_clock(one, rows)).positions != {dated}]
    # A date alone is kept even if it repeats, since the time of day may be written as text.
    found = [one for one in found if one.is_complete or len(one.positions) > 2]
    return min(found, key=lambda one: (not one.is_complete, one.unevenness), default=None)


def _dates(rows: Sequence[Row], at: int) -> Iterator[Calendar]:
    """Yield each reading in which this column holds the years, or whole dates such as 20210301."""
    for digits in range(2, 11, 2):
        packed = _whole(rows, at, YEARS[0] * 10**digits, YEARS[1] * 10**digits)
        if packed is not None:
            pairs = [packed // 10**power % 100 for power in range(digits - 2, -1, -2)]
            fields = [packed // 10**digits, *pairs]
            whole = (_with_clock(one, fields) for one in _dates(fields, 0))
            yield from (
                Calendar(one.times_s, frozenset([at]))
                for one in whole
                if len(one.positions) > 1 and _whole(fields, 1, 1, 12) is not None
            )
    if (years := _whole(rows, at, *YEARS)) is None:
        return
    for month_at, day_at in _ORDERS:
        months, positions = 12 * (years - 1970), {at}
        if month_at:
            if (month := _whole(rows, at + month_at, 1, 12)) is None:
                continue
            are_quarters = month.max() == 4 and np.ptp(years) > 0
            months += (month - 1) * (3 if are_quarters else 1)
            positions = {at, at + month_at}
            if (monthly := Calendar(months * YEAR_S / 12, frozenset(positions))).is_complete:
                yield monthly
                continue
        if (day := _whole(rows, at + day_at, 1, 31 if month_at else 366)) is not None:
            days = months.astype("datetime64[M]").astype("datetime64[D]").astype(int) + day
            yield Calendar(days * float(DAY_S), frozenset({*positions, at + day_at}))


def _with_clock(dates: Calendar, rows: Sequence[Row]) -> Calendar:
    """Add the hours, minutes and seconds of the next columns, until each row has its own time."""
    for highest, unit_s in _CLOCK:
        at = max(dates.positions) + 1
        if dates.is_complete or (field := _whole(rows, at, 0, highest)) is None:
            break
        dates = Calendar(dates.times_s + field * unit_s, dates.positions | {at})
    return dates


def _whole(
    rows: Sequence[Row], at: int, low: int, high: int
) -> "np.typing.NDArray[np.int64] | None":
    """Return a column as integers, if it has only whole numbers within a range."""
    if not 0 <= at < len(rows):
        return None
    for part in slice(100), slice(None):  # most columns fail in their first rows
        values = rows[at][part]
        if np.iscomplexobj(values) or not len(values):
            return None
        if not (low <= values.real.min() <= values.real.max() <= high) or np.any(values.real % 1):
            return None
    return values.astype(np.int64)
