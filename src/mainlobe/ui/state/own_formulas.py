"""A typed formula takes work, so the page keeps it when the user turns to another control."""

from collections.abc import Collection
from dataclasses import replace

from mainlobe.dsp.windows.shapes import FORMULA
from mainlobe.scene.link import State
from mainlobe.ui.state.memory import Memory

_FRESH_STARTS = {"view", "topic", "lesson", "lesson-step", "example", "problem", "back", "dismiss"}


def with_last_formulas(memory: Memory, before: State) -> Memory:
    """Return the memory with any new formula as the last one, which the menus go on offering."""
    earlier = _choices(before)
    new = {
        "estimator" if menu == "estimator" else "window": name
        for menu, name in _choices(memory.state).items()
        if name.startswith(f"{FORMULA}:") and name not in earlier.values()
    }
    return replace(memory, last_formulas={**memory.last_formulas, **new}) if new else memory


def with_unfinished_formulas(memory: Memory, before: Memory, edited: Collection[str]) -> Memory:
    """Return the memory with each refused formula that an edit of other controls has left alone."""
    if not before.refused or _FRESH_STARTS & {*edited}:
        return memory
    kept = {
        field: before.refused[field]
        for menu, _ in _choices(memory.state).items() & _choices(before.state).items()
        if (field := f"{menu}-{FORMULA}") in before.refused and field not in edited
    }
    return replace(memory, refused={**kept, **memory.refused})


def _choices(state: State) -> dict[str, str]:
    """Return what each menu of windows or estimators is set to."""
    compared = {f"compare-{at}": name for at, name in enumerate(state.display.compare, 1)}
    return compared | {"window": state.scene.window, "estimator": state.scene.estimator}
