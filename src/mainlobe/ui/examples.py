"""The scene that shows each topic's point. It never replaces a scene that the user has made."""

from dataclasses import replace
from functools import cache

from mainlobe.scene.link import State
from mainlobe.scene.parts import TOPICS

_FIELDS = ("compare", "band", "probe", "three_samples")  # the display's part of an example


def with_example(state: State) -> State:
    """Return the state with the example of its open topic, if one is open."""
    topic = state.display.open_topic
    return _taking(state, _example(topic.example)) if topic else state


def is_example(state: State) -> bool:
    """Tell whether the state still shows the example of some topic, unchanged."""
    return any(state == _taking(state, _example(topic.example)) for topic in TOPICS.values())


def _taking(state: State, example: State) -> State:
    shown = {field: getattr(example.display, field) for field in _FIELDS}
    return State(example.scene, replace(state.display, **shown))


@cache
def _example(link: str) -> State:
    return State().with_text(link)
