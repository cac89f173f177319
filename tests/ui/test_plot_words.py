"""What names and explains a plot: its text alternative, legend, colour scale and notes on luck."""

import re

import pytest
from microphones import hear, tones
from settling import Session

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.scene.parts import PLOTS, TOPICS

# Every tone, window and size differs between these, and each view reads some of them.
ONE = "tone=2030&tone=2400:-6&length=64&snr=20&compare=hann&trials=5"
OTHER = (
    "tone=1210:3:40:9000&tone=1900:-9&length=90&snr=5&compare=rectangular&window=blackman"
    "&trials=5&padding=2&separation=90&three-samples=-9,-2,-4&start=0.3"
)
OF_THE_WHOLE_FILE = {"stiffness", "tracks"}


def cards(link):
    app = Session(link)
    hear(app, tones(app.store.scene.tones[0].frequency_hz)).ask(kind="get")
    return {card.key: card for card in app.settle().explorer.sheet.cards}


@pytest.mark.parametrize("view", PLOTS)
def test_each_text_alternative_has_the_numbers_of_the_scene(view):
    def numbers(scene):
        shown = cards(f"view={view}&plots={','.join(PLOTS[view])}&{scene}")
        assert shown.keys() == {*PLOTS[view]}
        return {key: re.findall(r"\d+", one.summary) for key, one in shown.items() if one.plot}

    one, other = numbers(ONE), numbers(OTHER)
    assert all(one.values())
    assert {key for key in one if one[key] == other[key]} <= OF_THE_WHOLE_FILE


def test_many_tones_share_one_entry_in_the_legend():
    tones = "&".join(f"tone={200 * number}" for number in range(1, 17))
    names = list(cards(f"plots=spectrum&{tones}")["spectrum"].plot.legend)
    assert names[0] == "each tone alone"
    assert not re.search(r"tone \d", " ".join(names))
    assert "tone 2 alone" in cards("plots=spectrum")["spectrum"].plot.legend


def test_each_estimator_has_a_colour_and_a_marker_of_its_own():
    link = f"view=noise&plots=rmse&trials=2&length=16&tone=2030&estimators={','.join(ESTIMATORS)}"
    legend = cards(link)["rmse"].plot.legend
    drawn = [legend[one.label] for one in ESTIMATORS.values()]
    assert len({one.color for one in drawn}) == len({one.marker for one in drawn}) == len(drawn)


def test_the_maps_colour_scale_agrees_with_its_cells():
    image = cards("view=bias&plots=map")["map"].plot.image
    assert list(image.steps.values()) == ["0.001", "0.01", "0.1"]
    is_resolved = image.shades < 1
    for shade, bins in image.steps.items():
        is_above = image.values[is_resolved] > float(bins)
        assert ((image.shades[is_resolved] > shade) == is_above).all()


@pytest.mark.parametrize("topic", ["estimators", "interpolation", "neighbour", "limit"])
def test_luck_is_named_where_it_decides(topic):
    def says_luck(scene):
        link = f"view={TOPICS[topic].view}&topic={topic}&trials=10&{scene}"
        regions = Session(link + ("&snr=40" if topic == "limit" else "")).settle().regions
        return "luck" in regions["verdict"] + regions["cards"]

    assert says_luck("estimator=bin")
    assert not says_luck("estimator=bin&tone=2005&tone=2207")
    assert says_luck("estimator=qifft") == (topic == "estimators")


@pytest.mark.parametrize(
    ("link", "is_shown"),
    [("v=1", False), ("topic=all", False), ("controls=axis", True), ("controls=more", True)],
)
def test_the_frequency_unit_is_among_the_controls_only_if_a_link_asks(link, is_shown):
    assert ('data-key="axis"' in Session(link).regions["controls"]) == is_shown
