"""Slow work in the page. It runs in short slices, and only for the cards that are on show.

Jobs run in the order of the cards, and only when no input is waiting. A request for the same work
with other arguments cancels a job. A slice can end only at a `yield`, so fits and searches are
generators too, and their callers use `yield from`.
"""

import logging
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from mainlobe.steps import Steps

T = TypeVar("T")

_SLICE_S = 0.015  # slow work pauses this often, so that new input is handled


def report_failure() -> None:
    """Log the exception that is being handled. It is a bug in Mainlobe, but the page continues."""
    logging.getLogger("mainlobe").exception("A part of the page could not be computed.")


@dataclass(eq=False)
class Job(Generic[T]):
    """One call of a slow lab function. Until it has a result, it keeps the previous call's."""

    lab: Callable[..., Steps[T]]
    arguments: tuple[Hashable, ...]
    result: T | None = None
    done: float = 0.0
    is_stale: bool = True
    is_running: bool = True
    has_failed: bool = False
    _steps: Steps[T] | None = None

    @property
    def fresh(self) -> T | None:
        """The result of this call, or None while `result` is still that of an earlier call."""
        return None if self.is_stale else self.result

    def work(self, deadline: float | None = None) -> None:
        """Run until a time of `perf_counter`, or else for one short slice of time."""
        deadline = deadline or time.perf_counter() + _SLICE_S
        while self.is_running and time.perf_counter() < deadline:
            self.advance()

    def advance(self) -> None:
        """Take one step. If a download interrupts it, the job starts afresh the next time."""
        steps, self._steps = self._steps or self.lab(*self.arguments), None
        try:
            self.done, result = next(steps)
            self._steps = steps
        except StopIteration as stop:
            self.is_running, result = False, stop.value
        except Exception:  # noqa: BLE001 (its card shows the failure, and the other jobs go on)
            report_failure()
            self.result = result = None
            self.is_running, self.is_stale, self.has_failed = False, True, True
        if result is not None:
            self.result, self.is_stale = result, False


class Jobs:
    """The latest job of each lab, and the queue of those that are wanted."""

    def __init__(self) -> None:
        self._latest: dict[object, Job[Any]] = {}
        self._queue: list[Job[Any]] = []
        self.asked: list[Job[Any]] = []  # the jobs asked for since this list was last cleared

    def of(self, lab: Callable[..., Steps[T]], *arguments: Hashable) -> Job[T]:
        """Return the job for this call. A call with other arguments cancels the earlier job."""
        job = self._latest.get(lab)
        if job is None or job.arguments != arguments:
            job = self._latest[lab] = Job(lab, arguments, job and job.result)
        self.asked.append(job)
        return job

    def forget_failures(self) -> None:
        """Let the jobs that failed start again when they are next asked for."""
        self._latest = {lab: job for lab, job in self._latest.items() if not job.has_failed}

    def want(self, jobs: Iterable[Job[Any] | None]) -> None:
        """From now on work on these jobs alone, in this order."""
        self._queue = [job for job in jobs if job]

    @property
    def is_busy(self) -> bool:
        """Whether a wanted job has more to do."""
        return any(job.is_running for job in self._queue)

    def work(self) -> None:
        """Run the queued jobs for one short slice of time."""
        deadline = time.perf_counter() + _SLICE_S
        for job in self._queue:
            job.work(deadline)
