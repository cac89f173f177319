"""What the user says of a file, and how a file asks for it when it can be read in several ways."""

from mainlobe.errors import InputError, SettingError
from mainlobe.io.header import about
from mainlobe.io.recording import Given, Options, Recording
from mainlobe.io.units import YEAR_S, seconds_in
from mainlobe.scene.numbers import as_text, echo, in_a_row
from mainlobe.scene.values import as_sample_rate

TIME_UNITS = ("ns", "µs", "ms", "s", "min", "h", "days", "weeks", "months", "years")


def as_given(sample_rate: object, time_unit: object, sheet: object) -> Given:
    """Check the values of the three flags, each of which may be None."""
    if sample_rate is not None and time_unit is not None:
        reason = "a given sample rate takes the place of the times; leave one of the two out."
        raise SettingError("time-unit", reason)
    return Given(
        None if sample_rate is None else as_sample_rate(sample_rate),
        None if time_unit is None else _as_time_unit(as_text(time_unit)),
        None if sheet is None else as_text(sheet),
    )


class InDoubtError(InputError):
    """A file was read, but only the user can say which of its readings is meant.

    `key` is the flag that decides, and `options` has its plausible values, if any are known.
    `recording.reread` takes the answer.
    """

    def __init__(self, recording: Recording, key: str, reason: str, options: Options) -> None:
        self.recording, self.reason, self.options = recording, reason, options
        super().__init__(self.describe(f"(--{key})"), key)

    def describe(self, where: str) -> str:
        """Return the message, given the place at which the user can answer."""
        return about(self.recording.name, f"{self.reason} {where}")

    def __reduce__(self) -> tuple[type[InputError], tuple[str, str]]:
        # The recording may hold an open file, so only the message goes to another process.
        return InputError, (str(self), self.key)


def the_one(options: Options, recording: Recording, key: str, several: str) -> str:
    """Return the only plausible value of a flag, or else refuse the file and list them all."""
    if len(options) > 1:
        reason = f"{several}: {in_a_row(list(options.values()), 'or')}; choose one"
        raise InDoubtError(recording, key, reason, options)
    return next(iter(options))


def _as_time_unit(text: str) -> float:
    if text.strip().lower() in ("month", "months"):
        return YEAR_S / 12
    if seconds := seconds_in(text):
        return seconds
    reason = f"{echo(text)} is no unit of time; use {in_a_row(TIME_UNITS, 'or')}."
    raise SettingError("time-unit", reason)
