"""Windows as users give them: by name, as a formula, as a SciPy tuple or as an array."""

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.windows.rules import RULE_LENGTH
from mainlobe.dsp.windows.shapes import FORMULA, SAMPLINGS, WINDOWS, Window, is_symmetric
from mainlobe.errors import InputError, SettingError
from mainlobe.scene import limits
from mainlobe.scene.numbers import as_text, echo, format_number, parse_number
from mainlobe.scene.values import as_length, as_number, check_range, choose, fold, unknown

WindowLike: TypeAlias = str | tuple[Any, ...] | ArrayLike

_WINDOW_NAMES = {
    spelling: name for name, kind in WINDOWS.items() for spelling in (name, *kind.aliases)
}
_ARRAY = "array:"  # followed by the heights' bytes in hexadecimal, so that a scene stays text


class DefaultLength(int):
    """A length that the user did not set. If the window is an array, its length is used instead."""


USUAL_LENGTH = DefaultLength(RULE_LENGTH)


def parse_window(given: WindowLike, length: int, sampling: str = "midpoint") -> Window:
    """Return the window for NAME[:PARAMETER], formula:TEXT, a SciPy tuple or an array of heights.

    The names that other tools use for a window work too.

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
            raise SettingError(
                "window",
                f"the array has {count} heights and the frame {length} samples; make them equal.",
            )
        return Window("array", count, None, sampling, heights)
    length = as_length(length)
    if re.fullmatch(rf"{_ARRAY}[0-9a-f]+", given) and len(given) % 16 == len(_ARRAY):
        heights = _checked_heights(np.frombuffer(bytes.fromhex(given[len(_ARRAY) :]), "<f8"))
        return Window("array", length, None, sampling, heights)
    if (formula := typed_formula(given)) is not None:
        from mainlobe.dsp.windows.typed import TypedWindow  # not needed by the opening view

        typed = TypedWindow(FORMULA, length, None, sampling, formula=formula)
        typed.check()
        return typed
    typed_name, _, typed_parameter = given.partition(":")
    if fold(typed_name) not in _WINDOW_NAMES:
        refuse_bare_formula(typed_name, "window")
        raise unknown("window", typed_name, WINDOWS, "window", _WINDOW_NAMES)

    name = _WINDOW_NAMES[fold(typed_name)]
    parameter = WINDOWS[name].parameter
    if parameter is None:
        if typed_parameter.strip():
            raise SettingError(
                "window", f"{name} has no parameter; leave out {echo(typed_parameter)}."
            )
        return Window(name, length, None, sampling)

    value = float(parameter.default)
    if typed_parameter.strip():
        value = parse_number(typed_parameter, "window", parameter.unit)
    check_range(value, parameter.low, parameter.high, "window", what=f"{name} {parameter.name}")
    window = Window(name, length, value, sampling)
    if length < window.least_length:
        raise SettingError(
            "window",
            f"{name} {parameter.name} {format_number(value)} must be less than half the "
            f"length {length}; lower it, or use a length of at least {window.least_length}.",
        )
    return window


def typed_formula(given: object) -> str | None:
    """Return the TEXT of formula:TEXT on one line, or None if anything else was given."""
    name, _, text = given.partition(":") if isinstance(given, str) else ("", "", "")
    return " ".join(text.split()) if fold(name) == FORMULA else None


def refuse_bare_formula(given: object, key: str) -> None:
    """Raise an InputError for a name that is a formula, without formula: before it."""
    if isinstance(given, str) and re.search(r"[*/^+]", given):
        raise SettingError(key, f"{echo(given)} is no name; for a formula, put formula: before it.")


def formula_labels(noun: str, names: Iterable[str]) -> dict[str, str]:
    """Return a label for each formula among windows or estimators that are shown together.

    >>> formula_labels("window", ["hann", "formula:1", "formula:1-x^2"])
    {'formula:1': 'Your window 1', 'formula:1-x^2': 'Your window 2'}
    """
    typed = list(dict.fromkeys(filter(typed_formula, names)))
    return {
        name: f"Your {noun} {number}" if typed[1:] else f"Your {noun}"
        for number, name in enumerate(typed, 1)
    }


def format_window(window: Window) -> str:
    """Return NAME[:PARAMETER], always with any parameter, so a new default changes no link."""
    if window.heights:
        return _ARRAY + window.heights.hex()
    if window.formula:
        return f"{FORMULA}:{window.formula}"
    if window.parameter is None:
        return window.name
    return f"{window.name}:{format_number(window.parameter)}"


def _from_tuple(parts: tuple[Any, ...], length: int, sampling: str) -> Any:
    """Return a SciPy tuple as our NAME[:PARAMETER] if possible, or else SciPy's heights for it."""
    if name := _WINDOW_NAMES.get(fold(parts[0])):
        own, first = WINDOWS[name].parameter, WINDOWS[name].scipy_first
        is_width = own and own.scipy_width and len(parts) == 2
        if own and is_width and (width := as_number(parts[1], "window")) > own.high:
            # A width above our range must be meant in samples, as in SciPy.
            span = length - 1 if sampling == "symmetric" else length
            return f"{name}:{width / (span / 2)}"
        if not (first and parts[1:]):
            return ":".join(map(as_text, parts))
        value = as_number(parts[1], "window")
        check_range(value, first.low, first.high, "window", what=f"{name} {first.name}")
    from scipy.signal import get_window

    try:
        with np.errstate(all="ignore"):  # the heights are checked afterwards
            return get_window(parts, length, fftbins=sampling == "periodic")
    except (ValueError, TypeError, IndexError, ArithmeticError):
        raise SettingError(
            "window",
            f"{echo(parts)} is known neither here nor to scipy.signal.get_window; "
            "check its name and its numbers.",
        ) from None


def _checked_heights(given: object) -> bytes:
    def refusal(reason: str) -> InputError:
        return SettingError("window", f"{reason}.")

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
