"""A recorded sound, and the one channel of it that is analysed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.channels import channel_mean
from mainlobe.errors import InputError

_CANCELLED_DB = 20  # unrelated channels lose 10·log10 of their number in the mean, and no more


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels by samples; full scale is 1."""

    name: str
    sample_rate: int
    channels: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Mono:
    """One row of samples, and anything that the user should know about how it was chosen."""

    samples: Floats
    sample_rate: int
    warning: str = ""


def mono(recording: Recording, channel: int | None = None) -> Mono:
    """One channel, counted from 1, or else the mean of all."""
    channels, rate = recording.channels, recording.sample_rate
    if channel is not None and not 1 <= channel <= len(channels):
        raise InputError(
            f"channel: there is no channel {channel}; choose 1 to {len(channels)}.", "channel"
        )
    if channel is not None or len(channels) == 1:
        return Mono(channels[(channel or 1) - 1], rate)
    mean, loss_db, loudest = channel_mean(channels)
    if loss_db < _CANCELLED_DB:
        return Mono(mean, rate)
    warning = "The channels are in opposite phase and cancel in their mean"
    return Mono(channels[loudest], rate, f"{warning}, so channel {loudest + 1} is used.")
