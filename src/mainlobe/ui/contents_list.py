"""What the Contents panel lists: a teacher's own lessons, the chapter, and the glossary."""

from collections.abc import Mapping
from functools import cache
from itertools import groupby

from mainlobe.lessons.contents import APPENDICES, CONTENTS, Subject, anchor, topic_link
from mainlobe.lessons.file_format import Lesson
from mainlobe.lessons.glossary import glossary
from mainlobe.lessons.marks import item_count
from mainlobe.scene.keys import DISPLAY_KEYS
from mainlobe.scene.link import State
from mainlobe.scene.parts import TOPICS, VIEWS
from mainlobe.scene.text import join_link, split_link
from mainlobe.ui.kit.fields import button
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.store import Store

# An entry sets these with its scene. The reader's settings, name and file stay as they are.
_SHOWN_KEYS = (
    *("view", "topic", "plots", "controls", "drag", "verdict"),
    *("scale", "band", "peak", "overlay", "compare", "probe", "step", "three-samples"),
    *("pin", "panels", "play", "sweep"),
)


def contents_list(store: Store) -> Content:
    """Return the lists of the Contents panel."""
    terms = [(tag("dt", term), tag("dd", meaning)) for term, meaning in glossary().items()]
    words = tag("details", tag("summary", "Glossary"), tag("dl", terms), id="glossary")
    own = None if store.book.is_built_in else _own_lessons(store)
    if own and store.display.compact:  # a teacher's figure offers that teacher's lessons alone
        return own, words
    lessons = {} if own else {lesson.id: lesson for lesson in store.book.lessons}
    parts = [
        (tag("h3", title), tag("ul", [_entry(store, entry, lessons) for entry in entries]))
        for title, entries in CONTENTS.items()
    ]
    appendices = [guide_link(store, title, name) for name, title in APPENDICES.items()]
    return own, tag("div.contents", parts), tag("div.appendices", appendices, words)


def guide_link(store: Store, text: str, section_id: str, **attributes: object) -> Html | None:
    """Return a link to a section of the guide. A notebook has no guide."""
    if store.is_native:
        return None
    return tag("a.to-guide", text, href=f"guide.html#{section_id}", **attributes)


def solved_mark(store: Store, lesson: Lesson) -> Html | None:
    """Return an exercise's "solved" mark, which is hidden unless the student's marks show that.

    web/page/help.js also shows it if the browser remembers that the exercise was solved.
    """
    if not lesson.has_result:
        return None
    student = store.display.student
    is_solved = store.coursework.marks.solved([lesson], student) == item_count(lesson) > 0
    return tag(
        "small.solved", "✓ solved", data_goal=lesson.result_key(student), hidden=not is_solved
    )


def _own_lessons(store: Store) -> list[Html]:
    lists = []
    numbered = enumerate(store.book.lessons, 1)
    for are_exercises, run in groupby(numbered, lambda pair: pair[1].is_exercise):
        items = [
            tag(
                "li",
                tag("span.lesson-number", str(number)),
                button("lesson", lesson.id, lesson.title, "quiet"),
                solved_mark(store, lesson) or tag("small", VIEWS[lesson.state.display.view]),
            )
            for number, lesson in run
        ]
        lists += [tag("h3", "Exercises" if are_exercises else "Lessons"), tag("ol", items)]
    return lists


def _entry(store: Store, entry: Subject, lessons: Mapping[str, Lesson]) -> Html | None:
    items = [
        tag(
            "li", tag("small", "Topic"), _scene_button(store, TOPICS[one].question, topic_link(one))
        )
        for one in entry.other_topics
    ]
    items += [_lesson(store, lessons[name]) for name in entry.lessons if name in lessons]
    if not (entry.topic or items):
        return None
    title = _scene_button(store, entry.title, entry.link) if entry.topic else tag("b", entry.title)
    numbers = tag("small", entry.numbers) if entry.numbers else None
    guide = None
    if entry.is_in_guide:
        guide = guide_link(store, "Guide", anchor(entry.title), aria_label=f"Guide: {entry.title}")
    head = tag("div", tag("span", title, numbers), guide)
    return tag("li.entry", head, tag("ul", items) if items else None)


def _lesson(store: Store, lesson: Lesson) -> Html:
    kind = tag("small", "Exercise" if lesson.is_exercise else "Lesson")
    return tag(
        "li", kind, button("lesson", lesson.id, lesson.title, "quiet"), solved_mark(store, lesson)
    )


def _scene_button(store: Store, text: str, link: str) -> Html:
    """Return a button that opens a link's scene, whatever is on show."""
    # Where no header could open the panel again, it stays open.
    closing = "" if store.display.compact else "&lesson="
    return button("set", _spelled_out(link) + closing, text, "quiet")


@cache  # the panel is drawn again at each step of a drag
def _spelled_out(link: str) -> str:
    """Return a link with its default values too, so that they replace those on show."""
    state = State().with_text(link)
    pairs = [pair for pair in split_link(state.scene.to_text()) if pair[0] != "v"]
    for key in (DISPLAY_KEYS[name] for name in _SHOWN_KEYS):
        pairs += key.pairs(getattr(state.display, key.field))
    return join_link(pairs)
