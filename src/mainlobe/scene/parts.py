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
AXES = {
    "auto": "Each plot's own",
    "hz": "Hz",
    "bins": "Bins",
    "cycles": "Cycles per sample",
    "radians": "Radians per sample",
}
FIT_STEPS = {"amplitude": "1 Amplitude", "projection": "2 And phase", "frequency": "3 Frequency"}


class Topic(NamedTuple):
    """One question of a view, with the plots that answer it and the controls that act on them."""

    view: str
    label: str
    question: str
    plots: tuple[str, ...]
    controls: tuple[str, ...]
    example: str = ""  # the scene that its tab opens on, unless the user has made one
    is_paired: bool = True  # whether its cards stand two in a row


_LONE_TONE = "tone=2030&complex=true&length=80&padding=1"

TOPICS = {
    "resolve": Topic(
        "two-tones", "Two tones", "Can a short frame of sound resolve the tones?",
        ("slice", "spectrum", "close-up", "table"), CONTROLS, is_paired=False,
    ),
    "sinusoid": Topic(
        "two-tones", "Sinusoid", "What is a tone?",
        ("samples", "phasor"), ("tones", "complex", "sample-rate"), "tone=500:0:-60",
    ),
    "line": Topic(
        "two-tones", "One line", "Why is a tone's peak not a thin line?",
        ("slice", "lobe"), ("window", "tones"),
        "tone=1000&window=rectangular&length=40&band=0:2000", is_paired=False,
    ),
    "probe": Topic(
        "two-tones", "Probe", "Why does a peak form?",
        ("product", "probe-sum"), ("probe", "window", "tones"),
        "tone=1000&window=rectangular&length=64&band=400:1600", is_paired=False,
    ),
    "sum": Topic(
        "two-tones", "Fourier transform", "What does the Fourier transform add up?",
        ("arrows", "probe-sum"), ("probe", "window", "tones"),
        "tone=1000&complex=true&window=rectangular&length=16&band=0:2000&probe=1200",
    ),
    "cut": Topic(
        "two-tones", "Side lobes", "Where do side lobes come from?",
        ("cut-ends", "signed-spectrum"), ("window", "tones"),
        "tone=1000&window=rectangular&length=64", is_paired=False,
    ),
    "change": Topic(
        "two-tones", "Glide and decay", "What if a tone glides or fades?",
        ("spectrum", "phase", "table"), ("tones", "window", "estimator"),
        "tone=2000:0:0:40000:2000&complex=true&length=80",
    ),
    "trade-off": Topic(
        "windows", "Trade-off", "What does each window gain, and at what cost?",
        ("window-levels", "window-figures"), ("compare", "length", "sampling"),
        "compare=rectangular,hann", is_paired=False,
    ),
    "shape": Topic(
        "windows", "Shape", "How does a window's shape show in its transform?",
        ("window-shapes", "window-signed", "window-phase", "effective-length"),
        ("compare", "length", "sampling"), "compare=rectangular,hann",
    ),
    "origin": Topic(
        "windows", "Time zero", "Does it matter where time zero is?",
        ("window-origin", "window-phase"), ("compare", "length", "sampling"),
        "compare=hann&length=33", is_paired=False,
    ),
    "width": Topic(
        "windows", "Width", "How wide is a main lobe?",
        ("lobe-widths", "low-pass"), ("window-menu",), "window=chebyshev:40", is_paired=False,
    ),
    "rules": Topic(
        "windows", "Rules", "How far apart must two tones be?",
        ("rule-orthogonal", "rule-stationary-point", "rule-side-lobe-level", "rule-full-lobe"),
        ("window-menu",), "window=rectangular",
    ),
    "planner": Topic(
        "windows", "Planner", "How long must my frame be?", ("planner", "plan-curve"), ("none",),
        is_paired=False,
    ),
    "interpolation": Topic(
        "bias", "Interpolation", "How large is the bias between two FFT samples?",
        ("frequency-bias", "level-bias", "phase-bias"),
        ("window", "estimator", "phase-interpolation"), _LONE_TONE,
    ),
    "parabola": Topic(
        "bias", "Parabola", "Where is the top of a peak?", ("parabola",), ("none",),
    ),
    "padding": Topic(
        "bias", "Padding", "How much padding is enough?",
        ("padding", "padding-tables"), ("window", "estimator"), f"{_LONE_TONE}&padding=1.5",
        is_paired=False,
    ),
    "neighbour": Topic(
        "bias", "Neighbour", "How much bias does a second tone cause?",
        ("map", "audible"), ("window", "estimator", "tones"), "tone=2000&tone=2250:0:30&length=80",
    ),
    "estimators": Topic(
        "bias", "Estimators", "Which estimator does best on these tones?",
        ("estimators", "frequency-bias", "phase-rules"), ("window", "padding", "tones"),
        "tone=2030&tone=2660:-6:40&length=80&padding=1",
    ),
    "limit": Topic(
        "noise", "Limit", "How well can a frequency be measured in noise?",
        ("rmse", "histogram"), ("noise", "window", "estimator"),
        "tone=2030&complex=true&window=rectangular&length=64&snr=10",
    ),
    "fit": Topic(
        "noise", "Least squares", "How does least squares find a tone?",
        ("fit-step", "likelihood", "joint-fit"), ("snr", "seed", "peak", "length", "tones"),
        "tone=1500&tone=1850:-3:60&window=rectangular&length=32&snr=20",
    ),
    "projection": Topic(
        "noise", "Projection", "Why is the best fit a projection?",
        ("fit-step", "projection"), ("probe", "snr", "seed", "length"),
        "tone=1000:0:40&length=32&snr=10",
    ),
    "count": Topic(
        "noise", "Counting", "How many tones are there?",
        ("tone-count", "before-whitening", "after-whitening"),
        ("counted", "snr", "noise-menu", "seed", "length", "tones"),
        "tone=1000&tone=1200:-6&tone=2600:-20&length=128&snr=20",
    ),
    "measure": Topic(
        "recording", "Measure", "Which tones are in this recording?",
        ("fitted-tones", "tone-table", "waveform"), ("file", "start", "frame-length"),
        is_paired=False,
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
    "live": Topic(
        "recording", "Live", "What does the microphone hear now?",
        ("live-spectrum",), ("window-menu", "frame-length", "padding"), is_paired=False,
    ),
}  # fmt: skip

_CAUSES = ("slice", "cut-ends", "window-origin")  # in time, so they go above their spectra


def _plots_of(view: str) -> tuple[str, ...]:
    in_topics = (topic.plots for topic in TOPICS.values() if topic.view == view)
    on_demand = ["sweep"] if view == "two-tones" else []  # the keys `play` and `sweep` show it
    names = dict.fromkeys(chain(WHOLE_VIEWS[view], *in_topics, on_demand))
    return tuple(sorted(names, key=lambda name: name not in _CAUSES))


PLOTS = {view: _plots_of(view) for view in VIEWS}


def topics_of(view: str) -> list[str]:
    """Return the names of a view's topics, in order."""
    return [name for name, topic in TOPICS.items() if topic.view == view]


def first_topic(view: str) -> str:
    """Return the topic that a view's tab opens."""
    return topics_of(view)[0]
