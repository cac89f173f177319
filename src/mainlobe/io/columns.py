"""Make a recording of named columns, from a table or an array.

For the data, the times, their unit and the rate, the plausible candidates are collected. If there
is one, it is taken. If there are several, `doubt.the_one` refuses the file and lists them. The data
alone have a default, the first plausible column, and `Source` then names the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.errors import SettingError
from mainlobe.io import clock, roles
from mainlobe.io.doubt import TIME_UNITS, InDoubtError, the_one
from mainlobe.io.header import BadFileError, file_refusal
from mainlobe.io.missing import gaps_in
from mainlobe.io.recording import NOTHING, Column, Given, Recording, Row, plain_rate
from mainlobe.io.roles import Named, Roles
from mainlobe.io.settings import Stated, agree
from mainlobe.io.units import seconds_in
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, in_units

_MONTHS_APART = (
    "Each month has a column of its own, so one sample a year is read. For faster cycles, put "
    "the months one below another."
)


@dataclass(frozen=True, eq=False)
class Columns:
    """A file's columns as they were read, with any columns of times still among them."""

    name: str
    rows: Sequence[Named]
    stated: Stated
    warnings: tuple[str, ...] = ()
    row_number: clock.RowNumber = (1).__add__
    untimed_fault: str = ""  # a fault in every column, which does no harm if there are times

    def recording(self, given: Given = NOTHING) -> Recording:
        """Return the data as a recording. What is given overrides what the file states."""
        found = roles.find_roles(self.rows)
        plain, times = self._untimed(found, given), self._times(found, given)
        if given.time_unit_s and (not times or (times[0].is_stamp and times[0].unit)):
            what = "this file's times are dates" if times else "this file has no column of times"
            raise SettingError("time-unit", f"{what}; leave it out, or give the sample rate.")
        if self.untimed_fault and not times:
            raise file_refusal(self.name, self.untimed_fault)
        try:
            if times and not (fault := self._fault_of_times(*times)):
                timed = self._timed(plain, *times, given)
                return _checked(_warned(timed, self._other_times(found, timed)))
            if not (plain.sample_rate or self.stated.rates):
                raise BadFileError(fault if times else "")
            return _checked(self._filled(self._at_stated_rate(plain), None))
        except BadFileError as error:
            reason = "has no column of times and states no sample rate; give one"
            reason = f"{error}, or give the sample rate" if str(error) else reason
            raise InDoubtError(plain, "sample-rate", reason, {}) from None

    def _untimed(self, found: Roles, given: Given) -> Recording:
        """Return the columns of data as they are, with a rate only if one is given."""
        if (default := roles.likeliest_data(found.data)) is None:
            raise file_refusal(self.name, "has times but no column of samples; choose another file")
        if (count := len(found.data)) > limits.MAX_CHANNELS:
            reason = f"has {count} columns; put each sample in a row of its own"
            raise file_refusal(self.name, reason)
        if not given.sample_rate and (sign := self._sign_of_spectrum(found, default)):
            reason = f"is a spectrum already, since {sign}; save the samples against time instead"
            raise file_refusal(self.name, reason)
        is_by_month = "jan feb mar" in " ".join(one.name[:3].lower() for one, _ in found.data)
        units = self.stated.units
        units = units if len(units) == count else (*units, "")[:1] * count
        return Recording(
            self.name,
            plain_rate(given.sample_rate or 0),
            [row for _, row in found.data],
            " ".join([*self.warnings, *([_MONTHS_APART] if is_by_month else [])]),
            tuple(
                one._replace(unit=one.unit or unit)
                for (one, _), unit in zip(found.data, units, strict=True)
            ),
            "given" if given.sample_rate else "head",
            self.stated.full_scale,
            self.stated.center_frequency_hz,
            self.recording,
            default=default,
        )

    def _sign_of_spectrum(self, found: Roles, default: int) -> str:
        if any(column.is_stamp or clock.names_time(column.headings) for column, _ in found.times):
            return ""
        if roles.names_spectrum(column := found.data[default][0]):
            return f"its data are headed {echo(column.headings)}"
        # Beside a rate, a variable of frequencies may belong to a signal that was saved too.
        if found.axis and not found.times and (found.axis.position == 1 or not self.stated.rates):
            return f"it lists its values against {echo(found.axis.headings)}"
        return "its head says so" if self.stated.is_spectrum else ""

    def _times(self, found: Roles, given: Given) -> Named | None:
        """Return the times. Row numbers serve if they have a given unit, or look like dates."""
        if found.times or not found.counts:
            return next(iter(found.times), None)
        column, row = found.counts[0]
        units = clock.plausible_units(column, np.sort(row[:].real))
        are_dates = not self.stated.rates and units != clock.SECONDS
        return (column, row) if given.time_unit_s or are_dates else None

    def _fault_of_times(self, column: Column, row: Row) -> str:
        is_usable = np.abs(times := np.asarray(row[:], float)) <= limits.MAX_MODELLED
        if is_usable.all() and not column.bad_cell:
            return ""
        at = int(is_usable.argmin())
        cell = column.bad_cell or f"{times[at]:g} in row {self.row_number(at)}"
        return f"has {cell}, where a usable time belongs; correct it"

    def _at_stated_rate(self, plain: Recording) -> Recording:
        if plain.sample_rate:
            return plain
        options = {f"{one.hz:.15g}": str(one) for one in self.stated.rates}
        if len(options) > 1:
            plain = replace(plain, options={**plain.options, "sample-rate": options})
        hz = float(the_one(options, plain, "sample-rate", "states several sample rates"))
        return _warned(replace(plain, sample_rate=plain_rate(hz)), self.stated.assumption)

    def _timed(self, plain: Recording, column: Column, row: Row, given: Given) -> Recording:
        times = np.asarray(row[:], float)
        if roles.trend(times) < 0:  # the newest row is first
            backwards = replace(
                self, row_number=partial(_from_the_end, self.row_number, len(times))
            )
            plain = replace(plain, channels=[one[:][::-1] for one in plain.channels])
            return backwards._timed(plain, column, times[::-1], given)  # noqa: SLF001
        if not (column.is_stamp and column.unit):
            plain = replace(plain, options={"time-unit": {unit: unit for unit in TIME_UNITS}})
        unit_s, note = clock.stated_unit(column)
        unit_s = given.time_unit_s or unit_s or self.stated.time_unit_s
        guesses, stated = clock.plausible_units(column, times), self.stated
        if given.sample_rate or (stated.rates and not np.ptp(times)):
            times_s = (times - times[0]) * (unit_s or seconds_in(next(iter(guesses))) or 1)
            warning = clock.irregularity(times_s, self.row_number)
            return self._filled(_warned(self._at_stated_rate(plain), warning), None)
        if not (unit_s or stated.rates):
            unit = the_one(guesses, plain, "time-unit", "has times in one of these units")
            unit_s, note = seconds_in(unit), clock.guess_warning(column, guesses[unit])
        timing = clock.timing((times - times[0]) * (unit_s or 1), self.row_number)
        rate, note = timing.sample_rate, "" if given.time_unit_s else note
        if not unit_s:
            rate = _reconciled(rate, stated) or self._at_stated_rate(plain).sample_rate
            note = stated.assumption
        elif stated.rates and not any(agree(one.hz, rate) for one in stated.rates):
            note += (
                f" The file states a rate of {in_units(stated.rates[0].hz, 'Hz')}, but its times "
                f"mean {in_units(rate, 'Hz')}, which is used."
            )
        rate_from = "head" if rate != timing.sample_rate else "times"
        timed = replace(plain, sample_rate=plain_rate(rate), rate_from=rate_from)
        return self._filled(_warned(timed, note.strip(), *timing.warnings), timing)

    def _other_times(self, found: Roles, timed: Recording) -> str:
        """Return a warning for the first further column of times that means another rate."""
        for column, row in found.times[1:] if timed.rate_from == "times" else []:
            span_s = _span(row) * (clock.stated_unit(column)[0] or 0)
            first_s = _span(found.times[0][1]) * (clock.stated_unit(found.times[0][0])[0] or 0)
            if span_s > 0 < first_s and not agree(span_s, first_s):
                return (
                    f"The times in {echo(column.name)} mean another rate, and were passed over; "
                    "give the sample rate if they are those of this channel."
                )
        return ""

    def _filled(self, recording: Recording, timing: clock.Timing | None) -> Recording:
        """Return the recording with its missing values bridged, on the even grid of any times."""
        pairs = zip(recording.columns, recording.channels, strict=True)
        columns, channels = zip(*(self._channel(*pair, timing) for pair in pairs), strict=True)
        return replace(recording, columns=columns, channels=list(channels))

    def _channel(self, column: Column, row: Row, timing: clock.Timing | None) -> Named:
        timing = timing if timing and timing.row_count == len(row) else None
        is_in_file = not isinstance(row, np.ndarray) and len(row) > roles.PROBED_ROWS
        if not timing and (column.is_data or is_in_file):
            return column, row
        values, is_kept = row[:], None
        if gaps := gaps_in(values):
            at = int(gaps.is_missing.argmax())
            first = f"{values[at]:g} in row {self.row_number(at)}"
            first = first if np.isfinite(values[at]) else column.bad_cell or first
            if not gaps.are_few:
                fault = (
                    f"lacks {gaps.is_missing.sum():,} of the {len(values):,} values of "
                    f"{echo(column.name)}, too many to bridge; the first is {first}. Cut the file"
                )
                return column._replace(fault=fault), row
            column, values = column._replace(warning=gaps.describe(first)), gaps.bridged(values)
            is_kept = np.zeros(len(values))
            is_kept[gaps.kept] = 1
        if timing:
            column = column._replace(fault=timing.fault(values))
            values = timing.samples(values)
        if is_kept is not None:
            values = values[(timing.samples(is_kept) if timing else is_kept).real > 0.5]
        return column, values


def _span(row: Row) -> float:
    times: Floats = np.asarray(row[:], float)
    return float(np.ptp(times))


def _reconciled(rate: float, stated: Stated) -> float | None:
    """Rescale the rate of times with no unit to fit a stated rate, if some prefix does that."""
    scaled = (float(f"{rate / unit_s:.15g}") for unit_s in (1, 1e-3, 1e-6, 1e-9))
    return next((hz for hz in scaled if any(agree(one.hz, hz) for one in stated.rates)), None)


def _checked(recording: Recording) -> Recording:
    if not limits.MIN_SAMPLE_RATE_HZ <= recording.sample_rate <= limits.MAX_SAMPLE_RATE_HZ:
        raise BadFileError(f"would have a sample rate of {recording.sample_rate:g} Hz; correct it")
    return recording


def _warned(recording: Recording, *warnings: str) -> Recording:
    return replace(recording, warning=" ".join(filter(None, [recording.warning, *warnings])))


def _from_the_end(row_number: clock.RowNumber, count: int, index: int) -> int:
    return row_number(count - 1 - index)
