"""`window`: the samples of a window."""

from mainlobe.dsp.arrays import Floats
from mainlobe.scene.windows import WindowLike, parse_window


def window(name: WindowLike, length: int, *, sampling: str = "midpoint") -> Floats:
    """Return the samples of a window.

    Parameters
    ----------
    name : text such as "kaiser:8.6" or "formula:1-x^2", a SciPy tuple, or an array of heights.
    length : the window length M, in samples.
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic". The last
        two are SciPy's conventions.

    Returns
    -------
    A new array with the window's M heights.

    >>> window("hann", 4, sampling="periodic")
    array([0. , 0.5, 1. , 0.5])
    """
    return parse_window(name, length, sampling).samples.copy()
