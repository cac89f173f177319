"""What a student has solved, in a short text that a browser or a course system can keep."""

import hashlib
import re
from collections.abc import Sequence
from string import ascii_lowercase

from mainlobe.lessons.file_format import Lesson
from mainlobe.lessons.questions import MOST_CHOICES, MultipleChoice

OPEN, RIGHT, GIVEN_UP = "0", "1", "x"
# For a wrong prediction, by the position of the choice. A typed one gets the first.
WRONG = ascii_lowercase[:MOST_CHOICES]

_ENTRY = re.compile(rf"([0-9a-f]{{8}}\.\d{{1,16}}):([01x{WRONG}]+)")


def item_count(lesson: Lesson) -> int:
    """Return how many marks a lesson has: one for each question, and then one for its goal."""
    return len(lesson.questions) + (1 if lesson.goal else 0)


class Marks:
    """For each task, a string with OPEN, RIGHT, GIVEN_UP or one of WRONG for each of its items.

    A task is a lesson as drawn for one student or problem. Its entry holds no right answer.
    """

    def __init__(self) -> None:
        self._by_task: dict[str, str] = {}

    def __str__(self) -> str:
        return " ".join(f"{task}:{marks}" for task, marks in self._by_task.items())

    def merge(self, text: str) -> None:
        """Take in marks that were kept earlier. What cannot be read is left out."""
        for task, marks in _ENTRY.findall(text):
            self._settle(task, marks)

    def of(self, lesson: Lesson, student: str, problem: int) -> str:
        """Return the marks of one task."""
        marks = self._by_task.get(_task(lesson, student, problem), "")
        return marks.ljust(item_count(lesson), OPEN)

    def settle(self, lesson: Lesson, student: str, problem: int, marks: str) -> None:
        """Give these marks to those of a task's items that are still open."""
        self._settle(_task(lesson, student, problem), marks)

    def solved(self, lessons: Sequence[Lesson], student: str) -> int:
        """Return how many items are right, counting each lesson's best problem."""
        best: dict[str, int] = {}
        for task, marks in self._by_task.items():
            name = task.partition(".")[0]
            best[name] = max(best.get(name, 0), marks.count(RIGHT))
        return sum(min(best.get(_name(one, student), 0), item_count(one)) for one in lessons)

    def _settle(self, task: str, marks: str) -> None:
        before = self._by_task.get(task, "").ljust(len(marks), OPEN)
        pairs = zip(before, marks.ljust(len(before), OPEN), strict=True)
        self._by_task[task] = "".join(new if old == OPEN else old for old, new in pairs)


def _task(lesson: Lesson, student: str, problem: int) -> str:
    return f"{_name(lesson, student)}.{0 if student or not lesson.has_problems else problem}"


def _name(lesson: Lesson, student: str) -> str:
    """Return a name that changes if the teacher changes what the lesson asks."""
    # The result's key is in the page's markup, so the right choices are added only here.
    rights = (f"\n{one.right}" for one in lesson.questions if isinstance(one, MultipleChoice))
    return hashlib.sha256("".join([lesson.result_key(student), *rights]).encode()).hexdigest()[:8]
