"""Predictions: the student commits, `then` shows what happens, and the first answer counts."""

import json
import re
from html import escape

import pytest
from settling import Session

from mainlobe import InputError, Scene, analyze
from mainlobe.cli import main
from mainlobe.lessons.course import course_settings
from mainlobe.lessons.file_format import builtin_lessons

HEAD = '[[lesson]]\ntitle = "Mine"\nscene = "window=rectangular&length=20"\n'
ASK = '[[lesson.ask]]\nprompt = "How many <i>peaks?"\n'
CHOICES = f'{ASK}choices = ["one", "<b>two"]\nright = "<b>two"\n'
PEAKS = f'{CHOICES}then = "length=30"\nfeedback = {{ one = "<u>Look.", "<b>two" = "They beat." }}\n'
BIAS = (
    '[[lesson.ask]]\nprompt = "The bias?"\nvalue = "frequency-error"\ntolerance = 1\n'
    'then = "length=80"\n'
)
LENGTH = '[[lesson.ask]]\nprompt = "The length?"\nvalue = "length"\n'
MINE = f'{HEAD}try = "See both."\n{PEAKS}'
BUILT_IN = [lesson for lesson in builtin_lessons().lessons if lesson.has_predictions]


def opened(text=MINE, link="", marks=""):
    return Session("", text).ask(kind="open", text=f"lesson=mine{link}", marks=marks)


def choose(app, choice, number=1):
    return app.edit(f"answer-choice-{number}", str(choice))


def type_in(app, number, text):
    return app.edit(f"answer-{number}", str(text)).edit("answer-check", str(number))


def points(app):
    return app.answer["score"]["points"]


def said(app):
    return re.sub("<.*?>", "", app.regions["lesson"])


@pytest.mark.parametrize("link", ["", "&present=true", "&compact=true"])
@pytest.mark.parametrize(
    ("choice", "note"),
    [
        (1, "✗ Not right. The answer is “<b>two”. <u>Look. They beat."),
        (2, "✓ Right. They beat."),
    ],
)
def test_an_answer_shows_what_happens(link, choice, note):
    app = opened(link=link)
    assert "See both" not in said(app)
    choose(app, choice)
    assert app.store.scene == Scene(window="rectangular", length=30)
    assert escape(note) in said(app)
    assert "See both" in said(app)
    assert not re.search("<[iu]>|<b>two", app.regions["lesson"])
    assert (points(app), app.answer["goal"]["met"]) == (choice - 1, choice == 2)


@pytest.mark.parametrize("link", ["", "&present=true"])
def test_nothing_that_the_page_gets_depends_on_the_right_choice(link):
    other = MINE.replace('right = "<b>two"', 'right = "one"').replace("They beat", "No")
    assert opened(other, link).answer == opened(MINE, link).answer


@pytest.mark.parametrize("first", [1, 2])
def test_only_the_first_answer_counts(first):
    app, other_tab = choose(opened(), first), opened()
    marks, note = app.answer["marks"], said(app)
    edit = {"kind": "edit", "values": {"answer-choice-1": str(3 - first)}}
    for again in (
        app.edit("lesson", "mine").ask(**edit),
        other_tab.ask(**edit, marks=marks),
        opened(marks=marks).ask(**edit),
        opened(link="&problem=4", marks=marks).ask(**edit),
    ):
        assert (again.answer["marks"], points(again), said(again)) == (marks, first - 1, note)
    assert points(choose(opened(link="&present=true", marks=marks), 3 - first)) == first - 1


def test_what_happens_is_shown_on_the_lessons_own_scene_and_can_be_shown_again():
    app = opened().edit("window", "blackman").edit("axis", "bins")
    shown = choose(app, 1).store.state
    assert (shown.scene.window, shown.display.axis) == ("rectangular", "bins")
    assert app.edit("length", "99").edit("answer-show", "1").store.state == shown
    assert opened().edit("answer-show", "1").store.scene.length == 20


def test_later_questions_wait_and_build_on_the_earlier():
    app = opened(HEAD + PEAKS + LENGTH + BIAS)
    assert "The length?" not in said(app)
    assert "before question 2" in app.edit("answer-check", "2").error
    assert "The length?" in said(choose(app, 1))
    assert "The bias?" not in said(app)
    assert "The bias?" in said(type_in(app, 2, 30))
    tones = analyze(Scene(window="rectangular", length=80)).tones
    type_in(app, 3, max(abs(tone.frequency_error_hz) for tone in tones))
    assert (points(app), app.store.scene.length) == (2, 80)


def test_a_typed_prediction_has_one_readable_answer():
    app = opened(HEAD + BIAS)
    for unreadable in ("", "much"):
        assert type_in(app, 1, unreadable).store.scene.length == 20
        assert "true value" not in said(app)
    assert type_in(app, 1, 500).store.scene.length == 80
    truth = re.search(r"✗ Not right. The true value is ([\d.]+)", said(app))[1]
    assert points(type_in(app, 1, truth)) == 0
    assert points(type_in(opened(HEAD + BIAS), 1, truth)) == 1


def test_a_draw_fills_then_and_gives_no_second_chance():
    text = f'{HEAD}vary = {{ m = "30..90" }}\n{CHOICES}then = "length={{m}}"\n{LENGTH}'
    lengths = set()
    for student in "abc":
        app = choose(opened(text, f"&student={student}"), 2)
        lengths.add(app.store.scene.length)
        assert points(type_in(app, 2, app.store.scene.length)) == 2
    assert len(lengths) > 1
    app = choose(opened(text), 1)
    assert "New problem" not in said(app)
    assert points(choose(app.edit("problem", "1"), 2)) == 0


def test_an_unknown_stays_hidden_after_a_prediction_until_nothing_is_open():
    head = '[[lesson]]\ntitle = "Mine"\nscene = "tone=1234&length=20"\nunknown = true\n'
    app = choose(opened(head + PEAKS + LENGTH), 1)
    assert app.store.scene.length == 30
    assert "1234" not in app.answer["link"]
    assert not app.store.coursework.is_revealed(app.store.unknown, app.store.state)


def test_moving_the_right_choice_clears_the_marks():
    marks = choose(opened(), 2).answer["marks"]
    assert points(opened(MINE.replace("How many", "Count the"), marks=marks)) == 1
    assert points(opened(MINE.replace('right = "<b>two"', 'right = "one"'), marks=marks)) == 0


@pytest.mark.parametrize(("choice", "number"), [(0, 1), (3, 1), ("x", 1), (1, 2)])
def test_a_choice_that_does_not_exist_costs_nothing(choice, number):
    app = choose(opened(), choice, number)
    assert app.error
    assert points(choose(app, 2)) == 1


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (f'{ASK}choices = ["a"]\nright = "a"', "question 1: it needs a list of 2 to 8"),
        (f'{ASK}choices = "a, b"\nright = "a"', "needs a list"),
        (f'{ASK}choices = ["a", " "]\nright = "a"', "needs a list"),
        (f'{ASK}right = "a"', "needs a list"),
        (f'{ASK}choices = ["a", "a "]\nright = "a"', "'a' is there twice"),
        (f'{ASK}choices = ["a", "b"]', 'Add right = "a"'),
        (f'{ASK}choices = ["a", "b"]\nright = 2', "not a choice. Write one of 'a', 'b'"),
        (f'{CHOICES}feedback = "Well done."', 'feedback."one" = '),
        (f'{CHOICES}feedback.tree = "No."', "feedback names 'tree'"),
        (f'{CHOICES}value = "length"', "Remove one kind"),
        (f"{CHOICES}then = 30", "then must be a piece of a link"),
        (f'{CHOICES}then = "lenght=30"', "question 1, key 'then'"),
        (f'{PEAKS}{CHOICES}then = "length=0"', "question 2, key 'then'"),
        (f'{CHOICES}then = "student=b"', "cannot change student"),
        (f'unknown = true\n{CHOICES}then = "snr=3"', "cannot change snr"),
        (f'{CHOICES}then = "length={{m}}"', "key 'vary'"),
        (f'vary = {{ f = "9..4000.1" }}\n{CHOICES}then = "tone={{f}}"', "Nyquist"),
        (f'{ASK}value = "tone-2-level"\nthen = "tone=500"', "no tone 2"),
        (f'scored = "no"\n{CHOICES}', "true or false"),
    ],
)
def test_a_bad_prediction_is_refused_with_its_place(tmp_path, text, named):
    (path := tmp_path / "a.toml").write_text(HEAD + text, "utf-8")
    with pytest.raises(InputError, match=rf"lesson 1 \('Mine'\).*{re.escape(named)}"):
        course_settings(str(path))


def test_the_key_has_the_right_choice(tmp_path, capsys):
    text = f"{HEAD}{PEAKS}{LENGTH}{ASK}choices = [1, 2.5]\nright = 2.5\n"
    (path := tmp_path / "a.toml").write_text(text, "utf-8")
    assert main(["answers", str(path), "--student", "s", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"mine": ["<b>two", 30, "2.5"]}
    assert main(["answers", str(path), "--student", "s"]) == 0
    assert re.search(r"peaks\? +<b>two", capsys.readouterr().out)


@pytest.mark.parametrize("lesson", BUILT_IN, ids=lambda lesson: lesson.id)
def test_a_built_in_prediction_tells_nothing_before_and_withholds_nothing_after(lesson):
    (question,) = lesson.questions
    app = Session(f"lesson={lesson.id}")
    assert app.regions["remedies"] == ""
    assert not any(text and escape(text) in app.regions["lesson"] for text in question.feedback)
    choose(app, question.right + 1)
    assert "✓ Right." in said(app)
    assert app.answer["goal"] is None
    plain = Session(app.answer["link"].replace(f"&lesson={lesson.id}", ""))
    for region in ("controls", "verdict", "remedies"):
        assert app.regions[region] == plain.regions[region]


def test_the_built_in_score_is_of_the_exercises_alone():
    """Students have stored scores out of this total."""
    app = choose(Session("lesson=weak-tone"), 3).edit("lesson", "part-the-tones")
    assert app.answer["score"] == {"score": 0, "points": 0, "total": 17}


def test_a_notebook_shows_what_happens():
    app = choose(Session("lesson=weak-tone", is_native=True), 3)
    assert (app.store.scene.window, app.error) == ("blackman", None)


def test_a_lecture_asks_afresh_what_is_not_scored():
    marks = choose(Session("lesson=weak-tone"), 1).answer["marks"]
    assert "Not right" in said(Session().ask(kind="open", text="lesson=weak-tone", marks=marks))
    lecture = Session().ask(kind="open", text="lesson=weak-tone&present=true", marks=marks)
    assert "right" not in said(lecture)
    assert "✓ Right." in said(choose(lecture, 3))
    assert lecture.answer["marks"] == marks
