"""What a presentation shows, and how it steps through the lessons."""

import re

import pytest
from settling import Session

from mainlobe import Scene, analyze
from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.scene.parts import TOPICS
from mainlobe.ui.state.presented import PRESENTED

LESSONS = builtin_lessons().lessons


def cards(app):
    return tuple(re.findall(r'id="card-([\w-]+)"', app.regions["cards"]))


def fields(app):
    return re.findall(r'id="([\w-]+)-row"', app.regions["controls"])


def biases(app):
    return re.findall("<dd.*?>(.*?)</dd>", app.regions["remedies"].replace("−", "-"))


@pytest.mark.parametrize("name", TOPICS)
def test_each_topic_shows_its_chief_plots_and_controls(name):
    topic, parts = TOPICS[name], PRESENTED[name]
    app = Session(f"v=1&view={topic.view}&topic={name}&{topic.example}&present=true")
    assert cards(app) == parts.plots
    assert len(parts.plots) <= 2
    assert len(parts.controls) <= 5
    single = {one.removesuffix("-menu") for one in parts.controls}
    offered = {one.removeprefix("planner-") for one in fields(app)}
    assert single - {"none", "file", "compare", "counted"} <= offered


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.id)
def test_a_lesson_offers_every_control_that_it_tells_the_reader_to_try(lesson):
    def labels(link):
        return set(re.findall("<label for.*?>(.*?)<", Session(link).regions["controls"]))

    words = " ".join([*lesson.try_this, *(one.prompt for one in lesson.questions if one.then)])
    named = {one for one in labels(f"lesson={lesson.id}") if re.search(rf"\b{one}\b", words)}
    assert named <= labels(f"lesson={lesson.id}&present=true")


def test_a_links_own_plots_and_controls_are_kept():
    app = Session("v=1&plots=spectrum,separation,time&controls=snr&present=true")
    assert (cards(app), fields(app)) == (("spectrum", "separation", "time"), ["snr"])


def test_the_readout_gives_each_bias_and_follows_a_drag():
    app = Session("v=1&topic=resolve&present=true")
    app.ask(kind="edit", values={"tone-2-frequency": "2170"}, dragging=True, brief=True)
    expected = [tone.frequency_error_hz for tone in analyze(Scene(tones=[2000, 2170])).tones]
    assert [float(text.split()[0]) for text in biases(app)] == pytest.approx(expected, abs=0.05)
    assert "not found" in biases(app.edit("length", "20"))
    assert "Tone 1 error" in app.edit("snr", "20").regions["remedies"]


@pytest.mark.parametrize("link", ["lesson=game-one-tone", "view=recording", "view=windows"])
def test_there_is_no_readout_of_tones_that_are_hidden_or_not_the_subject(link):
    assert biases(Session(f"{link}&present=true")) == []


def test_afterwards_the_page_is_as_it_was():
    app = Session("v=1&topic=resolve").settle()
    before = app.regions, app.answer["link"]
    assert "controls" not in app.edit("present", "true").answer["link"]
    app.ask(kind="scene", scene=app.store.scene)
    app.edit("present", "false").settle()
    assert (app.regions, app.answer["link"]) == before


def test_steps_begin_at_the_first_lesson_and_stop_at_both_ends():
    app = Session("v=1&present=true")
    opened = [app.edit("lesson-step", step).store.display.lesson for step in ("-1", "1", "-1", "1")]
    assert opened == ["", LESSONS[0].id, LESSONS[0].id, LESSONS[1].id]
    assert app.store.display.present
    last = Session(f"lesson={LESSONS[-1].id}&present=true")
    assert last.edit("lesson-step", "1").store.display.lesson == LESSONS[-1].id
