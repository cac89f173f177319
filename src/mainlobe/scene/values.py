"""Read single values of a scene from text or Python objects, and check their limits."""

import difflib
import math
import os
from collections.abc import Collection, Iterable, Mapping
from numbers import Real

import numpy as np

from mainlobe.errors import InputError, SettingError
from mainlobe.scene import limits
from mainlobe.scene.numbers import as_text, echo, format_number, parse_number, parse_whole

_YES = ("true", "yes", "on", "1", "")  # a key with no value is a switch that is on
_NO = ("false", "no", "off", "0")


def choose(text: str, options: Collection[str], key: str) -> str:
    """Return the option that `text` names, in any letter case, or raise an InputError.

    >>> choose("QIFFT", ["bin", "qifft"], "estimator")
    'qifft'
    """
    if type(text) is str and text in options:
        return text
    names = {fold(option): option for option in options}
    if fold(text) not in names:
        raise unknown(key, text, names.values(), key)
    return names[fold(text)]


def unknown(
    what: str, text: str, known: Iterable[str], key: str, aliases: Mapping[str, str] | None = None
) -> InputError:
    """Return the error for an unknown name. Its message suggests the nearest known name."""
    names = {fold(name): name for name in known} | dict(aliases or {})
    nearest = difflib.get_close_matches(fold(text)[:100], names, n=1)
    hint = f"Did you mean '{names[nearest[0]]}'? " if nearest else ""
    choices = ", ".join(dict.fromkeys(names.values()))
    return InputError(f"Unknown {what} {echo(text)}. {hint}Choose from: {choices}.", key)


def as_number(value: object, key: str, unit: str = "") -> float:
    """Return a finite float from text, a Python number or a NumPy scalar."""
    if type(value) is float and math.isfinite(value):  # a fast path, since dragging checks dozens
        return value + 0.0
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        return parse_number(value, key, unit)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise SettingError(key, f"{echo(value)} is not a real number; give one such as 12.5.")
    try:
        number = float(value)
    except OverflowError:  # a Python integer can be too large for a float
        number = math.inf
    if not math.isfinite(number):
        raise SettingError(
            key, f"{number} is not a finite number; NaN and infinity cannot be used."
        )
    return number + 0.0  # turns -0.0 into 0.0


def as_whole(value: object, key: str, unit: str = "") -> int:
    """Return an int from text, or from any number that has no fraction."""
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 2**53:
        return int(value)
    text = value if isinstance(value, str) else format_number(as_number(value, key))
    return parse_whole(text, key, unit)


def as_switch(value: object, key: str) -> bool:
    """Return True or False from a bool, or from words such as true, no and on."""
    word = fold(value)
    if word not in _YES + _NO:
        raise SettingError(key, f"{echo(value)} is not a choice; use true or false.")
    return word in _YES


def check_range(
    value: float, low: float, high: float, key: str, unit: str = "", what: str = ""
) -> None:
    """Raise an InputError that names the value and the limits, if it is outside [low, high]."""
    if not low <= value <= high:
        shown, lowest, highest = map(format_number, (value, low, high))
        name, suffix = f"{what} " if what else "", f" {unit}" if unit else ""
        raise SettingError(
            key, f"{name}{shown}{suffix} is out of range; use {lowest} to {highest}{suffix}."
        )


def as_sample_rate(value: object, key: str = "sample-rate") -> float:
    """Return a checked sample rate in Hz, or another frequency that has the same limits."""
    rate_hz = as_number(value, key, "Hz")
    check_range(rate_hz, limits.MIN_SAMPLE_RATE_HZ, limits.MAX_SAMPLE_RATE_HZ, key, "Hz")
    return rate_hz


def as_full_scale(value: object, key: str = "full-scale") -> float:
    """Return the amplitude that is to read 0 dBFS."""
    amplitude = as_number(value, key)
    check_range(amplitude, 1 / limits.MAX_MODELLED, limits.MAX_MODELLED, key)
    return amplitude


def as_gain(value: object, key: str) -> float:
    """Return the checked gain in dB for a group of tracks."""
    gain_db = as_number(value, key, "dB")
    check_range(gain_db, -limits.MAX_GAIN_DB, limits.MAX_GAIN_DB, key, "dB")
    return gain_db


def as_length(value: object) -> int:
    """Return a checked window length M."""
    length = as_whole(value, "length", "samples")
    check_range(length, limits.MIN_LENGTH, limits.MAX_LENGTH, "length", "samples")
    return length


def fold(text: object) -> str:
    """Return one spelling for variants like Blackman_Harris, blackman harris, blackman-harris."""
    return "-".join(as_text(text).lower().replace("_", " ").replace("\N{EN DASH}", " ").split())


def as_path(value: object, key: str) -> str:
    """Return a file's name as a string, from text or from a Path."""
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise SettingError(key, f"{echo(value)} is not a file's name; give text or a Path.")
    return os.fsdecode(value)
