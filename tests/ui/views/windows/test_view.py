import re

import numpy as np
import pytest
from settling import Session, settled

from mainlobe import InputError, Scene, analyze, plan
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
    choices = re.findall(r'data-key="try-plan" value="([^"]+)"', cards)
    tried = [apply_edit(state, "try-plan", choice) for choice in choices]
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


@pytest.mark.parametrize(("rate", "rate_hz"), [("1000", 1000), ("48 kHz", 48_000)])
def test_the_planners_sample_rate_leaves_the_tones_alone(rate, rate_hz):
    app = Session("topic=planner").edit("planner-sample-rate", rate).settle()
    assert app.store.scene.tones == Scene().tones
    sizes = plan("hann", rate_hz, 200).verified
    assert f"{sizes.length} and N" in Session(app.answer["link"]).settle().regions["verdict"]
    scene = app.edit("try-plan", "verified").store.scene
    assert (scene.sample_rate, scene.length) == (rate_hz, sizes.length)


def test_a_window_that_is_as_narrow_and_quieter_is_no_trade():
    assert Session("view=windows&compare=hann,hamming").regions["verdict"].count("Hamming:") == 1
    assert "A trade" in Session("view=windows&compare=hann,blackman").regions["verdict"]


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("signal", ["false", "true"])
def test_the_verified_sizes_hold_in_their_own_try(window, signal):
    app = Session(
        f"topic=planner&window={window}&level-difference=40&max-bias=10&harmonic={signal}"
    )
    sizes = plan(window, 8000, 200, max_bias=10, level_difference=40).verified
    if sizes is None:
        assert app.edit("try-plan", "verified").error
        return
    scene = app.edit("try-plan", "verified").store.scene
    assert (scene.length, scene.fft_length) == (sizes.length, sizes.fft_size)
    assert [tone.level_db for tone in scene.tones] == [0, -40]
    result = analyze(scene)
    assert result.status == "resolved"
    assert max(abs(tone.frequency_error_hz) for tone in result.tones) <= 10
    assert app.edit("length", "9000").error is None


def test_try_uses_what_was_typed_last():
    app = Session("topic=planner").settle().edit("separation", "100")
    assert app.edit("try-plan", "full_lobe").store.scene.length == 320
    app = Session("topic=planner").settle().edit("separation", "x").edit("try-plan", "full_lobe")
    assert "Separation: " in app.regions["cards"]
