"""Find a table's column of times, and derive the sample rate from it."""

import re

import numpy as np

from mainlobe.audio.tables.layout import Column
from mainlobe.dsp.arrays import Floats

_UNITS_S = {
    r"s|secs?|seconds?|sekunden?|secondes?": 1.0,
    r"ms|msecs?|milli(?:s|seconds?)": 1e-3,
    r"[uµμ]s|[uµμ]secs?|micro(?:s|seconds?)": 1e-6,
    r"ns|nsecs?|nano(?:s|seconds?)": 1e-9,
    r"ps|picoseconds?": 1e-12,
    r"min|mins|minutes?": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"days?": 86_400.0,
}
_TIME = re.compile(r"time|zeit|temps\b|tiempo|tempo\b|tijd|elapsed|时间|時間|время", re.IGNORECASE)
_EPOCH_S = 1e9, 4e9  # Unix times from 2001 to 2096
_SERIAL_DAYS = 36_000, 70_000  # about the same years, as a spreadsheet counts them
_JITTER = 0.02  # times may be off by this share of a step, or by their own rounding


def unit_s(column: Column, values: Floats) -> float | None:
    """Return a time column's unit in seconds, from its headings or its values; None if unknown."""
    for heading in column.headings[::-1]:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)  # timeMs
        for word in re.findall(r"[^\W\d_]+", spaced)[::-1]:
            for pattern, seconds in _UNITS_S.items():
                if re.fullmatch(pattern, word, re.IGNORECASE):
                    return seconds
    is_dated = re.search("dat|stamp", " ".join(column.headings), re.IGNORECASE)
    if is_dated and _SERIAL_DAYS[0] < values[0] < _SERIAL_DAYS[1] and (values % 1).any():
        return 86_400.0
    units = (unit for unit in (1, 1e-3, 1e-6, 1e-9) if _EPOCH_S[0] < values[0] * unit < _EPOCH_S[1])
    return next(units, None)


def rises(values: Floats) -> bool:
    """Tell whether the values increase as times or row numbers do, allowing a few exceptions."""
    return bool(values[-1] > values[0] and np.mean(np.diff(values) >= 0) > 0.95)


def is_count(values: Floats) -> bool:
    """Tell whether the values are only row numbers."""
    return bool(values[0] == round(values[0]) and np.median(np.diff(values)) == 1)


def is_time(column: Column, values: Floats) -> bool:
    """Tell whether a column holds times: it has timestamps, or it has a time heading and rises.

    Requiring it to rise excludes a measured duration, such as a delay in ms.
    """
    names = " ".join(column.headings)
    is_named = _TIME.search(names) or re.match(r"[tT]$|t\b|t_", names)
    return column.is_stamp or (bool(is_named or unit_s(column, values)) and rises(values))


def uneven_at(times: Floats) -> int | None:
    """Return the index of a time that breaks the even spacing, or None if there is none."""
    steps = np.diff(times)
    middle = np.sort(steps)[len(steps) // 2]
    usual = steps[np.abs(steps - middle) <= 0.501 * abs(middle)].mean()
    rounding = _rounding(times)
    slack = np.clip(np.maximum(rounding[1:], rounding[:-1]), _JITTER * usual, usual / 2)
    if (is_off := (np.abs(steps - usual) > slack) | (steps <= 0)).any():
        return int(is_off.argmax()) + 1
    drift = np.abs(times - np.linspace(times[0], times[-1], len(times)))
    return int(drift.argmax()) if drift.max() > max(2 * slack.max(), usual / 4) else None


def even_rate(times_s: Floats) -> float:
    """Return the sample rate with the fewest digits that fits the times about as well as any.

    >>> even_rate((np.arange(1000) / 44_100).round(6))
    44100.0
    """
    count = np.arange(len(times_s)) - (len(times_s) - 1) / 2
    since = times_s - times_s[0]
    step_s = float(count @ since / (count @ count))
    slack_s = np.ptp(since - step_s * count) / 2 + 1e-13 * since[-1]
    rates = (float(f"{1 / step_s:.{digits}e}") for digits in range(17))
    return next(rate for rate in rates if abs(1 / rate - step_s) * len(count) <= slack_s)


def _rounding(times: Floats) -> Floats:
    """Return the place value of each time's last written digit.

    The times may have a fixed number of decimals, or a fixed number of significant digits.
    """
    sizes = np.maximum(np.abs(times), 1e-300)
    decades = 10 ** np.floor(np.log10(sizes))
    decimals = decades.max() * _grain(sizes / decades.max())
    return np.asarray(np.maximum(decades * _grain(sizes / decades), decimals))


def _grain(values: Floats) -> float:
    """Return the largest power of ten, up to 1, of which all values are multiples; or else 0."""
    for digits in range(14):
        scaled = values * 10.0**digits
        if np.abs(scaled - np.rint(scaled)).max() < min(1e-14 * 10**digits, 0.05):
            return 10.0**-digits
    return 0.0
