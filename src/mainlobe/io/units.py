"""Recognise the units that instruments write in headings, in settings and beside values."""

import re
from functools import lru_cache

from mainlobe.scene.numbers import LONG_TIMES_S

DAY_S, YEAR_S = LONG_TIMES_S["days"], LONG_TIMES_S["years"]
_POWERS = {"p": -12, "n": -9, "µ": -6, "m": -3, "c": -2, "h": 2, "k": 3, "M": 6, "G": 9}
_SECONDS = {
    r"s|secs?|seconds?|se[kc]und\w*|secondes?|segundos?|secondi|с|сек|秒|초": 1.0,
    r"ms|msecs?|milli(?:s|se[ck]\w*)|мс|毫秒|ミリ秒": 1e-3,
    r"[uµμ]s|[uµμ]secs?|mi[ck]ro(?:s|se[ck]\w*)|мкс|微秒": 1e-6,
    r"ns|nsecs?|nano(?:s|se[ck]\w*)": 1e-9,
    r"ps|picoseconds?": 1e-12,
    r"min|mins|minut\w*|мин|分|分钟": 60.0,
    r"h|hrs?|hours?|std|stunden?|heures?|horas|ч|小时": 3600.0,
    r"d|days?|tage?|jours?|d[ií]as?|天": float(DAY_S),
    r"wks?|weeks?": 604_800.0,
    r"yrs?|years?": float(YEAR_S),
}
_RAISED = str.maketrans(dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹−⁻", [*"0123456789-", "^-"], strict=True)))
_POWER_OF_TEN = r"10 ?(?:\^|\*\*) ?[({]?(-?\d\d?)[)}]?"
_HERTZ = re.compile(r"([kKMGm]?) ?(?i:hz|hertz|(?:s|sa|samples?)(?:/| per )s(?:ec(?:ond)?)?|sps)")
_SPELLED = {r"volts?": "V", r"millivolts?": "mV", r"amps?|amperes?": "A", r"deg ?c": "°C"}
_ATOM = (
    r"(?:[pnµmchkMG]?(?:V|A|W|Pa|g|m|s|Hz|N|T|G|K|J|l|L|Ω|bar|rad|ε|strain|[oO]hms?|Nm)"
    r"|°[CF]?|[CF%]|deg(?:rees?|F)?|psi|rpm|RPM|pp[mb]|lu?x|counts?|LSB|in|ft|ips|mil|mmHg|atm|h|min"
    r"|dps|sec|gn|%RH)(?:\^?-?[123]|[²³])?"
)
_DECIBELS = r"dB(?:[A-Za-zµ]{1,3}|\([A-Z]\)| SPL| re .{1,12})?(?:/Hz)?"
_UNIT = re.compile(rf"{_DECIBELS}|{_ATOM}(?:[/·* ]{_ATOM}){{0,2}}")
_IN_BRACKETS = re.compile(r"(.*?)[ _]?[(\[]([^()\[\]]{1,24})[)\]](.*)")
_AT_THE_END = re.compile(r"(.+?)(_| in |, ?| ?/ ?| )([^\s_,]+)")


def seconds_in(unit: str) -> float | None:
    """Return the length of a unit of time in seconds, or None if it is not one.

    >>> seconds_in("µs"), seconds_in("Days"), seconds_in("10 ms"), seconds_in("V")
    (1e-06, 86400.0, 0.01, None)
    >>> seconds_in("10^-3 s"), seconds_in("×10⁻⁶ s")
    (0.001, 1e-06)
    """
    unit = re.sub(_POWER_OF_TEN, r"1e\1", unit.strip().translate(_RAISED))
    if not (found := re.fullmatch(r"[x×*]? ?(\d+(?:\.\d+)?(?:[eE]-?\d\d?)?)?[ *·]?(\w+)", unit)):
        return None
    for pattern, seconds in _SECONDS.items():
        if re.fullmatch(pattern, found[2], re.IGNORECASE):
            return seconds * float(found[1] or 1) or None
    return None


def hertz_in(unit: str) -> float | None:
    """Return the size of a unit of rate in Hz, or None if it is not one.

    >>> hertz_in("kHz"), hertz_in("MSa/s"), hertz_in("samples per second")
    (1000.0, 1000000.0, 1.0)
    """
    found = _HERTZ.fullmatch(unit.strip())
    return 10.0 ** _POWERS.get(found[1].replace("K", "k"), 0) if found else None


@lru_cache(maxsize=256)
def as_unit(text: str) -> str:
    """Return a unit in its usual spelling, or "" if the text is not a unit that is known here.

    >>> [as_unit(text) for text in ("Volts", "(uV)", "m/s^2", "dBm", "left")]
    ['V', 'µV', 'm/s^2', 'dBm', '']
    """
    text = text.strip()
    text = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text
    for pattern, unit in _SPELLED.items():
        if re.fullmatch(pattern, text, re.IGNORECASE):
            return unit
    text = re.sub(r"^[uμ](?=\w)", "µ", re.sub(r"(?i)^db(?=$|fs|[mva]$|spl)", "dB", text))
    return text if _UNIT.fullmatch(text) or seconds_in(text) else ""


@lru_cache(maxsize=256)
def conversion(unit: str, to: str) -> float | None:
    """Return the factor from one unit to another, or None if they measure different things.

    >>> conversion("mV", "V"), conversion("s", "ms"), conversion("A", "V")
    (0.001, 1000.0, None)
    """
    unit, to = as_unit(unit) or unit, as_unit(to) or to
    if (own_s := seconds_in(unit)) and (other_s := seconds_in(to)):
        return own_s / other_s
    for base, power in _prefixes(unit).items():
        if base in _prefixes(to):
            return 10.0 ** (power - _prefixes(to)[base])
    return None


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a column's heading into its name and its unit, which may be empty.

    >>> [name_and_unit(one) for one in ("Signal [mV]", "U/V", "V(out)", "Channel A")]
    [('Signal', 'mV'), ('U', 'V'), ('V(out)', 'V'), ('Channel A', '')]
    """
    if found := _IN_BRACKETS.fullmatch(heading):
        unit = as_unit(found[2])
        if found[1] in ("V", "v") and not unit.endswith("V"):  # a node of a simulated circuit
            return heading, "V"
        if unit:
            return f"{found[1]}{found[3]}".strip(), unit
        return heading, "A" if re.match(r"[Ii]\(", heading) else ""
    if (found := _AT_THE_END.fullmatch(heading)) and (unit := as_unit(found[3])):
        # After a space or an underscore, one letter is more often a part of the name.
        is_letter = len(unit) == 1 and found[2] + unit not in ("_V", "_g", "_s")
        if found[2] not in (" ", "_") or not (is_letter or unit in ("in", "min", "count", "std")):
            return found[1], unit
    return heading, ""


def _prefixes(unit: str) -> dict[str, int]:
    """Return the ways to read a unit as a base unit and a power of ten."""
    has_prefix = len(unit) > 1 and unit[0] in _POWERS
    return {unit: 0} | ({unit[1:]: _POWERS[unit[0]]} if has_prefix else {})
