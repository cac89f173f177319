"""Numbers as people read them."""

import math

MISSING = "–"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def fixed(value: float | None, decimals: int, unit: str = "", *, signed: bool = False) -> str:
    """A fixed number of decimals, with a real minus sign and never a signed zero."""
    if value is None:
        return MISSING
    rounded = round(value, decimals)
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return f"{sign}{abs(rounded):.{decimals}f}{_suffix(unit)}"


def small(
    value: float | None, unit: str = "", *, signed: bool = True, up: bool = False, of: float = 100
) -> str:
    """An error: three digits however small it is, until only rounding is left.

    That is judged against the size `of` the thing measured, such as a bin in Hz. A bound is
    rounded `up`, so that it still holds.
    """
    if value is None:
        return MISSING
    value = float(value)
    if up and value > 0:
        step = 10.0 ** (math.floor(math.log10(value)) - (2 if value >= 1e-4 else 1))
        value = math.ceil(value / step - 1e-9) * step
    if abs(value) < 1e-12 * of:
        return f"0{_suffix(unit)}"
    if abs(value) < 1e-4:
        return "+" * (signed and value > 0) + significant(value, 2, unit)
    return fixed(value, max(0, 2 - math.floor(math.log10(abs(value)))), unit, signed=signed)


def significant(value: float, digits: int, unit: str = "") -> str:
    """At most so many digits, with a power of ten where there would be many zeros.

    >>> significant(-1.25e-5, 2), significant(44100, 3), significant(0.5, 4)
    ('−1.3×10⁻⁵', '44100', '0.5')
    """
    lead, power = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(power) < 9:
        text = f"{value:.{max(0, digits - 1 - int(power))}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        text = f"{lead}×10{str(int(power)).translate(_RAISED)}"
    return text.replace("-", "−") + _suffix(unit)


def decimals_for(step: float) -> int:
    """How many decimals show a change of `step`."""
    return max(0, -math.floor(math.log10(step)))


def round_step(rough: float) -> float:
    """The nearest of 1, 2, 5, 10, 20, ... at or below `rough`."""
    decade = math.floor(math.log10(rough))
    return max(step for lead in (1, 2, 5) if (step := float(f"{lead}e{decade}")) <= rough * 1.0001)


def _suffix(unit: str) -> str:
    return unit if unit in ("", "°") else f"\N{NO-BREAK SPACE}{unit}"
