"""The protocol for slow work: a generator that yields its `Progress` and returns its result.

The caller may pause between two steps, to respond to the user or to show the progress.
"""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

T = TypeVar("T")


class Progress(NamedTuple):
    """The share of the work that is done, and a rough result if there is one worth showing."""

    done: float
    so_far: Any = None


Steps: TypeAlias = Generator[Progress, None, T]

PAUSE = Progress(0)  # yielded by work that cannot measure its progress


def finish(steps: Steps[T], report: Callable[[float], object] = lambda _: None) -> T:
    """Run the work to its end and return its result. Call `report` with each share done.

    >>> def work():
    ...     yield Progress(0.5)
    ...     return "result"
    >>> finish(stage(work(), 0, 0.5), print)
    0.25
    'result'
    """
    while True:
        try:
            report(next(steps).done)
        except StopIteration as stop:
            return cast(T, stop.value)


def stage(steps: Steps[T], start: float, end: float) -> Steps[T]:
    """Run `steps` as part of a larger job, with its progress rescaled to `start` through `end`."""
    while True:
        try:
            yield Progress(start + (end - start) * next(steps).done)
        except StopIteration as stop:
            return cast(T, stop.value)
