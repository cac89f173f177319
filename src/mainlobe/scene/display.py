"""How a scene is shown: the link keys that change the page but no result."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, format_number, parse_number, parse_whole
from mainlobe.scene.parts import CONTROLS, PLOTS, THEMES, VIEWS
from mainlobe.scene.values import as_switch, check_range, choose, format_window, parse_window

FIT_STEPS = ("amplitude", "projection", "frequency")
MOST_COMPARED = 4
_MOST_CHANNELS = 255
_MOST_LISTED = 200
_MOST_GAIN_DB = 120
_ALL_PLOTS = [name for names in PLOTS.values() for name in names]

Band = str | tuple[float, float]


@dataclass(frozen=True)
class Display:
    """Links leave out the values that equal these defaults, so the defaults must never change."""

    view: str = "two-tones"
    scale: str = "db"
    band: Band = "tones"  # "tones", "full", or two frequencies in Hz
    peak: int = 1  # the tone whose peak the close-up shows
    overlay: tuple[int, ...] = ()  # other lengths whose spectra are drawn too
    compare: tuple[str, ...] = ("rectangular", "hann", "hamming", "blackman")
    separation: float = 200.0  # the planner's smallest separation in Hz,
    harmonic: bool = False  # which is the fundamental if this is set,
    max_bias: float = 1.0  # and the bias in Hz that it may leave
    step: str = "frequency"  # of the least-squares walk-through
    estimators: tuple[str, ...] = ("qifft", "least-squares")  # in the Monte Carlo
    trials: int = 200  # at each SNR
    channel: int = 0  # of a recording; 0 is the mean of all
    start: float | None = None  # of its frame, in seconds; None is just after the onset
    frame_length: int = 0  # 0 suits its sample rate
    count: int = 12  # peaks to list
    model: bool = True  # whether the sinusoidal model is computed
    gains: tuple[float, ...] = ()  # in dB, for the model's groups
    solo: int = 0  # the one group to keep, if any
    lesson: str = ""  # a lesson's id, or "menu"
    plots: tuple[str, ...] = ()  # empty for all
    controls: tuple[str, ...] = ()  # empty for all
    theme: str = "system"
    compact: bool = False  # without the header

    def with_text(self, key: str, text: str) -> "Display":
        """A copy with one link key set."""
        changes: dict[str, Any] = {key.replace("-", "_"): DISPLAY_KEYS[key](text, key)}
        return replace(self, **changes)

    def pairs(self) -> list[tuple[str, str]]:
        """The view, and every other key that is not at its default."""
        return [
            (field.name.replace("_", "-"), _format(getattr(self, field.name), field.name))
            for field in fields(self)
            if field.name == "view" or getattr(self, field.name) != field.default
        ]


def _format(value: object, key: str = "") -> str:
    if isinstance(value, tuple):
        return (":" if key == "band" else ",").join(map(_format, value))
    if isinstance(value, bool):
        return "true" if value else "false"
    return format_number(value) if isinstance(value, float) else str(value)


def _one_of(*options: str) -> Callable[[str, str], str]:
    return lambda text, key: choose(text, options, key)


def _whole(low: int, high: int) -> Callable[[str, str], int]:
    def parse(text: str, key: str) -> int:
        value = parse_whole(text, key)
        check_range(value, low, high, key)
        return value

    return parse


def _band(text: str, key: str) -> Band:
    if ":" not in text:
        return choose(text, ("tones", "full"), key)
    low, high = (parse_number(part, key, "Hz") for part in text.split(":", 1))
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        raise InputError(f"{key}: {echo(text)} is empty; give LOW:HIGH, such as 1500:2500.", key)
    return low, high


def _several(
    parse: Callable[[str, str], object], least: int, most: int
) -> Callable[[str, str], object]:
    def parse_all(text: str, key: str) -> tuple[object, ...]:
        parts = [part for part in text.split(",") if part.strip()]
        if not least <= len(parts) <= most:
            raise InputError(
                f"{key}: {echo(text)} has {len(parts)} entries; give {least} to {most}.", key
            )
        return tuple(parse(part, key) for part in parts)

    return parse_all


def _window(text: str, _key: str) -> str:
    return format_window(parse_window(text, limits.MAX_LENGTH))


def _positive_hz(text: str, key: str) -> float:
    value = parse_number(text, key, "Hz")
    check_range(value, limits.MIN_SAMPLE_RATE_HZ, limits.MAX_SAMPLE_RATE_HZ, key, "Hz")
    return value


def _start(text: str, key: str) -> float | None:
    if text.strip().lower() in ("", "auto"):
        return None
    seconds = parse_number(text, key, "s")
    check_range(seconds, 0, 30 * 60, key, "s")
    return seconds


def _frame_length(text: str, key: str) -> int:
    if text.strip().lower() in ("", "auto", "0"):
        return 0
    return _whole(limits.MIN_LENGTH, limits.MAX_LENGTH)(text, key)


def _gain(text: str, key: str) -> float:
    gain_db = parse_number(text, key, "dB")
    check_range(gain_db, -_MOST_GAIN_DB, _MOST_GAIN_DB, key, "dB")
    return gain_db


DISPLAY_KEYS: dict[str, Callable[[str, str], object]] = {
    "view": _one_of(*VIEWS),
    "scale": _one_of("db", "linear"),
    "band": _band,
    "peak": _whole(1, limits.MAX_TONES),
    "overlay": _several(_whole(limits.MIN_LENGTH, limits.MAX_LENGTH), 0, MOST_COMPARED),
    "compare": _several(_window, 1, MOST_COMPARED),
    "separation": _positive_hz,
    "harmonic": as_switch,
    "max-bias": _positive_hz,
    "step": _one_of(*FIT_STEPS),
    "estimators": _several(_one_of(*ESTIMATORS), 1, len(ESTIMATORS)),
    "trials": _whole(1, limits.MAX_TRIALS),
    "channel": _whole(0, _MOST_CHANNELS),
    "start": _start,
    "frame-length": _frame_length,
    "count": _whole(1, _MOST_LISTED),
    "model": as_switch,
    "gains": _several(_gain, 0, limits.MAX_TONES),
    "solo": _whole(0, limits.MAX_TONES),
    "lesson": lambda text, _: text.strip().lower()[:80],
    "plots": _several(_one_of(*_ALL_PLOTS), 0, len(_ALL_PLOTS)),
    "controls": _several(_one_of(*CONTROLS, "none"), 0, len(CONTROLS)),
    "theme": _one_of(*THEMES),
    "compact": as_switch,
}
