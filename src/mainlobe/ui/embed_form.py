"""The choices of the embed builder. web/page/builder.js makes a link and a preview of them."""

from dataclasses import replace

from mainlobe.scene.keys import KEYS
from mainlobe.scene.parts import MENUS
from mainlobe.scene.tone_parts import TONE_CONTROL, TONE_PARTS
from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.kit.html import Content, Html, join, tag
from mainlobe.ui.store import Store

_KEY_OF = {menu: key for key, menu in MENUS.items()}
_LABELS = {
    "compare": "Windows to compare",
    "complex": "Real or complex tones",
    "file": "Sound file",
    "overlay": "Other lengths to draw",
    "peak": "Tone to follow",
}


def embed_form(store: Store, sheet: Sheet) -> Html:
    """It starts with the first plot on show and one control, as a figure in a text has."""
    names = [name for rows in sheet.controls.values() for name in rows]
    controls = [name for name in dict.fromkeys(names) if not name.startswith("tone")]
    if "tones" in sheet.controls:
        numbers = range(1, len(store.scene.tones) + 1)
        controls += [f"tone-{number}-{part}" for number in numbers for part in TONE_PARTS]
    first = "length" if "length" in controls else controls[0]
    display = store.display
    chosen = replace(display, plots=(), controls=(), drag=True, verdict=True, compact=False)
    link = replace(store.state, display=replace(chosen, topic="all", theme="system")).to_text()
    plots = [_box("plots", card.key, card.title, not at) for at, card in enumerate(sheet.cards)]
    options = [
        _box("drag", "true", "Tones can be dragged", display.drag),
        _box("verdict", "true", "Verdict and remedies", display.verdict),
        _box("theme", "light", "Always light colours", display.theme == "light"),
        _box("follow", "true", "Script to follow the height", is_on=False),
    ]
    return join(
        [
            tag("input", type="hidden", name="link", value=link),
            _set("Plots", plots),
            _set("Options", options),
            _set(
                "Controls", [_box("controls", one, _label(one), one == first) for one in controls]
            ),
        ]
    )


def _label(name: str) -> str:
    if part := TONE_CONTROL.fullmatch(name):
        return f"Tone {part[1]} {part[2]}"
    return _LABELS.get(name) or KEYS[_KEY_OF.get(name, name)].label


def _set(title: str, boxes: Content) -> Html:
    return tag("fieldset", tag("legend", title), boxes)


def _box(name: str, value: str, label: str, is_on: bool) -> Html:
    return tag("label", tag("input", type="checkbox", name=name, value=value, checked=is_on), label)
