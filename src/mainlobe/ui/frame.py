"""The page around a view: header, controls, notices, lesson, verdict and cards."""

from mainlobe.scene.parts import VIEWS
from mainlobe.ui.kit.cards import Sheet, card_html
from mainlobe.ui.kit.controls import switch
from mainlobe.ui.kit.fields import action, button, menu
from mainlobe.ui.kit.html import Html, join, tag
from mainlobe.ui.store import Store


def regions(store: Store, sheet: Sheet) -> dict[str, str]:
    """The markup of each region of the page. The page redraws only those that changed."""
    controls = [
        tag("div.section", group, id=f"controls-{name}") for name, group in sheet.controls.items()
    ]
    cards = join(map(card_html, sheet.cards))
    lesson = Html("")
    if name := store.display.lesson:
        from mainlobe.ui import lesson_panel  # the opening view does without

        lesson = lesson_panel.lesson_panel(store.lessons, name)
    return {
        "header": "" if store.display.compact else _header(store),
        "notices": _notices(store, join([controls, cards])),
        "lesson": lesson,
        "verdict": tag("p", _lead(sheet.verdict), data_status=sheet.status),
        "remedies": join(sheet.remedies),
        "controls": join(controls),
        "cards": cards,
    }


def _header(store: Store) -> Html:
    tabs = [
        button("view", name, label, aria_current="page" if name == store.display.view else None)
        for name, label in VIEWS.items()
    ]
    is_menu = store.display.lesson == "menu"
    lessons = button(
        "lesson",
        "" if is_menu else "menu",
        "Lessons",
        id="lessons",
        aria_expanded=str(is_menu).lower(),
    )
    return join(
        [tag("h1", "Mainlobe"), tag("nav", tabs, aria_label="Views"), lessons, _share_menu(store)]
    )


def _share_menu(store: Store) -> Html:
    return menu(
        "share",
        "Share",
        "Share",
        action("copy", "link", "Copy the link"),
        action("copy", "embed", "Copy an iframe snippet"),
        action("copy", "python", "Copy as Python"),
        action("save", "json", "Save the results (JSON)"),
        action("save", "wav", "Save the signal (WAV)"),
        switch(store, "theme"),
        action("licences", "", "Licences"),
    )


def _notices(store: Store, shown: Html) -> Html:
    """What was wrong with a link, and refusals that have no control to stand beside."""
    homeless = [
        why for key, (_, why) in store.refused.items() if f'id="{key}-refusal"' not in shown
    ]
    messages = [*store.notices, *homeless]
    if not messages:
        return Html("")
    close = button("dismiss", "", "✕", "quiet", aria_label="Dismiss these messages")
    return tag("div.notice", tag("div", [tag("p", message) for message in messages]), close)


def _lead(verdict: str) -> Html:
    word, colon, rest = verdict.partition(": ")
    return join([tag("strong", word + colon), rest]) if colon else join(verdict)
