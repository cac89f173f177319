"""Readers, which convert and check the value of a key, and functions that build them."""

import math
from collections.abc import Callable, Collection
from typing import Any

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.windows.shapes import FORMULA
from mainlobe.errors import SettingError
from mainlobe.scene.numbers import echo, format_number, parse_number
from mainlobe.scene.values import as_number, as_whole, check_range, choose
from mainlobe.scene.windows import (
    USUAL_LENGTH,
    format_window,
    parse_window,
    refuse_bare_formula,
    typed_formula,
)

Reader = Callable[[Any, str], Any]  # (text or a Python value, the key's name) -> the checked value
Band = str | tuple[float, float]


def number(
    low: float = -math.inf, high: float = math.inf, unit: str = "", convert: Any = as_number
) -> Reader:
    """Return a reader for a number within limits."""

    def read(value: object, key: str) -> Any:
        converted = convert(value, key, unit)
        check_range(converted, low, high, key, unit)
        return converted

    return read


def whole(low: float = -math.inf, high: float = math.inf, unit: str = "") -> Reader:
    """Return a reader for a whole number within limits."""
    return number(low, high, unit, as_whole)


def optional(read: Reader, *words: str, nothing: object = None) -> Reader:
    """Return a reader like `read` that gives `nothing` for None and for any of these words."""

    def read_optional(value: object, key: str) -> Any:
        is_word = isinstance(value, str) and value.strip().lower() in words
        return nothing if value is None or is_word else read(value, key)

    return read_optional


def several(read: Reader, least: int, most: int) -> Reader:
    """Return a reader for a comma-separated list of `least` to `most` entries."""

    def read_all(text: str, key: str) -> tuple[object, ...]:
        parts = [part for part in text.split(",") if part.strip()]
        if not least <= len(parts) <= most:
            raise SettingError(
                key, f"{echo(text)} has {len(parts)} entries; give {least} to {most}."
            )
        return tuple(read(part, key) for part in parts)

    return read_all


def some_of(names: Collection[str], least: int = 0) -> Reader:
    """Return a reader for a comma-separated list of some of these names."""
    return several(lambda text, key: choose(text, names, key), least, len(names))


def window_name(text: str, _key: str) -> str:
    """Return a window's standard name, with its parameter if it has one."""
    return format_window(parse_window(text, USUAL_LENGTH))


def estimator_name(text: str, key: str) -> str:
    """Return an estimator's standard name, or formula:TEXT."""
    if (formula := typed_formula(text)) is None:
        refuse_bare_formula(text, key)
        return choose(text, ESTIMATORS, key)
    from mainlobe.dsp.peaks.typed import check_offset_formula  # not needed by the opening view

    check_offset_formula(formula)
    return f"{FORMULA}:{formula}"


def band(text: str, key: str) -> Band:
    """Return "tones", "full", or the two frequencies in Hz of LOW:HIGH."""
    if ":" not in text:
        return choose(text, ("tones", "full"), key)
    low, high = (parse_number(part, key, "Hz") for part in text.split(":", 1))
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        raise SettingError(key, f"{echo(text)} is empty; give LOW:HIGH, such as 1500:2500.")
    return low, high


def link_text(value: object) -> str:
    """Return a value as it is written in a link.

    >>> link_text((1.0, 0.5)), link_text(True), link_text(None)
    ('1,0.5', 'true', 'off')
    """
    if isinstance(value, tuple):
        return ",".join(map(link_text, value))
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is None:
        return "off"
    return format_number(value) if isinstance(value, float) else str(value)
