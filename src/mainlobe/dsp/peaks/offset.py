"""The constant offset of a recorded frame, whose leakage would make false peaks."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.finding import measure_peaks
from mainlobe.dsp.spectrum import fast_size
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.units import from_db
from mainlobe.dsp.windows.shapes import Window

LOWEST_BINS = 1.0  # less than one cycle in the frame cannot be told from an offset or a drift

_LOW_BINS = 12  # under Hann, a higher tone leaks less than 0.02 % of itself into the mean
_OFFSET_PASSES = 8


def constant_offset(frame: Floats) -> float:
    """The frame's DC offset. Its mean would not do: a low tone's last half cycle is in that too.

    >>> round(constant_offset(0.25 + np.cos(2 * np.pi * 2.5 * np.arange(999) / 999 + 1)), 3)
    0.25
    """
    length = len(frame)
    hann, turns = Window("hann", length), centered_times(length) / length
    offset = mean = float(frame @ hann.weights)
    for _ in range(_OFFSET_PASSES):
        peaks = measure_peaks(frame - offset, length, hann, fast_size(4 * length), count=4)
        leaked = sum(
            from_db(db) * np.cos(2 * np.pi * bins * turns + np.radians(deg)) @ hann.weights
            for bins, db, deg in peaks
            if LOWEST_BINS <= bins < min(_LOW_BINS, length / 4)
        )
        before, offset = offset, mean - float(leaked)
        if abs(offset - before) <= 1e-4 * np.ptp(frame):
            break
    return offset
