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
    """Read a sound file or a table of numbers. Nothing is resampled.

    Parameters
    ----------
    path : any file that the `mainlobe` command reads.
    channel : counted from 1. By default a sound's mean, or a table's first column of data.
    sample_rate : in Hz, for a table that has no column of times.

    Returns
    -------
    One row of samples, with full scale at 1, and their rate in Hz.

    >>> samples, sample_rate = load("memo.m4a")
    """
    chosen = None if channel is None else as_whole(channel, "channel")
    rate = None if sample_rate is None else as_sample_rate(sample_rate)
    sound = mono(read_recording(as_path(path, "path"), rate), chosen)
    if sound.warning:
        warnings.warn(sound.warning, stacklevel=2)
    return sound.samples.astype(float), sound.sample_rate
