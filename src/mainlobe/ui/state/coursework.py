"""One student's work on the exercises: what was typed, what was right, and the score.

The state of a lesson with `unknown` holds stand-ins for the tones. Only this module makes the true
scene, so no link or export can hold it by accident.
"""

from collections.abc import Sequence
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from mainlobe.errors import InputError
from mainlobe.labs.two_tones.analyze import Analysis, analyze
from mainlobe.lessons.file_format import Lesson
from mainlobe.lessons.goals import value_of
from mainlobe.lessons.marks import GIVEN_UP, OPEN, RIGHT, WRONG, Marks, item_count
from mainlobe.lessons.questions import MultipleChoice, Question
from mainlobe.scene.link import State
from mainlobe.scene.numbers import parse_whole
from mainlobe.scene.scene import Scene

_analyzed = lru_cache(maxsize=2)(analyze)


def truths(lesson: Lesson, student: str, problem: int = 0) -> list[Any]:
    """Return the right answer to each question.

    A quantity is that of the scene as it was drawn, after each `then` up to the question's own.
    """
    drawn, answers = lesson.true_state(student, problem), list[Any]()
    for position, question in enumerate(lesson.questions):
        if isinstance(question, MultipleChoice):
            answers.append(question.choices[question.right])
        else:
            scene = lesson.after_question(drawn, position).scene
            answers.append(value_of(question.key, scene, _analyzed(scene)))
    return answers


def true_scene(lesson: Lesson, state: State) -> Scene:
    """Return an unknown's signal with the student's settings."""
    drawn = lesson.true_state(state.display.student, state.display.problem).scene
    chosen = asdict(state.scene.settings)
    del chosen["sample_rate"], chosen["phase_origin"]  # they are part of the signal
    try:
        return drawn.replace(**chosen)
    except InputError:  # its message would name the tone's glide or decay
        message = f"This signal does not last {state.scene.length} samples; choose fewer."
        raise InputError(message, "length") from None


def judged(lesson: Lesson, state: State, shown: Analysis) -> tuple[Scene, Analysis]:
    """Return the scene on which a goal is judged, and its analysis. `shown` is the state's own."""
    if not lesson.is_unknown:
        return state.scene, shown
    scene = true_scene(lesson, state)
    return scene, _analyzed(scene)


def conditions_met(lesson: Lesson, state: State, shown: Analysis) -> list[bool]:
    """Tell for each condition of the lesson's goal whether it holds."""
    return [one.holds(*judged(lesson, state, shown)) for one in lesson.goal]


class Coursework:
    """The marks of all tasks, and the answers that were typed for them."""

    def __init__(self) -> None:
        self.marks = Marks()
        self._lecture_marks = Marks()  # never kept, so that each lecture can ask afresh
        self.checks = 0  # how often an answer was marked
        self.fields: dict[str, tuple[str, str]] = {}  # what was typed, and the note on it

    def take_back(self, marks: object, fields: object) -> None:
        """Take in what the page has kept, which outlasts this Python. Other tabs add marks too."""
        if isinstance(marks, str):
            self.marks.merge(marks)
        if isinstance(fields, dict):
            kept = {name: (str(typed), str(note)) for name, (typed, note) in fields.items()}
            self.fields = kept | self.fields

    def marks_of(self, lesson: Lesson, state: State) -> str:
        """Return the open task's marks."""
        return self._keeper(lesson, state).of(lesson, state.display.student, state.display.problem)

    def is_predicting(self, lesson: Lesson, state: State) -> bool:
        """Tell whether a prediction is still to be made."""
        marked = zip(lesson.questions, self.marks_of(lesson, state), strict=False)
        return any(one.is_prediction and mark == OPEN for one, mark in marked)

    def asked_count(self, lesson: Lesson, state: State) -> int:
        """Return how many questions are on show. The rest wait, since they could tell an answer.

        A prediction waits for all questions before it, and all questions after it wait for it.
        """
        marks = self.marks_of(lesson, state)
        for position, question in enumerate(lesson.questions):
            if question.is_prediction and marks[position] == OPEN:
                return position if OPEN in marks[:position] else position + 1
        return len(lesson.questions)

    def is_revealed(self, lesson: Lesson, state: State) -> bool:
        """Tell whether the truth may be shown, which is once nothing is left to solve."""
        marks = self.marks_of(lesson, state)
        return bool(marks) and OPEN not in marks

    def field(self, state: State, position: int) -> tuple[str, str]:
        """Return what was typed for a question, and why it was not accepted, if it was not."""
        return self.fields.get(_field_name(state, position), ("", ""))

    def enter(self, lesson: Lesson, state: State, control: str, text: str) -> int | None:
        """Carry out an edit of `answer-N`, or a press of one of the other `answer-` controls.

        Those are `choice-N`, `check`, `show` and `give-up`. Return the position of the question
        whose `then` is to be shown now, if there is one.
        """
        action = control.removeprefix("answer-")
        if action == "give-up":
            self._settle(lesson, state, GIVEN_UP * max(item_count(lesson), 1))
            return None
        is_press = action in ("check", "show")
        position = parse_whole(text if is_press else action.removeprefix("choice-"), "answer") - 1
        if not 0 <= position < len(lesson.questions):
            raise InputError(f"This lesson has no question {position + 1}.", "answer")
        if position >= self.asked_count(lesson, state):
            raise InputError(f"Answer the questions before question {position + 1}.", "answer")
        question = lesson.questions[position]
        if isinstance(question, MultipleChoice):
            if action != "show":
                self._settle(lesson, state, OPEN * position + _mark_of_choice(question, text))
                self.checks += 1
        elif action == "check":
            self._check(lesson, state, position, question)
        elif not is_press:
            self.fields[_field_name(state, position)] = text.strip(), ""
        return (
            position if question.then and self.marks_of(lesson, state)[position] != OPEN else None
        )

    def mark_goal(self, lesson: Lesson, state: State, shown: Analysis) -> None:
        """Mark the lesson's goal as solved if the state meets it."""
        if lesson.goal and all(conditions_met(lesson, state, shown)):
            self._settle(lesson, state, OPEN * len(lesson.questions) + RIGHT)

    def goal_state(self, lesson: Lesson, state: State, shown: Analysis) -> dict[str, object]:
        """Return whether the goal is met now, every answer is right, and nothing was given up."""
        is_met = all(conditions_met(lesson, state, shown))
        marks = self.marks_of(lesson, state)
        is_met &= bool(marks) and GIVEN_UP not in marks
        is_met &= all(mark == RIGHT for mark in marks[: len(lesson.questions)])
        return {"lesson": lesson.id, "met": is_met, "key": lesson.result_key(state.display.student)}

    def score(self, lessons: Sequence[Lesson], student: str) -> dict[str, float]:
        """Return the share of all goals and questions that is solved, from 0 to 100."""
        scored = [lesson for lesson in lessons if lesson.is_scored]
        solved, total = self.marks.solved(scored, student), sum(map(item_count, scored))
        return {"score": round(100 * solved / (total or 1), 2), "points": solved, "total": total}

    def _check(self, lesson: Lesson, state: State, position: int, question: Question) -> None:
        typed = self.field(state, position)[0]
        truth = truths(lesson, state.display.student, state.display.problem)[position]
        self.checks += 1
        try:
            if typed and question.is_right(typed, truth):
                self._settle(lesson, state, OPEN * position + RIGHT)
            elif typed and question.is_prediction:
                self._settle(lesson, state, OPEN * position + WRONG[0])
            note = "That is not right yet." if typed else "Type your answer first."
        except InputError as error:
            note = error.labelled("Your answer")
        self.fields[_field_name(state, position)] = typed, note

    def _settle(self, lesson: Lesson, state: State, marks: str) -> None:
        display = state.display
        self._keeper(lesson, state).settle(lesson, display.student, display.problem, marks)

    def _keeper(self, lesson: Lesson, state: State) -> Marks:
        return (
            self._lecture_marks if state.display.present and not lesson.has_result else self.marks
        )


def _mark_of_choice(question: MultipleChoice, text: str) -> str:
    """Return the mark for a choice, which is given by its number."""
    chosen = parse_whole(text, "answer") - 1
    if not 0 <= chosen < len(question.choices):
        raise InputError(f"This question has no choice {chosen + 1}.", "answer")
    return RIGHT if chosen == question.right else WRONG[chosen]


def _field_name(state: State, position: int) -> str:
    display = state.display
    return f"{display.lesson}\n{display.student}\n{display.problem}\n{position}"
