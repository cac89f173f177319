"""The panel above the verdict: the menu of lessons, or the one that is open."""

from collections.abc import Sequence

from mainlobe.lessons.file_format import Lesson
from mainlobe.scene.numbers import echo
from mainlobe.scene.parts import VIEWS
from mainlobe.ui.kit.fields import button
from mainlobe.ui.kit.html import Content, Html, tag


def lesson_panel(lessons: Sequence[Lesson], name: str) -> Html:
    """The lesson with this id, or else the menu."""
    for position, lesson in enumerate(lessons):
        if lesson.id == name:
            return _lesson(lessons, position)
    note = None
    if name != "menu":
        note = tag("p.refusal", f"There is no lesson {echo(name)}. Choose one of these.")
    entries = [
        tag("li", button("lesson", one.id, one.title, "quiet"), _view_name(one)) for one in lessons
    ]
    return _panel("Lessons", "Each one sets up a scene to explore.", None, note, tag("ol", entries))


def _view_name(lesson: Lesson) -> Html:
    return tag("small", VIEWS[lesson.state.display.view])


def _lesson(lessons: Sequence[Lesson], position: int) -> Html:
    lesson, tools = lessons[position], []
    for at, label, name in (
        (position - 1, "← Previous", "previous"),
        (position + 1, "Next →", "next"),
    ):
        exists = 0 <= at < len(lessons)
        target = lessons[at].id if exists else ""
        tools.append(button("lesson", target, label, id=f"lesson-{name}", disabled=not exists))
    tools += [
        button("lesson", "menu", "All lessons", "quiet", id="lesson-all"),
        button("lesson", lesson.id, "Reset scene", "quiet", id="lesson-reset"),
    ]
    # A redraw keeps <details> open, so each lesson's has its own id and starts out closed.
    answer = tag(
        "details", tag("summary", "Answer"), _prose(lesson.answer), id=f"answer-{lesson.id}"
    )
    tasks = (
        _prose(lesson.try_this, "Try"),
        _prose(lesson.question, "Question"),
        answer if lesson.answer else None,
    )
    columns = [tag("div", part) for part in (_prose(lesson.text), tasks) if any(part)]
    place = f"{position + 1} of {len(lessons)}"
    return _panel(lesson.title, place, tools, tag("div.lesson-body", columns))


def _prose(paragraphs: Sequence[str], lead: str = "") -> list[Html]:
    return [
        tag("p", tag("strong", f"{lead} ") if lead and not at else None, paragraph, dir="auto")
        for at, paragraph in enumerate(paragraphs)
    ]


def _panel(title: str, aside: str, tools: Content, *body: Content) -> Html:
    close = button("lesson", "", "✕", "quiet", id="lesson-close", aria_label="Close the lessons")
    head = tag(
        "div.lesson-head",
        tag("h2", title, id="lesson-title", tabindex=-1, aria_live="polite", dir="auto"),
        tag("span.lesson-place", aside),
        tag("div.tools", tools, close),
    )
    return tag("section.lesson", head, body, aria_labelledby="lesson-title")
