"""The first screen, each topic's rings and example, and the units of the frequency axis."""

import html
import io
import re

import numpy as np
import pytest
import soundfile
from settling import Session
from sweep import control_ends, random_link, visit

from mainlobe import Scene, analyze, window, window_figures
from mainlobe.labs.two_tones import waves
from mainlobe.labs.two_tones.measured import measure_scene
from mainlobe.scene.link import State
from mainlobe.scene.parts import TOPICS, WHOLE_VIEWS
from mainlobe.ui.kit.cards import BEYOND

RINGED = [name for name in TOPICS if name != "live"]  # there the hand would chase a moving plot


def example(topic, more=""):
    return Session(f"v=1&topic={topic}&trials=2&{TOPICS[topic].example}&{more}").settle()


def rings(app):
    return {
        ring.id: (ring, card.plot) for card in app.explorer.sheet.cards for ring in card.handles
    }


def move(app, name, **place):
    """Send what the page sends when a ring is put at these coordinates."""
    markup = re.search(f'<div class="handle" id="{name}-handle".*?>', app.regions["cards"])[0]
    keys = dict(re.findall('data-(x|y)-key="(.*?)"', markup))
    return app.ask(kind="edit", values={keys[axis]: str(at) for axis, at in place.items()})


def verdict(app):
    return html.unescape(re.sub("<.*?>", "", app.regions["verdict"])).replace("\xa0", " ")


def cards(app):
    return [card.key for card in app.explorer.sheet.cards]


def test_only_a_bare_link_opens_the_first_screen():
    for link in ("", "theme=dark"):
        assert cards(Session(link)) == ["slice", "spectrum", "close-up", "table"]
    for link in ("v=1", "length=80", "compact=true"):
        assert cards(Session(link)) == list(WHOLE_VIEWS["two-tones"])


@pytest.mark.parametrize("name", RINGED)
def test_every_topic_has_a_ring_that_can_go_to_both_ends(name):
    opening = example(name)
    assert rings(opening)
    for ring, plot in rings(opening).values():
        for axis, drag, shown in (("x", ring.across, plot.x), ("y", ring.up, plot.y)):
            low, high = (drag and drag.reach) or (shown.low, shown.high)
            states = set()
            for end in (max(low, shown.low), min(high, shown.high)) if drag else ():
                app, key = example(name), ring.id.removesuffix("-handle")
                assert visit(app, lambda: move(app, key, **{axis: end})) == []  # noqa: B023
                assert not app.store.memory.refused
                states.add(app.store.state)
            assert len(states) == 2 * bool(drag), (ring.name, axis)


@pytest.mark.parametrize(
    ("topic", "ring", "place", "outcome"),
    [
        ("resolve", "slice-end", {"x": 10}, "length=160&"),
        ("resolve", "slice-start", {"x": -2.5}, "length=40&"),
        ("sinusoid", "crest", {"x": 0.5, "y": 0.1}, "tone=500:-20:-90&"),
        ("sinusoid", "next-crest", {"x": 7 / 6}, "tone=1000:0:-60&"),
        ("sinusoid", "arrow-tip", {"x": 0, "y": 0.05}, "tone=500:-20:90&"),
        ("cut", "taper", {"x": 2}, "window=tukey:0.5&"),
        ("interpolation", "tone-1", {"x": -0.25}, "tone=1975&"),
        ("parabola", "alpha", {"y": -6}, "three-samples=-6,-3,-6"),
        ("neighbour", "neighbour", {"x": 4, "y": 90}, "tone=2400:0:90&"),
        ("count", "noise-level", {"y": -13}, "snr=10&"),  # the tone's power is −3 dB
    ],
)
def test_a_ring_sets_what_its_place_means(topic, ring, place, outcome):
    assert outcome in move(example(topic), ring, **place).answer["link"]


def assert_rings_in_sight(app, where):
    """The page hides a ring that lies beside its plot."""
    assert rings(app), where
    for card in app.explorer.sheet.cards:
        for ring in card.handles:
            for at, axis in ((ring.x, card.plot.x), (ring.y, card.plot.y)):
                slack = 1e-6 * (axis.low if axis.is_log else axis.high - axis.low)
                assert axis.low - slack <= at <= axis.high * (1 + 1e-9) + slack, (where, ring.name)
        has_arrow = any(re.search("[←→↑↓]", ring.mark) for ring in card.handles)
        assert (BEYOND in card.caption) == has_arrow, where


@pytest.mark.parametrize("name", RINGED)
def test_rings_stay_in_sight_at_both_ends_of_every_slider(name):
    app = example(name)
    opening = app.store.state
    sliders = re.findall('<input[^>]*type="range"[^>]*>', "".join(app.regions.values()))
    for key, end in control_ends(f"topic={name}&{TOPICS[name].example}"):
        if any(f'data-key="{key}"' in slider for slider in sliders):
            app.go_to(opening)
            assert_rings_in_sight(app.edit(key, end), (key, end))


@pytest.mark.parametrize("name", [name for name in TOPICS if TOPICS[name].view != "recording"])
def test_rings_stay_in_sight_in_random_scenes(name):
    app = Session()
    for seed in range(12):
        link = f"{random_link(seed)}&topic={name}&step=frequency"
        assert_rings_in_sight(app.ask(kind="open", text=link), link)


@pytest.mark.parametrize(
    ("link", "name", "mark"),
    [
        ("topic=limit&snr=100", "snr", "→"),
        ("topic=neighbour&length=4096", "neighbour", "→"),
        ("band=2100:2300&axis=radians", "tone-1", "←"),
        ("topic=sinusoid&tone=0", "next-crest", "→"),
    ],
)
def test_a_ring_at_the_edge_changes_its_value_only_when_moved_inwards(link, name, mark):
    app = Session(link)
    (ring, plot), scene = rings(app)[f"{name}-handle"], app.store.scene
    middle = (plot.x.low + plot.x.high) / 2
    assert ring.mark == mark
    assert ring.x in ring.across.reach  # the page lets no arrow key go further
    assert move(app, name, x=ring.x + (ring.x - middle) / 100).store.scene == scene
    ring, _ = rings(move(app, name, x=(ring.x + middle) / 2))[f"{name}-handle"]
    assert app.store.scene != scene
    assert not ring.is_beyond


def test_the_crests_of_a_tone_of_negative_frequency():
    app = Session("topic=sinusoid&complex&tone=-500:0:60")
    for ring, _ in (rings(app)[f"{name}-handle"] for name in ("crest", "next-crest")):
        assert np.cos(2 * np.pi * -500 * ring.x / 1000 + np.pi / 3) == pytest.approx(1)
    assert "tone=-500:0:90&" in move(app, "crest", x=0.5).answer["link"]
    assert "tone=-1000:0:90&" in move(app, "next-crest", x=1.25).answer["link"]


def test_projection_has_a_way_back_to_its_ring():
    assert 'data-key="step"' not in example("projection").regions["cards"]
    assert 'data-key="step"' in example("projection", "step=amplitude").regions["cards"]


@pytest.mark.parametrize("name", TOPICS)
def test_no_words_speak_of_what_a_display_setting_removes(name):
    app = example(name, "drag=false&scale=linear")
    assert not re.search(r"\brings?\b|\bringed", app.regions["cards"] + app.regions["remedies"])
    for card in app.explorer.sheet.cards:
        if card.plot and "dB" in card.caption:
            assert "dB" in card.plot.x.label + card.plot.y.label


def test_the_side_lobes_go_to_the_ring():
    app = move(example("trade-off"), "side-lobe-level", y=-57)
    assert window_figures(app.store.display.compare[1], 120).side_lobe_db == pytest.approx(-57)


def test_a_ring_that_has_left_the_page_changes_nothing():
    app = Session("topic=padding")
    before = app.store.state
    assert app.edit("slice-end-handle:x", "3").error is None
    assert app.store.state == before


def test_a_teachers_list_of_controls_limits_the_rings():
    assert not rings(Session("plots=padding&view=bias&controls=length"))
    assert rings(Session("plots=padding&view=bias&controls=padding"))


def test_a_tab_loads_its_example_unless_the_scene_is_the_users():
    app = Session("").edit("view", "bias")
    assert [tone.frequency_hz for tone in app.store.scene.tones] == [2030]
    assert app.edit("view", "windows").store.display.compare == ("rectangular", "hann")
    assert app.edit("view", "two-tones").store.state == Session("").store.state
    own = app.edit("length", "77").store.scene
    assert app.edit("view", "bias").store.scene == own
    assert app.edit("example", "").store.scene.length == 80


@pytest.mark.parametrize(
    ("axis", "per_hz"),
    [("hz", 1), ("bins", 120 / 8000), ("cycles", 1 / 8000), ("radians", np.pi / 4000)],
)
def test_an_axis_converts_the_plots_the_rings_and_the_zoom(axis, per_hz):
    app = Session(f"axis={axis}&band=1000:3000")
    plot = app.explorer.shown["spectrum"]
    assert axis in plot.x.label.lower()
    assert (plot.x.low, plot.x.high) == pytest.approx((1000 * per_hz, 3000 * per_hz))
    estimates = next(one.x for one in plot.series if one.name == "estimates")
    assert estimates == pytest.approx([one.frequency_hz * per_hz for one in analyze(Scene()).peaks])
    assert move(app, "tone-2", x=2500 * per_hz).store.scene.tones[1].frequency_hz == 2500
    zoom = re.search('data-zoom="(.*?)"', app.regions["cards"])[1]
    app.edit(zoom, f"{1500 * per_hz}:{2600 * per_hz}")
    assert app.store.display.band == pytest.approx((1500, 2600))
    transform = Session(f"topic=trade-off&axis={axis}").explorer.shown["window-levels"]
    assert transform.x.high == pytest.approx(12 * 8000 / 120 * per_hz)


@pytest.mark.parametrize("rate", [8000, 1000])
def test_the_slice_that_is_played_is_the_windowed_one(rate):
    app = Session(f"topic=resolve&tone=250:-20&sample-rate={rate}&length={rate // 50}")
    samples, played_rate = soundfile.read(io.BytesIO(app.export("listen:slice")))
    count = played_rate // 50
    times = (np.arange(count) - (count - 1) / 2) / played_rate
    kept = 0.1 * np.cos(2 * np.pi * 250 * times) * window("hann", count)
    assert samples == pytest.approx(np.pad(kept, played_rate // 5), abs=1e-6)


def test_a_slice_that_cannot_be_played_says_why():
    app = Session("topic=resolve&sample-rate=1e9")
    assert "too short to listen to" in app.ask(kind="export", format="listen:slice").error


@pytest.mark.parametrize("seed", range(60))
def test_the_plain_verdict_is_true_of_a_random_scene(seed):
    app = Session(f"{random_link(seed)}&topic=resolve")
    said, tones = verdict(app), app.answer["result"]["tones"]
    are_resolved = all(tone["status"] == "resolved" for tone in tones)
    assert said.startswith("Resolved") == are_resolved
    assert not re.search("bin|lobe|QIFFT|leak|rule", said)
    assert ("is found" in said) == are_resolved
    if are_resolved:
        stated, limit = re.search(
            r"is ([\d.]+) Hz, within the tolerance of ([\d.]+)", said
        ).groups()
        error_hz = max(abs(tone["frequency_error_hz"]) for tone in tones)
        step = 10 ** -len(stated.partition(".")[2])
        assert error_hz == pytest.approx(float(stated), abs=step / 2)
        assert float(stated) <= float(limit) <= app.store.scene.bin_hz / 2 + step
        assert re.search(f"<td>[+−]?{stated}\xa0Hz</td>", app.regions["cards"])
        return
    if "merge into one peak" in said:
        assert sorted(tone["frequency_error_hz"] is None for tone in tones) == [False, True]
        return
    number = re.search(r"tone (\d+)", said)
    tone = tones[int(number[1]) - 1 if number else 0]
    assert ("no peak" in said) == (tone["frequency_error_hz"] is None)
    assert ("hidden" in said) == (tone["status"] == "masked")
    if found := re.search(r"([\d.]+) Hz too (high|low)", said):
        error_hz = float(found[1]) * (1 if found[2] == "high" else -1)
        assert error_hz == pytest.approx(tone["frequency_error_hz"], rel=0.006)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_drawn_product_adds_up_to_the_spectrum(is_complex):
    scene = Scene(tones=[(1000, -3, 40), 1300], length=64, snr=20, complex=is_complex)
    heights, times = window("hann", 64), (np.arange(64) - 31.5) / 8000
    for hz in (700, 1000, 1234.5):
        shown, scale = waves.probed(measure_scene(scene), hz), (2 - is_complex) / heights.sum()
        direct = abs(np.sum(scene.samples() * heights * np.exp(-2j * np.pi * hz * times)))
        assert shown.total == pytest.approx(scale * direct)
        assert shown.product.heights.sum() == pytest.approx(direct)
        assert abs(waves.joined_arrows(measure_scene(scene), hz)[0][-1]) == pytest.approx(
            scale * direct
        )


def test_the_parabola_is_numpys():
    app = Session("topic=parabola&three-samples=-9.5,-1,-4")
    a, b, c = np.polyfit([-1, 0, 1], [-9.5, -1, -4], 2)
    assert f"p = {-b / 2 / a:.2f}" in verdict(app)
    assert f"at −{b * b / 4 / a - c:.1f} dB" in verdict(app)
    with pytest.raises(ValueError, match="middle level the highest"):
        State().with_text("three-samples=-1,-5,-9")


def test_an_overlay_that_the_scene_does_not_allow_is_named():
    app = Session("tone=2000:0:0:500000&overlay=4000")
    assert "M = 4000 does not suit this scene" in app.regions["cards"]
