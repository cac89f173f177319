"""The panel above the verdict: the Contents, or the lesson that is open."""

from collections.abc import Sequence
from functools import partial

from mainlobe.lessons.contents import anchor, section_of
from mainlobe.lessons.file_format import Lesson
from mainlobe.lessons.goals import Condition
from mainlobe.lessons.marks import GIVEN_UP
from mainlobe.scene.numbers import echo
from mainlobe.ui.answer_fields import answer_fields, in_words
from mainlobe.ui.contents_list import contents_list, guide_link, solved_mark
from mainlobe.ui.kit.fields import button
from mainlobe.ui.kit.html import Content, Html, join, tag
from mainlobe.ui.kit.terms import with_terms
from mainlobe.ui.state.coursework import conditions_met, judged
from mainlobe.ui.store import Store


def lesson_panel(store: Store) -> Html:
    """Return the panel for the lesson that the link names, or else the Contents."""
    lessons, name = store.book.lessons, store.display.lesson
    if lesson := store.book.lesson(name):
        return _lesson(store, lesson)
    note = None
    if name != "menu":
        note = tag("p.refusal", f"There is no lesson {echo(name)}. Choose one of these.")
    about = "Each title opens a scene. Figure and table numbers are those of the textbook chapter."
    score = store.coursework.score(lessons, store.display.student)
    if score["points"]:
        about = f"You have solved {score['points']} of {score['total']} goals and questions."
    return _panel("Contents", about, _close(store), note, contents_list(store))


def goals_row(store: Store) -> Html:
    """Return the row that shows which of the open exercise's conditions are met."""
    if not (lesson := store.exercise) or not lesson.goal:
        return Html("")
    results = conditions_met(lesson, store.state, store.measured.analysis)
    entries = [
        tag(
            "li",
            tag("b", "✓" if holds else "✗", role="img", aria_label="met" if holds else "not met"),
            _condition(store, lesson, one, holds=holds),
            data_met=str(holds).lower(),
        )
        for one, holds in zip(lesson.goal, results, strict=True)
    ]
    is_open = store.coursework.marks_of(lesson, store.state)[-1] != GIVEN_UP
    is_solved = all(results) and is_open
    word = "Solved" if is_solved else "Goal" if is_open else "Goal, given up"
    lead = tag("strong", word, data_met=str(is_solved).lower())
    return join([lead, tag("ul", entries)])


def _condition(store: Store, lesson: Lesson, condition: Condition, *, holds: bool) -> Content:
    key, sign, wanted = condition
    spoken = partial(in_words, key)
    scene, analysis = judged(lesson, store.state, store.measured.analysis)
    value = condition.value(scene, analysis)
    # Show more digits if three would make the value look equal to the goal.
    now = spoken(value, 8 if spoken(value, 3) == spoken(wanted, 3) else 3)
    is_secret = lesson.is_unknown or (key.name == "status" and not store.display.verdict)
    aside = None if holds or is_secret else tag("small", f"now: {now}")
    return f" {condition.label(scene)} {sign} {spoken(wanted, 12)} ", aside


def brief_lesson(store: Store, lesson: Lesson) -> Html:
    """Return a lesson as it is presented: what to try, and its questions. The rest is spoken."""
    prose, fields = partial(_prose, store, lesson, has_terms=False), answer_fields(store, lesson)
    tasks: list[Content] = [fields]
    if not _is_predicted(lesson):
        tasks.insert(0, prose(lesson.try_this or lesson.question or lesson.text))
    elif not _must_predict(store, lesson):
        tasks.append(prose(lesson.try_this))
    if store.is_fixed:
        return _panel(lesson.title, "", _reset(lesson), tag("div.tasks", tasks))
    tools = _reset(lesson), _steps(store, lesson)
    return _panel(lesson.title, _place(store, lesson), tools, tag("div.tasks", tasks))


def _is_predicted(lesson: Lesson) -> bool:
    """Tell whether the lesson begins with predictions, and goes on to what to try."""
    return lesson.has_predictions and not lesson.is_exercise


def _must_predict(store: Store, lesson: Lesson) -> bool:
    """Tell whether `try` and `question` must wait, since they may tell what happens."""
    return _is_predicted(lesson) and store.coursework.is_predicting(lesson, store.state)


def _steps(store: Store, lesson: Lesson) -> list[Html]:
    buttons = []
    for step, label, name in ((-1, "← Previous", "previous"), (1, "Next →", "next")):
        target = store.book.neighbour(lesson.id, step)
        buttons.append(button("lesson", target, label, id=f"lesson-{name}", disabled=not target))
    return buttons


def _reset(lesson: Lesson) -> Html:
    return button("lesson", lesson.id, "Reset scene", "quiet", id="lesson-reset")


def _place(store: Store, lesson: Lesson) -> str:
    lessons = store.book.lessons
    return f"{lessons.index(lesson) + 1} of {len(lessons)}"


def _lesson(store: Store, lesson: Lesson) -> Html:
    prose = partial(_prose, store, lesson)
    # A redraw keeps <details> open, so each lesson's has its own id and starts out closed.
    answer = tag(
        "details", tag("summary", "Answer"), prose(lesson.answer), id=f"answer-{lesson.id}"
    )
    hints = None  # each hint contains the next one
    for number, hint in reversed(list(enumerate(lesson.hints, 1))):
        summary = tag("summary", "Another hint" if number > 1 else "Hint")
        hints = tag("details", summary, prose([hint]), hints, id=f"hint-{number}-{lesson.id}")
    fields, try_this = answer_fields(store, lesson), prose(lesson.try_this, "Try")
    tasks: list[Content] = [fields, hints]
    if not _must_predict(store, lesson):
        first = [fields, try_this] if _is_predicted(lesson) else [try_this, fields]
        tasks = [
            *first,
            hints,
            prose(lesson.question, "Question"),
            answer if lesson.answer else None,
        ]
    text: list[Content] = [*prose(lesson.text)]
    if store.book.is_built_in and not lesson.is_exercise and (title := section_of(lesson.id)):
        text.append(guide_link(store, f"In the guide: {title}", anchor(title)))
    columns = [tag("div", part) for part in (text, tasks) if any(part)]
    body = tag("div.lesson-body", columns)
    student = store.display.student if lesson.has_result else ""
    name = tag("small.student", f"Student: {student}") if student else ""
    result = name, solved_mark(store, lesson)
    if store.is_fixed:
        return _panel(lesson.title, result, _reset(lesson), body)
    contents = button("lesson", "menu", "Contents", "quiet", id="lesson-all")
    tools = _steps(store, lesson), contents, _reset(lesson), _close(store)
    return _panel(lesson.title, (f"{_place(store, lesson)} ", result), tools, body)


def _close(store: Store) -> Html | None:
    """Return the close button, or None in compact mode, where the panel could not be reopened."""
    close = button("lesson", "", "✕", "quiet", id="lesson-close", aria_label="Close this panel")
    return None if store.display.compact else close


def _prose(
    store: Store,
    lesson: Lesson,
    paragraphs: Sequence[str],
    lead: str = "",
    *,
    has_terms: bool = True,
) -> list[Html]:
    first = tag("strong", f"{lead} ") if lead else None
    if lesson.is_markdown:
        return [
            tag("div.prose", first, Html(store.book.course["rendered"][one]), dir="auto")
            for one in paragraphs
        ]
    # A teacher may use a term in another sense than our glossary, so mark only our own lessons.
    marked = with_terms if has_terms and store.book.is_built_in else join
    return [
        tag("p", None if at else first, marked(paragraph), dir="auto")
        for at, paragraph in enumerate(paragraphs)
    ]


def _panel(title: str, aside: Content, tools: Content, *body: Content) -> Html:
    head = tag(
        "div.lesson-head",
        tag("h2", title, id="lesson-title", tabindex=-1, aria_live="polite", dir="auto"),
        tag("span.lesson-place", aside),
        tag("div.tools", tools),
    )
    return tag("section.lesson", head, body, aria_labelledby="lesson-title")
