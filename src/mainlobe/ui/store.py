"""The one store. It carries out each request on the page's memory, wholly or not at all."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from mainlobe.errors import InputError
from mainlobe.labs.two_tones.measured import Measured, measure_scene
from mainlobe.scene.display import Display
from mainlobe.scene.link import State
from mainlobe.scene.scene import Scene
from mainlobe.scene.text import split_link
from mainlobe.steps import Steps
from mainlobe.ui import protocol
from mainlobe.ui.state.edits import FILE_CONTROLS, PLANNER_CONTROLS, apply_edit, label_of
from mainlobe.ui.state.jobs import Job, Jobs
from mainlobe.ui.state.lesson_book import AFTER_AN_EXERCISE, LessonBook
from mainlobe.ui.state.memory import Memory
from mainlobe.ui.state.own_formulas import with_last_formulas, with_unfinished_formulas
from mainlobe.ui.state.playing import before_playing, paused

if TYPE_CHECKING:  # the opening view needs none of these, so they are imported where they are used
    from mainlobe.io.recording import Recording
    from mainlobe.lessons.file_format import Lesson
    from mainlobe.ui.state.coursework import Coursework
    from mainlobe.ui.state.upload import Upload

T = TypeVar("T")

LEFT_OUT = "Part of the link was left out. "
_MOST_NOTICES = 5
# After an edit of these, the axes fit the new plots.
_REFRAMING = (
    *("channel", "iq", "full-scale", "band", "set", *FILE_CONTROLS),
    *("view", "topic", "example", "problem", "remedy", "undo"),
)


class Store:
    """One user's page. Requests change it, and views only read from it.

    `course` is from `course_settings`.
    """

    def __init__(
        self,
        opening: State,
        course: Mapping[str, Any] | None = None,
        *,
        recording: "Recording | None" = None,
        is_native: bool = False,
    ) -> None:
        self._book, self._is_native = LessonBook(opening, course or {}), is_native
        first = self._book.first_state
        self._memory = Memory(first, first, recording=recording)
        self._jobs = Jobs()
        self._coursework: Coursework | None = None
        self._measured: Measured | None = None
        self._presented: tuple[State, Display] | None = None
        self._steady: dict[str, Any] = {}

    @property
    def book(self) -> LessonBook:
        """The site's lessons."""
        return self._book

    @property
    def is_native(self) -> bool:
        """Whether Python runs outside the page."""
        return self._is_native

    @property
    def memory(self) -> Memory:
        """All that the page remembers, apart from the student's work."""
        return self._memory

    @property
    def state(self) -> State:
        """What a link to the page holds."""
        return self._memory.state

    @property
    def scene(self) -> Scene:
        """What is analysed."""
        return self.state.scene

    @property
    def display(self) -> Display:
        """How the scene is shown. A presentation names its few controls, but not in the link."""
        state = self.state
        if not state.display.present or state.display.controls:
            return state.display
        if self._presented is None or self._presented[0] is not state:
            from mainlobe.ui.state.presented import presented_controls

            controls = presented_controls(state, self._book.lesson(state.display.lesson))
            self._presented = state, replace(state.display, controls=controls)
        return self._presented[1]

    @property
    def recording(self) -> "Recording | None":
        """The user's file, if one is open."""
        return self._memory.recording

    @property
    def jobs(self) -> Jobs:
        """The slow work."""
        return self._jobs

    @property
    def followed_tone(self) -> int:
        """The index of the tone that is shown by cards about a single tone."""
        return min(self.display.peak, len(self.scene.tones)) - 1

    @property
    def can_undo(self) -> bool:
        """Whether the scene is unchanged since the last remedy, so that it can be undone."""
        return self._memory.remedied is not None and self._memory.remedied[1] == self.scene

    @property
    def is_fixed(self) -> bool:
        """Whether this is a teacher's figure of one lesson, which the student may not leave."""
        return self._book.is_fixed(self._memory)

    @property
    def measured(self) -> Measured:
        """The current scene's analysis, computed once."""
        if self._measured is None or self._measured.scene != self.scene:
            self._measured = measure_scene(self.scene)
        return self._measured

    @property
    def exercise(self) -> "Lesson | None":
        """The open lesson, if it has something to solve."""
        return self.book.exercise(self.state)

    @property
    def is_asking(self) -> bool:
        """Whether advice would give away the answer to an exercise or an open prediction."""
        lesson = self.book.lesson(self.state.display.lesson)
        return lesson is not None and (
            lesson.is_exercise or self.coursework.is_predicting(lesson, self.state)
        )

    @property
    def unknown(self) -> "Lesson | None":
        """The open lesson, if its tones are hidden."""
        return lesson if (lesson := self.exercise) and lesson.is_unknown else None

    @property
    def coursework(self) -> "Coursework":
        """The student's answers and marks."""
        from mainlobe.ui.state.coursework import Coursework

        self._coursework = self._coursework or Coursework()
        return self._coursework

    def slow(self, lab: Callable[..., Steps[T]], *arguments: Hashable) -> Job[T]:
        """Return the job for this call of a slow lab. It runs only once a shown card holds it."""
        return self._jobs.of(lab, *arguments)

    def steady(self, name: str, value: T, still_fits: Callable[[T], bool] | None = None) -> T:
        """Return `value`, or the previous value of this name, so that axes do not jump.

        The previous value is kept during a drag, and for as long as `still_fits` accepts it.
        """
        before = self._steady.get(name)
        if before is None or not (self._memory.is_dragging or (still_fits and still_fits(before))):
            self._steady[name] = value
        result: T = self._steady[name]
        return result

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Undo every change that was made inside this block, if the block fails."""
        before = self._memory, self._jobs, dict(self._steady), deepcopy(self._coursework)
        try:
            yield
        except BaseException:
            self._memory, self._jobs, self._steady, self._coursework = before
            raise

    def apply(self, request: object) -> Mapping[str, Any]:
        """Carry out a request, and return any extra fields for the reply to the page."""
        before, reply = self._memory, dict[str, float]()
        match request:
            case protocol.Get() | protocol.Export():
                return reply
            case protocol.Work():
                self._jobs.work()
                return reply
            case protocol.SoundPart() | protocol.SoundStop():
                from mainlobe.ui.state.microphone import after_sound

                self._memory = after_sound(before, request)
                return reply
            case protocol.Edit():
                self._edit(request)
                self._memory = with_unfinished_formulas(self._memory, before, request.values)
            case protocol.Set(text):
                self._set(text)
            case protocol.SetScene(scene):
                self._memory = paused(before)
                self._memory = self._memory.showing(State(scene, self.state.display))
            case protocol.Open(text, home):
                self._open(text, home)
            case _:
                from mainlobe.ui.state.open_file import after_upload

                self._memory, reply = after_upload(paused(before), self._upload, request)
        self._memory = with_last_formulas(self._memory, before.state)
        if before.state.display.lesson == "menu" and not isinstance(request, protocol.Open):
            self._leave_contents(before.state.display, request)
        if not isinstance(request, protocol.Edit) and self._memory is not before:
            self._steady.clear()
        if self.recording is not before.recording:
            self._jobs = Jobs()  # no card may show the last file's results meanwhile
        if self.state.display.play:  # as in a drag, axes hold still and no goal counts as solved
            self._change(is_dragging=True)
        self._jobs.forget_failures()
        return reply

    def refuse(self, request: object, error: InputError) -> None:
        """Record why a request was refused, for the page to show beside the control concerned."""
        why = error.labelled(label_of(error.key, self.display))
        if isinstance(request, protocol.Edit):
            before, (control, text) = self._memory, next(iter(request.values.items()))
            self._memory, is_held = paused(self._memory), request.dragging and not request.playing
            self._change(refused={control: (text, why)}, notices=(), is_dragging=is_held)
            self._memory = with_unfinished_formulas(self._memory, before, request.values)
        elif hasattr(request, "name"):
            self._change(refused={"file": ("", why)})
        elif not isinstance(request, protocol.Set):  # a script gets the error in its reply
            self.notify(why)

    def notify(self, notice: str) -> None:
        """Show this notice in place of any others."""
        self._change(notices=(notice,))

    @cached_property
    def _upload(self) -> "Upload":
        """The file on its way. A refusal leaves it, so that half of a pair can await the other."""
        from mainlobe.ui.state.upload import Upload

        return Upload(is_native=self._is_native)

    def _change(self, **fields: Any) -> None:
        self._memory = replace(self._memory, **fields)

    def _leave_contents(self, before: Display, request: object) -> None:
        """Close the Contents if the page has changed under it, unless a script asked for both."""
        now = self.display
        has_moved = (now.view, now.topic, now.present) != (
            before.view,
            before.topic,
            before.present,
        )
        is_asked = isinstance(request, protocol.Set) and "lesson" in dict(split_link(request.text))
        if has_moved and now.lesson == "menu" and not (is_asked or now.compact):
            self._change(state=self.state.with_text("lesson="))

    def _set(self, text: str) -> None:
        pairs = split_link(text)
        if pairs:
            self._memory = before_playing(paused(self._memory), dict(pairs).get("play", ""))
        self._memory = self._memory.showing(self.book.after_pairs(self._memory, pairs))
        if pairs:
            self._change(home=self.state, left=None)

    def _open(self, text: str, home_text: str) -> None:
        state, problems = self.book.after_link(self._memory, text)
        self._memory = self._memory.showing(state)
        home = self.book.after_link(self._memory, home_text)[0] if home_text else state
        notices = tuple(LEFT_OUT + why for why in problems[:_MOST_NOTICES])
        self._change(home=home, left=None, notices=notices, played=home.display.play)

    def _edit(self, request: protocol.Edit) -> None:
        if "try-plan" in request.values and self._memory.refused.keys() & PLANNER_CONTROLS:
            return  # a planner field was refused, so the shown plan does not match it
        values = request.values
        if not request.playing:
            self._memory = before_playing(paused(self._memory), values.get("play", ""))
        elif not self.state.display.play:
            return  # this step was on its way when the slider was paused
        notices = self._memory.notices if request.playing else ()
        self._change(is_dragging=request.dragging, refused={}, notices=notices)
        if "lesson-step" in values:  # counted here, since a key may be pressed before its answer
            step = -1 if values["lesson-step"] == "-1" else 1
            name = self._book.neighbour(self.display.lesson, step)
            values = {"lesson": name} if name and not self.is_fixed else {}
        for control, text in values.items():
            before, was_exercise = self.state, self.exercise
            place = {before.display.lesson: before.display.problem}
            self._change(problems={**self._memory.problems, **place})
            self._enter(control, text)
            has_left_view = self.display.view != before.display.view
            if has_left_view or control in ("topic", "lesson"):
                self._change(played=None)
            needs_way_back = was_exercise or self.display.compact
            if has_left_view and needs_way_back and control not in ("lesson", "back"):
                self._change(left=before)
            if self.recording or "recording" in (before.display.view, self.display.view):
                self._suit_samples(before.display, control)
            # Opening a lesson sets a new scene. Its menu and close button keep the scene and axes.
            has_new_scene = control == "lesson" and self.scene is not before.scene
            if has_new_scene or has_left_view or control.partition("*")[0] in _REFRAMING:
                self._steady.clear()

    def _suit_samples(self, before: Display, control: str) -> None:
        from mainlobe.ui.state.open_file import suited_to_samples

        self._change(state=suited_to_samples(self._memory, before, control))

    def _enter(self, control: str, text: str) -> None:
        memory, state = self._memory, self.state
        if control == "lesson":
            self._change(state=self.book.after_choosing(memory, text), left=None)
        elif control == "view" and self.exercise:
            if text != self.display.view:
                self._change(state=apply_edit(state.with_text(AFTER_AN_EXERCISE), control, text))
        elif control == "back":
            self._change(state=memory.left or memory.home, left=None)
        elif control in ("set", "problem"):
            pairs = split_link(text) if control == "set" else [(control, text)]
            self._change(state=self.book.after_pairs(memory, pairs))
        elif control in ("remedy", "undo"):
            self._remedy(text if control == "remedy" else None)
        elif control.startswith("answer-") and (lesson := self.book.lesson(self.display.lesson)):
            if (position := self.coursework.enter(lesson, state, control, text)) is not None:
                self._change(state=self.book.after_answer(memory, lesson, position))
                self._steady.clear()
        elif control in FILE_CONTROLS:
            from mainlobe.ui.state.open_file import with_answer

            self._memory = with_answer(memory, FILE_CONTROLS[control], text)
        elif control == "dismiss":
            self._change(left=memory.left if self.display.compact else None)
        else:
            self._change(state=apply_edit(state, control, text))

    def _remedy(self, link: str | None) -> None:
        """Apply a remedy's link, or with None undo the last one."""
        before = self.state
        if link is not None:
            self._change(state=before.with_text(link))
            if self.scene != before.scene:  # a repeated click must keep the scene to undo to
                self._change(remedied=(before.scene, self.scene))
        elif self.can_undo and self._memory.remedied:
            self._change(state=replace(before, scene=self._memory.remedied[0]))
