"""Checks on the arrays that users hand to the Python API."""

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Samples
from mainlobe.errors import InputError
from mainlobe.scene import limits


def as_numbers(samples: ArrayLike) -> Samples:
    """The samples as an array of real or complex numbers, not copied if they are one."""
    if isinstance(samples, np.ndarray) and hasattr(samples, "mask") and np.any(samples.mask):
        raise refusal("some values are masked; fill them in first")
    try:
        array = np.asarray(samples)
    except ValueError:
        raise refusal("the rows differ in length; give rows of equal length") from None
    if array.dtype.kind not in "biufc":
        raise refusal(f"these are not all numbers (dtype {array.dtype}); give an array of numbers")
    return array


def check_finite(array: Samples) -> None:
    """Refuse NaN, infinity, and values whose squares would overflow."""
    sizes = np.abs(array) if array.dtype.kind == "c" else array
    if not -limits.MAX_SAMPLE <= float(sizes.min()) <= float(sizes.max()) <= limits.MAX_SAMPLE:
        is_usable = np.abs(sizes.astype(float)) <= limits.MAX_SAMPLE
        where = np.unravel_index(np.argmin(is_usable), array.shape)
        raise refusal(
            f"the value at {[int(index) for index in where]} is {array[where]}; "
            f"every sample must be finite and at most {limits.MAX_SAMPLE:g} in size"
        )


def refusal(reason: str) -> InputError:
    """An error about the samples."""
    return InputError(f"samples: {reason}.", "samples")
