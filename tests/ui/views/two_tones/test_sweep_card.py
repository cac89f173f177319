"""The sweep's card shows `mainlobe.sweep`, and keeps its curves while the slider moves."""

import json
import re

import numpy as np
import pytest
from settling import Session

from mainlobe import Scene, sweep


def card(app):
    return next(one for one in app.explorer.sheet.cards if one.key == "sweep")


def curve(app, name):
    return next(one for one in card(app).plot.series if one.name == name)


@pytest.mark.parametrize(
    ("link", "keys"),
    [
        ("topic=resolve&play=tone-2-phase", "slice spectrum sweep table"),
        ("topic=resolve&play=probe", "slice spectrum close-up table"),
        ("topic=resolve&sweep=snr&present=true", "spectrum sweep"),
        ("sweep=padding", "spectrum sweep table close-up separation time"),
        ("topic=sinusoid&play=tone-1-phase", "samples phasor"),
        ("plots=spectrum&play=tone-1-phase", "spectrum"),
        ("plots=sweep", "sweep"),
    ],
)
def test_the_card_appears_where_it_is_asked_for(link, keys):
    assert [one.key for one in Session(link).explorer.sheet.cards] == keys.split()


@pytest.mark.parametrize("link", ["play=tone-2-phase", "lesson=weak-tone&sweep=length"])
def test_the_spectrum_and_the_sweep_share_the_first_row(link):
    explorer = Session(link).explorer
    first_row = [(one.key, one.is_wide) for one in explorer.sheet.cards[:2]]
    assert first_row == [("spectrum", False), ("sweep", False)]
    step = {"kind": "edit", "values": {"tone-2-phase": "9"}, "dragging": True, "brief": True}
    assert '"card wide"' not in json.loads(explorer.respond(step).reply)["card"]


def test_the_curves_shading_and_caption_are_those_of_the_sweep():
    app = Session("plots=sweep&length=70&pin=window=blackman;length=200").settle()
    live = sweep(Scene(length=70), "tone-2-phase")
    pin = sweep(Scene(window="blackman", length=200), "tone-2-phase")
    series, errors_hz = card(app).plot.series, live.frequency_error_hz[:, 1]
    line, dots = (one for one in series if one.name == "tone 2")
    drawn = line.y.copy()
    drawn[np.isin(live.values, dots.x)] = dots.y
    np.testing.assert_allclose(drawn, errors_hz)
    assert np.isnan(line.y).tolist() == (live.status == "merged").any(axis=1).tolist()
    pinned, _ = (one for one in series if one.name.startswith("tone 1, "))
    np.testing.assert_allclose(pinned.y, pin.frequency_error_hz[:, 0], atol=1e-9)
    stretches = [one.x for one in series if one.name == "merged"]
    is_shaded = [any(low <= value <= high for low, high in stretches) for value in live.values]
    assert is_shaded == (live.status == "merged").any(axis=1).tolist()
    assert 0 < sum(is_shaded) < len(is_shaded)
    said = re.findall(r"([+-][\d.]+)\sHz", card(app).caption.replace("−", "-"))
    wanted = [np.nanmin(line.y), np.nanmax(line.y)]
    assert [*map(float, said)] == pytest.approx(wanted, rel=0.005)


def test_a_pin_that_holds_the_swept_setting_stays_level():
    app = Session("plots=sweep&sweep=padding&pin=padding=1").settle()
    pinned, _ = (one for one in card(app).plot.series if one.name.startswith("tone 1, "))
    assert np.ptp(pinned.y) == 0 < np.ptp(curve(app, "tone 1").y)


@pytest.mark.parametrize(
    ("control", "value"),
    [("tone-2-phase", 90), ("tone-1-frequency", 1950), ("padding", 2), ("snr", 30)],
)
def test_a_step_moves_the_ring_and_keeps_the_curves_and_axes(control, value):
    app = Session(f"topic=resolve&sweep={control}").settle()
    before = card(app)
    app.ask(kind="edit", values={control: str(value)}, dragging=True, brief=True)
    assert {"spectrum", "sweep"} <= app.answer["plots"].keys()
    assert "regions" not in app.answer
    after = card(app.ask(kind="edit", values={control: str(value)}, dragging=True))
    assert after.job is before.job
    assert (after.plot.x, after.plot.y) == (before.plot.x, before.plot.y)
    assert after.handles[0].x == value
    assert card(app.edit("window", "blackman")).job is not before.job


def test_the_curves_are_computed_while_a_slider_plays():
    app = Session("topic=resolve&play=tone-2-phase")
    for phase in range(2000):
        step = {"tone-2-phase": str(phase)}
        app.ask(kind="edit", values=step, dragging=True, brief=True, playing=True)
        if not card(app).job.is_running:
            break
    assert (card(app).job.fresh.status == "resolved").all()


def test_a_slider_that_the_scene_lacks_is_explained():
    assert "there is no tone 3" in Session("sweep=tone-3-phase").regions["cards"]


@pytest.mark.parametrize(
    ("link", "x", "wanted"),
    [
        ("sweep=length", "64", Scene(length=64)),
        ("sweep=snr", "30", Scene(snr=30)),
        ("sweep=tone-2-frequency&axis=bins", "36", Scene(tones=[2000, 2400])),
    ],
)
def test_the_ring_sets_the_slider(link, x, wanted):
    assert Session(f"plots=sweep&{link}").edit("sweep-handle:x", x).store.scene == wanted


def test_a_few_huge_errors_do_not_flatten_the_curve():
    assert 5 < card(Session("sweep=length").settle()).plot.y.high < 200
