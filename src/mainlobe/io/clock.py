"""Read a column of times: its unit, the sample rate that it means, and what is wrong with it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp import time_grid
from mainlobe.dsp.arrays import Floats, Indices, Samples
from mainlobe.io.dates import YEARS
from mainlobe.io.header import BadFileError
from mainlobe.io.recording import Column, Options
from mainlobe.io.units import YEAR_S, seconds_in
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, in_time, in_units

_TIME = re.compile(
    r"time|zeit|temps\b|tiempo|tempo\b|tijd|elapsed|czas|\b(?:[čc]as|tid|aika|idő|zaman|hora)\b"
    r"|waktu|时间|時間|時刻|시간|время|χρόνος|^t(?:\b|_)",
    re.IGNORECASE,
)
_EPOCH_S = 1e9, 4e9  # Unix times from 2001 to 2096
_EPOCH_UNITS = {"s": "seconds", "ms": "milliseconds", "µs": "microseconds", "ns": "nanoseconds"}
_SERIAL_DAYS = 36_000, 70_000  # about the same years, as a spreadsheet counts them
_JULIAN_DAYS = 2.41e6, 2.48e6
_MOST_CUTS = 8
SECONDS = {"s": "seconds"}  # the only plausible unit, if nothing points to another
_LOMB_SCARGLE = "use the Lomb–Scargle method, as in scipy.signal.lombscargle"

RowNumber = Callable[[int], int]  # from an index of the samples to the row in the file


@dataclass(frozen=True, eq=False)
class Timing:
    """How to make evenly spaced samples of a file's rows."""

    sample_rate: float
    row_count: int
    kept: slice
    warnings: tuple[str, ...]
    written: Floats | None = None  # the kept rows' times in steps, if they may truly be uneven
    places: Floats | None = None  # of those rows on the grid, if they must be resampled

    def fault(self, values: Samples) -> str:
        """Return why a column cannot be put on the grid, or "" if it can."""
        if self.written is None or not time_grid.is_undersampled(
            self.written, values[self.kept].real, is_resampled=self.places is not None
        ):
            return ""
        return (
            "has times that are too uneven for an FFT, which would show its strongest tone at a "
            f"false frequency or not at all; {_LOMB_SCARGLE}"
        )

    def samples(self, values: Samples) -> Samples:
        """Return one column's evenly spaced samples."""
        if self.places is None:
            return values[self.kept]
        rows = time_grid.spaced_rows(self.places)
        return time_grid.resampled(self.places[rows], values[self.kept][rows])


def names_time(heading: str) -> bool:
    return bool(_TIME.search(heading))


def unit_in_heading(heading: str) -> float | None:
    """Return the unit of time that a heading names, in seconds.

    >>> unit_in_heading("timeMs"), unit_in_heading("Time d"), unit_in_heading("d")
    (0.001, 86400.0, None)
    """
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading))
    words = [word for word in words if names_time(heading) or word.lower() not in ("d", "std")]
    return next(filter(None, map(seconds_in, words[::-1])), None)


def stated_unit(column: Column) -> tuple[float | None, str]:
    """Return the unit of a column of times in seconds, with a warning if it is in doubt.

    >>> stated_unit(Column("t", "s", "t / 10^-6 s")), stated_unit(Column("t", "", "t (ms/8)"))[0]
    ((1e-06, ''), 0.001)
    """
    written = "" if column.is_stamp else _written_unit(column.headings)
    if whole_s := seconds_in(written):
        return whole_s, ""
    unit_s = seconds_in(column.unit) or unit_in_heading(column.headings)
    if unit_s and re.search(r"(?<![a-zA-Z\d])\d", written.partition("since")[0]):
        return unit_s, guess_warning(column, _seconds(unit_s))
    return unit_s, ""


def _written_unit(heading: str) -> str:
    """Return the part of a heading that stands where a unit does."""
    places = (
        r"((?:10 ?(?:\^|\*\*|⁻)|\b1[eE]-?\d)[^\])]*(?:\)(?= ?\w).*)?)",
        r"[(\[](.*?)[)\]]",
        r"/(.*)",
    )
    found = next(filter(None, (re.search(place, heading) for place in places)), None)
    return found[1].strip() if found else ""


def plausible_units(column: Column, times: Floats) -> Options:
    """Return the units that times may have if they state none, judged by their size."""
    heading, step = column.headings, time_grid.median_step(times)
    if column.is_stamp:
        return {"min": "hours and minutes (min)", "s": "minutes and seconds (s)"}
    if re.search(r"(?i)\b[bhm]?jd\b|julian", heading) or _is_within(times, _JULIAN_DAYS):
        return {"days": "Julian days"}
    is_dated = re.search("(?i)dat|stamp", heading)
    if is_dated and _is_within(times, _SERIAL_DAYS):
        return {"days": "a spreadsheet's days"}
    if YEARS[0] <= times[0] <= times[-1] <= YEARS[1]:
        is_step = [abs(step * count - 1) < 0.1 for count in (1, 2, 4, 12, 52, 365)]
        are_whole = not (names_time(heading) or (times % 1).any())
        if is_dated or any(is_step[3:]) or are_whole:
            return {"years": "years"}
        if any(is_step):
            return {"years": "years", "s": "seconds (s)"}
    for unit, name in _EPOCH_UNITS.items():
        if _EPOCH_S[0] < times[0] * (seconds_in(unit) or 0) < _EPOCH_S[1]:
            return {unit: f"Unix times in {name}"}
    return SECONDS


def _is_within(days: Floats, bounds: tuple[float, float]) -> bool:
    return bool(bounds[0] < days[0] <= days[-1] < bounds[1] and (days % 1).any())


def guess_warning(column: Column, unit: str) -> str:
    """Return the warning for times whose unit had to be assumed."""
    written = _written_unit(column.headings)
    what = f"have a unit that is not understood, {echo(written)}" if written else "have no unit"
    where = f" in {echo(column.name)}" if column.name else ""
    return f"The times{where} {what}, and are taken as {unit}; give the time unit if they are not."


def timing(times_s: Floats, row_number: RowNumber) -> Timing:
    """Return the even grid for rising times, with a warning for each thing that was mended."""
    kept = _longest(slice(0, len(times_s)), time_grid.long_gaps(times_s))
    for _ in range(_MOST_CUTS):
        times = times_s[kept]
        if len(times) < max(limits.MIN_LENGTH, len(times_s) / 100) or not np.ptp(times):
            break
        cut = _cut_warnings(times_s, kept, row_number)
        if grid := time_grid.even_grid(times):
            fitted = (
                f"The times are coarse or irregular, so an even grid was fitted to them; row "
                f"{row_number(kept.start + grid.worst_row)} is off by {_seconds(grid.worst_miss)}."
            )
            miss = grid.worst_miss * grid.rate
            # Times that keep their order may be the true ones, and not only late or rounded.
            may_be_true = miss > 0.1 and np.diff(times).min() > 0
            written = (times - times[0]) * grid.rate if may_be_true else None
            warnings = (*cut, fitted) if miss > 0.6 else tuple(cut)
            return Timing(_by_calendar(grid), len(times_s), kept, warnings, written)
        steps = np.diff(times)
        if steps.min() < 0:
            kept = _longest(kept, 1 + np.flatnonzero(steps < 0))
        elif np.mean(steps == 0) > 0.1:  # such times are too coarse to interpolate between
            kept = _longest(kept, np.array([1 + steps.argmax()]))
        else:
            rate, places, how = _resampling(times, row_number, kept.start)
            return Timing(rate, len(times_s), kept, (*cut, how), (times - times[0]) * rate, places)
    steps = np.diff(times_s)
    at = 1 + int(steps.argmin() if steps.min() < 0 else steps.argmax())
    jump = _jump(times_s, at, row_number)
    raise BadFileError(f"has times that fit no grid: {jump}; correct them, {_LOMB_SCARGLE}")


def _by_calendar(grid: time_grid.Grid) -> float:
    """Return the rate of a grid, which is exact for rough steps of a month, a quarter or a year."""
    for rate in 12 / YEAR_S, 4 / YEAR_S, 1 / YEAR_S:
        if abs(grid.rate / rate - 1) < 0.003 and grid.worst_miss * rate > 1e-6:
            return rate
    return grid.rate


def irregularity(times_s: Floats, row_number: RowNumber) -> str:
    """Return a warning if times that are being ignored are not evenly spaced."""
    if not np.ptp(times_s) or (
        time_grid.even_grid(times_s) and not time_grid.long_gaps(times_s).size
    ):
        return ""
    at = 1 + int(np.abs(np.diff(times_s)).argmax())
    return (
        f"The times are uneven or have a gap: {_jump(times_s, at, row_number)}. The given sample "
        "rate treats all rows as evenly spaced; leave it out to use the times."
    )


def _resampling(times: Floats, row_number: RowNumber, first: int) -> tuple[float, Floats, str]:
    """Return the rate, each row's place on its grid, and a warning that says what is done."""
    places = time_grid.places_on_grid(times)
    if places is not None and (grid := time_grid.even_grid(times, places)):
        missing, rate = np.diff(places) - 1, grid.rate
        row = row_number(first + 1 + int(np.flatnonzero(missing)[0]))
        what = (
            f"The times have gaps, the first before row {row}. The missing samples "
            f"({missing.sum():.0f} in all) were filled in"
        )
    else:
        step = max(time_grid.median_step(times), float(np.ptp(times)) / (4 * len(times)))
        rate = time_grid.round_rate(step, 0.05)
        places = (times - times[0]) * rate
        row = row_number(first + 1 + int(np.diff(times).argmax()))
        what = (
            f"The times are uneven, with steps of up to {_seconds(np.diff(times).max())} (before "
            f"row {row}). The samples were resampled at {in_units(rate, 'Hz')}"
        )
    used = places[time_grid.spaced_rows(places)]
    if len(used) < limits.MIN_LENGTH or used[-1] < limits.MIN_LENGTH:
        raise BadFileError("has too few different times to resample; correct them")
    limit_hz = rate / (8 * max(np.diff(used).max(), 1))
    holds = f"by cubic interpolation, which holds up to about {in_units(limit_hz, 'Hz', 2)}."
    return rate, places, f"{what} {holds}"


def _longest(rows: slice, cuts: Indices) -> slice:
    """Return the longest part of some rows, which are cut before each of these indices."""
    edges = rows.start + np.array([0, *cuts, rows.stop - rows.start])
    at = int(np.diff(edges).argmax())
    return slice(int(edges[at]), int(edges[at + 1]))


def _cut_warnings(times_s: Floats, kept: slice, row_number: RowNumber) -> list[str]:
    if kept.stop - kept.start == len(times_s):
        return []
    first, last = sorted([row_number(kept.start), row_number(kept.stop - 1)])
    jump = _jump(times_s, kept.start or kept.stop, row_number)
    used = f"Only the longest part without a gap is used, from row {first} to row {last}."
    return [f"The times have a gap: {jump}. {used}"]


def _jump(times_s: Floats, at: int, row_number: RowNumber) -> str:
    step_s = float(times_s[at] - times_s[at - 1])
    side = "after" if step_s >= 0 else "before"
    return f"row {row_number(at)} is {_seconds(abs(step_s))} {side} row {row_number(at - 1)}"


def _seconds(value: float) -> str:
    return in_time(value, 3)
