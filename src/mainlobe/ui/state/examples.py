"""The scene that shows each topic's point. It never replaces a scene that the user has made."""

from dataclasses import replace
from functools import cache

from mainlobe.scene.display import Display
from mainlobe.scene.link import State
from mainlobe.scene.parts import TOPICS

_FIELDS = ("compare", "band", "probe", "three_samples")  # the display's part of an example
# Reset covers these too. A tab leaves them, so that a plan outlasts a look at another topic.
_OWN_FIELDS = {
    "two-tones": ("scale", "peak", "overlay", "pins", "panels", "play", "sweep"),
    "windows": ("planner_rate", "separation", "harmonic", "max_bias", "level_difference"),
    "bias": ("peak",),
    "noise": ("peak", "step", "estimators", "trials", "counted"),
}


def with_example(state: State) -> State:
    """Return the state after Reset: the open topic's example, and the view's fields as at first."""
    fresh = {field: getattr(Display, field) for field in _OWN_FIELDS.get(state.display.view, ())}
    return with_example_scene(replace(state, display=replace(state.display, **fresh)))


def with_example_scene(state: State) -> State:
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
