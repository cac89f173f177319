"""Pins: other settings of the analysis, under which the scene's own tones are shown too."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.keys import KEYS, PIN_KEYS, PinSettings, changes_of
from mainlobe.scene.link import State
from mainlobe.scene.scene import DEFAULT_PADDING, Scene
from mainlobe.scene.text import join_link
from mainlobe.scene.windows import USUAL_LENGTH, formula_labels, parse_window

_SIZES = {"padding", "fft-size"}  # two ways to give one setting
_WORDS = {
    "length": "M = {}",
    "padding": "L = {}",
    "fft-size": "N = {}",
    "sampling": "{} sampling",
    "phase-interpolation": "{} phase reading",
}


class Pinned(NamedTuple):
    """One pin of a state. `scene` is None if its settings do not suit the tones."""

    label: str  # names only what differs from the live scene
    slot: int  # decides its colour
    scene: Scene | None


def pinned(state: State) -> list[Pinned]:
    """Return the state's pins, among which are the lengths of `overlay`.

    >>> [pin.label for pin in pinned(State().with_text("pin=window=blackman;length=120"))]
    ['Blackman']
    """
    return list(_named(state)[1])


def live_label(state: State) -> str:
    """Return the name of the live analysis: its settings in which any pin differs."""
    return _named(state)[0]


def link_after(state: State, control: str) -> str:
    """Return the link text for a click on `pin-add`, `pin-live-SLOT` or `pin-remove-SLOT`.

    A click on a pin that has gone since changes nothing.
    """
    slots, live, changes = _slots(state), _settings(state.scene), dict[str, str]()
    if control == "pin-add":
        if live in map(dict, slots.values()):
            raise InputError("This analysis is already pinned. Change the window or the length.")
        if len(slots) >= limits.MAX_COMPARED:
            raise InputError(f"There is room for {limits.MAX_COMPARED} pins. Remove one first.")
        slots[_free(slots)] = tuple(live.items())
    for _, slot, scene in pinned(state):
        if control == f"pin-remove-{slot}":
            del slots[slot]
        elif control == f"pin-live-{slot}" and scene:
            # The two change places, and what the pin left to the scene is still left to it.
            changes = _differing(_settings(scene), live)
            slots[slot] = tuple(_only(live, {*changes, *dict(slots[slot])}).items())
    pins = tuple(slots.get(slot, ()) for slot in range(limits.MAX_COMPARED))
    lengths = [dict(one)["length"] for slot, one in slots.items() if slot >= limits.MAX_COMPARED]
    return join_link([*changes.items(), *KEYS["pin"].pairs(pins), ("overlay", ",".join(lengths))])


def _slots(state: State) -> dict[int, PinSettings]:
    slots = {slot: settings for slot, settings in enumerate(state.display.pins) if settings}
    for length in state.display.overlay:
        slots[_free(slots)] = (("length", str(length)),)
    return dict(sorted(slots.items()))


def _free(slots: Collection[int]) -> int:
    return next(slot for slot in range(len(slots) + 1) if slot not in slots)


@lru_cache(maxsize=1)  # several cards ask at each step of a drag
def _named(state: State) -> tuple[str, tuple[Pinned, ...]]:
    live, slots = _settings(state.scene), _slots(state)
    scenes = {slot: _scene_with(state.scene, settings) for slot, settings in slots.items()}
    differences = {
        slot: _differing(_settings(scene) if scene else dict(slots[slot]), live)
        for slot, scene in scenes.items()
    }
    names = {name for one in differences.values() for name in one}
    analyses = [*map(dict, slots.values()), live]
    own = {
        name: formula_labels(name, [one.get(name, "") for one in analyses])
        for name in ("window", "estimator")
    }

    def label_of(settings: Mapping[str, str]) -> str:
        return ", ".join(
            own.get(name, {}).get(settings[name]) or _words(name, settings[name])
            for name in PIN_KEYS
            if name in settings
        )

    label = label_of(_only(live, names or {"window", "length"}))
    return label, tuple(
        Pinned(label_of(differences[slot]) or f"{label} (pinned)", slot, scene)
        for slot, scene in scenes.items()
    )


def _scene_with(live: Scene, settings: PinSettings) -> Scene | None:
    """Return a pin's scene. If its length does not suit the live FFT size, it gets another."""
    changes = changes_of(settings)[0]
    paddings = () if _SIZES & dict(settings).keys() else (DEFAULT_PADDING, 1)
    for size in ({}, *({"padding": padding} for padding in paddings)):
        with suppress(InputError):
            return live.replace(**changes, **size)
    return None


def _settings(scene: Scene) -> dict[str, str]:
    values = {name: getattr(scene, KEYS[name].field) for name in PIN_KEYS}
    return {name: KEYS[name].write(value) for name, value in values.items() if value is not None}


def _differing(settings: Mapping[str, str], live: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in settings.items() if text != live.get(name)}


def _only(settings: Mapping[str, str], names: set[str]) -> dict[str, str]:
    wanted = names | _SIZES if names & _SIZES else names
    return {name: text for name, text in settings.items() if name in wanted}


def _words(name: str, text: str) -> str:
    if name == "window":
        return parse_window(text, USUAL_LENGTH).label
    return _WORDS.get(name, "{}").format((KEYS[name].options or {}).get(text, text))
