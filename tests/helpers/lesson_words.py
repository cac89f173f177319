"""Collects what a lesson says."""

from mainlobe.lessons.questions import MultipleChoice


def words_of(lesson):
    """All its texts but the title."""
    parts = [*lesson.text, *lesson.try_this, *lesson.question, *lesson.answer, *lesson.hints]
    for one in lesson.questions:
        parts.append(one.prompt)
        if isinstance(one, MultipleChoice):
            parts += [*one.choices, *one.feedback]
    return " ".join(parts)
