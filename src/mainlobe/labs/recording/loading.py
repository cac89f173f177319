"""A file's samples, for the Python API."""

import os
import warnings

from mainlobe.audio.decoding import read_recording
from mainlobe.audio.recording import mono
from mainlobe.dsp.arrays import Floats
from mainlobe.scene.values import as_path, as_sample_rate, as_whole


def load(
    path: str | os.PathLike[str], *, channel: int | None = None, sample_rate: float | None = None
) -> tuple[Floats, float]:
    """Return the samples and sample rate of a sound file or a table. Nothing is resampled.

    Parameters
    ----------
    path : any file that the `mainlobe` command reads.
    channel : the channel, or a table's column of data, counted from 1. The default is the mean of
        a sound's channels, or a table's first column of data.
    sample_rate : in Hz, for a table. It is needed if the table has no column of times, and
        overrides the times if it has one.

    Returns
    -------
    A pair: a 1-D array of samples, with full scale at 1, and their rate in Hz.

    >>> samples, sample_rate = load("memo.m4a")
    >>> samples.ndim
    1
    """
    chosen = None if channel is None else as_whole(channel, "channel")
    rate = None if sample_rate is None else as_sample_rate(sample_rate)
    sound = mono(read_recording(as_path(path, "path"), rate), chosen)
    if sound.warning:
        warnings.warn(sound.warning, stacklevel=2)
    return sound.samples.astype(float), sound.sample_rate
