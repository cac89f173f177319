"""Find the sample rate and the units among the settings that a file lists above its samples."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from mainlobe.io.units import as_unit, hertz_in, seconds_in
from mainlobe.scene.numbers import echo

Lines = Sequence[Sequence[str]]  # the cells of each line
Reader = Callable[[str], float]

_LONGEST_LINE = 500
_START = r"(?:^|(?<=[\t#;,])) ?"  # of a cell
_RATE = (
    r"(?:sampl\w{0,3}|scan|data|acq\w*|log\w*|record\w*)[ _.-]*(?:rate|freq[a-z]*)"
    r"|abtast(?:rate|freq\w+)|sampled at|samples per second|\b(?:f_?s|odr)(?![a-z])"
    rf"|{_START}(?:s?rate|sr)(?![a-z])"
)
_STEP = (
    r"(?:sampl\w{0,3}|time|log\w*|scan|\bt|\bx)[ _.-]*"
    r"(?:interval|period|step|incr?(?:ement)?\b|spacing)|delta[ _]?[xt]|x[ _]?delta|hresolution"
    r"|abtast(?:intervall|zeit)|(?:sampl|reading|log|record)\w* every"
    rf"|{_START}(?:increment|interval|[dδ]t|ts)(?![a-z])"
)
_VAGUE = "rate", "interval", "increment"  # these may also be of a shaft, a pulse or a trigger
_UNIT_IN_NAME = r"(?:[ _]*(?:in )?[(\[]?(?P<early>[a-zµμ/]{1,12})\b[)\]]?)??"
_BETWEEN = r"[\s:=,;]*(?:(?:is|of|was) )?(?:ch\d+:)?"
_VALUE = (
    r"(?<![a-z])(?P<number>\+?\d+(?:[.,' ]\d{3}\b)*(?:[.,]\d+)?(?:e[-+]?\d+)?)(?![\d:]|[.,/-]\d)"
    r"[\s,;]*[(\[]?(?P<unit>samples per second|[a-zµμ/]{0,14})"
)
_TIME_UNIT = (
    r"(?:horizontal|time|\b[hxt])[ _]*(?:units?(?:_label)?|dimension)|\btimes? (?:is |are )?in\b"
)
_DATA_UNIT = (
    rf"(?:vertical|data|signal|value|amplitude|\b[vy]|{_START})[ _]*units?(?:_label)?"
    r"|\b(?:values?|data|samples|amplitudes?|signal) (?:is |are )?(?:in|on)\b"
)


class Rate(NamedTuple):
    """A sample rate that a setting states."""

    hz: float
    setting: str = ""
    guess: str = ""  # the unit that was assumed, if the setting has none

    @property
    def doubts(self) -> int:
        """How many of its name and its unit leave room for another meaning."""
        return [bool(self.guess), self.setting.lower() in _VAGUE].count(True)

    def __str__(self) -> str:
        return f"{self.hz:.10g} Hz" + (f" (from {echo(self.setting)})" if self.setting else "")


class Stated(NamedTuple):
    """What a file states about its samples, apart from its columns."""

    rates: tuple[Rate, ...] = ()  # the plausible ones
    assumption: str = ""  # a warning, if the first needed a guess or others were passed over
    time_unit_s: float | None = None
    full_scale: float | None = None
    center_frequency_hz: float | None = None
    units: tuple[str, ...] = ()  # of the samples: one for all columns, or one for each
    is_spectrum: bool = False


def stated_in(lines: Lines, read: Reader = float) -> Stated:
    """Return the sample rates and the units, as far as the lines state them.

    >>> stated_in([["Sampling Period", "50 us"]]).rates[0].hz
    20000.0
    >>> stated_in([["X", "CH1", "Increment"], ["Sequence", "Volt", "2e-06"]]).rates[0].hz
    500000.0
    """
    axis_units = [unit for units in _units(lines, _TIME_UNIT) for unit in units]
    time_unit_s = next(filter(None, map(seconds_in, axis_units)), None)
    rates: list[Rate] = []
    for rate in sorted(_rates(lines, read, time_unit_s), key=lambda one: one.doubts):
        if not any(agree(rate.hz, one.hz) for one in rates):
            rates.append(rate)
    plausible = tuple(one for one in rates if one.doubts == rates[0].doubts)
    notes = [f"The rate of {one} was passed over." for one in rates[len(plausible) :]]
    if rates and rates[0].guess:
        notes.insert(
            0,
            f"The setting {echo(rates[0].setting)} has no unit, and is taken as {rates[0].guess}; "
            "give the sample rate if it is not.",
        )
    units = ([as_unit(unit) for unit in own] for own in _units(lines, _DATA_UNIT))
    return Stated(
        plausible,
        " ".join(notes),
        time_unit_s,
        units=tuple(next(filter(any, units), ())),
        is_spectrum=any(hertz_in(unit) or unit.lower() == "frequency" for unit in axis_units),
    )


def agree(one: float, other: float) -> bool:
    """Tell whether two rates are the same. The step in a head is often rounded to two digits."""
    return abs(one / other - 1) <= 0.05


def _texts(lines: Lines) -> Iterator[str]:
    """Yield each line, and then each name that has its value below it, with that value."""
    for line in lines:
        # A comma that separates cells may also have split a number such as 48,000 Hz.
        yield re.sub(r"(?<=\d)\t(?=\d{3} ?Hz)", ",", "\t".join(line)[:_LONGEST_LINE])
    for names, values in pairwise(lines):
        for name, value in zip(names, values, strict=False):
            if len(names) > 1 and not re.search(r"\d", name):
                yield f"{name}\t{value}"[:_LONGEST_LINE]


def _units(lines: Lines, name: str) -> Iterator[list[str]]:
    for text in _texts(lines):
        if found := re.search(rf"(?:{name})[\s:=,;]+(.*)", text, re.IGNORECASE):
            values = [
                re.sub(r"(?i)^ch\d+:", "", one.strip()) for one in re.split(r"[\t,;]", found[1])
            ]
            yield [
                one if as_unit(one) else one.partition(" ")[0].rstrip(".") for one in values if one
            ]


def _rates(lines: Lines, read: Reader, time_unit_s: float | None) -> Iterator[Rate]:
    """Yield each rate that the lines state."""
    for text in _texts(lines):
        for name, is_step in (_RATE, False), (_STEP, True):
            pattern = rf"(?P<name>{name}){_UNIT_IN_NAME}{_BETWEEN}{_VALUE}"
            found = re.search(pattern, text, re.IGNORECASE)
            if not found or not (value := _positive(found["number"], read)):
                continue
            size = seconds_in if is_step else hertz_in
            unit = size(found["unit"]) or size(found["early"] or "")
            if not unit and is_step:
                unit = time_unit_s
            elif not unit:
                unit = 1.0 if "per second" in found["name"].lower() else 0.0
            value *= unit or 1
            guess = "" if unit else "seconds" if is_step else "Hz"
            yield Rate(
                float(f"{1 / value if is_step else value:.15g}"), found["name"].strip(), guess
            )
        # A value in samples per second needs no name.
        for found in re.finditer(_VALUE, text, re.IGNORECASE):
            unit = "z" not in found["unit"].lower() and hertz_in(found["unit"])
            if unit and (value := _positive(found["number"], read)):
                yield Rate(value * unit)


def _positive(text: str, read: Reader) -> float | None:
    for spelling in (text, text.replace(",", ".")):
        with suppress(ValueError):
            return value if 1e-30 < (value := read(spelling)) < 1e30 else None
    return None
