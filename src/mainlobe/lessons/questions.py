"""A lesson's questions, which ask for a quantity or offer choices, and the check of an answer."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from mainlobe.dsp.units import wrap
from mainlobe.errors import InputError
from mainlobe.lessons.goals import quantity
from mainlobe.scene.keys import Key
from mainlobe.scene.numbers import as_text, echo, parse_number
from mainlobe.scene.values import unknown

MOST_CHOICES = 8
_QUANTITY_KEYS = ("value", "tolerance")
_CHOICE_KEYS = ("choices", "right", "feedback")
_KEYS = ("prompt", *_QUANTITY_KEYS, *_CHOICE_KEYS, "then")
_ROUNDING = 1e-12  # of the true value, so that an answer exactly at the tolerance is right


class Question(NamedTuple):
    """A `[[lesson.ask]]` for a quantity. The tolerance is in the quantity's own unit."""

    prompt: str
    key: Key
    tolerance: float
    then: str = ""  # a piece of a link, which is applied once the student has answered

    @property
    def is_prediction(self) -> bool:
        """Whether only the first answer counts."""
        return bool(self.then)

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


class MultipleChoice(NamedTuple):
    """A `[[lesson.ask]]` with choices."""

    prompt: str
    choices: tuple[str, ...]
    right: int  # the position of the right choice
    feedback: tuple[str, ...]  # for each choice, and empty where there is none
    then: str = ""

    @property
    def is_prediction(self) -> bool:
        """Whether only the first answer counts. With a few choices, it always does."""
        return True


Ask = Question | MultipleChoice


def parse_question(table: Mapping[str, object]) -> Ask:
    """Return the question in a table of a lesson file."""
    for other in table.keys() - _KEYS:
        hint = "A lesson's own keys go above its first [[lesson.ask]]."
        raise InputError(f"{unknown('key', other, _KEYS, other)} {hint}")
    prompt, then = table.get("prompt"), table.get("then", "")
    if not (isinstance(prompt, str) and prompt.strip()):
        raise InputError('it has no prompt. Add prompt = "Its frequency", say.')
    if not isinstance(then, str):
        raise InputError('then must be a piece of a link in quotes, such as then = "length=30".')
    parse = _multiple_choice if table.keys() & _CHOICE_KEYS else _quantity_question
    return parse(table, _one_line(prompt), then.strip())


def _multiple_choice(table: Mapping[str, object], prompt: str, then: str) -> MultipleChoice:
    for other in sorted(table.keys() & _QUANTITY_KEYS):
        raise InputError(
            f"{other} is for a typed answer, and choices, right and feedback are for a chosen one. "
            "Remove one kind."
        )
    listed, feedback = table.get("choices"), table.get("feedback", {})
    if not (
        isinstance(listed, list)
        and 2 <= len(listed) <= MOST_CHOICES
        and all(type(one) in (str, int, float) and _one_line(one) for one in listed)
    ):
        raise InputError(
            f'it needs a list of 2 to {MOST_CHOICES} choices, such as choices = ["one", "two"].'
        )
    choices = tuple(map(_one_line, listed))
    for twice in (one for one in choices if choices.count(one) > 1):
        raise InputError(f"the choice {echo(twice)} is there twice. Remove one.")
    if "right" not in table:
        raise InputError(f'no choice is marked as right. Add right = "{choices[0]}", say.')
    if not (isinstance(feedback, dict) and all(isinstance(one, str) for one in feedback.values())):
        raise InputError(
            "feedback must give a text for a choice, both in quotes, such as "
            f'feedback."{choices[0]}" = "A sentence."'
        )

    def position(choice: object, key: str) -> int:
        if _one_line(choice) not in choices:
            raise InputError(
                f"{key} names {echo(choice)}, which is not a choice. "
                f"Write one of {', '.join(map(echo, choices))}."
            )
        return choices.index(_one_line(choice))

    texts = {position(choice, "feedback"): _one_line(text) for choice, text in feedback.items()}
    in_order = tuple(texts.get(at, "") for at in range(len(choices)))
    return MultipleChoice(prompt, choices, position(table["right"], "right"), in_order, then)


def _one_line(value: object) -> str:
    return " ".join(as_text(value).split())


def _quantity_question(table: Mapping[str, object], prompt: str, then: str) -> Question:
    name, tolerance = (table.get(key) for key in _QUANTITY_KEYS)
    if not isinstance(name, str):
        raise InputError(
            'it has no value. Add value = "tone-1-frequency", say, or choices and right.'
        )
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
    return Question(prompt, key, float(tolerance), then)
