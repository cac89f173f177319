"""Numbers as people type them, and as links hold them."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from mainlobe.errors import InputError, SettingError

# The suffixes that may follow a number, each with the power of ten that it stands for.
_UNITS: dict[str, dict[str, int]] = {
    "": {},
    "Hz": {"hz": 0, "hertz": 0, "khz": 3, "k": 3, "ghz": 9, "µhz": -6, "μhz": -6, "uhz": -6},
    "dB": {"db": 0, "dbfs": 0},
    "Hz/s": {"hz/s": 0, "khz/s": 3},
    "dB/s": {"db/s": 0},
    "deg": dict.fromkeys(["°", "\N{MASCULINE ORDINAL INDICATOR}", "deg", "degree", "degrees"], 0),
    "samples": {"samples": 0, "sample": 0},
    "x": {"x": 0, "\N{MULTIPLICATION SIGN}": 0},
    "s": {"s": 0, "sec": 0, "second": 0, "seconds": 0, "ms": -3},
    "min": {"min": 0},
    "h": {"h": 0, "hour": 0, "hours": 0},
    "days": {"d": 0, "day": 0, "days": 0},
    "years": {"yr": 0, "year": 0, "years": 0},
    "bins": {"bins": 0, "bin": 0, "%": -2},
}
_UNIT_NAMES = {"Hz": "Hz, kHz or MHz", "deg": "degrees", "s": "s or ms", "bins": "bins or %"}
_UNIT_SYNONYMS = {"°": "deg", "degrees": "deg", "\N{MULTIPLICATION SIGN}": "x"}

LONG_TIMES_S = {"years": 31_557_600, "days": 86_400, "h": 3600, "min": 60}
SLOW_RATE_HZ = 1  # at this sample rate or less, a frequency is shown with its period

_MINUS_SIGNS = re.compile("[\u2010-\u2014\u2212\ufe63\uff0d]")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")  # pasted text may contain these
_NUMBER = re.compile(r"([+-]?) ?([0-9.,][0-9., ]*)(?:e ?([+-]?[0-9]+))? ?([^0-9]*)")
_NOT_FINITE = re.compile(r"[+-]? ?(nan|inf|infinity|∞)(?: ?(?:k?hz|db|deg|°))?")
_MAX_CHARACTERS = 100
_MAX_ECHO = 40


def as_text(value: object) -> str:
    """Return `str(value)`, or a description of an integer that is too long for Python to write."""
    try:
        return str(value)
    except ValueError:
        return "a number of thousands of digits"


def echo(value: object) -> str:
    """Return a bad value quoted for a message, on one line and cut short if it is long.

    >>> print(echo("hamm\\ning"))
    'hamm ing'
    """
    text = as_text(value)
    return f"'{printable(text)}...'" if len(text) > _MAX_ECHO else f"'{printable(text)}'"


def printable(text: str) -> str:
    """Return the start of some text from a file or a user, with no control characters."""
    return "".join(c if c.isprintable() else " " for c in text[:_MAX_ECHO])


def parse_number(text: str, key: str, unit: str = "") -> float:
    """Return the finite number in `text`. `unit` is a key of `_UNITS`; typing it is optional.

    >>> parse_number("44,1 kHz", "sample-rate", "Hz")
    44100.0
    """
    unit = _UNIT_SYNONYMS.get(unit, unit)
    plain = " ".join(_MINUS_SIGNS.sub("-", _INVISIBLE.sub("", text)).lower().split())
    if not plain:
        raise SettingError(key, "a number is missing; type one such as 12.5.")
    if len(plain) > _MAX_CHARACTERS:
        raise _refusal(text, key, f"is too long for a number; use {_MAX_CHARACTERS} characters")
    if _NOT_FINITE.fullmatch(plain):
        raise _refusal(text, key, "is not a finite number; NaN and infinity cannot be used")
    match = _NUMBER.fullmatch(plain)
    if match is None:
        raise _refusal(text, key, "is not a number; type one such as 12.5")

    sign, digits, exponent, suffix = match.groups()
    decimal = _plain_decimal(digits.strip(), text, key)
    powers = _UNITS[unit]
    if unit == "Hz" and (mega_or_milli := re.search(r"(M|m(?=Hz))(?i:hz)?\s*$", text)):
        powers = dict.fromkeys(["m", "mhz"], 6 if mega_or_milli[1] == "M" else -3)
    if suffix and suffix not in powers:
        remedy = f"use {_UNIT_NAMES.get(unit, unit)}" if unit else "give a plain number"
        raise _refusal(text, key, f"has the wrong unit; {remedy}")
    # Shifting the exponent rounds only once: 1.001 kHz is 1001 Hz, and 1.001 * 1000 is not.
    value = float(f"{sign}{decimal}e{int(exponent or 0) + powers.get(suffix, 0)}")
    if math.isinf(value):
        raise _refusal(text, key, "is too large to be a finite number; use a smaller one")
    return value + 0.0  # turns -0.0 into 0.0


def parse_whole(text: str, key: str, unit: str = "") -> int:
    """Return the whole number in `text`.

    >>> parse_whole("262 144 samples", "length", "samples")
    262144
    """
    value = parse_number(text, key, unit)
    if not value.is_integer():
        raise _refusal(text, key, "is not a whole number; leave out the fraction")
    return int(value)


def format_number(value: float) -> str:
    """Return the shortest text that reads back as exactly this number.

    >>> [format_number(value) for value in (2000.0, 0.1, 1e-7)]
    ['2000', '0.1', '1e-7']
    """
    digits, _, exponent = repr(float(value) + 0.0).partition("e")
    return digits.removesuffix(".0") + (f"e{int(exponent)}" if exponent else "")


class Scale(NamedTuple):
    """A unit with its prefix, and the decimals that values need in it."""

    unit: str
    size: float  # of that unit, without its prefix
    decimals: int

    def number(self, value: float) -> str:
        return f"{value / self.size:z.{self.decimals}f}"

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}"


def decimals_for(step: float, digits: int = 1, least: int = 0) -> int:
    """Return the decimals that show `step` to this many significant digits, and at least `least`.

    >>> decimals_for(0.05), decimals_for(0.05, digits=3), decimals_for(50, least=2)
    (2, 4, 2)
    """
    return max(least, digits - 1 - math.floor(math.log10(step)))


def scale_for(largest: float, step: float, unit: str = "Hz", least_decimals: int = 2) -> Scale:
    """Return the scale for values up to `largest`, in which a change of `step` shows.

    >>> scale_for(440, 0.05).text(440), scale_for(1.16e-5, 1e-9).text(1.157e-5)
    ('440.00 Hz', '11.570 µHz')
    """
    if unit == "s" and largest >= 2 * LONG_TIMES_S["h"]:  # times in a sound stay in seconds
        return time_scale(largest, step)
    power = 0
    if largest and not 0.1 <= abs(largest) < 1e5:
        power = min(max(math.floor(math.log10(abs(largest)) / 3), -4), 0 if unit == "s" else 4)
    decimals = min(3 * power - math.floor(math.log10(step) + 1e-9), 12)
    return Scale(
        "pnµm kMGT"[power + 4].strip() + unit, 1000.0**power, max(decimals, least_decimals)
    )


def in_units(value: float, unit: str, digits: int = 7) -> str:
    """Return a value to at most this many significant digits, with the prefix that suits it.

    >>> in_units(999.99999999, "Hz"), in_units(2.4e6, "Hz"), in_units(1 / 600, "Hz", 3)
    ('1000 Hz', '2.4 MHz', '1.67 mHz')
    """
    value = float(f"{value:.{digits}g}")
    scale = scale_for(value, 1, unit)
    return f"{format_number(float(f'{value / scale.size:.{digits}g}'))} {scale.unit}"


def time_scale(largest_s: float, step_s: float) -> Scale:
    """Return the scale for times up to `largest_s`, in the largest unit that fits twice.

    >>> time_scale(44_712, 60).text(44_712), time_scale(90, 1).text(90)
    ('12.42 h', '90 s')
    """
    for unit, size in LONG_TIMES_S.items():
        if largest_s >= 2 * size:
            return Scale(unit, size, decimals_for(step_s / size))
    return scale_for(largest_s, step_s, "s", least_decimals=0)


def long_unit(largest_s: float) -> tuple[str, float]:
    """Return the unit, s or longer, for times in a recording, and its length in seconds."""
    scale = scale_for(max(largest_s, 1), 1, "s")
    return scale.unit, scale.size


def in_time(seconds: float, digits: int = 4) -> str:
    """Return a duration to at most this many significant digits, in the unit that suits it.

    >>> [in_time(seconds) for seconds in (0.002, 900, 86_400, 2_629_800)]
    ['2 ms', '15 min', '1 day', '30.44 days']
    """
    for unit, size in LONG_TIMES_S.items():
        count = float(f"{seconds / size:.{digits}g}")
        if count == 1:
            return f"1 {unit.removesuffix('s')}"
        if count >= 2:
            return f"{format_number(count)} {unit}"
    return in_units(seconds, "s", digits)


def period_text(frequency_hz: float, error_hz: float, most_digits: int = 6) -> str:
    """Return the period of a frequency other than 0, up to its first uncertain digit.

    >>> period_text(22.365e-6, 5e-9), period_text(22.365e-6, 1e-6), period_text(-1 / 4e7, 2e-9)
    ('12.420 h', '12.4 h', '460 days')
    """
    period_s = 1 / abs(frequency_hz)
    scale = time_scale(period_s, period_s)
    count = period_s / scale.size
    step = min(max(count * error_hz * period_s, count * 10.0 ** (1 - most_digits)), count)
    decimals = -math.floor(math.log10(step))
    return f"{round(count, decimals):.{max(decimals, 0)}f} {scale.unit}"


def with_error(value: float, error: float | None, decimals: int = 2) -> str:
    """Return a value and its standard error, rounded to two digits of that error.

    Without an error, the value gets `decimals`.

    >>> with_error(1480.30004, 0.00123), with_error(-7.958, 12), with_error(0.5, None)
    ('1480.3000 ± 0.0012', '-8 ± 12', '0.50')
    """
    if not error:
        return f"{value:z.{decimals}f}"
    decimals = min(max(1 - math.floor(math.log10(float(f"{error:.2g}"))), 0), 24)
    return f"{value:z.{decimals}f} ± {max(error, 10.0**-decimals):.{decimals}f}"


def _plain_decimal(digits: str, text: str, key: str) -> str:
    """Return the digits without thousands marks, and with a point as the decimal mark."""
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        grouped, fraction = digits.replace(",", ""), digits.replace(",", ".")
        raise _refusal(
            text,
            key,
            "is ambiguous, as the comma may mark thousands or decimals; "
            f"write {grouped} or {format_number(float(fraction))}",
        )
    if re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", digits):
        return digits.replace(",", ".")
    # Marks are dropped only between groups of three, so that "440 5" is not taken for 4405.
    for mark, point in ((" ", "[.,]"), (",", r"\."), (".", ",")):
        whole = rf"[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+|[0-9]+"
        if match := re.fullmatch(rf"({whole})(?: ?{point} ?((?:[0-9]{{3}} )*[0-9]+))?", digits):
            return f"{match[1].replace(mark, '')}.{(match[2] or '').replace(' ', '')}"
    raise _refusal(text, key, "is not one number; check its spaces, commas and points")


def _refusal(text: str, key: str, reason: str) -> InputError:
    return SettingError(key, f"{echo(text.strip())} {reason}.")


def in_a_row(items: Sequence[str], last_word: str = "and") -> str:
    """Return the items as a list for a sentence, with commas and a final `last_word`.

    >>> in_a_row(["1"]), in_a_row(["1", "2", "3"], "or")
    ('1', '1, 2 or 3')
    """
    *rest, last = items
    return f"{', '.join(rest)} {last_word} {last}" if rest else last
