"""A table of numbers as a recording. Amplitude 1 is full scale."""

import codecs
import re
from array import array
from dataclasses import replace
from itertools import islice

import numpy as np

from mainlobe.audio.header import BadFileError, Sliceable, about, check_size, refusal
from mainlobe.audio.recording import NoRateError, Recording, plain_rate
from mainlobe.audio.tables import cells, clock
from mainlobe.audio.tables.layout import Column, Layout, find_layout, rows
from mainlobe.dsp.arrays import Floats
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo

_SNIFFED_BYTES = 4096
_NO_UNIT = "The times have no unit, and are taken as seconds; give the sample rate if they are not."


def is_text(data: Sliceable) -> bool:
    """Tell whether a file starts with text. Every sound file has control bytes in its header."""
    head = bytes(data[:_SNIFFED_BYTES])
    text = head.decode(_encoding(head), "ignore")
    return bool(text) and not re.search(r"[\0-\x08\x0e-\x19\x1b-\x1f]|^#!AMR", text)


def read_table(data: Sliceable, name: str, sample_rate: float | None = None) -> Recording:
    """Return a table as a recording, with a channel for each column of data.

    If `sample_rate` is given, any column of times is ignored.
    """
    check_size(len(data), name, limits.MAX_TEXT_BYTES)
    text = _decoded(bytes(data[:]))
    try:
        layout = find_layout(text)
        numbers = [one for one in layout.columns if not one.is_stamp]
        row_numbers, values = _values(text, layout, numbers, layout.read_number)
    except BadFileError as error:
        raise refusal(name, str(error)) from None
    columns = dict(zip(numbers, values, strict=True))
    timing = _take_timing(columns, has_stamps=len(numbers) < len(layout.columns))
    names = tuple(" ".join(one.headings)[:40] or f"Column {one.position + 1}" for one in columns)
    recording = Recording(name, 0, np.array(list(columns.values())), columns=names)
    if sample_rate:
        return replace(recording, sample_rate=plain_rate(sample_rate))

    def no_rate(template: str, **values: object) -> NoRateError:
        return NoRateError(
            lambda where: about(name, template.format(where=where, **values)), recording
        )

    unit_s, warning = 1.0, ""
    if len(numbers) < len(layout.columns):
        try:
            times = _stamps_s(text, layout)
        except BadFileError as error:
            raise no_rate("{why}, or give the sample rate {where}", why=str(error)) from None
    elif timing:
        times = timing[1]
        unit_s = clock.unit_s(*timing) or 1.0
        warning = _NO_UNIT if not clock.unit_s(*timing) and not (times % 1).any() else ""
    else:
        raise no_rate("has no column of times; give its sample rate {where}")
    if (at := clock.uneven_at(times)) is not None:
        steps = np.diff(times) * unit_s
        raise no_rate(
            "has uneven times: row {row} comes {step_s:.6g} s after the one before, and the mean "
            "step is {mean_s:.6g} s; resample it, cut it at a gap, or give the sample rate {where} "
            "to ignore the times",
            row=row_numbers[at],
            step_s=steps[at - 1],
            mean_s=steps.mean(),
        )
    rate = clock.even_rate((times - times[0]) * unit_s)
    if not limits.MIN_SAMPLE_RATE_HZ <= rate <= limits.MAX_SAMPLE_RATE_HZ:
        raise no_rate("has times that mean {rate:g} Hz; give the sample rate {where}", rate=rate)
    return replace(recording, sample_rate=plain_rate(rate), warning=warning)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return "utf-8"


def _decoded(content: bytes) -> str:
    encoding = _encoding(content[:_SNIFFED_BYTES])
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:  # only the headings are affected, and cp1252 decodes µ correctly
        text = content.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    return re.sub(r"\r\r?\n?", "\n", text.lstrip("\ufeff"))


def _values(
    text: str, layout: Layout, columns: list[Column], read: cells.Reader
) -> tuple["array[int]", Floats]:
    """Return the row numbers in the file, and the values of the columns."""
    numbers, values = array("I"), array("d")
    positions = [column.position for column in columns]
    for number, line in rows(text, layout.first_row):
        row = cells.split(line, layout.separator)
        try:
            values.extend([read(row[position]) for position in positions])
        except (ValueError, IndexError):
            if line.startswith(("# ", "% ")):
                continue
            raise _fault(number, line, layout, columns, read) from None
        numbers.append(number)
    table = np.frombuffer(values).reshape(-1, len(columns)).T
    if not (is_usable := (np.abs(table) <= limits.MAX_MODELLED).all(axis=0)).all():
        number, line = next(rows(text, numbers[int(is_usable.argmin())]))
        raise _fault(number, line, layout, columns, read)
    if len(numbers) < limits.MIN_LENGTH:
        raise BadFileError(f"has {len(numbers)} rows of numbers; it needs {limits.MIN_LENGTH}")
    return numbers, table


def _fault(
    number: int, line: str, layout: Layout, columns: list[Column], read: cells.Reader
) -> BadFileError:
    row = cells.split(line, layout.separator) + [""] * (columns[-1].position + 1)
    column, cell = next(
        (one, cell)
        for one in columns
        if not cells.reads(read, cell := row[one.position].strip())
        or abs(read(cell)) > limits.MAX_MODELLED
    )
    what, kind = echo(cell) if cell else "a gap", "time" if column.is_stamp else "number"
    return BadFileError(
        f"has {what} in row {number}, column {column.position + 1}, where a usable {kind} "
        "belongs; correct it, or cut the file there"
    )


def _take_timing(
    columns: dict[Column, Floats], *, has_stamps: bool
) -> tuple[Column, Floats] | None:
    """Remove the columns of times and row numbers, and return the first time column, if any."""
    timing = None
    for column, values in list(columns.items()):
        is_first, is_last = column is next(iter(columns)), len(columns) == 1
        is_free = is_first and not timing and not has_stamps and clock.rises(values)
        is_bare = column.headings in ((), ("x",), ("X",))
        if is_last:
            break
        if clock.is_time(column, values) or (is_free and is_bare and not clock.is_count(values)):
            timing = timing or (column, values)
        elif not (is_first and clock.rises(values) and clock.is_count(values)):
            continue
        del columns[column]
    return timing


def _stamps_s(text: str, layout: Layout) -> Floats:
    """Return the timestamps in seconds. The date and the time of day may be in two columns.

    An ambiguous date such as 01/02 is read in the order that gives evenly spaced times.
    """
    columns = [one for one in layout.columns if one.is_stamp]
    at, body = columns[0].position, islice(rows(text, layout.first_row), 2)
    opening = [cells.split(line, layout.separator) for _, line in body]
    if all(re.fullmatch(r"\d+:\d\d", "".join(row[at : at + 1]).strip()) for row in opening):
        raise BadFileError("has times that may be hours or minutes; write them as 12:30:00")
    is_split = columns[1:] and ":" not in opening[0][at]
    readings, faults = [], []
    for is_day_first in (True, False):
        try:
            parts = [
                _values(text, layout, [one], cells.stamp_reader(is_day_first=is_day_first))[1][0]
                for one in columns[: 2 if is_split else 1]
            ]
        except BadFileError as error:
            faults.append(error)
            continue
        times: Floats = np.sum(parts, axis=0)
        if times.max() < cells.DAY_S:  # a time of day without a date wraps at midnight
            times = np.unwrap(times, period=cells.DAY_S)
        if clock.uneven_at(times) is None:
            return times
        readings.append(times)
    if not readings:
        raise faults[0]
    return min(readings, key=np.ptp)
