"""The one table of keys. Links, flags, controls and exported scripts are all made from it.

A key's default is that of the field of `Scene` or `Display` that has its name.
"""

import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mainlobe.dsp.noise.generation import COLOURS
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS
from mainlobe.errors import InputError, SettingError
from mainlobe.scene import limits, readers
from mainlobe.scene.numbers import echo, format_number
from mainlobe.scene.parts import AXES, CONTROLS, FIT_STEPS, MENUS, PLOTS, THEMES, TOPICS, VIEWS
from mainlobe.scene.sliders import SWEPT
from mainlobe.scene.tone_parts import TONE_CONTROL, as_tones, format_tone
from mainlobe.scene.values import as_full_scale, as_gain, as_sample_rate, as_switch, choose, unknown

FORMAT_VERSION = "1"

PIN_KEYS = "window", "length", "padding", "fft-size", "estimator", "sampling", "phase-interpolation"
SLIDERS = (  # beside those of the tones
    *SWEPT,
    *("probe", "trials", "start", "frame-length", "count"),
    *(f"compare-{at + 1}-parameter" for at in range(limits.MAX_COMPARED)),
)

Pairs = list[tuple[str, str]]
PinSettings = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Key:
    """One setting: `name=value` in a link, `--name METAVAR` as a flag, and a control."""

    name: str
    read: readers.Reader | None = None  # not needed for one that has `options`
    label: str = ""  # of its control
    unit: str = ""
    options: Mapping[str, str] | None = None  # value -> label
    group: str = "more"  # of controls
    metavar: str = "NAME"  # empty for a switch, whose flag takes no value
    help: str = ""  # of its flag
    write: Callable[[Any], str] = readers.link_text
    repeats: bool = False

    @cached_property
    def field(self) -> str:
        """The matching field's name: `fft_size` for fft-size, `tones` for the repeated key tone."""
        return self.name.replace("-", "_") + ("s" if self.repeats else "")

    def check(self, value: Any) -> Any:
        """Return the value from text or a Python object. Raise an InputError if it is invalid."""
        if self.read:
            return self.read(value, self.name)
        return choose(value, self.options or (), self.name)

    def pairs(self, value: Any) -> Pairs:
        """Return the (key, text) pairs that stand for the value in a link."""
        if not self.repeats:
            return [(self.name, self.write(value))]
        return [(self.name, self.write(one)) for one in value] or [(self.name, "")]


def _capitalized(names: Iterable[str]) -> dict[str, str]:
    return {name: name.capitalize() for name in names}


def _read_point(text: str, key: str) -> tuple[float, float]:
    """Return the point (seconds, Hz) on the plot of tracks that SECONDS:HZ stands for."""
    seconds, colon, hz = text.partition(":")
    if not colon:
        raise SettingError(key, f"{echo(text)} is not SECONDS:HZ; write it like 0.5:440.")
    return readers.number(unit="s")(seconds, key), readers.number(0, unit="Hz")(hz, key)


def _read_three_samples(text: str, key: str) -> tuple[float, ...]:
    """Return the three levels in dB to which the topic Parabola fits its curve."""
    levels_db = readers.several(readers.number(*limits.THREE_SAMPLES_DB, "dB"), 3, 3)(text, key)
    if levels_db[1] < max(levels_db):
        raise SettingError(key, f"{echo(text)} is no peak; make the middle level the highest.")
    return tuple(levels_db)


def _read_student(text: str, key: str) -> str:
    """Return a student's id in one form, so that spacing and letter case do not change a task.

    A plus sign counts as a space, since it is one in a link.
    """
    name = " ".join(unicodedata.normalize("NFC", text).lower().replace("+", " ").split())
    if len(name) > limits.MAX_STUDENT_CHARACTERS or not name.isprintable():
        most = limits.MAX_STUDENT_CHARACTERS
        raise SettingError(
            key, f"{echo(text)} is no id; give plain text of up to {most} characters."
        )
    return name


def _read_pins(texts: list[str], key: str) -> tuple[PinSettings, ...]:
    """Return the checked settings of each pin, such as window=hann;length=200.

    An empty one is a free place, so that the pins after it keep their colours.
    """
    pins = [_read_pin(text, key) for text in texts]
    while pins and not pins[-1]:
        pins.pop()
    if len(pins) > limits.MAX_COMPARED:
        raise SettingError(key, f"{len(pins)} pins were given; use up to {limits.MAX_COMPARED}.")
    return tuple(pins)


def _read_pin(text: str, key: str) -> PinSettings:
    settings = {}
    for part in filter(str.strip, text.split(";")):
        name, equals, value = part.partition("=")
        if not (equals and value.strip()):
            raise SettingError(
                key, f"{echo(part)} is not KEY=VALUE; write a pin like window=hann;length=200."
            )
        own = SCENE_KEYS[choose(name, PIN_KEYS, key)]
        try:
            settings[own.name] = own.write(own.check(value.strip()))
        except InputError as error:
            raise SettingError(key, str(error)) from None
    return tuple(settings.items())


def _slider(text: str, key: str) -> str:
    """Return the checked name of a slider."""
    name = text.strip().lower()
    return name if TONE_CONTROL.fullmatch(name) else choose(text, ["tone-1-phase", *SLIDERS], key)


def _control(text: str, key: str) -> str:
    """Return the checked name of a group of controls, or of a single control."""
    name = text.strip().lower()
    if TONE_CONTROL.fullmatch(name):
        return name
    names = [*CONTROLS, *SINGLE_CONTROLS, "tone-1-frequency", "none"]
    return "tones" if name == "tone" else choose(text, names, key)


_WINDOW_FORMS = ", ".join(
    f"{name}:{format_number(kind.parameter.default)}" if kind.parameter else name
    for name, kind in WINDOWS.items()
)
_MOST_ESTIMATORS = len(ESTIMATORS) + limits.MAX_COMPARED  # with some typed ones
_ALL_PLOTS = [name for names in PLOTS.values() for name in names]
_read_length = readers.whole(limits.MIN_LENGTH, limits.MAX_LENGTH, "samples")
_read_frame_length = readers.whole(limits.MIN_LENGTH, limits.MAX_MEASURED, "samples")

_SCENE = (
    Key("tone", as_tones, group="tones", metavar="HZ[:DB[:DEG[:GLIDE[:DECAY]]]]",
        help="A tone's frequency, level, phase, Hz/s and dB/s. Repeat it for each tone.",
        write=format_tone, repeats=True),
    Key("sample-rate", as_sample_rate, "Sample rate", "Hz", metavar="HZ",
        help="Samples per second, fs."),
    Key("window", readers.window_name, "Window", group="window",
        help=f"One of {_WINDOW_FORMS}. The number may be changed or left out. "
        "Or formula:TEXT, a function of x from -1 to 1."),
    Key("length", _read_length, "Length M", group="window", metavar="M",
        help="Window length in samples."),
    Key("padding", readers.optional(readers.number(unit="x")), "Padding L", "×", group="estimator",
        metavar="L", help="Zero-padding factor: the FFT size is L times M, rounded up."),
    Key("fft-size", readers.optional(readers.whole(unit="samples")), "FFT size N", metavar="N",
        help="FFT size, in place of a padding factor."),
    Key("complex", as_switch, "Tones are", options={"false": "Real", "true": "Complex"}, metavar="",
        help="Complex exponentials in place of real sinusoids."),
    Key("phase-origin", label="Phase origin",
        options={"center": "Centre of the window", "start": "Start (causal)"},
        metavar="center|start",
        help="Where in the window t = 0 lies, for tones and estimates alike."),
    Key("sampling", label="Sampling", options=_capitalized(SAMPLINGS), metavar="|".join(SAMPLINGS),
        help="Where the window's shape is sampled."),
    Key("estimator", readers.estimator_name, "Estimator",
        options={name: estimator.label for name, estimator in ESTIMATORS.items()},
        group="estimator", help=f"One of {', '.join(ESTIMATORS)}. "
        "Or formula:TEXT, the offset from alpha, beta and gamma in dB."),
    Key("phase-interpolation", label="Phase reading",
        options=_capitalized(["linear", "quadratic"]) | {"real-imaginary": "Real and imaginary"},
        help="How phase is read between FFT samples: linear, quadratic, real-imaginary."),
    Key("snr",
        readers.optional(readers.number(limits.MIN_SNR_DB, limits.MAX_SNR_DB, "dB"), "off", "none"),
        "SNR", "dB", group="noise", metavar="DB",
        help="The strongest tone's power over the noise power, or off for no noise."),
    Key("noise", label="Noise colour",
        options={name: colour.label for name, colour in COLOURS.items()}, group="noise",
        metavar="COLOUR", help=f"The noise's spectrum: {', '.join(COLOURS)}."),
    Key("seed", readers.whole(0, limits.MAX_SEED), "Noise seed", group="noise", metavar="N",
        help="Seed of the noise."),
)  # fmt: skip

_DISPLAY = (
    Key("view", options=VIEWS),
    Key("topic", lambda text, key: choose(text, ["all", *TOPICS], key)),
    Key("scale", label="Level scale", options={"db": "dB", "linear": "Linear"}),
    Key("axis", label="Frequency in", options=AXES),
    Key("band", readers.band, write=lambda band: readers.link_text(band).replace(",", ":")),
    Key("peak", readers.whole(1, limits.MAX_TONES)),
    Key("overlay", readers.several(_read_length, 0, limits.MAX_COMPARED), "Also draw M"),
    Key("pin", _read_pins, write=lambda pin: ";".join(map("=".join, pin)), repeats=True),
    Key("panels", as_switch),
    Key("play", readers.optional(_slider, "off", "")),
    Key("sweep", readers.optional(_slider, "off", "")),
    Key("compare", readers.several(readers.window_name, 1, limits.MAX_COMPARED)),
    Key("planner-rate", readers.optional(as_sample_rate, "off", "")),
    Key("separation", as_sample_rate, "Separation", "Hz"),
    Key("harmonic", as_switch, "Signal", options={"false": "Any tones", "true": "Harmonics"}),
    Key("max-bias", as_sample_rate, "Bias at most", "Hz"),
    Key("level-difference", readers.number(-limits.MAX_LEVEL_DB, limits.MAX_LEVEL_DB, "dB"),
        "Level gap", "dB"),
    Key("step", label="What is unknown", options=FIT_STEPS),
    Key("probe", readers.optional(readers.number(unit="Hz"), "off", ""), "Probe", "Hz"),
    Key("three-samples", _read_three_samples),
    Key("estimators", readers.several(readers.estimator_name, 1, _MOST_ESTIMATORS)),
    Key("trials", readers.whole(1, limits.MAX_TRIALS), "Trials"),
    Key("counted", label="Count in", options={"file": "Your file", "scene": "The scene"}),
    Key("channel", readers.whole(0, limits.MAX_CHANNELS), "Channel"),
    Key("iq", as_switch, "Read as", options={"false": "A real signal", "true": "I and Q"}),
    Key("full-scale", readers.optional(as_full_scale, "off", ""), "Full scale"),
    Key("start", readers.optional(readers.number(0, limits.MAX_START_S, "s"), "auto", ""),
        "Frame start", "s", write=lambda start: "auto" if start is None else format_number(start)),
    Key("frame-length", readers.optional(_read_frame_length, "auto", "", "0", nothing=0),
        "Length M",
        write=lambda length: str(length or "auto")),
    Key("count", readers.whole(1, limits.MAX_LISTED_PEAKS), "Peaks"),
    Key("follow", as_switch),
    Key("model", as_switch),
    Key("gains", readers.several(as_gain, 0, limits.MAX_TONES)),
    Key("solo", readers.whole(0, limits.MAX_TONES)),
    Key("note", readers.optional(_read_point, "off", ""),
        write=lambda point: readers.link_text(point).replace(",", ":")),
    Key("lesson", lambda text, _: text.strip().lower()[:80]),
    Key("student", _read_student),
    Key("problem", readers.whole(0, limits.MAX_SEED)),
    Key("plots", readers.some_of(_ALL_PLOTS)),
    Key("controls", readers.several(_control, 0, 100)),
    Key("drag", as_switch),
    Key("verdict", as_switch),
    Key("theme", label="Theme", options=_capitalized(THEMES)),
    Key("compact", as_switch),
    Key("present", as_switch),
)  # fmt: skip

SCENE_KEYS = {key.name: key for key in _SCENE}
DISPLAY_KEYS = {key.name: key for key in _DISPLAY}
KEYS = SCENE_KEYS | DISPLAY_KEYS
RIVALS = {"padding": "fft_size", "fft_size": "padding"}  # a scene holds one or the other
SINGLE_CONTROLS = (
    *(MENUS.get(name, name) for name, key in KEYS.items() if key.label and name != "theme"),
    "peak",
    "window-formula",
    "estimator-formula",
)


def changes_of(pairs: Iterable[tuple[str, str]]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the changes that a link's pairs make to a scene, and those to its display.

    If both padding and fft-size are given, the later one is used. The scene's values stay text,
    since only the scene can check them against each other.

    >>> changes_of([("fft-size", "8"), ("padding", "2"), ("peak", "2")])
    ({'fft_size': None, 'padding': '2'}, {'peak': 2})
    """
    scene: dict[str, Any] = {}
    display, pins = {}, []
    for name, text in pairs:
        if name == "pin":
            pins.append(text)
            display["pins"] = KEYS[name].check(pins)
            display.setdefault("overlay", ())  # its lengths are pins too, so they are replaced
        elif key := DISPLAY_KEYS.get(name):
            display[key.field] = key.check(text)
        elif key := SCENE_KEYS.get(name):
            scene[key.field] = [*scene.get(key.field, []), text] if key.repeats else text
            if key.field in RIVALS:
                scene[RIVALS[key.field]] = None
        elif name != "v":
            raise unknown("key", name, KEYS, name)
        elif text != FORMAT_VERSION:
            raise SettingError(
                "v",
                f"the link has format {echo(text)} and this Mainlobe reads format "
                f"{FORMAT_VERSION}; open it in a newer Mainlobe to be sure of its meaning.",
            )
    if topic := TOPICS.get(display.get("topic", "")):
        display.setdefault("view", topic.view)
    return scene, display
