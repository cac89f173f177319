"""Remedies, budgets and mirror images, as the page shows them."""

import html
import re

import pytest
from settling import Session

from mainlobe import Scene, explain
from mainlobe.ui.views.two_tones.view import render


def offered(app):
    return [
        html.unescape(link)
        for link in re.findall('"remedy" value="(.*?)"', app.regions["remedies"])
    ]


def test_each_remedy_resolves_the_scene_and_can_be_undone():
    app = Session("tone=2000&tone=2330:-50&window=hamming")
    before = app.store.scene
    assert not offered(app)  # they are slow work
    links = offered(app.settle())
    assert len(links) == len(explain(before).remedies) == 3
    for link in links:
        assert "Resolved" in app.edit("remedy", link).regions["verdict"]
        assert 'id="undo"' in app.regions["remedies"]
        assert app.edit("undo", "").store.scene == before
    app.edit("remedy", links[0]).edit("tone-1-phase", "5")
    assert "undo" not in app.regions["remedies"]


def test_nothing_of_the_scene_before_is_offered():
    app = Session("length=40").settle()
    app.edit("tone-2-frequency", "2010")
    assert not offered(app)
    assert "Error from" not in app.regions["cards"]


def test_it_says_when_there_is_no_remedy():
    assert "No remedy" in Session("tone=1000&snr=-100").settle().regions["remedies"]


def test_the_bar_is_the_budget_to_scale():
    scene = Scene(tones=[200, (390, -6, 70)], snr=25, estimator="bin")
    bars = re.findall(
        r'class="budget"(.*?)</span>', Session(scene.to_text()).settle().regions["cards"]
    )
    drawn, budgets = [], [part for tone in explain(scene).tones for part in tone.error_budget_hz]
    for left, width in re.findall(r"left:([\d.]+)%;width:([\d.]+)%", "".join(bars)):
        drawn.append(float(width) * (1 if float(left) >= 50 else -1))
    scale = max(map(abs, drawn)) / max(map(abs, budgets))
    assert drawn == pytest.approx([scale * part for part in budgets], abs=0.2)


@pytest.mark.parametrize(
    ("link", "image_hz"),
    [("tone=60", -60), ("tone=3950", 4050), ("tone=2000", None), ("tone=60&complex", None)],
)
def test_a_near_mirror_image_is_drawn(link, image_hz):
    plot = render(Session(link).store).cards[0].plot
    tops = [one.x[one.y.argmax()] for one in plot.series if one.name == "image of tone 1"]
    assert tops == ([pytest.approx(image_hz, abs=1)] if image_hz else [])


def test_an_error_in_noise_is_not_called_bias():
    cards = {card.key: card for card in render(Session("snr=10").store).cards}
    assert "bias" not in cards["close-up"].caption + cards["close-up"].summary
