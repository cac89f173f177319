"""Each row of a sweep is what `analyze` gives for that scene."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from mainlobe import InputError, Scene, analyze, sweep
from mainlobe.cli import main
from mainlobe.dsp.peaks.estimators import ESTIMATORS

FIELDS = {
    "frequency": ("frequency_hz", 1700, 2500),
    "level": ("level_db", -70, 20),
    "phase": ("phase_deg", -180, 180),
    "glide": ("glide_hz_per_s", -2e4, 2e4),
    "decay": ("decay_db_per_s", -900, 900),
}
SETTINGS = {"length": (8, 200), "padding": (1, 8), "window-parameter": (1, 12), "snr": (-10, 60)}


def scene_at(scene, control, value):
    if control in FIELDS:
        last = replace(scene.tones[-1], **{FIELDS[control][0]: value})
        return scene.replace(tones=[*scene.tones[:-1], last])
    if control == "window-parameter":
        return scene.replace(window=f"kaiser:{value}")
    return scene.replace(**{control: value})


@pytest.mark.parametrize("seed", range(45))
def test_each_row_is_the_analysis_of_its_scene(seed):
    draw, control = np.random.default_rng(seed), [*FIELDS, *SETTINGS][seed % 9]
    tones = draw.uniform([1800, -40, -180], [2400, 0, 180], (draw.integers(1, 4), 3))
    scene = Scene(
        tones=tones.tolist(),
        window="kaiser" if "window" in control else str(draw.choice(["hann", "rectangular"])),
        length=int(draw.integers(30, 130)),
        complex=bool(draw.integers(2)),
        phase_origin=str(draw.choice(["center", "start"])),
        estimator=str(draw.choice([*ESTIMATORS])),
        snr=None if draw.random() < 0.7 else 25,
    )
    values = draw.uniform(*(FIELDS | SETTINGS)[control][-2:], 6)
    values = values.round() if control == "length" else values
    result = sweep(scene, f"tone-{len(tones)}-{control}" if control in FIELDS else control, values)
    assert result.values.tolist() == values.tolist()
    for row, value in enumerate(values.tolist()):
        tones = analyze(scene_at(scene, control, value)).tones
        assert result.status[row].tolist() == [tone.status for tone in tones]
        for name in ("frequency_error_hz", "level_error_db"):
            wanted = np.array([getattr(tone, name) for tone in tones], dtype=float)
            np.testing.assert_allclose(getattr(result, name)[row], wanted, atol=1e-6)


def test_the_louder_tone_gets_a_shared_peak_in_every_row():
    result = sweep(Scene(tones=[2000, 2000]), "tone-2-level", [-0.5, 0.5])
    assert np.isnan(result.frequency_error_hz).tolist() == [[False, True], [True, False]]


def test_the_default_values_are_those_of_the_slider_that_the_scene_allows():
    assert sweep(Scene(), "tone-1-phase").values[[0, 1, -1]].tolist() == [-180, -175, 180]
    assert sweep(Scene(length=8, fft_size=8), "length").values.tolist() == [4, 5, 6, 7, 8]


def test_a_sweep_is_strict_json_and_can_be_pickled_and_drawn():
    result = sweep(Scene(), "length", [120, 30])
    shown = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert shown["frequency_error_hz"][1].count(None) == 1
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == shown
    assert "merged" in copy.plot().svg
    assert "M = 120" not in copy.plot().svg
    assert "Sweep" in repr(copy) + copy._repr_html_()
    assert "tone 2" in sweep(Scene(), "snr", [20]).plot().svg


@pytest.mark.parametrize(
    ("control", "values", "words"),
    [
        ("probe", None, "probe"),
        ("tone-3-phase", None, "no tone 3"),
        ("window-parameter", None, "Hann window has no parameter"),
        ("length", [2], "length: 2"),
        ("length", [], "none were given"),
        ("length", 80, "no list"),
        ("snr", range(10**9), "too many"),
        ("snr", [1, np.nan], "values"),
        ("snr", [[1, 2]], "values"),
    ],
)
def test_bad_input_gets_a_plain_message(control, values, words):
    with pytest.raises(InputError, match=words):
        sweep(Scene(), control, values)


def test_the_command_prints_the_same_sweep(capsys):
    flags = ["sweep", "tone-2-phase", "--length=70"]
    assert main([*flags, "--values=-180:0:3", "--json"]) == 0
    wanted = sweep(Scene(length=70), "tone-2-phase", [-180, -90, 0])
    assert json.loads(capsys.readouterr().out) == wanted.to_dict()
    assert main([*flags, "--values=-180,-90,0"]) == 0
    assert capsys.readouterr().out.count("merged") == (wanted.status == "merged").sum() > 0
    assert main([*flags, "--values=0:180"]) == 2
    assert "FROM:TO:COUNT" in capsys.readouterr().err
