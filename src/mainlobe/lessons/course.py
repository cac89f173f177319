"""Load and check a teacher's lessons and opening scene, before a build fetches or writes files."""

import sys
from dataclasses import replace
from typing import Any

from mainlobe.errors import InputError
from mainlobe.lessons.file_format import (
    LessonFile,
    builtin_lessons,
    parse_lessons,
    place_of,
    read_lesson_text,
)
from mainlobe.lessons.markdown import rendered_texts
from mainlobe.lessons.questions import Ask, Question
from mainlobe.scene.link import State
from mainlobe.scene.numbers import echo
from mainlobe.scene.tone_parts import TONE_CONTROL
from mainlobe.scene.values import unknown


def course_settings(path: str | None) -> dict[str, Any]:
    """Return the page's initial data: the opening link, the lessons, and their Markdown as HTML."""
    if path is None:
        return {"opening": "", "lessons": ""}
    text = read_lesson_text(path)
    file = parse_lessons(text, path)
    check_draws(file, path)
    rendered, warnings = rendered_texts(file, path)
    for warning in (*file.warnings, *warnings):
        print(f"Warning: {warning}", file=sys.stderr)
    try:
        return {"opening": _opening(file), "lessons": text, "rendered": rendered}
    except InputError as error:
        raise InputError(f"{path}, key 'opening': {error}") from None


def check_draws(file: LessonFile, source_name: str) -> None:
    """Raise if a draw could leave the scene's limits, lack an asked tone, or give itself away."""
    for number, lesson in enumerate(file.lessons, 1):
        where = place_of(source_name, number, lesson.title)
        thens = [
            replace(lesson.variation, template=one.then).extremes() for one in lesson.questions
        ]
        for fragment, *drawn in zip(lesson.variation.extremes(), *thens, strict=True):
            try:
                state = State().with_text(fragment)
            except InputError as error:
                raise InputError(
                    f"{where}, key 'vary': it can draw {fragment}, but {error}"
                ) from None
            shown = {*state.display.pairs()} ^ {*lesson.true_state().display.pairs()}
            if lesson.is_unknown and (key := min(dict(shown).keys() - {"lesson"}, default="")):
                raise InputError(
                    f"{where}, key 'unknown': {key} differs from draw to draw, so it would show "
                    f"something of the hidden tones. Give {key} a fixed value."
                )
            for at, (question, then) in enumerate(zip(lesson.questions, drawn, strict=True), 1):
                try:
                    state = state.with_text(then)
                except InputError as error:
                    raise InputError(
                        f"{where}, question {at}, key 'then': {then} can follow {fragment}, "
                        f"but {error}"
                    ) from None
                if len(state.scene.tones) < (needed := _asked_tone(question)):
                    raise InputError(
                        f"{where}, key 'ask': there is no tone {needed} in "
                        f"{echo(then or fragment)}. Ask for a tone that the scene has."
                    )


def _asked_tone(question: Ask) -> int:
    """Return the number of the tone that a question is about, or 0."""
    part = isinstance(question, Question) and TONE_CONTROL.fullmatch(question.key.name)
    return int(part[1]) if part else 0


def _opening(file: LessonFile) -> str:
    """Return the opening link. If it names a lesson, apply it over that lesson's scene."""
    display = State().with_text(file.opening).display
    if (name := display.lesson) in ("", "menu"):
        return file.opening
    lessons = {lesson.id: lesson for lesson in file.lessons or builtin_lessons().lessons}
    if name not in lessons:
        raise unknown("lesson", name, lessons, "lesson")
    state = lessons[name].state_for(display.student, display.problem)
    return state.with_text(file.opening).to_text()
