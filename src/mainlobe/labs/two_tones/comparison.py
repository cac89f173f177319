"""The analyses of a state's pins."""

from functools import lru_cache

from mainlobe.labs.two_tones.measured import Measured, measure_scene
from mainlobe.scene.link import State
from mainlobe.scene.pins import Pinned, pinned
from mainlobe.scene.scene import Scene


def compared(state: State) -> list[tuple[Pinned, Measured | None]]:
    """Return each pin with its results, or with None if it does not suit the scene."""
    pins = pinned(state)
    return list(zip(pins, _results(tuple(pin.scene for pin in pins)), strict=True))


def pin_results(state: State) -> list[dict[str, object] | None]:
    """Return for each pin the object that a script gets for the live analysis."""
    return [one.analysis.to_dict() if one else None for _, one in compared(state)]


@lru_cache(maxsize=1)  # kept while only the live analysis changes
def _results(scenes: tuple[Scene | None, ...]) -> list[Measured | None]:
    return [measure_scene(one) if one else None for one in scenes]
