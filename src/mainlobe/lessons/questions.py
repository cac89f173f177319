"""A question that asks for one quantity of a lesson's scene, and the check of an answer."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from mainlobe.dsp.units import wrap
from mainlobe.errors import InputError
from mainlobe.lessons.goals import quantity
from mainlobe.scene.keys import Key
from mainlobe.scene.numbers import echo, parse_number
from mainlobe.scene.values import unknown

_KEYS = ("prompt", "value", "tolerance")
_ROUNDING = 1e-12  # of the true value, so that an answer exactly at the tolerance is right


class Question(NamedTuple):
    """One `[[lesson.ask]]`. The tolerance is in the quantity's own unit."""

    prompt: str
    key: Key
    tolerance: float

    def is_right(self, typed: str, truth: Any) -> bool:
        """Tell whether an answer is right. Raise an InputError if it cannot be read.

        >>> phase = parse_question({"prompt": "Phase", "value": "tone-1-phase", "tolerance": 5})
        >>> phase.is_right("−178°", 179.0), phase.is_right("170", 179.0)
        (True, False)
        """
        if isinstance(truth, str | bool):
            given = self.key.check(typed)
            if self.key.name == "window" and ":" not in typed:
                return bool(given.partition(":")[0] == str(truth).partition(":")[0])
            return bool(given == truth)
        is_none = typed.strip().lower() in ("off", "none")  # no noise, or no peak
        if is_none or math.isinf(truth):
            return is_none and math.isinf(truth)
        error = parse_number(typed, "answer", self.key.unit.replace("×", "x")) - truth
        error = float(wrap(error, 360)) if self.key.unit == "°" else error
        return bool(abs(error) <= self.tolerance + _ROUNDING * abs(truth))


def parse_question(table: Mapping[str, object]) -> Question:
    """Return the question in a table of a lesson file."""
    for other in table.keys() - _KEYS:
        hint = "A lesson's own keys go above its first [[lesson.ask]]."
        raise InputError(f"{unknown('key', other, _KEYS, other)} {hint}")
    prompt, name, tolerance = (table.get(key) for key in _KEYS)
    if not (isinstance(prompt, str) and prompt.strip()):
        raise InputError('it has no prompt. Add prompt = "Its frequency", say.')
    if not isinstance(name, str):
        raise InputError('it has no value. Add value = "tone-1-frequency", say.')
    key = quantity(name)
    if isinstance(tolerance, str):
        tolerance = parse_number(tolerance, "tolerance", key.unit)
    tolerance = 0 if tolerance is None else tolerance
    if (
        isinstance(tolerance, bool)
        or not isinstance(tolerance, int | float)
        or not 0 <= tolerance < 1e300
    ):
        raise InputError(
            f"the tolerance {echo(tolerance)} cannot be used; give a number, 0 or more."
        )
    return Question(" ".join(prompt.split()), key, float(tolerance))
