"""Mixing channels down to one."""

import numpy as np

from mainlobe.dsp.arrays import Floats

_BLOCK_SAMPLES = 1 << 16


def channel_mean(channels: Floats) -> tuple[Floats, float, int]:
    """The mean of the rows, how many dB weaker it is than the loudest row, and which row that is.

    >>> _, loss_db, loudest = channel_mean(np.array([[0.0, 0.0], [1.0, -1.0]]))
    >>> round(loss_db, 2), loudest
    (6.02, 1)
    """
    mean = channels.mean(axis=0)
    powers = [_power(row) for row in channels]
    loudest = int(np.argmax(powers))
    loss = powers[loudest] / max(_power(mean), 1e-30) if powers[loudest] > 1e-20 else 1
    return mean, float(10 * np.log10(loss)), loudest


def _power(samples: Floats) -> float:
    """Without the DC offset, which is no sound; in blocks, so that a long file is not copied."""
    blocks = (samples[at : at + _BLOCK_SAMPLES] for at in range(0, len(samples), _BLOCK_SAMPLES))
    return sum(float(block.var(dtype=float)) * len(block) for block in blocks)
