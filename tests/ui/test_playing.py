"""A slider that plays: what starts and pauses it, and what its steps may not do."""

import re

import pytest
from settling import Session

from mainlobe.scene.parts import TOPICS


def step(page, control, value):
    return page.ask(kind="edit", values={control: str(value)}, dragging=True, playing=True)


def playing(page):
    return page.store.display.play, page.store.display.sweep


def buttons(page, region=None):
    markup = page.regions[region] if region else "".join(page.regions.values())
    return re.findall(r'id="play-([\w-]+)"', markup)


@pytest.mark.parametrize("topic", TOPICS)
def test_every_slider_can_play_also_when_it_is_not_on_show(topic):
    link = f"view={TOPICS[topic].view}&topic={topic}&window=kaiser&compare=hann,kaiser"
    page = Session(link)
    names = buttons(page)
    assert len(names) == "".join(page.regions.values()).count('type="range"')
    for name in names[-2:]:
        page.ask(kind="open", text=f"{link}&controls=none&play={name}")
        assert (buttons(page), page.regions["notices"]) == ([name], "")
    for name in names:
        assert page.store.state.with_text(f"play={name}").display.play == name


@pytest.mark.parametrize(
    "message",
    [
        {"kind": "edit", "values": {"play": "off"}},
        {"kind": "edit", "values": {"length": "90"}},
        {"kind": "edit", "values": {"length": "many"}},
        {"kind": "set", "text": "length=90"},
    ],
)
def test_any_input_pauses_and_leaves_the_curve(message):
    page = step(Session("play=tone-2-phase"), "tone-2-phase", 40).ask(kind="get")
    assert playing(page) == ("tone-2-phase", None)
    step(page.ask(**message), "tone-2-phase", 41)
    assert playing(page) == (None, "tone-2-phase")
    assert page.store.scene.tones[1].phase_deg == 40
    assert not page.store.memory.is_dragging


def test_the_curve_follows_the_next_slider_unless_the_link_chose_it():
    assert playing(Session("play=length").edit("play", "padding")) == ("padding", None)
    assert playing(Session("play=length").ask(kind="set", text="play=snr")) == ("snr", None)
    assert playing(Session("sweep=length").edit("play", "snr")) == ("snr", "length")
    assert playing(Session("plots=spectrum&play=length").edit("play", "off")) == (None, None)


@pytest.mark.parametrize("controls", ["none", "tone-1-level"])
def test_a_slider_that_is_not_on_show_keeps_its_button_after_a_pause(controls):
    page = Session(f"controls={controls}&play=tone-1-glide").edit("play", "off")
    assert buttons(page, "topics") == ["tone-1-glide"]
    assert "tone-1-glide" not in page.regions["controls"]


def test_a_missing_slider_is_named():
    assert "no slider tone-3-phase" in Session("play=tone-3-phase").regions["notices"]


def test_passing_through_a_goal_does_not_solve_it():
    page = Session("lesson=part-the-tones").edit("play", "length")
    for length in range(60, 200, 10):
        link = step(page, "length", length).ask(kind="get").answer["link"]
        page.ask(kind="open", text=link)  # as when a frame wakes
        assert page.answer["score"]["points"] == 0
    for length in range(60, 200, 10):
        page.edit("length", str(length))
    assert page.answer["score"]["points"] == 1
