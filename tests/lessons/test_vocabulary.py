"""The guide, the glossary and the lessons use one word for each thing, and no known idiom."""

import re

import pytest
from lesson_words import words_of

from mainlobe import Scene
from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.lessons.glossary import PATH
from mainlobe.lessons.goals import parse_condition

DROPPED = re.compile(
    r"\b(slic(e|es|ed|ing)|play(s|ed|ing)?|(longer|shorter|shortest) window|window length"
    r"|part(ed|ing)|parts? (the|them|two)|tones part|dodg\w+|(runs?|cents?) sharp|rule of thumb"
    r"|humps?|lumps?|summit|rumble|whisper|in step|out of step|off by|is off|pass(es)? for"
    r"|counts? (on|for)|give up|to spare|all the same|yours to|clear of)\b",
    re.IGNORECASE,
)
LESSONS = builtin_lessons().lessons


def all_words(lesson):
    return f"{lesson.title} {words_of(lesson)}"


def dropped_in(text):
    prose = re.sub(r"(?m)^scene = .*", "", text)  # the names in links never change
    return [found[0] for found in DROPPED.finditer(" ".join(prose.split()))]


@pytest.mark.parametrize("name", ["guide.md", "glossary.md"])
def test_a_page_has_no_dropped_word(name):
    assert dropped_in(PATH.with_name(name).read_text("utf-8")) == []


def test_no_lesson_has_a_dropped_word():
    assert dropped_in(" ".join(map(all_words, LESSONS))) == []


def test_a_dropped_word_is_found_across_lines_but_not_in_a_link():
    text = 'scene = "plots=slice"\nPart\nthe tones in the real part of a slice.'
    assert dropped_in(text) == ["Part the", "slice"]


def test_a_lesson_without_noise_says_bias():
    clean = [lesson for lesson in LESSONS if lesson.true_state().scene.snr is None]
    assert [lesson.id for lesson in clean if "error" in all_words(lesson).lower()] == []


def test_a_goal_says_error_only_where_there_is_noise():
    condition = parse_condition("frequency-error <= 1")
    assert condition.label(Scene()) == "Worst frequency bias"
    assert condition.label(Scene(snr=10)) == "Worst frequency error"
