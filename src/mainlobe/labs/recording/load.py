"""A file's samples, for the Python API."""

import os
import warnings

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.io.channels import ChannelChoice, channel_number_or_name
from mainlobe.io.doubt import as_given
from mainlobe.io.opening import read_channel
from mainlobe.scene.values import as_path, as_switch


def load(
    path: str | os.PathLike[str],
    *,
    channel: int | str | None = None,
    sample_rate: float | None = None,
    complex: bool = False,  # noqa: A002 (the name of the flag)
    time_unit: str | None = None,
    sheet: int | str | None = None,
) -> tuple[Samples, float]:
    """Return the samples and the sample rate of a sound file, a table or an array.

    Whatever had to be assumed, left out or resampled is reported as a warning.

    Parameters
    ----------
    path : any file that the `mainlobe` command reads.
    channel : a channel or a column of data, counted from 1, or a column's name with or without its
        unit. The default is the mean of a sound's channels, a table's columns I and Q, or else its
        first column of data that may be a signal; a warning then names the others.
    sample_rate : in Hz, for a table or an array. It is needed if the file gives no rate, and
        overrides the file's own.
    complex : whether to read the channel as I and the next one as Q.
    time_unit : that of a table's times, from "ns" to "years". It overrides the file's own.
    sheet : the name of a workbook's sheet, or its number from 1, if several hold numbers.

    Returns
    -------
    A pair: a 1-D array of real or complex samples, and their rate in Hz. The samples are in the
    file's unit. For a sound, or for I/Q stored as integers, full scale is 1.

    >>> samples, sample_rate = load("memo.m4a")
    >>> samples.ndim
    1
    """
    choice = ChannelChoice(channel_number_or_name(channel), as_switch(complex, "complex"))
    sound = read_channel(as_path(path, "path"), choice, as_given(sample_rate, time_unit, sheet))
    if sound.source.others:
        warnings.warn(str(sound.source), stacklevel=2)
    if sound.warning:
        warnings.warn(sound.warning, stacklevel=2)
    return sound.samples.astype(np.result_type(sound.samples, float)), sound.sample_rate
