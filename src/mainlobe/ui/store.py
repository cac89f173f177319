"""The one store: the state, what went wrong with the last input, and slow work in progress."""

import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import param

from mainlobe.labs.two_tones.measured import Measured, measure
from mainlobe.scene.display import Display
from mainlobe.scene.link import State
from mainlobe.scene.scene import Scene

if TYPE_CHECKING:
    from mainlobe.audio.recording import Recording
    from mainlobe.lessons.file_format import Lesson

T = TypeVar("T")

_SLICE_S = 0.04  # slow work gives way to new input this often


@dataclass
class Job(Generic[T]):
    """Slow work that a view asked for. Until it has a result, the one before it stands in."""

    arguments: tuple[Hashable, ...]
    steps: Iterator[tuple[float, T | None]]
    result: T | None = None
    done: float = 0.0
    is_stale: bool = True

    @property
    def is_running(self) -> bool:
        """Whether there is more to come."""
        return self.done < 1


class Store(param.Parameterized):
    """Views read from here, and never from each other."""

    state: State = param.ClassSelector(class_=State)  # type: ignore[assignment]

    def __init__(self, state: State, lessons_toml: str | None = None) -> None:
        super().__init__(state=state)
        self.opening = state
        self.refused: dict[str, tuple[str, str]] = {}  # control -> what was typed, and why not
        self.notices: list[str] = []
        self.is_dragging = False
        self.recording: Recording | None = None  # the user's file; a link cannot hold it
        self._lessons_toml = lessons_toml
        self._measured: Measured | None = None
        self._steady: dict[str, Any] = {}
        self._jobs: dict[str, Job[Any]] = {}
        self._wanted: set[str] = set()

    @property
    def scene(self) -> Scene:
        """What is analysed."""
        return self.state.scene

    @property
    def display(self) -> Display:
        """How it is shown."""
        return self.state.display

    @property
    def measured(self) -> Measured:
        """The current scene's analysis, computed once."""
        if self._measured is None or self._measured.scene != self.scene:
            self._measured = measure(self.scene)
        return self._measured

    @cached_property
    def lessons(self) -> "tuple[Lesson, ...]":
        """A teacher's lessons, or else the built-in ones. They are read when first asked for."""
        from mainlobe.lessons.file_format import builtin_lessons, parse_lessons

        own = parse_lessons(self._lessons_toml, "lessons").lessons if self._lessons_toml else ()
        return own or builtin_lessons().lessons

    def lesson_state(self, name: str) -> State | None:
        """The state that a lesson opens with, if there is a lesson with this id."""
        if not name:
            return None
        return next((lesson.state for lesson in self.lessons if lesson.id == name), None)

    def steady(self, name: str, value: T, still_fits: Callable[[T], bool] | None = None) -> T:
        """`value`, or the one before it during a drag or while it fits: axes must not jump."""
        before = self._steady.get(name)
        if before is None or not (self.is_dragging or (still_fits and still_fits(before))):
            self._steady[name] = value
        result: T = self._steady[name]
        return result

    def reframe(self) -> None:
        """Let every axis find its own range again."""
        self._steady.clear()

    def start_afresh(self) -> None:
        """Forget the axes and all slow results: they are of another sound."""
        self.reframe()
        self._jobs.clear()
        self._wanted.clear()

    def slow(
        self, lab: Callable[..., Iterator[tuple[float, T | None]]], *arguments: Hashable
    ) -> Job[T]:
        """The job for this call of a lab, which yields (share done, result so far) as it goes.

        Calling with other arguments cancels the earlier job. Nothing runs until `work`.
        """
        name = lab.__name__
        self._wanted.add(name)
        job = self._jobs.get(name)
        if job is None or job.arguments != arguments:
            job = self._jobs[name] = Job(arguments, lab(*arguments), job and job.result)
        return job

    def hurry(self, job: Job[Any] | None) -> None:
        """Put a job at the head of the queue."""
        self._jobs = dict(sorted(self._jobs.items(), key=lambda entry: entry[1] is not job))

    def want_only(self, jobs: list[Job[Any] | None]) -> None:
        """Do not work for cards that are hidden."""
        self._wanted = {
            name for name in self._wanted if any(self._jobs[name] is job for job in jobs)
        }

    def forget_wanted_jobs(self) -> None:
        """Before a render: only the jobs that it asks for will run."""
        self._wanted.clear()

    @property
    def is_busy(self) -> bool:
        """Whether the open view is waiting for slow work."""
        return any(self._jobs[name].is_running for name in self._wanted)

    def work(self) -> None:
        """Advance the slow work for a moment, the oldest kind first."""
        deadline = time.perf_counter() + _SLICE_S
        for name, job in list(self._jobs.items()):
            while name in self._wanted and job.is_running and time.perf_counter() < deadline:
                del self._jobs[name]  # a step that waits for a download starts its job afresh
                try:
                    job.done, result = next(job.steps)
                except Exception:  # it would only fail again, and keep the others waiting
                    self._jobs[name], job.done = job, 1.0
                    raise
                self._jobs[name] = job
                if result is not None:
                    job.result, job.is_stale = result, False
