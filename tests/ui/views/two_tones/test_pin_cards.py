"""Pins, as the page shows and changes them."""

import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import get_window
from settling import Session

from mainlobe import InputError, Scene, analyze
from mainlobe.scene.link import State, open_link
from mainlobe.scene.pins import live_label, pinned
from mainlobe.ui.still_figure import still_figure

MANUAL = (Path(__file__).parents[4] / "docs" / "compare.md").read_text()
# Peaks in Hz for M = 20, 30, 40 and 80, with the lower tone a cosine and then a sine
IN_PHASE = [[2099.036], [1939.440, 2245.784], [1962.843, 2236.387], [1987.353, 2212.368]]
SINE = [[1834.023, 2367.513], [1931.464, 2255.876], [1987.505, 2199.001], [1997.452, 2199.790]]


def labels(state):
    return [live_label(state), *(pin.label for pin in pinned(state))]


def series(plot):
    return {one.name: one for one in plot.series}


@pytest.mark.parametrize(
    ("link", "names"),
    [
        ("pin=window=blackman;length=120", ["Hann", "Blackman"]),
        ("pin=window=blackman&pin=length=200", ["Hann, M = 120", "Blackman", "M = 200"]),
        ("pin=length=120", ["Hann, M = 120", "Hann, M = 120 (pinned)"]),
        ("overlay=120,60", ["M = 120", "M = 120 (pinned)", "M = 60"]),
        ("pin=fft-size=256", ["L = 4", "N = 256"]),
        ("fft-size=128&overlay=200", ["M = 120, N = 128", "M = 200, L = 4"]),
        ("pin=sampling=periodic", ["Midpoint sampling", "Periodic sampling"]),
    ],
)
def test_a_label_names_what_differs(link, names):
    assert labels(State().with_text(link)) == names


@pytest.mark.parametrize("text", ["hann", "length=", "length=1", "tone=3", "window=nothing"])
def test_a_bad_pin_is_left_out_of_a_link_alone(text):
    state, problems = open_link(f"pin={text}&pin=length=50&length=60", State())
    assert len(problems) == 1
    assert labels(state) == ["M = 60", "M = 50"]


def test_a_pin_keeps_the_analysis_and_follows_the_tones():
    app = Session("topic=resolve")
    assert "pins" not in app.answer["result"]
    assert "This analysis is pinned" in app.edit("pin-add", "").regions["cards"]
    assert "already pinned" in app.edit("pin-add", "").error
    app.edit("window", "blackman").edit("fft-size", "999").edit("tone-2-frequency", "2300")
    assert app.answer["result"]["pins"] == [analyze(Scene(tones=[2000, 2300])).to_dict()]
    assert json.loads(app.export("json"))["pins"] == app.answer["result"]["pins"]


@pytest.mark.parametrize(
    "link",
    [
        "pin=window=blackman;fft-size=256",
        "overlay=30,40",
        "fft-size=128&overlay=200",
        "pin=length=9&pin=length=8&pin=length=7&pin=length=6&overlay=5",
    ],
)
def test_choosing_a_pin_swaps_it_with_the_live_analysis(link):
    app = Session(link)
    for slot in range(len(pinned(app.store.state))):
        live, scenes = app.store.scene, [pin.scene for pin in pinned(app.store.state)]
        app.edit(f"pin-live-{slot}", "")
        assert app.store.scene == scenes[slot]
        assert pinned(app.store.state)[slot].scene == live


def test_a_pin_keeps_its_colour_and_a_fifth_is_refused():
    app = Session("overlay=20,30,40,50")
    assert "room for 4 pins" in app.edit("pin-add", "").regions["cards"]
    before = series(app.explorer.shown["spectrum"])
    app.edit("pin-remove-1", "").edit("pin-remove-1", "")
    after = series(Session(app.answer["link"]).explorer.shown["spectrum"])
    assert "M = 30" not in after
    for name in ("M = 20", "M = 40", "M = 50"):
        assert (after[name].color, after[name].dash) == (before[name].color, before[name].dash)
    assert pinned(app.edit("pin-add", "").store.state)[1].scene == app.store.scene
    with pytest.raises(InputError, match="5 pins were given"):
        State().with_text("&".join(["pin=length=9"] * 5))


def test_what_clears_pins_and_what_keeps_them():
    link = "topic=resolve&pin=length=50&overlay=60"
    assert len(Session(link).ask(kind="set", text="tone=500").answer["result"]["pins"]) == 2
    assert len(pinned(Session(link).edit("topic", "all").store.state)) == 2
    assert not Session(link).ask(kind="set", text="pin=").store.display.has_pins
    assert not Session(link).edit("example", "").store.display.has_pins
    assert not Session(link).edit("lesson", "part-the-tones").store.display.has_pins
    app = Session(f"{link}&lesson=menu")
    entry = re.search(r'data-key="set" value="([^"]*)"', app.regions["lesson"])[1]
    assert not app.edit("set", entry).store.display.has_pins


@pytest.mark.parametrize("panels", ["false", "true"])
def test_a_pin_that_does_not_suit_says_so_and_cannot_be_chosen(panels):
    app = Session(f"pin=fft-size=64&panels={panels}")
    assert "N = 64 does not suit this scene" in app.regions["cards"]
    assert app.answer["result"]["pins"] == [None]
    assert app.edit("pin-live-0", "").store.scene == Scene()


def test_a_figure_whose_analysis_is_fixed_has_no_buttons_for_pins():
    cards = Session("pin=length=50&controls=tone-1-phase").regions["cards"]
    assert "M = 50" in cards
    assert 'data-key="pin-' not in cards


@pytest.mark.parametrize("seed", range(16))
def test_every_curve_mark_and_row_is_that_of_the_pinned_scene(seed):
    rng = np.random.default_rng(seed)
    tones = [
        (rng.uniform(1500, 2500), -rng.integers(40), rng.integers(180)) for _ in range(1 + seed % 3)
    ]
    live = Scene(tones=tones, snr=30 if seed % 4 == 1 else None, complex=seed % 5 == 0)
    window, length = str(rng.choice(["blackman", "hamming", "boxcar"])), int(rng.integers(8, 100))
    pins = f"pin=window={window};length={length};sampling=symmetric&pin=estimator=jacobsen"
    scenes = [
        live.replace(window=window, length=length, sampling="symmetric"),
        live.replace(estimator="jacobsen"),
    ]
    app = Session(f"{live.to_text()}&{pins}&topic=resolve&scale=linear")
    drawn, names = series(app.explorer.shown["spectrum"]), labels(app.store.state)
    table = next(card for card in app.explorer.sheet.cards if card.key == "table").tables[0]
    rows = list(csv.DictReader(io.StringIO(table.to_csv())))
    word = "Bias" if live.snr is None else "Error"
    for name, scene in zip(names, [live, *scenes], strict=True):
        analysis = analyze(scene)
        marks = drawn["estimates" if scene == live else f"estimates, {name}"]
        assert marks.x == [peak.frequency_hz for peak in analysis.peaks]
        own = [row for row in rows if row["Analysis"] == name]
        for row, tone in zip(own, analysis.tones, strict=True):
            assert row["Status"] == tone.status
            assert (float(row[word]) if row[word] else None) == tone.frequency_error_hz
    curve, heights = drawn[names[1]], get_window(window, length, fftbins=False)
    inside = (curve.x > 1) & (curve.x < 3999)
    probes = np.exp(-2j * np.pi * np.outer(curve.x[inside], np.arange(length)) / 8000)
    expected = abs(probes @ (heights * scenes[0].samples())) / heights.sum()
    assert curve.y[inside] == pytest.approx(expected * (1 if live.complex else 2), abs=1e-4)


@pytest.mark.parametrize(
    ("figure", "count", "peaks_hz"), [("5.7", 4, IN_PHASE), ("5.8", 4, SINE), ("5.9", 1, SINE)]
)
def test_the_manuals_links_give_the_chapters_figures(figure, count, peaks_hz):
    link = re.search(rf"\| {figure} \| `(.*)`", MANUAL)[1]
    plots = [panel.plot for panel in still_figure(link, {}).panels]
    assert len(plots) == count
    assert len({(plot.x, plot.y) for plot in plots}) == 1
    drawn = {name: one for plot in plots for name, one in series(plot).items()}
    names = ["estimates", *(f"estimates, M = {length}" for length in (30, 40, 80))]
    for name, expected in zip(names, peaks_hz, strict=True):
        assert drawn[name].x == pytest.approx(expected, abs=1e-3)


def test_each_step_of_a_drag_redraws_every_panel():
    app = Session("topic=resolve&overlay=60,200&panels=true")
    app.ask(kind="edit", values={"tone-2-frequency": "2300"}, dragging=True, brief=True)
    assert list(app.answer["plots"]) == ["spectrum", "pin-1", "pin-2"]


def test_panels_are_one_plot_to_the_embed_builder_and_fill_a_presentation():
    app = Session("topic=resolve&overlay=60&panels=true")
    boxes = re.findall(r'name="plots" value="([^"]*)"[^>]*>([^<]*)', app.export("embed").decode())
    assert [key for key, _ in boxes] == ["slice", "spectrum", "close-up", "table"]
    assert dict(boxes)["spectrum"] == "Spectrum"
    assert list(app.edit("present", "true").explorer.shown) == ["spectrum", "pin-1"]


def test_the_script_analyses_the_pins_too(capsys):
    script = Session("fft-size=128&pin=window=blackman&overlay=200").export("python")
    scope = {}
    exec(script, scope)
    assert scope["pins"] == {
        "Blackman": Scene(window="blackman", fft_size=128),
        "M = 200, L = 4": Scene(length=200),
    }
    assert str(analyze(Scene(length=200)).tones[0]) in capsys.readouterr().out
