import html
import re

import numpy as np
import pytest
from settling import Session, settled

from mainlobe import InputError, analyze
from mainlobe.dsp.windows.shapes import WINDOWS
from mainlobe.scene.link import State
from mainlobe.ui.edits import apply_edit
from mainlobe.ui.frame import regions
from mainlobe.ui.store import Store
from mainlobe.ui.views.windows.view import render


def draw(text):
    store = Store(State().with_text(f"view=windows&{text}"))
    sheet = settled(store, lambda: render(store))
    for plot in (card.plot for card in sheet.cards if card.plot):
        for axis in (plot.x, plot.y):
            assert -np.inf < axis.low < axis.high < np.inf
        for series in plot.series:
            assert np.isfinite([series.x, series.y]).all()
    return store.state, regions(store, sheet)["cards"]


@pytest.mark.parametrize("name", WINDOWS)
def test_every_window_draws_at_its_extremes(name):
    parameter = WINDOWS[name].parameter
    names = [f"{name}:{parameter.low}", f"{name}:{parameter.high}"] if parameter else [name]
    for length in (4, 5, 120):
        for chosen in names:
            window = "hann" if name == "dpss" and length < 15 else chosen
            _, cards = draw(f"compare={','.join(names)}&length={length}&window={window}")
            assert ">Try<" in cards


def test_a_long_window_is_measured_at_its_own_length():
    assert "M = 262144" in draw("compare=hann&length=262144")[1]


def test_a_refused_plan_leaves_the_rest_of_the_view():
    _, cards = draw("separation=0.001")
    assert "past the longest" in cards
    assert "−31.47" in cards


@pytest.mark.parametrize("signal", ["false", "true"])
def test_try_opens_each_rule_in_two_tones(signal):
    state, cards = draw(f"separation=100&max-bias=0.1&harmonic={signal}")
    links = re.findall(r'data-key="set" value="([^"]+)"', cards)
    tried = [state.with_text(html.unescape(link)) for link in links]
    assert [one.scene.length for one in tried[:4]] == [160, 189, 300, 320]
    for one in tried:
        assert one.display.view == "two-tones"
        assert set(np.diff([tone.frequency_hz for tone in one.scene.tones])) == {100}
    assert analyze(tried[-1].scene).status == "resolved"


def test_editing_the_compared_windows():
    state = State()
    with pytest.raises(InputError, match="1 to 4"):
        apply_edit(state, "add-compared", "")
    for control, text in [
        ("remove-compared", "2"),
        ("compare-1", "kaiser"),
        ("compare-1-parameter", "6,5"),
        ("add-compared", ""),
    ]:
        state = apply_edit(state, control, text)
    assert state.display.compare == ("kaiser:6.5", "hamming", "blackman", "hann")
    with pytest.raises(InputError, match="window 5"):
        apply_edit(state, "compare-5", "hann")


def test_hidden_tones_do_not_block_the_planners_sample_rate():
    for rate, first_hz in (("1000", 250), ("48 kHz", 2000)):
        assert (
            apply_edit(State(), "planner-sample-rate", rate).scene.tones[0].frequency_hz == first_hz
        )


def test_a_window_that_is_as_narrow_and_quieter_is_no_trade():
    assert Session("view=windows&compare=hann,hamming").regions["verdict"].count("Hamming:") == 1
    assert "A trade" in Session("view=windows&compare=hann,blackman").regions["verdict"]


def test_the_verified_sizes_can_be_tried():
    app = Session("view=windows&level-difference=40&plots=planner").settle()
    link = re.search(r'value="([^"]*)" aria-label="Try these sizes"', app.regions["cards"])[1]
    tones = app.edit("set", html.unescape(link)).answer["result"]["tones"]
    assert [tone.level_db for tone in app.store.scene.tones] == [0, -40]
    assert max(abs(tone["frequency_error_hz"]) for tone in tones) <= 1
