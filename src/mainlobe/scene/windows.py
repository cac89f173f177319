"""Windows as users give them: by name, as one of SciPy's tuples, or as an array of heights."""

import math
import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.windows.rules import RULE_LENGTH
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS, Window, is_symmetric
from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.numbers import as_text, echo, format_number, parse_number
from mainlobe.scene.values import as_length, as_number, check_range, choose, fold, unknown

WindowLike: TypeAlias = str | tuple[Any, ...] | ArrayLike

_WINDOW_NAMES = {
    spelling: name for name, kind in WINDOWS.items() for spelling in (name, *kind.aliases)
}
_MOST_N_BAR = 1000
_ARRAY = "array:"  # then the heights' bytes in hexadecimal, so that a scene stays text


class DefaultLength(int):
    """A length that was not asked for, and so gives way to that of an array."""


USUAL_LENGTH = DefaultLength(RULE_LENGTH)


def parse_window(given: WindowLike, length: int, sampling: str = "midpoint") -> Window:
    """The window that NAME[:PARAMETER] stands for. Other tools' names for it work too.

    >>> format_window(parse_window("Hanning", 64))
    'hann'
    """
    sampling = choose(sampling, SAMPLINGS, "sampling")
    if isinstance(given, tuple) and given and isinstance(given[0], str):
        given = _from_tuple(given, as_length(length), sampling)
    if not isinstance(given, str):
        heights = _checked_heights(given)
        count = len(heights) // 8
        if not isinstance(length, DefaultLength) and as_length(length) != count:
            raise InputError(
                f"window: the array has {count} heights and the frame {length} samples; "
                "make them equal.",
                "window",
            )
        return Window("array", count, None, sampling, heights)
    length = as_length(length)
    if re.fullmatch(rf"{_ARRAY}[0-9a-f]+", given) and len(given) % 16 == len(_ARRAY):
        heights = _checked_heights(np.frombuffer(bytes.fromhex(given[len(_ARRAY) :]), "<f8"))
        return Window("array", length, None, sampling, heights)
    typed_name, _, typed_parameter = given.partition(":")
    if fold(typed_name) not in _WINDOW_NAMES:
        raise unknown("window", typed_name, WINDOWS, "window", _WINDOW_NAMES)

    name = _WINDOW_NAMES[fold(typed_name)]
    parameter = WINDOWS[name].parameter
    if parameter is None:
        if typed_parameter.strip():
            raise InputError(
                f"window: {name} has no parameter; leave out {echo(typed_parameter)}.", "window"
            )
        return Window(name, length, None, sampling)

    value = float(parameter.default)
    if typed_parameter.strip():
        value = parse_number(typed_parameter, "window", parameter.unit)
    check_range(value, parameter.low, parameter.high, "window", what=f"{name} {parameter.name}")
    if parameter.unit == "bins" and value >= length / 2:  # the spectrum ends there
        raise InputError(
            f"window: {name} {parameter.name} {format_number(value)} must be less than half the "
            f"length {length}; lower it, or use a length of at least {math.floor(2 * value) + 1}.",
            "window",
        )
    return Window(name, length, value, sampling)


def format_window(window: Window) -> str:
    """NAME[:PARAMETER]. The parameter is always written, so that links outlive its default."""
    if window.heights:
        return _ARRAY + window.heights.hex()
    if window.parameter is None:
        return window.name
    return f"{window.name}:{format_number(window.parameter)}"


def _from_tuple(parts: tuple[Any, ...], length: int, sampling: str) -> Any:
    """Our own name for it, or else SciPy's heights."""
    name = _WINDOW_NAMES.get(fold(parts[0]))
    if name == "gaussian" and len(parts) == 2 and (sigma := as_number(parts[1], "window")) > 2:
        # Past our range it is SciPy's, in samples.
        return f"gaussian:{sigma / ((length - (sampling == 'symmetric')) / 2)}"
    if name == "taylor" and parts[1:]:  # SciPy's first number is n-bar, and costs its square
        check_range(as_number(parts[1], "window"), 1, _MOST_N_BAR, "window", what="taylor n-bar")
    elif name:
        return ":".join(map(as_text, parts))
    from scipy.signal import get_window

    try:
        with np.errstate(all="ignore"):  # the heights are checked afterwards
            return get_window(parts, length, fftbins=sampling == "periodic")
    except (ValueError, TypeError, IndexError, ArithmeticError):
        raise InputError(
            f"window: {echo(parts)} is known neither here nor to scipy.signal.get_window; "
            "check its name and its numbers.",
            "window",
        ) from None


def _checked_heights(given: object) -> bytes:
    def refusal(reason: str) -> InputError:
        return InputError(f"window: {reason}.", "window")

    try:
        heights = np.asarray(given)
    except ValueError:
        heights = np.asarray(None)
    if heights.ndim != 1 or heights.dtype.kind not in "biuf":
        raise refusal(f"{echo(given)} is no window; give a name, a tuple or a row of real heights")
    check_range(len(heights), limits.MIN_LENGTH, limits.MAX_LENGTH, "window", "heights")
    with np.errstate(over="ignore"):  # a long double may become infinite
        heights = heights.astype("<f8")
    if not (np.abs(heights).max() < limits.MAX_SAMPLE and heights.sum() > 1 / limits.MAX_SAMPLE):
        raise refusal("the heights must be finite, with a positive sum")
    if not (is_symmetric(heights) or is_symmetric(heights[1:])):
        raise refusal("the heights are lopsided; give a symmetric or a periodic window")
    return heights.tobytes()
