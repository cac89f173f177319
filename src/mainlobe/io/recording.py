"""A recording, the one channel of it that is analysed, and a description of what was read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.io.header import file_refusal
from mainlobe.scene.numbers import echo, in_a_row, in_time, in_units

_MOST_NAMED = 8
_RATE_FROM = {
    "head": "as the file states",
    "times": "from its times",
    "given": "as given",
}


Options = Mapping[str, str]  # for each value that a flag may take, its description


class Given(NamedTuple):
    """What the user has said of a table or an array. It overrides what the file states."""

    sample_rate: float | None = None
    time_unit_s: float | None = None
    sheet: str | None = None  # of a workbook: its name, or its number from 1


NOTHING = Given()


class Row(Protocol):
    """One channel's samples: an array, or something that reads a slice of them from a file."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Samples: ...


class Column(NamedTuple):
    """A column of a table, or a variable of an array file."""

    name: str
    unit: str = ""
    headings: str = ""  # all the text above it, as it was written
    fault: str = ""  # why it cannot be analysed, as words that follow the file's name
    is_stamp: bool = False  # whether it held dates or times of day, which are now in seconds
    is_data: bool = False  # whether the format guarantees that it holds no times
    position: int = 0  # in a table or a matrix, from 1
    bad_cell: str = ""  # the first that cannot be read, with its row
    warning: str = ""  # about its samples alone
    is_calendar: bool = False  # whether it is a part of the date, such as the month

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Unsaved(NamedTuple):
    """The file that can be made of samples that came from an array or from the microphone."""

    name: str
    content: Callable[[], bytes]


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording, with a row of samples for each channel."""

    name: str
    sample_rate: float  # an int if it is whole
    channels: Sequence[Row] | Samples
    warning: str = ""
    columns: tuple[Column, ...] = ()  # one for each channel, unless this is a sound file
    rate_from: str = "head"
    full_scale: float | None = 1.0
    center_frequency_hz: float | None = None
    reread: Callable[[Given], "Recording"] | None = None  # for a table or an array
    unsaved: Unsaved | None = None
    default: int = 0  # the index of the column that is analysed unless another is chosen
    options: Mapping[str, Options] = field(default_factory=dict)  # for each flag that has a menu


class Source(NamedTuple):
    """What was read from a file. `samples` counts the whole channel, not only one frame."""

    column: str = ""
    unit: str = ""
    samples: int = 0
    sample_rate: float = 1
    rate_from: str = "head"
    full_scale: float | None = 1.0  # if this is known, the samples have been divided by it
    center_frequency_hz: float | None = None
    is_complex: bool = False
    is_sound: bool = True  # whether notes and cents mean anything
    is_heading: bool = False  # whether `column` is the file's own text
    others: tuple[tuple[int, str], ...] = ()  # the number and name of each column passed over

    @property
    def level_unit(self) -> str:
        """The unit of a level: "dBFS", "dB re 1 V", or "dB re 1" if the file states no unit."""
        return "dBFS" if self.full_scale else f"dB re 1 {self.unit}".strip()

    def with_absolute(self, row: dict[str, Any]) -> dict[str, Any]:
        """Return a tone's row with `absolute_frequency_hz`, if there is a centre frequency."""
        if self.center_frequency_hz is None:
            return row
        return row | {"absolute_frequency_hz": self.center_frequency_hz + row["frequency_hz"]}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that the commands print as `source`."""
        return {
            "column": self.column,
            "unit": self.unit or None,
            "samples": self.samples,
            "sample_rate": self.sample_rate,
            "rate_from": self.rate_from,
            "full_scale": self.full_scale,
            "center_frequency_hz": self.center_frequency_hz,
            "complex": self.is_complex,
            "other_columns": [{"channel": at, "column": name} for at, name in self.others],
        }

    @property
    def passed_over(self) -> str:
        """A sentence that names the other columns by the numbers that --channel takes."""
        named = [
            f"channel {at}"
            if name in (f"channel {at}", f"column {at}")
            else f"channel {at} ({echo(name)})"
            for at, name in self.others[:_MOST_NAMED]
        ]
        if more := len(self.others[_MOST_NAMED:]):
            named.append(f"{more} more")
        return f"The file also has {in_a_row(named)}." if named else ""

    def __str__(self) -> str:
        unit = f" ({self.unit})" if self.unit else "" if self.full_scale else " (no unit)"
        column = echo(self.column) if self.is_heading else self.column
        rate = in_units(self.sample_rate, "Hz")
        if self.sample_rate < 1:
            rate += f" (one every {in_time(1 / self.sample_rate)})"
        center = self.center_frequency_hz
        around = "" if center is None else f" The centre is at {in_units(center, 'Hz', 12)}."
        kind = "complex samples" if self.is_complex else "samples"
        return (
            f"Read {self.samples:,} {kind} of {column}{unit} "
            f"at {rate}, {_RATE_FROM[self.rate_from]}.{around} {self.passed_over}"
        ).strip()


@dataclass(frozen=True, eq=False)
class Mono:
    """One channel of real or complex samples, with any warning about the file."""

    samples: Samples
    sample_rate: float
    warning: str = ""
    source: Source = Source()  # noqa: RUF009 (it is immutable)


def plain_rate(rate: float) -> float:
    """Return the rate as an int if it is whole, so that it prints as 44100 and not 44100.0."""
    return int(rate) if float(rate).is_integer() else rate


def checked(recording: Recording, start: int = 0) -> Recording:
    """Return a sound unchanged, or refuse it if a sample is not finite.

    `start` is the index of its first sample in the file, for the error message.
    """
    channels = np.asarray(recording.channels)
    if not np.isfinite([channels.min(), channels.max()]).all():
        seconds = (start + np.isfinite(channels).all(axis=0).argmin()) / recording.sample_rate
        reason = f"has a sample that is NaN or infinite at {seconds:.3f} s; export it again"
        raise file_refusal(recording.name, reason)
    return recording
