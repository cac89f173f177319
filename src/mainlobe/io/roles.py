"""Tell which of a file's columns hold the times, and which hold the data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.time_grid import even_grid
from mainlobe.io import clock
from mainlobe.io.dates import find_calendar
from mainlobe.io.recording import Column, Row
from mainlobe.io.units import hertz_in, seconds_in
from mainlobe.scene import limits

PROBED_ROWS = 100_000  # a column's first rows tell what it holds
_FREQUENCY = re.compile(r"(?i)^f$|freq|wave ?(?:number|length)")
_SPECTRUM = re.compile(r"(?i)\b(?:fft|dft|psd|asd|periodogram|spe[ck]tr(?:um|al))\b")

Named = tuple[Column, Row]


class Roles(NamedTuple):
    """The columns by what they may hold. `data` are those that --channel counts, in its order."""

    times: list[Named]  # the most trustworthy first
    counts: list[Named]  # row numbers, or perhaps years
    data: list[Named]
    axis: Column | None  # a column of frequencies that the others are listed against


def find_roles(rows: Sequence[Named]) -> Roles:
    """Sort the columns. A calendar's columns keep their numbers, but are marked as no signal."""
    times, counts, data = _split(rows)
    longest = max((len(rows[at][1]) for at in data), default=0)
    axes = [at for at in times + counts + data[:1] if _is_frequency_axis(*rows[at])]
    times = [at for at in times if at not in axes and len(rows[at][1]) >= longest]
    times.sort(key=lambda at: (bool(rows[at][0].bad_cell), not _has_unit(rows[at][0])))
    dated = next((at for at in times if rows[at][0].is_stamp and rows[at][0].unit), None)
    calendar = None if rows[0][0].is_data else find_calendar([row for _, row in rows], dated)
    candidates, in_calendar = [rows[at] for at in times], calendar.positions if calendar else ()
    if calendar and calendar.is_complete:  # only times with a unit of their own are better
        rest = (rows[at] for at in times if at not in in_calendar)
        candidates = [one for one in rest if _has_unit(one[0]) and _moves_in_each_row(*one)]
        candidates.append((Column("the calendar", "s", is_stamp=True), calendar.times_s))
    numbered = []
    for number, at in enumerate(data, 1):
        column, row = rows[at]
        is_calendar = at in in_calendar or (bool(in_calendar) and _is_line(column, row))
        if not column.name:  # never print a number that --channel would take for another column
            column = column._replace(
                name=f"{'column' if column.position == number else 'channel'} {number}"
            )
        numbered.append((column._replace(is_calendar=is_calendar), row))
    axis = rows[axes[0]][0] if axes else None
    return Roles(candidates, [rows[at] for at in counts if at not in axes], numbered, axis)


def likeliest_data(data: Sequence[Named]) -> int | None:
    """Return the first column that may hold a signal, or else the first that is no calendar."""
    others = [at for at, (column, _) in enumerate(data) if not column.is_calendar]
    plausible = (at for at in others if others[1:] and _may_be_signal(*data[at]))
    return next(plausible, others[0] if others else None)


def names_spectrum(column: Column) -> bool:
    return bool(_SPECTRUM.search(column.headings))


def _may_be_signal(column: Column, row: Row) -> bool:
    """Tell a signal from a constant, from another form of the times, and from a spectrum."""
    values = _probe(column, row)
    if len(values) < limits.MIN_LENGTH:
        return True
    if names_spectrum(column) or (values == values[0]).all() or _is_line(column, row):
        return False
    # The FFT of real samples, and its magnitude, are mirrored about their middle.
    start = values[1:1000]
    if values[0].imag or (np.isrealobj(values) and start.min() < 0):
        return True
    is_peaked = np.abs(values).max() ** 2 > 4 * np.mean(np.abs(values) ** 2)
    return not (is_peaked and np.allclose(start, row[-len(start) :][::-1].conj(), 1e-5, 0))


def _is_line(column: Column, row: Row) -> bool:
    """Tell whether a column with no unit lies on a straight line, as any form of the times does."""
    values = _probe(column, row)
    if column.unit or np.iscomplexobj(values) or len(values) < 2 or not np.ptp(values):
        return False
    slope = np.corrcoef(values, np.arange(len(values)))[0, 1]
    return bool(abs(slope) > 0.9999 and np.all(slope * np.diff(values) >= 0))


def _is_frequency_axis(column: Column, row: Row) -> bool:
    is_named = hertz_in(column.unit) or _FREQUENCY.search(column.headings)
    return bool(is_named) and _moves_in_each_row(column, row)


def _moves_in_each_row(column: Column, row: Row) -> bool:
    values = _probe(column, row)
    return np.isrealobj(values) and set(np.sign(np.diff(values)).tolist()) in ({1}, {-1})


def _has_unit(column: Column) -> bool:
    return bool(seconds_in(column.unit) or clock.unit_in_heading(column.headings))


def _probe(column: Column, row: Row) -> Floats:
    values = row[: 0 if column.is_data else PROBED_ROWS]
    return np.asarray(values[np.abs(values) <= np.float64(limits.MAX_MODELLED)])


def _split(rows: Sequence[Named]) -> tuple[list[int], list[int], list[int]]:
    """Return the positions of the times, the row numbers and the data.

    Stored commands count the data, so a change here must give no column another number.
    """
    times, counts, data = list[int](), list[int](), list[int]()
    for at, (column, row) in enumerate(rows):
        values = _probe(column, row)
        if column.is_stamp or np.iscomplexobj(values) or len(values) < 2:
            (times if column.is_stamp else data).append(at)
            continue
        is_named, steps = clock.names_time(column.headings), np.abs(np.diff(values))
        is_count = values[0] % 1 == 0 and np.mean(steps == 1) > 0.5
        may_be_times = _direction(values) and not column.unit and (data or at < len(rows) - 1)
        earlier = [rows[one] for one in times]
        # A duration, such as a delay in ms, does not rise steadily, and is data.
        if (is_named or _has_unit(column)) and (
            trend(values) or (is_named and not data and not steps.any())
        ):
            times.append(at)
        elif may_be_times and is_count and not data:
            counts.append(at)
        elif may_be_times and not is_count and _is_unnamed_time(values, earlier, is_first=not data):
            times.append(at)
        else:
            data.append(at)
    return times, counts, data


def _is_unnamed_time(values: Floats, times: list[Named], *, is_first: bool) -> bool:
    """Tell whether a steadily rising column with an unknown heading holds times."""
    if times:  # some instruments repeat the times beside each channel
        return bool(np.array_equal(values, times[0][1][:PROBED_ROWS]))
    steps = np.diff(values)
    is_even = np.count_nonzero(steps) > 2 and even_grid(np.abs(values - values[0])) is not None
    return is_even or (is_first and bool(np.mean(steps != 0) > 0.9))


def trend(values: Floats) -> int:
    """Return the direction of times that may jitter by more than a step."""
    return _direction(values) or _direction(values[:: 1 + len(values) // 100])


def _direction(values: Floats) -> int:
    """Return 1 if nearly all steps go up, −1 if they go down, and otherwise 0."""
    steps = np.diff(values)
    ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if ups > 9 * downs:
        return 1
    return -1 if downs > 9 * ups else 0
