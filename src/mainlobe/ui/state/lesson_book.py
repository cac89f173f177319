"""The lessons of a site, and the states to which their names lead in a link or a click."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from mainlobe.errors import InputError
from mainlobe.scene.display import Display
from mainlobe.scene.keys import FORMAT_VERSION, KEYS, SCENE_KEYS, Pairs
from mainlobe.scene.link import State, open_link, welcoming
from mainlobe.scene.text import join_link, split_link
from mainlobe.ui.state.memory import Memory

if TYPE_CHECKING:  # the opening view has no lesson
    from mainlobe.lessons.file_format import Lesson

# Leaving an exercise lifts its limits on plots, controls, dragging and the verdict.
AFTER_AN_EXERCISE = "lesson=&problem=0&plots=&controls=&drag=true&verdict=true&band=tones"
_SIGNAL_KEYS = ("tone", "complex", "snr", "noise", "seed")
_FIGURE_FIELDS = ("plots", "controls", "drag", "verdict")


@dataclass(frozen=True, eq=False)
class LessonBook:
    """A site's opening state and its lessons. It never changes."""

    opening: State
    course: Mapping[str, Any]  # from `course_settings`; empty for the built-in lessons

    @property
    def first_state(self) -> State:
        """What a bare link opens. A teacher's opening is shown as it is."""
        return self.opening if self.course.get("opening") else welcoming(self.opening)

    @property
    def is_built_in(self) -> bool:
        """Whether these are Mainlobe's own lessons."""
        return not self.course.get("lessons")

    @property
    def lessons(self) -> "tuple[Lesson, ...]":
        """The lessons in their order. They are read when first asked for."""
        from mainlobe.lessons.file_format import lessons_in_use

        return lessons_in_use(self.course.get("lessons"))

    def lesson(self, name: str) -> "Lesson | None":
        """Return the lesson with this id, if there is one."""
        return next((one for one in self.lessons if one.id == name), None) if name else None

    def neighbour(self, name: str, step: int) -> str:
        """Return the id of the lesson `step` places on, or "". No lesson comes before the first."""
        names = [one.id for one in self.lessons]
        at = (names.index(name) if name in names else -1) + step
        return names[at] if 0 <= at < len(names) else ""

    def exercise(self, state: State) -> "Lesson | None":
        """Return the open lesson, if it has something to solve."""
        lesson = self.lesson(state.display.lesson)
        return lesson if lesson and lesson.is_exercise else None

    def is_fixed(self, memory: Memory) -> bool:
        """Tell whether this is a teacher's figure of one lesson, which may not be left."""
        return memory.state.display.compact and self.lesson(memory.home.display.lesson) is not None

    def link_of(self, state: State) -> str:
        """Return a state's link. That of an unknown leaves out its stand-ins for the signal.

        That of another drawn scene holds only the changes, so that a new `student` gets new values.
        """
        lesson = self.lesson(state.display.lesson)
        if not (lesson and lesson.is_drawn):
            return state.to_text()
        if lesson.is_unknown:
            left_out = {*_SIGNAL_KEYS}
        else:
            left_out = SCENE_KEYS.keys() - dict(lesson.changes_in(state))
        return join_link(pair for pair in split_link(state.to_text()) if pair[0] not in left_out)

    def after_choosing(self, memory: Memory, name: str) -> State:
        """Return the state after a lesson is chosen.

        Choosing the open lesson again resets its scene, but keeps the same plots and controls.
        """
        state, display, home = memory.state, memory.state.display, memory.home.display
        if name != display.lesson:
            if exercise := self.exercise(state):
                state = state.with_text(AFTER_AN_EXERCISE)
                if exercise.is_unknown:
                    state = state.with_text("view=two-tones&topic=resolve")
            pairs = [("lesson", name), ("problem", str(memory.problems.get(name, 0)))]
            state = (self._lesson_state(memory, pairs, display) or state).with_pairs(pairs)
            last = self.lesson(display.lesson)
            is_users_unit = not last or last.state.display.axis != display.axis
            if is_users_unit and state.display.axis == "auto":
                state = state.with_pairs([("axis", display.axis)])
            return state
        if self.is_fixed(memory) and (home.lesson, home.problem) == (name, display.problem):
            return memory.home
        fresh = self.after_pairs(memory, [("lesson", name)])
        if (display.view, display.topic) != (fresh.display.view, fresh.display.topic):
            return fresh
        kept = {field: getattr(display, field) for field in _FIGURE_FIELDS}
        return replace(fresh, display=replace(fresh.display, **kept))

    def after_answer(self, memory: Memory, lesson: "Lesson", position: int) -> State:
        """Return the state that shows what happens after a question.

        It starts from the lesson's own scene, since the right answer may be false of any other.
        """
        display = memory.state.display
        scene = lesson.state_for(display.student, display.problem).scene
        fresh = self.after_choosing(memory, lesson.id).display
        fresh = replace(fresh, axis=display.axis, theme=display.theme)
        return lesson.after_question(State(scene, fresh), position)

    def after_pairs(self, memory: Memory, pairs: Pairs) -> State:
        """Return the state with these pairs of a link applied over it, or over their lesson."""
        base = self._lesson_state(memory, pairs, memory.state.display) or memory.state
        return base.with_pairs(pairs)

    def after_link(self, memory: Memory, text: str) -> tuple[State, list[str]]:
        """Return the state from a link's valid parts, and a message for each invalid part."""
        try:
            pairs = split_link(text)
        except InputError:
            pairs = []  # open_link will report the problem
        is_whole = ("v", FORMAT_VERSION) in pairs
        is_bare = all(key == "theme" for key, _ in pairs)
        student = memory.state.display.student
        if student and not (is_whole or is_bare or "student" in dict(pairs)):
            pairs = [*pairs, ("student", student)]  # as in a link in a lesson's text
            text = join_link(pairs)
        if base := self._lesson_state(
            memory, pairs, Display() if is_whole else self.opening.display
        ):
            text = join_link(pair for pair in pairs if pair != ("v", FORMAT_VERSION))
        return open_link(text, base or (self.first_state if is_bare else self.opening))

    def _lesson_state(self, memory: Memory, pairs: Pairs, before: Display) -> State | None:
        """Return the state of the lesson that a link names, or None if the link is complete.

        A link that names only a student or a problem draws the lesson of `before` again.
        """
        values = dict(pairs)
        is_redrawn = "lesson" not in values and bool(values.keys() & {"student", "problem"})
        named = before.lesson if is_redrawn else values.get("lesson", "")
        lesson = self.lesson(KEYS["lesson"].check(named))
        if not lesson or (is_redrawn and not lesson.variation.choices):
            return None
        if "v" in values and values.keys() & SCENE_KEYS and not lesson.is_drawn:
            return None
        drawn: dict[str, Any] = {
            "student": before.student,
            "problem": before.problem if lesson.id == before.lesson else 0,
        }
        for name in drawn.keys() & values.keys():
            with suppress(InputError):  # it is reported when the whole link is applied
                drawn[name] = KEYS[name].check(values[name])
        state = lesson.state_for(**drawn)
        if lesson.is_drawn and {"v", "view"} <= values.keys():  # the link holds the whole display
            return State(state.scene, Display(state.display.view))
        is_figures = lesson.id == before.lesson == memory.home.display.lesson
        if lesson.is_drawn and is_figures and self.is_fixed(memory):
            state = state.with_pairs(lesson.changes_in(memory.home))  # the teacher's settings
        # A lesson must not change the reader's theme, or how the host page shows it.
        kept = ["theme", "compact", "present"]
        if is_redrawn:
            kept += _FIGURE_FIELDS
        return state.with_pairs(pair for pair in memory.state.display.pairs() if pair[0] in kept)
