"""A teacher's own lessons and opening scene, checked before anything is fetched or written."""

from mainlobe.errors import InputError
from mainlobe.lessons.file_format import (
    LessonFile,
    builtin_lessons,
    parse_lessons,
    read_lesson_text,
)
from mainlobe.scene.link import State
from mainlobe.scene.values import unknown


def course_settings(path: str | None) -> dict[str, str]:
    """What `ui.bridge.Bridge` starts from: the opening scene as a link, and the lessons as TOML."""
    if path is None:
        return {"opening": "", "lessons": ""}
    text = read_lesson_text(path)
    file = parse_lessons(text, path)
    try:
        return {"opening": _opening(file), "lessons": text}
    except InputError as error:
        raise InputError(f"{path}, key 'opening': {error}") from None


def _opening(file: LessonFile) -> str:
    """As in a link, naming a lesson starts from that lesson's scene."""
    name = State().with_text(file.opening).display.lesson
    if name in ("", "menu"):
        return file.opening
    states = {lesson.id: lesson.state for lesson in file.lessons or builtin_lessons().lessons}
    if name not in states:
        raise unknown("lesson", name, states, "lesson")
    return states[name].with_text(file.opening).to_text()
