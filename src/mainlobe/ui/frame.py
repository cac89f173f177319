"""The page around a view: header, topics, controls, notices, lesson, verdict and cards."""

from collections.abc import Callable, Mapping

from mainlobe.plotting.plot import Plot
from mainlobe.scene.keys import KEYS
from mainlobe.scene.parts import TOPICS, VIEWS, topics_of
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.cards import Sheet, card_html
from mainlobe.ui.kit.controls import switch
from mainlobe.ui.kit.fields import action, button, lone_play_button, menu
from mainlobe.ui.kit.html import Content, Html, join, tag
from mainlobe.ui.kit.terms import with_terms
from mainlobe.ui.sections import sections
from mainlobe.ui.state.examples import with_example
from mainlobe.ui.store import Store

GUIDE = "guide.html"


def skeleton(filled: Mapping[str, str] | None = None) -> Html:
    """Return the page's fixed markup, with its regions empty or else `filled` from `regions`."""

    def region(selector: str, name: str, **attributes: object) -> Html:
        return tag(selector, Html(filled[name]) if filled else None, data_region=name, **attributes)

    top = tag(
        "div.top",
        tag("p.notice", id="unanswered", role="alert", hidden=True),
        region("div", "notices", role="alert"),
        region("div", "lesson"),
        region("div.goals", "goals", role="status"),
        region("div.topics", "topics"),
        tag(
            "div.answer",
            region("div.verdict", "verdict", role="status"),
            region("div.remedies", "remedies"),
        ),
    )
    to_copy = tag(
        "form",
        tag("p", role="status"),
        tag("p.refusal", hidden=True),
        tag("textarea", readonly=True, aria_label="Text to copy"),
        action("close", "", "Close"),
    )
    controls = region("section.controls", "controls", aria_label="Controls")
    return join(
        [
            region("header", "header"),
            tag("main", top, controls, region("div.cards", "cards")),
            tag("div.readout", tag("p", role="status"), hidden=True),
            tag("p.meaning", role="status"),
            tag("dialog", to_copy, aria_label="Text to copy"),
        ]
    )


def regions(
    store: Store, sheet: Sheet, still: Callable[[Plot], Html] | None = None
) -> dict[str, str]:
    """Return the markup of each region of the page. The page redraws only those that changed."""
    display = store.display
    controls = join(sections(sheet.controls, display.shown_controls))
    cards = join(card_html(card, still) for card in sheet.cards)
    lesson = goals = Html("")
    played, lone = display.play or store.memory.played, None
    if played and f'id="play-{played}"' not in controls + cards:
        lone = lone_play_button(played, [rows.values() for rows in sheet.controls.values()])
    if display.lesson:
        from mainlobe.ui import lesson_panel  # not needed by the opening view

        lesson, goals = lesson_panel.lesson_panel(store), lesson_panel.goals_row(store)
    verdict = tag("p", _verdict(sheet.verdict), data_status=sheet.status)
    return {
        "header": "" if display.compact or display.present else _header(store, controls),
        "notices": _notices(store, join([controls, cards, lone])),
        "topics": join([_way_back(store), _topics(store), lone, _way_out(store)]),
        "lesson": lesson,
        "goals": goals,
        "verdict": verdict if display.verdict and str(sheet.verdict) else "",
        "remedies": join(sheet.remedies),
        "controls": controls,
        "cards": cards,
    }


def _topics(store: Store) -> Html:
    """Return the open topic's question, a way back to its example, and the view's other topics."""
    display = store.display
    topic = display.open_topic
    question = tag("h2", topic.question, id="question") if topic else None
    if store.unknown:
        return Html("")
    if display.compact or display.present or (display.lesson and not topic):
        return join([question])
    example = None
    if topic and display.view != "recording" and not display.lesson and display.drag:
        is_shown = with_example(store.state) == store.state
        name = "Reset to the example for this question"
        example = button(
            "example", "", "Reset", "quiet", title=name, aria_label=name, disabled=is_shown
        )
    texts = {name: (TOPICS[name].label, TOPICS[name].question) for name in topics_of(display.view)}
    texts["all"] = "All", "Show more plots on one page"
    entries = [
        button(
            "topic",
            name,
            [tag("strong", label), " ", tag("span", words)],
            aria_pressed=str(name == display.topic_name).lower(),
        )
        for name, (label, words) in texts.items()
    ]
    choice = menu("questions", "Topics", "Topics", entries)
    return join([question, _menus(store, "topic", example, choice)])


def _menus(store: Store, name: str, *content: Content) -> Html:
    """Return a row with menus. Its id names the view, so another view gets new, closed ones."""
    return tag("div.menus", content, id=f"{name}-menus-{store.display.view}")


def _way_back(store: Store) -> Html | None:
    """Return a button that leads back to the figure or exercise that the user has left, if any.

    Both need one: an embedded figure has no tabs, and a view's tab closes an exercise.
    """
    is_figure = store.display.compact and (store.is_fixed or not store.memory.home.display.lesson)
    now, home = store.display, store.memory.home.display
    if is_figure and (now.view, now.is_live) != (home.view, home.is_live):
        return button("back", "", "← Back to the figure", id="back")
    left = store.memory.left
    lesson = store.book.lesson(left.display.lesson) if left else None
    if not lesson or not lesson.is_exercise:
        return None
    close = button("dismiss", "", "✕", "quiet", aria_label="Dismiss this message")
    words = tag("span", f"You have left the exercise “{lesson.title}”.", dir="auto")
    return tag("div.way-back", words, button("back", "", "Go back to it", id="back"), close)


def _way_out(store: Store) -> Html | None:
    if not store.display.present or store.display.compact:
        return None
    return button(
        "present",
        "false",
        "✕",
        "quiet",
        id="stop-presenting",
        aria_label="Stop presenting",
        title="Stop presenting",
    )


def _header(store: Store, controls: Html) -> Html:
    # Buttons, because a link would replace the address's fragment, which holds the scene.
    skips = tag(
        "div.skips",
        action("skip", "controls", "Skip to the controls") if controls else None,
        action("skip", "cards", "Skip to the plots"),
    )
    tabs = [
        button("view", name, label, aria_current="page" if name == store.display.view else None)
        for name, label in VIEWS.items()
    ]
    is_menu = store.display.lesson == "menu"
    contents = button(
        "lesson",
        "" if is_menu else "menu",
        "Contents",
        id="lessons",
        aria_expanded=str(is_menu).lower(),
    )
    views, guide = tag("nav", tabs, aria_label="Views"), tag("a.to-guide", "Guide", href=GUIDE)
    present = button("present", "true", "Present", id="present", title="Present on a projector")
    menus = _menus(store, "header", _settings_menu(store), _share_menu())
    return join([skips, tag("h1", "Mainlobe"), views, guide, contents, present, menus])


def _settings_menu(store: Store) -> Html:
    return menu(
        "settings",
        "Settings",
        "Settings",
        [(tag("small", KEYS[name].label), switch(store, name)) for name in ("theme", "axis")],
        action("licences", "", "Licences"),
    )


def _share_menu() -> Html:
    return menu(
        "share",
        "Share",
        "Share",
        action("copy", "link", "Copy the link"),
        action("copy", "embed", "Copy an iframe snippet"),
        action("embed", "", "Build a figure to embed…"),
        action("copy", "python", "Copy as Python"),
        action("save", "json", "Save the results (JSON)"),
        action("save", "wav", "Save the signal (WAV)"),
        action("keep", "", "Keep for use offline"),
        tag("small.kept", "✓ Ready for use offline"),
    )


def _notices(store: Store, shown: Html) -> Html:
    """Return the notices about a link, and the refusals whose control is not on the page."""
    homeless = [
        why for key, (_, why) in store.memory.refused.items() if f'id="{key}-refusal"' not in shown
    ]
    messages = [*store.memory.notices, *homeless]
    if (name := store.display.play) and f'id="play-{name}"' not in shown:
        messages.append(f"There is no slider {name} here to play; choose another for play.")
    if not messages:
        return Html("")
    close = button("dismiss", "", "✕", "quiet", aria_label="Dismiss these messages")
    return tag("div.notice", tag("div", [tag("p", message) for message in messages]), close)


def _verdict(verdict: Verdict) -> Html:
    lead, rest = (part.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}") for part in verdict)
    return join([tag("strong", f"{lead}: ") if lead else None, with_terms(rest)])
