"""Pins: other settings of the analysis, under which the scene's own tones are shown too."""

from typing import NamedTuple

from mainlobe.errors import InputError
from mainlobe.scene.keys import changes_of
from mainlobe.scene.link import State
from mainlobe.scene.scene import Scene, pairs_of


class Pinned(NamedTuple):
    """One pin of a state. `scene` is None if its settings do not suit the tones."""

    label: str  # names only what differs from the live scene
    slot: int  # decides its colour
    scene: Scene | None


def pinned(state: State) -> list[Pinned]:
    """Return the state's pins, and after them the lengths of `overlay`."""
    display, live = state.display, state.scene
    lengths = [(("length", str(one)),) for one in display.overlay if one != live.length]
    found = []
    for slot, settings in enumerate([*display.pins, *lengths]):
        try:
            scene = live.replace(**changes_of(settings)[0])
        except InputError:
            scene = None
        differing = [pair for pair in settings if pair not in pairs_of(live)]
        found.append(Pinned(", ".join(" ".join(pair) for pair in differing), slot, scene))
    return found
