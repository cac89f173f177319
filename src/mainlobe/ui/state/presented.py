"""The few plots and controls that a presentation shows, where its link names none."""

import re
from typing import TYPE_CHECKING, NamedTuple

from mainlobe.scene.display import Display
from mainlobe.scene.keys import KEYS
from mainlobe.scene.link import State
from mainlobe.scene.parts import MENUS, WHOLE_VIEWS, topics_of
from mainlobe.scene.tone_parts import TONE_PARTS

if TYPE_CHECKING:
    from mainlobe.lessons.file_format import Lesson

_MOST_CONTROLS = 5  # these fit in one row


class Parts(NamedTuple):
    """Plots and single controls, the most important first."""

    plots: tuple[str, ...]
    controls: tuple[str, ...]


_FRAME = ("window-menu", "length")
_ANALYSIS = (*_FRAME, "padding", "estimator-menu")
_COMPARISON = ("compare", "length")

PRESENTED = {
    "resolve": Parts(("spectrum", "close-up"), (*_ANALYSIS, "tone-2-phase")),
    "sinusoid": Parts(
        ("samples", "phasor"), ("tone-1-frequency", "tone-1-level", "tone-1-phase", "complex")
    ),
    "line": Parts(("lobe", "slice"), (*_FRAME, "tone-1-frequency")),
    "probe": Parts(("probe-sum", "product"), ("probe", *_FRAME, "tone-1-frequency")),
    "sum": Parts(("probe-sum", "arrows"), ("probe", *_FRAME, "tone-1-frequency")),
    "cut": Parts(("signed-spectrum", "cut-ends"), (*_FRAME, "tone-1-frequency")),
    "change": Parts(
        ("spectrum", "phase"), ("tone-1-glide", "tone-1-decay", *_FRAME, "estimator-menu")
    ),
    "trade-off": Parts(("window-levels", "window-figures"), _COMPARISON),
    "shape": Parts(("window-signed", "window-shapes"), _COMPARISON),
    "origin": Parts(("window-phase", "window-origin"), _COMPARISON),
    "width": Parts(("lobe-widths", "low-pass"), ("window-menu",)),
    "rules": Parts(("rule-orthogonal", "rule-full-lobe"), ("window-menu",)),
    "planner": Parts(
        ("plan-curve",),
        ("window-menu", "sample-rate", "separation", "level-difference", "max-bias"),
    ),
    "interpolation": Parts(("frequency-bias", "level-bias"), _ANALYSIS),
    "parabola": Parts(("parabola",), ("none",)),
    "padding": Parts(("padding",), _ANALYSIS),
    "neighbour": Parts(("map", "audible"), (*_ANALYSIS, "tone-2-level")),
    "estimators": Parts(
        ("estimators",), (*_FRAME, "padding", "tone-2-frequency", "tone-2-level")
    ),
    "limit": Parts(("rmse", "histogram"), ("snr", *_ANALYSIS)),
    "fit": Parts(("fit-step", "likelihood"), ("snr", "seed", "length")),
    "projection": Parts(("fit-step", "projection"), ("probe", "snr", "seed", "length")),
    "count": Parts(
        ("tone-count", "before-whitening"), ("counted", "snr", "noise-menu", "seed", "length")
    ),
    "measure": Parts(("fitted-tones", "waveform"), ("file", "start", "frame-length")),
    "peaks": Parts(
        ("frame-spectrum", "spectrogram"), ("file", "start", "frame-length", "window-menu")
    ),
    "pitch": Parts(("stiffness",), ("file",)),
    "model": Parts(("tracks", "resynthesis"), ("file",)),
    "live": Parts(("live-spectrum",), ("window-menu", "frame-length", "padding")),
}  # fmt: skip

_UNKNOWN = Parts(("frame-spectrum", "frame-peaks"), _ANALYSIS)


def usual_parts(display: Display, lesson: "Lesson | None") -> Parts:
    """Return the parts for the open topic, or else for the one that is nearest to the plots."""
    if lesson and lesson.is_unknown:
        return _UNKNOWN
    if display.asked_topic != "all":
        return PRESENTED[display.asked_topic]
    topics = [PRESENTED[name] for name in topics_of(display.view)]
    shown = display.plots or WHOLE_VIEWS[display.view]
    return next((one for one in topics if one.plots[0] in shown), topics[0])


def presented_controls(state: State, lesson: "Lesson | None") -> tuple[str, ...]:
    """Return the controls that a lesson tells the reader to try, and then the topic's own."""
    usual = usual_parts(state.display, lesson).controls
    if len(state.scene.tones) == 1:
        usual = tuple("tone-1-frequency" if name.startswith("tone-2-") else name for name in usual)
    if not state.display.drag:
        usual = tuple(name for name in usual if not name.startswith("tone-"))
    prompts = [one.prompt for one in lesson.questions if one.is_prediction] if lesson else []
    named = _named_in(" ".join([*prompts, *lesson.try_this]), state) if lesson else []
    named += filter(None, [state.display.play, state.display.sweep])
    return tuple(dict.fromkeys([*named, *usual]))[: max(_MOST_CONTROLS, len({*named}))]


def _named_in(text: str, state: State) -> list[str]:
    """Return the controls whose labels are in a text. A tone's part may be that of tone 1 or 2."""
    labels = {MENUS.get(name, name): key.label for name, key in KEYS.items() if key.label}
    if state.display.view != "recording":
        del labels["frame-length"]  # it has the label of `length`
    for number in range(1, min(len(state.scene.tones), 2) + 1):
        labels |= {f"tone-{number}-{word}": word.capitalize() for word in TONE_PARTS}
    return [name for name, label in labels.items() if re.search(rf"\b{re.escape(label)}\b", text)]
