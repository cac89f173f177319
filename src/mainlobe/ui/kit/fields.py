"""Controls, as the browser's own inputs. `data-key` names the edit that each one makes."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from mainlobe.plotting.plot import Range
from mainlobe.scene.numbers import format_number
from mainlobe.ui.kit.html import Content, Html, join, tag
from mainlobe.ui.state.edits import START_IN
from mainlobe.ui.store import Store


@dataclass(frozen=True)
class Stops:
    """A slider's evenly spaced positions. For uneven ones, use a sequence of numbers instead."""

    low: float
    high: float
    step: float


Slider = Stops | Sequence[float]

_CHARACTERS_IN_A_FIELD = 6


def number_field(
    store: Store,
    key: str,
    label: str,
    value: float | str,
    unit: str = "",
    slider: Slider | None = None,
    owner: str = "",
) -> Html:
    """Return a field to type in, with a slider beside it if `slider` gives its positions.

    `owner`, such as "Tone 1", goes before the label in the name that a screen reader announces.
    """
    typed, _ = store.memory.refused.get(key, (None, None))
    text = value if isinstance(value, str) else format_number(value)
    name = f"{owner} {label.lower()}" if owner else label
    characters = _characters(text, slider)
    is_long = characters > _CHARACTERS_IN_A_FIELD
    field = tag(
        "input.long" if is_long else "input",
        style=f"--characters:{characters}" if is_long else None,
        id=key,
        type="text",
        data_key=key,
        value=text if typed is None else typed,
        aria_label=f"{name} in {unit}" if unit in ("Hz", "dB") else name,
        autocomplete="off",
        spellcheck="false",
        **refusal_attributes(store, key),
    )
    slide = None
    if slider is not None:
        slide = _slider(key, f"{name} slider", value, text, unit, slider), _play(store, key, name)
    return _row(store, key, label, slide, field, tag("span.unit", unit, aria_hidden="true"))


def _characters(text: str, slider: Slider | None) -> int:
    """Return the room for a field's text and its slider's values, so that a drag shifts nothing."""
    if not isinstance(slider, Stops):
        return len(text) if slider else 0
    decimals = len(f"{slider.step:.12f}".rstrip("0").partition(".")[2])
    return max(len(text), *(len(f"{end:.{decimals}f}") for end in (slider.low, slider.high)))


def select(store: Store, key: str, label: str, value: str, options: Mapping[str, str]) -> Html:
    """Return a labelled drop-down menu."""
    entries = [
        tag("option", text, value=name, selected=name == value) for name, text in options.items()
    ]
    choice = tag("select", entries, id=key, data_key=key, **refusal_attributes(store, key))
    return _row(store, key, label, choice)


def button(key: str, value: object, text: Content, kind: str = "", **attributes: object) -> Html:
    """Return a button that makes one edit."""
    selector = f"button.{kind}" if kind else "button"
    return tag(selector, text, type="button", data_key=key, value=str(value), **attributes)


def action(name: str, value: str, text: Content, **attributes: object) -> Html:
    """Return a button for an action of the page itself, such as saving (web/page/actions.js)."""
    return tag("button", text, type="button", data_action=name, value=value, **attributes)


def menu(key: str, text: str, label: str, *items: Content) -> Html:
    """Return a drop-down list of buttons."""
    return tag("details.menu", tag("summary", text, aria_label=label), tag("div", items), id=key)


def tucked(text: str, *tools: Content) -> Content:
    """Return tools that are hidden on a phone until the user opens them."""
    return tag("details.reveal", tag("summary", text)), tag("div.tucked", tools)


def segmented(key: str, label: str, value: object, options: Mapping[str, Content]) -> Html:
    """Return a row of buttons in which the one for `value` is pressed."""
    buttons = [
        button(key, name, text, aria_pressed=str(name == str(value)).lower())
        for name, text in options.items()
    ]
    return tag("div.segmented", buttons, role="group", aria_label=label)


def refusal_note(store: Store, key: str) -> Html | None:
    """Return the message that explains why a control's last input was refused, if it was."""
    if key not in store.memory.refused:
        return None
    return tag("p.refusal", store.memory.refused[key][1], id=f"{key}-refusal", role="alert")


def _row(store: Store, key: str, label: str, *inputs: Content) -> Html:
    return tag(
        "div.field",
        tag("label", label, for_=key),
        inputs,
        refusal_note(store, key),
        id=f"{key}-row",
    )


def refusal_attributes(store: Store, key: str) -> dict[str, str]:
    """Return the attributes that tie a control to its `refusal_note`."""
    return (
        {"aria_invalid": "true", "aria_describedby": f"{key}-refusal"}
        if key in store.memory.refused
        else {}
    )


@cache
def _stops(positions: tuple[float, ...]) -> str:
    return " ".join(f"{stop:.10g}" for stop in positions)


def _play(store: Store, key: str, name: str) -> Html:
    """Return a slider's Play button. Only one, on the first screen, shows without being sought."""
    display = store.display
    slider = "start" if key.startswith(START_IN) else key
    is_on = slider == display.play
    is_first_screen = display.topic_name == "resolve" and not display.compact
    is_offered = is_first_screen and key == f"tone-{len(store.scene.tones)}-phase"
    return tag(
        "button.play.offered" if is_offered else "button.play",
        id=f"play-{slider}",
        type="button",
        title="Pause" if is_on else "Play (or press Space on the slider)",
        tabindex=None if is_on or slider == store.memory.played else -1,  # else Space reaches it
        aria_label=f"Play {name}",
        aria_pressed=str(is_on).lower(),
        data_name=name,
        data_on=is_on,
    )


def lone_play_button(name: str, controls: Content) -> Html | None:
    """Return the Play button of one of these controls' sliders, with that slider out of sight."""
    found = re.search(
        rf'<input [^>]*><button [^>]* id="play-{name}"[^>]*></button>', join(controls)
    )
    return tag("div.lone-play", Html(found[0])) if found else None


def _slider(
    key: str, name: str, value: float | str, text: str, unit: str, positions: Slider
) -> Html:
    if isinstance(positions, Stops):
        at = positions.high if isinstance(value, str) else value
        span: dict[str, object] = {
            "min": positions.low,
            "max": positions.high,
            "step": positions.step,
            "value": at,
        }
    else:
        at = len(positions) if isinstance(value, str) else bisect_left(positions, value)
        stops = _stops(tuple(positions))
        span = {
            "min": 0,
            "max": len(positions) - 1,
            "value": min(at, len(positions) - 1),
            "data_stops": stops,
        }
    return tag(
        "input",
        id=f"{key}-slider",
        type="range",
        data_key=key,
        aria_label=name,
        aria_valuetext=f"{text} {unit}".strip(),
        aria_keyshortcuts="Space",
        data_turns=unit == "°",  # its two ends are the same angle
        **span,
    )


def zoom_buttons(key: str, band_hz: Range, center_hz: float) -> Html:
    """Return buttons that halve and double the band, centred on a frequency."""
    width = band_hz[1] - band_hz[0]

    def zoomed(factor: float) -> str:
        digits = 2 - math.floor(math.log10(width * factor))
        return ":".join(
            str(round(center_hz + side * factor * width / 2, digits)) for side in (-1, 1)
        )

    buttons = (
        button(key, zoomed(2), "−", aria_label="Zoom out", title="Zoom out"),
        button(
            key, zoomed(0.5), "+", aria_label="Zoom in", title="Zoom in, or drag across the plot"
        ),
    )
    return tag("div.segmented", buttons, role="group", aria_label="Zoom")
