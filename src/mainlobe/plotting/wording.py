"""Formatting of numbers for people to read."""

import math

from mainlobe.scene.numbers import Scale, decimals_for, long_unit, scale_for
from mainlobe.scene.scene import Scene, Settings

MISSING = "–"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def fixed(value: float | None, decimals: int, unit: str = "", *, signed: bool = False) -> str:
    """Return the value to a fixed number of decimals, with a true minus sign and no signed zero."""
    if value is None:
        return MISSING
    rounded = round(value, decimals)
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return with_unit(f"{sign}{abs(rounded):.{decimals}f}", unit)


def scaled(value: float, scale: Scale, *, has_unit: bool = True) -> str:
    """Return a value in the unit and to the decimals of a scale."""
    return fixed(value / scale.size, scale.decimals, scale.unit if has_unit else "")


def hertz(value: float, least_decimals: int = 1) -> str:
    """Return a frequency to three digits or more, with the prefix that suits it.

    >>> [hertz(value).split() for value in (440.04, 0.000152)]
    [['440.0', 'Hz'], ['152.0', 'µHz']]
    """
    return scaled(value, scale_for(value, abs(value) / 100 or 1, "Hz", least_decimals))


def small(
    value: float | None, unit: str = "", *, signed: bool = True, up: bool = False, of: float = 100
) -> str:
    """Format an error to about three significant digits, or as 0 if it is only rounding error.

    Rounding error is judged relative to `of`, the size of what is measured, such as a bin in Hz.
    Set `up` for an upper bound, which is then rounded up so that it still holds.
    """
    if value is None:
        return MISSING
    value = float(value)
    if up and value > 0:
        step = 10.0 ** (math.floor(math.log10(value)) - (2 if value >= 1e-4 else 1))
        value = math.ceil(value / step - 1e-9) * step
    if abs(value) < 1e-12 * of:
        return with_unit("0", unit)
    if abs(value) < 1e-4:
        sign = "+" if signed and value > 0 else ""
        return sign + significant(value, 2, unit)
    return fixed(value, decimals_for(abs(value), digits=3), unit, signed=signed)


def significant(value: float, digits: int, unit: str = "") -> str:
    """Return the value to at most `digits` digits, with a power of ten in place of many zeros.

    >>> significant(-1.25e-5, 2), significant(44100, 3), significant(0.5, 4)
    ('−1.3×10⁻⁵', '44100', '0.5')
    """
    lead, power = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(power) < 9:
        text = f"{value:.{max(0, digits - 1 - int(power))}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        text = f"{lead}×10{str(int(power)).translate(_RAISED)}"
    return with_unit(with_minus(text), unit)


def time_text(seconds: float, digits: int) -> str:
    """Return a time in a recording, in seconds or in the longer unit that suits it."""
    unit, size = long_unit(seconds)
    return significant(seconds / size, digits, unit)


def settings_line(settings: Scene | Settings) -> str:
    """Return the line that names the window, M and N under a picture.

    >>> settings_line(Scene())
    'Hann window, M = 120, N = 480'
    """
    window = settings.analysis_window
    return f"{window.description} window, M = {settings.length}, N = {settings.fft_length}"


def round_step(rough: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that does not exceed `rough`."""
    decade = math.floor(math.log10(rough))
    return max(step for lead in (1, 2, 5) if (step := float(f"{lead}e{decade}")) <= rough * 1.0001)


def with_unit(number: str, unit: str) -> str:
    """Return a number and its unit, which a line break cannot separate."""
    return number + unit if unit in ("", "°") else f"{number}\N{NO-BREAK SPACE}{unit}"


def with_minus(text: str) -> str:
    """Return numbers with true minus signs in place of hyphens."""
    return text.replace("-", "\N{MINUS SIGN}")
