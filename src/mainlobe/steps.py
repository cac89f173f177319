"""The one protocol for slow work: a generator that yields its `Progress` and returns its result.

Whoever runs it may pause between two steps, to answer a user or to show how far it has come.
"""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

T = TypeVar("T")


class Progress(NamedTuple):
    """The share of the work that is done, and a rough result if there is one worth showing."""

    done: float
    so_far: Any = None


Steps: TypeAlias = Generator[Progress, None, T]

PAUSE = Progress(0)  # from work that cannot tell how far it has come


def finish(steps: Steps[T], report: Callable[[float], object] = lambda _: None) -> T:
    """Run the work to its end, telling `report` each share done, and return its result.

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
    """The same work as one part of a whole, in which it spans the shares `start` to `end`."""
    while True:
        try:
            yield Progress(start + (end - start) * next(steps).done)
        except StopIteration as stop:
            return cast(T, stop.value)
