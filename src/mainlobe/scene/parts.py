"""The names by which a link selects parts of the page. Embeds use them, so never remove one."""

from itertools import chain
from typing import NamedTuple

VIEWS = {
    "two-tones": "Two tones",
    "windows": "Windows",
    "bias": "Bias",
    "noise": "Noise",
    "recording": "Recording",
}

# The plots that a view shows with `topic=all`. Do not add new plots, or old links would change.
WHOLE_VIEWS = {
    "two-tones": ("spectrum", "table", "close-up", "separation", "time"),
    "windows": (
        "window-levels", "window-figures", "window-shapes", "window-signed", "window-phase",
        "effective-length", "planner", "rule-orthogonal", "rule-stationary-point",
        "rule-side-lobe-level", "rule-full-lobe",
    ),
    "bias": (
        "frequency-bias", "padding", "level-bias", "phase-bias", "map", "audible", "estimators",
        "padding-tables", "phase-rules",
    ),
    "noise": (
        "rmse", "histogram", "joint-fit", "fit-step", "likelihood", "tone-count",
        "before-whitening", "after-whitening",
    ),
    "recording": (
        "waveform", "spectrogram", "frame-spectrum", "frame-peaks", "stiffness", "tracks",
        "resynthesis",
    ),
}  # fmt: skip

CONTROLS = ("tones", "window", "estimator", "noise", "compare", "file", "frame", "more")
# A single control has its key's name, unless a group has that name already.
MENUS = {"window": "window-menu", "estimator": "estimator-menu", "noise": "noise-menu"}
THEMES = ("system", "light", "dark")
FIT_STEPS = {"amplitude": "1 Amplitude", "projection": "2 And phase", "frequency": "3 Frequency"}


class Topic(NamedTuple):
    """One question of a view, with the plots that answer it and the controls that act on them."""

    view: str
    label: str
    question: str
    plots: tuple[str, ...]
    controls: tuple[str, ...]
    is_paired: bool = True  # whether its cards stand two in a row


TOPICS = {
    "change": Topic(
        "two-tones", "Glide and decay", "What if a tone glides or fades?",
        ("spectrum", "phase", "table"), ("tones", "window", "estimator"),
    ),
    "trade-off": Topic(
        "windows", "Trade-off", "What does each window gain, and at what cost?",
        ("window-levels", "window-figures"), ("compare", "length", "sampling"),
    ),
    "shape": Topic(
        "windows", "Shape", "How does a window's shape show in its transform?",
        ("window-shapes", "window-signed", "window-phase", "effective-length"),
        ("compare", "length", "sampling"),
    ),
    "rules": Topic(
        "windows", "Rules", "How far apart must two tones be?",
        ("rule-orthogonal", "rule-stationary-point", "rule-side-lobe-level", "rule-full-lobe"),
        ("window-menu",),
    ),
    "planner": Topic(
        "windows", "Planner", "How long must my window be?", ("planner",), ("none",),
    ),
    "interpolation": Topic(
        "bias", "Interpolation", "How far off is a tone between two FFT samples?",
        ("frequency-bias", "level-bias", "phase-bias"),
        ("window", "estimator", "phase-interpolation"),
    ),
    "padding": Topic(
        "bias", "Padding", "How much padding is enough?",
        ("padding", "padding-tables"), ("window", "estimator"),
    ),
    "neighbour": Topic(
        "bias", "Neighbour", "How far does one tone push another?",
        ("map", "audible"), ("window", "estimator", "tones"),
    ),
    "estimators": Topic(
        "bias", "Estimators", "Which estimator does best on these tones?",
        ("estimators", "phase-rules"), ("window", "padding", "tones"),
    ),
    "limit": Topic(
        "noise", "Limit", "How well can a frequency be measured in noise?",
        ("rmse", "histogram"), ("noise", "window", "estimator"),
    ),
    "fit": Topic(
        "noise", "Least squares", "How does least squares find a tone?",
        ("fit-step", "likelihood", "joint-fit"), ("snr", "seed", "peak", "length", "tones"),
    ),
    "count": Topic(
        "noise", "Counting", "How many tones are there?",
        ("tone-count", "before-whitening", "after-whitening"),
        ("counted", "snr", "noise-menu", "seed", "length", "tones"),
    ),
    "measure": Topic(
        "recording", "Measure", "Which tones are in this recording?",
        ("fitted-tones", "tone-table"), ("file", "start", "frame-length"), is_paired=False,
    ),
    "peaks": Topic(
        "recording", "Peaks", "Which sinusoids are in this sound?",
        ("frame-spectrum", "frame-peaks", "waveform", "spectrogram"),
        ("file", "frame", "window", "estimator"),
    ),
    "pitch": Topic("recording", "Pitch", "What is its pitch?", ("stiffness",), ("file",)),
    "model": Topic(
        "recording", "Model", "How much of it can sinusoids rebuild?",
        ("tracks", "resynthesis"), ("file",),
    ),
}  # fmt: skip

# Every plot of each view
PLOTS = {
    view: tuple(
        dict.fromkeys(chain(whole, *(one.plots for one in TOPICS.values() if one.view == view)))
    )
    for view, whole in WHOLE_VIEWS.items()
}


def topics_of(view: str) -> list[str]:
    """Return the names of a view's topics, in order."""
    return [name for name, topic in TOPICS.items() if topic.view == view]


def first_topic(view: str) -> str:
    """Return the topic that a view's tab opens. Two tones is small enough to be shown whole."""
    return "all" if view == "two-tones" else topics_of(view)[0]
