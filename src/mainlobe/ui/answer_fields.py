"""A lesson's questions: choices, or a field and a Check button, and the ways to end the task."""

import math
from typing import Any

from mainlobe.dsp.windows.shapes import FORMULA, WINDOWS
from mainlobe.lessons.file_format import Lesson
from mainlobe.lessons.marks import GIVEN_UP, OPEN, RIGHT, WRONG
from mainlobe.lessons.questions import Ask, MultipleChoice, Question
from mainlobe.plotting.wording import significant
from mainlobe.scene.keys import Key
from mainlobe.ui.kit.fields import button
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.state.coursework import truths
from mainlobe.ui.store import Store

_INFINITE = {"snr": "off", "side-lobe": "none", "main-lobe": "it ends in no zero"}


def answer_fields(store: Store, lesson: Lesson) -> Content:
    """Return the lesson's questions, and its buttons for giving up and for a new problem."""
    display, work = store.display, store.coursework
    is_revealed, marks = work.is_revealed(lesson, store.state), work.marks_of(lesson, store.state)
    rows = []
    for at, one in enumerate(lesson.questions[: work.asked_count(lesson, store.state)]):
        if isinstance(one, MultipleChoice):
            rows.append(_choices_row(lesson, at, one, marks[at]))
        else:
            is_told = marks[at] != OPEN if one.is_prediction else is_revealed
            truth = truths(lesson, display.student, display.problem)[at] if is_told else None
            rows.append(_row(store, at, one, marks[at], truth))
    tools = []
    measures = any(not one.is_prediction for one in lesson.questions)
    if (measures or lesson.is_unknown) and not is_revealed:
        show = button("answer-give-up", "", "Show the truth", id="give-up")
        # It cannot be taken back, so it takes two clicks where a mark depends on it.
        warning = tag("p", "After this, you cannot solve what is still open. ", show)
        asking = tag("summary", "Give up"), warning
        name = f"give-up-{lesson.id}-{display.problem}"
        tools.append(tag("details", asking, id=name) if marks else show)
    if lesson.has_problems and not display.student:
        tools.append(
            button("problem", display.problem + 1, "New problem", "quiet", id="new-problem")
        )
    return [*rows, tag("div.endings", tools)] if tools else rows


def in_words(key: Key, value: Any, digits: int) -> str:
    """Return a quantity's value with its unit, or the label of a choice."""
    if isinstance(value, str | bool):
        labels = (
            {name: kind.label for name, kind in WINDOWS.items()} if key.name == "window" else {}
        )
        labels |= {**(key.options or {}), FORMULA: "your own"}
        return labels.get(key.write(value), key.write(value))
    if not math.isfinite(value):
        return _INFINITE.get(key.name, "a tone is missing")
    return significant(value, digits, "" if key.unit == "×" else key.unit)


def _choices_row(lesson: Lesson, at: int, question: MultipleChoice, mark: str) -> Html:
    key, is_open = f"answer-choice-{at + 1}", mark == OPEN
    chosen = question.right if mark == RIGHT else WRONG.find(mark)
    buttons = [
        button(
            key,
            position + 1,
            choice,
            id=f"{key}-{position + 1}",
            dir="auto",
            aria_pressed=None if is_open else str(position == chosen).lower(),
            aria_disabled=None if is_open else "true",  # a disabled button would lose the focus
        )
        for position, choice in enumerate(question.choices)
    ]
    note: Content = None
    if not is_open:
        told = "" if mark == RIGHT else f" The answer is “{question.choices[question.right]}”."
        own = [text for position, text in enumerate(question.feedback) if position == chosen]
        feedback = filter(None, dict.fromkeys([*own, question.feedback[question.right]]))
        note = tag("b", _outcome(mark) + told), " ", tag("span", " ".join(feedback), dir="auto")
    return tag(
        "div.ask.choices",
        tag("strong", question.prompt, id=f"{key}-prompt", dir="auto"),
        buttons,
        _show_again(at, question, mark),
        tag("p", note, id=f"{key}-note", role="status", data_met=str(mark == RIGHT).lower()),
        id=f"{key}-of-{lesson.id}",
        role="group",
        aria_labelledby=f"{key}-prompt",
    )


def _outcome(mark: str) -> str:
    return {RIGHT: "✓ Right.", GIVEN_UP: "You gave up."}.get(mark, "✗ Not right.")


def _show_again(at: int, question: Ask, mark: str) -> Html | None:
    if mark == OPEN or not question.then:
        return None
    return button("answer-show", at + 1, "Show it again", "quiet", id=f"show-{at + 1}")


def _row(store: Store, at: int, question: Question, mark: str, truth: Any) -> Html:
    key, (typed, note) = f"answer-{at + 1}", store.coursework.field(store.state, at)
    is_open, unit = mark == OPEN, question.key.unit
    if not is_open:
        note = _outcome(mark)
        note += "" if truth is None else f" The true value is {in_words(question.key, truth, 9)}."
    field = tag(
        "input",
        id=key,
        type="text",
        data_key=key,
        data_enter=f"check-{at + 1}",
        value=typed,
        readonly=not is_open,
        autocomplete="off",
        spellcheck="false",
        aria_describedby=f"{key}-unit {key}-note",
    )
    within = f", within {significant(question.tolerance, 6)}" if question.tolerance else ""
    press = "Predict" if question.is_prediction else "Check"
    return tag(
        "div.ask",
        tag("label", question.prompt, for_=key, dir="auto"),
        field,
        tag("span.unit", (unit + within).removeprefix(", "), id=f"{key}-unit"),
        button("answer-check", at + 1, press, id=f"check-{at + 1}", disabled=not is_open),
        _show_again(at, question, mark),
        tag("p", note, id=f"{key}-note", role="status", data_met=str(mark == RIGHT).lower()),
        id=f"{key}-row",
    )
