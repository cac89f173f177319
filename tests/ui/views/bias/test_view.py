"""The Bias view's labs and its map."""

import re

import numpy as np
import pytest
from settling import Session
from sweep import random_link

from mainlobe import Scene, analyze
from mainlobe.dsp.accuracy.lone_tone import padding_for_bias
from mainlobe.dsp.windows.shapes import Window
from mainlobe.labs.bias import accuracy
from mainlobe.labs.two_tones import separation
from mainlobe.labs.two_tones.measured import measure_scene
from mainlobe.scene.link import State
from mainlobe.steps import finish
from mainlobe.ui.state.edits import apply_edit


@pytest.mark.parametrize("origin", ["center", "start"])
@pytest.mark.parametrize(
    ("tones", "control"), [([2000], "pair-1-2-up"), ([(900, 0, 50), 700], "pair-1-2-down")]
)
def test_a_click_on_the_map_puts_the_scene_there(origin, tones, control):
    state = apply_edit(State(Scene(tones=tones, phase_origin=origin)), control, "2.37:-125")
    here = separation.place(measure_scene(state.scene))
    assert here.separation_bins == pytest.approx(2.37)
    assert here.phase_deg == pytest.approx(-125, abs=0.05)


def test_the_live_tables_are_the_chapters():
    table = finish(accuracy.padding_table(Window("kaiser", 100)))
    assert table["Rectangular"] == pytest.approx([2.1, 4.1, 4.1, 3.3, 2.6, 2.1, 1.7], abs=0.1)
    assert table["Blackman"] == pytest.approx([1, 1.8, 1.8, 1.5, 1.2, 1, 1], abs=0.1)
    windows = [Window(name, 512) for name in (*accuracy.TABLE_WINDOWS, "kaiser")]
    limits = [0.01, 0.001, *(1 / hz for hz in accuracy.TABLE_FREQUENCIES_HZ)]
    assert table == {
        window.label: [np.ceil(100 * padding_for_bias(window, limit)) / 100 for limit in limits]
        for window in windows
    }


def test_audibility_turns_at_the_just_noticeable_difference():
    # The nearest FFT sample is 500 Hz, where 1.75 Hz is just noticeable.
    scenes = [Scene(tones=[hz], length=160, padding=1, estimator="bin") for hz in (501.6, 501.9)]
    assert [accuracy.audibility(measure_scene(scene).analysis).audible for scene in scenes] == [
        (False,),
        (True,),
    ]


def test_an_overlaid_length_peaks_where_the_chapter_says():
    link = "window=rect&length=80&phase-origin=start&overlay=20&band=1500:2700&scale=linear"
    series = Session(link).explorer.shown["spectrum"].series
    curve = next(one for one in series if one.name == "M = 20")
    frequency_hz, amplitude = curve.x, curve.y
    assert frequency_hz[amplitude.argmax()] == pytest.approx(2099, abs=1.5)
    assert 20 * np.log10(amplitude.max()) == pytest.approx(2.763, abs=0.002)


def test_estimators_are_ranked_between_the_samples():
    cards = Session("view=bias&plots=estimators,phase-rules").settle().regions["cards"]
    remarks = ("This scene is a special case", "all three methods have no phase bias")
    assert [cards.count(remark) for remark in remarks] == [1, 1]
    order = re.findall('data-key="estimator" value="(.*?)"', cards)
    assert (order[0], order[-1]) == ("least-squares", "bin")
    other = Session("view=bias&tone=2003&tone=2200:0:40&plots=estimators,phase-rules").settle()
    assert not any(remark in other.regions["cards"] for remark in remarks)


@pytest.mark.parametrize(
    "link",
    [
        "window=rect&padding=1.25",
        "padding=1",
        "window=flattop",
        "estimator=qifft-linear&padding=1",
        "estimator=bin",
    ],
)
def test_the_captions_hold_for_real_tones_on_the_screen(link):
    app = Session(f"view=bias&complex&{link}")
    scene, words = app.store.scene, "".join(app.regions.values())
    offsets = np.linspace(0, 0.5, 81)
    tones = [
        analyze(scene.replace(tones=(40 + at) * 8000 / scene.fft_length)).tones[0] for at in offsets
    ]
    at_most_hz = float(re.search(r"which is ([\d.e−]+)", words)[1].replace("−", "-"))
    assert max(abs(tone.frequency_error_hz) for tone in tones) <= at_most_hz
    stated = re.search(r"Level bias\. The bias is worst near offset ±([\d.]+)", words)
    level_db = np.abs([tone.level_error_db for tone in tones])
    assert offsets[level_db.argmax()] == pytest.approx(float(stated[1]), abs=0.011)


@pytest.mark.parametrize("seed", range(25))
def test_the_worst_bias_is_stated_in_one_way(seed):
    app = Session(f"{random_link(seed)}&view=bias&plots=frequency-bias,padding")
    (bound,) = re.findall("at most .*? of a bin", str(app.explorer.sheet.verdict))
    assert [bound in card.summary for card in app.explorer.sheet.cards] == [True, True]


def reason_of_neighbour(link):
    """Why the pair is not resolved, after a check of that reason against the scene's numbers."""
    app = Session(f"{link}&topic=neighbour")
    said, scene = str(app.explorer.sheet.verdict), app.store.scene
    reason = said.partition(", since ")[2]
    assert bool(reason) == ("not both resolved" in said)
    if not (named := re.match(r"tone (\d+)", reason)):
        return reason
    tone = analyze(scene).tones[int(named[1]) - 1]
    hz, error_hz = tone.frequency_hz, abs(tone.frequency_error_hz)
    assert tone.status != "resolved"
    if level := re.search(r"([\d.]+) dB too (loud|quiet)", reason):
        error_db = float(level[1]) * (1 if level[2] == "loud" else -1)
        assert error_db == pytest.approx(tone.level_error_db, abs=0.05)
        assert abs(tone.level_error_db) > 3
    elif "half a bin" in reason:
        assert error_hz > scene.bin_hz / 2
    elif "mirror image" in reason:
        assert error_hz > 2 * min(hz, scene.sample_rate / 2 - hz) / 10
    elif "neighbour" in reason:
        assert error_hz > float(re.search(r"([\d.]+) bins and", said)[1]) * scene.bin_hz / 10.1
    else:
        assert tone.status == "masked"
        assert scene.snr is not None
    return reason


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ("tone=0:0:60&tone=2000", "tone 1 reads 6.0 dB too quiet"),
        ("tone=2000&tone=2120:0:180&length=80", "distance to its neighbour"),
        ("tone=60:0:90&tone=2000&length=80", "distance to its mirror image"),
        ("tone=1000:0:0:30000:2000&tone=3000", "half a bin"),
        ("tone=1000&tone=3000:-40&snr=10", "tone 2 is weaker than the noise"),
    ],
)
def test_neighbour_says_why_a_pair_is_not_resolved(link, reason):
    assert reason in reason_of_neighbour(link)


def test_the_reason_of_neighbour_is_true_of_random_scenes():
    assert sum(bool(reason_of_neighbour(random_link(seed))) for seed in range(150)) >= 5
