"""Goals, and each built-in exercise solved with the controls that it shows."""

import html
import re

import pytest
from settling import Session

from mainlobe import InputError, Scene, analyze
from mainlobe.lessons.file_format import builtin_lessons, parse_lessons
from mainlobe.lessons.goals import parse_condition

EXERCISES = [lesson.id for lesson in builtin_lessons().lessons if lesson.goal]
TYPED_SOLUTIONS = {
    "lower-the-side-lobe": [
        "0.58 + 0.5*cos(pi*x)",
        "0.5 + 0.43*cos(pi*x)",
        "0.54 - 0.46*cos(2*pi*n/(M - 1))",  # as books print it, with a main lobe of 4.02 bins
    ],
    "write-the-parabola": ["(α − γ) / (2*(α − 2*β + γ))"],
    "beat-the-parabola": [
        "(abs(left)^.25 - abs(right)^.25)/(2*(abs(left)^.25 - 2*abs(middle)^.25 + abs(right)^.25))",
        "2*(abs(right) - abs(left)) / (abs(left) + 2*abs(middle) + abs(right))",
    ],
}
LESSON = '[[lesson]]\ntitle = "Mine"\nscene = "length=40"\n'


def moves(markup):
    """Every position of each menu and slider in the markup, coarsely for a fine slider."""
    for key, options in re.findall(r'<select[^>]* data-key="(.*?)".*?>(.*?)</select>', markup):
        yield from ((key, value) for value in re.findall('value="(.*?)"', options))
    for slider in re.findall(r'<input[^>]*type="range".*?>', markup):
        has = dict(re.findall(r'([\w-]+)="(.*?)"', slider))
        stops = has.get("data-stops", "").split() or range(int(has["min"]), int(has["max"]), 15)
        yield from ((has["data-key"], str(stop)) for stop in stops)


def test_there_are_enough():
    assert len(EXERCISES) >= 8


@pytest.mark.parametrize("name", EXERCISES)
def test_an_exercise_starts_unsolved_and_one_shown_control_solves_it(name):
    app = Session(f"lesson={name}")
    start, lesson = app.store.state, app.store.exercise
    assert app.answer["goal"] == {"lesson": name, "met": False, "key": lesson.goal_key}
    assert (app.regions["remedies"], len(lesson.hints)) == ("", 2)
    assert "handle" not in app.regions["cards"]

    def solves(move):
        app.go_to(start)
        return app.edit(*move).answer["goal"]["met"]

    if typed := re.findall('<textarea id="(.*?)"', app.regions["controls"]):
        assert not list(moves(app.regions["controls"]))  # a menu would give the formula away
        assert all(solves((*typed, formula)) for formula in TYPED_SOLUTIONS[name])
    else:
        assert any(map(solves, list(moves(app.regions["controls"]))))
    assert ">Solved<" in app.regions["goals"]


@pytest.mark.parametrize(
    ("name", "move"),
    [
        ("narrow-lobes", "window=rectangular"),
        ("find-the-whisper", "window=blackman-harris"),
        ("find-the-whisper", "window=blackman-harris-3"),
        ("phase-parts-them", "tone-2-phase=90"),
        ("dodge-the-image", "window=hamming"),
        ("read-the-level", "window=flattop"),
        ("inside-one-peak", "estimator=least-squares"),
    ],
)
def test_the_hints_lead_to_a_solution(name, move):
    assert Session(f"lesson={name}").edit(*move.split("=")).answer["goal"]["met"]


@pytest.mark.parametrize("move", [("lesson", ""), ("lesson", "menu"), ("view", "windows")])
def test_leaving_an_exercise_frees_the_controls(move):
    app = Session("lesson=part-the-tones").edit(*move).edit("view", "two-tones")
    assert app.answer["goal"] is None
    assert 'id="tone-1-handle"' in app.regions["cards"]
    assert 'id="padding"' in app.regions["controls"]


@pytest.mark.parametrize(
    ("text", "holds"),
    {
        "status == resolved": True,
        "status != 'Resolved'": False,
        "length<=120": True,
        "length < 120 samples": False,
        "fft_size = 480": True,
        "padding ≥ 4": True,
        "snr == off": True,
        "snr <= 300": False,
        "window == hanning": True,
        "window == kaiser:3": False,
        "complex == false": True,
        "frequency-error < 2 Hz": True,
        "frequency_error_hz < 1,9": False,
        "worst level error <= 0.006": True,
        "tone-2-frequency == 2.2 kHz": True,
        "tone-3-level <= 0": False,
        "side-lobe <= -31.4 dB": True,
        "side-lobe <= -31.5": False,
        "main-lobe <= 4": True,
        "main-lobe < 4 bins": False,
        "worst-bias <= 0.0002": True,
        "worst-bias <= 0.0001": False,
        "estimator == formula": False,
        "window != formula": True,
    }.items(),
)
def test_conditions_on_the_default_scene(text, holds):
    assert parse_condition(text).holds(Scene(), analyze(Scene())) is holds


def test_a_window_without_lobes_has_none_to_measure():
    toml = LESSON.replace("length=40", "window=hann-poisson:3")
    app = Session("lesson=mine", toml + 'goal = ["side-lobe <= -99", "main-lobe <= 99"]')
    assert "".join(re.findall("[✓✗]", app.regions["goals"])) == "✓✗"
    assert "now: it ends in no zero" in app.regions["goals"]


def test_a_lost_tone_has_no_small_error_and_a_window_may_have_any_parameter():
    scene = Scene(length=40, window="kaiser:5")
    assert not parse_condition("level-error <= 1000").holds(scene, analyze(scene))
    assert parse_condition("window == kaiser").holds(scene, analyze(scene))


@pytest.mark.parametrize(
    ("goal", "named"),
    {
        '["lenght <= 130"]': "Did you mean 'length'",
        '["status == good"]': "resolved",
        '["status < resolved"]': "== or !=",
        '["length <= many"]': "many",
        '["40 < length < 130"]': "one comparison",
        '["length <= 130 and snr > 3"]': "one comparison",
        "[\"__import__('os').getcwd() == 1\"]": "one comparison",
        "[]": "empty",
        "[130]": "in quotes",
    }.items(),
)
def test_a_bad_goal_is_refused_with_its_lesson(goal, named):
    with pytest.raises(InputError, match=r"a.toml, lesson 1 \('Mine'\), key 'goal'") as refusal:
        parse_lessons(f"{LESSON}goal = {goal}", "a.toml")
    assert named in str(refusal.value)


def test_the_row_shows_which_conditions_hold():
    toml = LESSON + 'goal = ["status == resolved", "length <= 130"]\nhints = ["<b>longer"]'
    app = Session("lesson=mine", toml)
    assert html.escape("<b>longer") in app.regions["lesson"]
    for length, marks in zip(("40", "120", "131"), ("✗✓", "✓✓", "✓✗"), strict=True):
        row = app.edit("length", length).regions["goals"]
        assert "".join(re.findall("[✓✗]", row)) == marks
        assert app.answer["goal"]["met"] == (marks == "✓✓")
    assert "now: 131" in row


def test_another_goal_is_another_exercise_to_remember():
    one, other = (parse_lessons(f'{LESSON}goal = "length <= {most}"', "a") for most in (99, 130))
    assert one.lessons[0].goal_key != other.lessons[0].goal_key
