"""How a scene is shown: the link keys that change the page but no result."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, format_number, parse_number, parse_whole
from mainlobe.scene.values import check_range, choose

VIEWS = {"two-tones": "Two tones"}

Band = str | tuple[float, float]


@dataclass(frozen=True)
class Display:
    """Links leave out the values that equal these defaults, so the defaults must never change."""

    view: str = "two-tones"
    scale: str = "db"
    band: Band = "tones"  # "tones", "full", or two frequencies in Hz
    peak: int = 1  # the tone whose peak the close-up shows

    def with_text(self, key: str, text: str) -> "Display":
        """A copy with one link key set."""
        changes: dict[str, Any] = {key.replace("-", "_"): DISPLAY_KEYS[key](text, key)}
        return replace(self, **changes)

    def pairs(self) -> list[tuple[str, str]]:
        """The view, and every other key that is not at its default."""
        return [
            (field.name.replace("_", "-"), _format(getattr(self, field.name)))
            for field in fields(self)
            if field.name == "view" or getattr(self, field.name) != field.default
        ]


def _format(value: object) -> str:
    if isinstance(value, tuple):
        return (":" if value and isinstance(value[0], float) else ",").join(map(_format, value))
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


DISPLAY_KEYS: dict[str, Callable[[str, str], object]] = {
    "view": _one_of(*VIEWS),
    "scale": _one_of("db", "linear"),
    "band": _band,
    "peak": _whole(1, limits.MAX_TONES),
}
