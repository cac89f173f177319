"""A recorded sound, and the one channel of it that is analysed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mainlobe.audio.header import refusal
from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.levels import channel_mean
from mainlobe.errors import InputError, SettingError
from mainlobe.scene.numbers import format_number

_CANCELLED_DB = 20  # the mean of n unrelated channels loses only 10·log10(n) dB


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording, with a row of samples for each channel. Full scale is 1."""

    name: str
    sample_rate: float  # an int if it is whole
    channels: Floats
    warning: str = ""
    columns: tuple[str, ...] = ()  # the channels' names, if they come from a table


class NoRateError(InputError):
    """The samples were read, but the file does not give their rate.

    `describe(where)` makes the message, given the place at which the user can enter a rate.
    """

    def __init__(self, describe: Callable[[str], str], recording: Recording) -> None:
        super().__init__(describe("(--sample-rate)"), "sample-rate")
        self.describe, self.recording = describe, recording


@dataclass(frozen=True, eq=False)
class Mono:
    """One channel of samples, with any warning about the file or the choice of channel."""

    samples: Floats
    sample_rate: float
    warning: str = ""


def mono(recording: Recording, channel: int | None = None) -> Mono:
    """Return one channel, counted from 1.

    The default is the mean of a sound's channels, or a table's first column. If the channels cancel
    in the mean, the loudest is returned with a warning.
    """
    channels, rate, warning = recording.channels, recording.sample_rate, recording.warning
    if channel is not None and not 1 <= channel <= len(channels):
        reason = f"there is no channel {format_number(channel)}; choose 1 to {len(channels)}"
        raise SettingError("channel", f"{reason}.")
    if channel is not None or len(channels) == 1 or recording.columns:
        return Mono(channels[(channel or 1) - 1], rate, warning)
    mean, loss_db, loudest = channel_mean(channels)
    if loss_db < _CANCELLED_DB:
        return Mono(mean, rate, warning)
    warning += " The channels are in opposite phase and cancel in their mean"
    return Mono(channels[loudest], rate, f"{warning.strip()}, so channel {loudest + 1} is used.")


def plain_rate(rate: float) -> float:
    """Return the rate as an int if it is whole, so that it prints as 44100 and not 44100.0."""
    return int(rate) if rate == int(rate) else rate


def checked(recording: Recording, start: int = 0) -> Recording:
    """Return the recording unchanged, or refuse it if a sample is not finite.

    `start` is the index of its first sample in the file, for the error message.
    """
    channels = recording.channels
    if not np.isfinite([channels.min(), channels.max()]).all():
        seconds = (start + np.isfinite(channels).all(axis=0).argmin()) / recording.sample_rate
        reason = f"has a sample that is NaN or infinite at {seconds:.3f} s; export it again"
        raise refusal(recording.name, reason)
    return recording
