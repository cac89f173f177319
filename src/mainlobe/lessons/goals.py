"""An exercise's goal: conditions on settings and results. They are parsed, never run as code."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from mainlobe.dsp.accuracy.lone_tone import worst_bias
from mainlobe.dsp.windows.figures import measure_window
from mainlobe.dsp.windows.shapes import FORMULA
from mainlobe.errors import InputError
from mainlobe.scene import readers
from mainlobe.scene.keys import SCENE_KEYS, Key
from mainlobe.scene.numbers import echo
from mainlobe.scene.scene import Scene
from mainlobe.scene.tone_parts import TONE_CONTROL, TONE_PARTS
from mainlobe.scene.values import fold, unknown

_COMPARISON = re.compile(r"\s*([\w -]+?)\s*(==|!=|<=|>=|[<>=≤≥≠])\s*([^<>=!]+?)\s*")
_SIGNS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_TESTS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
}
_STATUSES = {name: name for name in ("resolved", "biased", "merged", "masked")}
_RESULTS = (
    Key("status", label="Status", options=_STATUSES),
    Key("frequency-error", readers.number(0, unit="Hz"), "Worst frequency error", "Hz"),
    Key("level-error", readers.number(0, unit="dB"), "Worst level error", "dB"),
    Key("tone-count", readers.whole(0), "Number of tones"),
    Key("side-lobe", readers.number(unit="dB"), "Highest side lobe", "dB"),
    Key("main-lobe", readers.number(0, unit="bins"), "Main lobe", "bins"),
    Key("worst-bias", readers.number(0, unit="bins"), "Worst bias of one tone", "bins"),
)
_NAMED = ("window", "estimator")  # as NAME or NAME:MORE
_QUANTITIES = {key.name: key for key in (*_RESULTS, *SCENE_KEYS.values()) if key.label}
_OTHER_NAMES = {
    "frequency-error-hz": "frequency-error",
    "level-error-db": "level-error",
    "side-lobe-db": "side-lobe",
    "main-lobe-bins": "main-lobe",
    "bias": "worst-bias",
}


class Condition(NamedTuple):
    """One comparison, such as length ≤ 130."""

    key: Key
    sign: str
    wanted: Any

    def label(self, scene: Scene) -> str:
        """Return the quantity's name in the page. Without noise, an error is called a bias."""
        return self.key.label.replace("error", "bias") if scene.snr is None else self.key.label

    def value(self, scene: Scene, analysis: Any) -> Any:
        """Return the quantity that is compared. A bare name matches any parameter or formula."""
        if self.key.name in _NAMED and ":" not in self.wanted:
            return getattr(scene, self.key.field).partition(":")[0]
        return value_of(self.key, scene, analysis)

    def holds(self, scene: Scene, analysis: Any) -> bool:
        """Tell whether a scene meets the condition, given the scene's `Analysis`."""
        return _TESTS[self.sign](self.value(scene, analysis), self.wanted)


def value_of(key: Key, scene: Scene, analysis: Any) -> Any:
    """Return a scene's quantity. An error is infinite if a tone has no peak."""
    if part := TONE_CONTROL.fullmatch(key.name):
        tones = scene.tones[int(part[1]) - 1 :]
        return getattr(tones[0], TONE_PARTS[part[2]].field) if tones else math.nan
    if key.name.endswith("-error"):
        errors = (getattr(tone, f"{key.field}_{key.unit.lower()}") for tone in analysis.tones)
        return max(math.inf if error is None else abs(error) for error in errors)
    if key.name == "worst-bias":
        return worst_bias(scene.analysis_window, scene.fft_length / scene.length, scene.estimator)
    if key.name == "side-lobe":
        level_db = measure_window(scene.analysis_window).side_lobe_db
        return -math.inf if level_db is None else level_db
    if key.name == "main-lobe":
        return measure_window(scene.analysis_window).main_lobe_bins or math.inf
    derived = {
        "status": analysis.status,
        "tone-count": len(scene.tones),
        "padding": scene.padding or scene.fft_length / scene.length,
        "fft-size": scene.fft_length,
        "snr": math.inf if scene.snr is None else scene.snr,
    }
    return derived[key.name] if key.name in derived else getattr(scene, key.field)


def parse_condition(text: str) -> Condition:
    """Return the condition for text of the form NAME SIGN VALUE.

    >>> parse_condition("length <= 130")[1:]
    ('≤', 130)
    """
    if not (found := _COMPARISON.fullmatch(text)):
        raise InputError(
            f'{echo(text)} is not one comparison. Write each like "length <= 130", '
            "with ==, !=, <, <=, > or >=."
        )
    key, sign, typed = quantity(found[1]), _SIGNS.get(found[2], found[2]), found[3].strip("'\"")
    wanted = FORMULA if key.name in _NAMED and fold(typed) == FORMULA else key.check(typed)
    if key.name == "window" and ":" not in typed:
        wanted = wanted.partition(":")[0]  # a bare name matches the window with any parameter
    if isinstance(wanted, str | bool) and sign not in "=≠":
        raise InputError(f"{echo(text)} puts names in an order; compare them with == or !=.")
    return Condition(key, sign, math.inf if wanted is None else wanted)


def quantity(text: str) -> Key:
    """Return the key of a name that a goal or a question may use."""
    name = re.sub(r"[ _]", "-", text.lower()).removeprefix("worst-")
    if found := TONE_CONTROL.fullmatch(name):
        unit = TONE_PARTS[found[2]].unit
        return Key(name, readers.number(unit=unit), f"Tone {found[1]} {found[2]}", unit)
    name = _OTHER_NAMES.get(name, name)
    if name not in _QUANTITIES:
        raise unknown("name", text, [*_QUANTITIES, "tone-1-level"], "goal")
    return _QUANTITIES[name]
