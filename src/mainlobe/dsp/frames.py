"""Split a sound into overlapping frames."""

from numpy.lib.stride_tricks import as_strided

from mainlobe.dsp.arrays import Samples


def framed(samples: Samples, length: int, hop: int) -> Samples:
    """Return a read-only view with one whole frame in each row.

    `sliding_window_view` would first make a view with a frame at every sample. The browser's NumPy
    is 32-bit, and there even a view cannot be that large.

    >>> import numpy as np
    >>> framed(np.arange(6), 3, 2).tolist()
    [[0, 1, 2], [2, 3, 4]]
    """
    (step,), count = samples.strides, max((len(samples) - length) // hop + 1, 0)
    return as_strided(samples, (count, length), (hop * step, step), writeable=False)
