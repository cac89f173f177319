"""Load and check a teacher's lessons and opening scene, before a build fetches or writes files."""

import sys
from typing import Any

from mainlobe.errors import InputError
from mainlobe.lessons.file_format import (
    LessonFile,
    builtin_lessons,
    parse_lessons,
    read_lesson_text,
)
from mainlobe.lessons.markdown import rendered_texts
from mainlobe.scene.link import State
from mainlobe.scene.values import unknown


def course_settings(path: str | None) -> dict[str, Any]:
    """Return the page's initial data: the opening link, the lessons, and their Markdown as HTML."""
    if path is None:
        return {"opening": "", "lessons": ""}
    text = read_lesson_text(path)
    file = parse_lessons(text, path)
    rendered, warnings = rendered_texts(file, path)
    for warning in (*file.warnings, *warnings):
        print(f"Warning: {warning}", file=sys.stderr)
    try:
        return {"opening": _opening(file), "lessons": text, "rendered": rendered}
    except InputError as error:
        raise InputError(f"{path}, key 'opening': {error}") from None


def _opening(file: LessonFile) -> str:
    """Return the opening link. If it names a lesson, apply it over that lesson's scene."""
    name = State().with_text(file.opening).display.lesson
    if name in ("", "menu"):
        return file.opening
    states = {lesson.id: lesson.state for lesson in file.lessons or builtin_lessons().lessons}
    if name not in states:
        raise unknown("lesson", name, states, "lesson")
    return states[name].with_text(file.opening).to_text()
