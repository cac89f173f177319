"""The choices of the embed builder. web/page/builder.js makes a link and a preview of them."""

from dataclasses import replace

from mainlobe.scene.keys import KEYS
from mainlobe.scene.numbers import in_a_row
from mainlobe.scene.parts import MENUS
from mainlobe.scene.tone_parts import TONE_CONTROL, TONE_PARTS
from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.kit.html import Content, Html, join, tag
from mainlobe.ui.store import Store

_KEY_OF = {menu: key for key, menu in MENUS.items()}
_LABELS = {
    "compare": "Windows to compare",
    "complex": "Real or complex tones",
    "estimator-formula": "Estimator formula",
    "file": "Sound file",
    "peak": "Tone to follow",
    "window-formula": "Window formula",
}


def embed_form(store: Store, sheet: Sheet) -> Html:
    """Return the embed builder's form for the open view.

    It starts with the plots and controls that a link or a lesson has chosen, or else one of each.
    """
    display, lesson = store.display, store.book.lesson(store.display.lesson)
    controls, ticked = _controls(store, sheet)
    if not (display.controls or lesson):
        ticked = ["length"] if "length" in controls else controls[:1]
    is_chosen = bool(lesson or display.plots)
    bare = replace(display, plots=(), controls=(), drag=True, verdict=True, compact=False)
    bare = replace(bare, topic=display.asked_topic, theme="system", present=False)
    with_lesson = store.book.link_of(replace(store.state, display=bare))
    alone = store.book.link_of(replace(store.state, display=replace(bare, lesson="", problem=0)))
    # The pins' panels are all part of the plot `spectrum`.
    titles = {
        "spectrum" if card.key == "pins" else card.key: card.title
        for card in sheet.cards
        if not card.key.startswith("pin-")
    }
    plots = [
        _box("plots", key, title, is_chosen or not at)
        for at, (key, title) in enumerate(titles.items())
    ]
    options = [
        _box("drag", "true", "Tones can be dragged", display.drag),
        _box("verdict", "true", "Verdict and remedies", display.verdict),
        _box("theme", "light", "Always light colours", display.theme == "light"),
        _box("follow", "true", "Script to follow the height", is_on=False),
    ]
    if lesson and not lesson.is_unknown:  # an unknown is in the link, as it has no scene without
        kind = "exercise" if lesson.is_exercise else "lesson"
        options.insert(0, _box("lesson", with_lesson, f"The open {kind}", is_on=True))
    return join(
        [
            tag("input", type="hidden", name="link", value=with_lesson if store.unknown else alone),
            _set("Plots", plots),
            _set("Options", [*options, _fixed_draws(store)]),
            _set(
                "Controls", [_box("controls", one, _label(one), one in ticked) for one in controls]
            ),
        ]
    )


def _fixed_draws(store: Store) -> Html | None:
    """Return a warning if the teacher has changed what the open lesson draws for each student."""
    lesson = store.book.lesson(store.display.lesson)
    if not lesson or lesson.is_unknown:
        return None
    changed = dict(lesson.changes_in(store.state))
    if not (fixed := [key for key in lesson.variation.varied_keys if key in changed]):
        return None
    return tag(
        "p.refusal",
        f"You have changed the setting {in_a_row(fixed)}, so it is the same for every student. "
        "To let it vary, close this and press Reset scene.",
    )


def _controls(store: Store, sheet: Sheet) -> tuple[list[str], list[str]]:
    """Return the names of all the view's controls, and the names of those that are shown."""
    groups = {group: list(rows) for group, rows in sheet.controls.items() if group != "tones"}
    on_show = {*store.display.shown_controls} - {"more"}
    if "tones" in sheet.controls:
        tones = enumerate(store.scene.tones, 1)
        parts = [(number, tone, *part) for number, tone in tones for part in TONE_PARTS.items()]
        groups["single tones"] = [f"tone-{number}-{word}" for number, _, word, _ in parts]
        on_show |= {
            f"tone-{number}-{word}"
            for number, tone, word, part in parts
            if "tones" in on_show and not (part.per_frame and tone.is_steady)
        }
    named = [(group, name) for group, names in groups.items() for name in names]
    ticked = [name for group, name in named if {group, name} & on_show]
    return list(dict.fromkeys(name for _, name in named)), ticked


def _label(name: str) -> str:
    if part := TONE_CONTROL.fullmatch(name):
        return f"Tone {part[1]} {part[2]}"
    return _LABELS.get(name) or KEYS[_KEY_OF.get(name, name)].label


def _set(title: str, boxes: Content) -> Html:
    return tag("fieldset", tag("legend", title), boxes)


def _box(name: str, value: str, label: str, is_on: bool) -> Html:
    return tag("label", tag("input", type="checkbox", name=name, value=value, checked=is_on), label)
