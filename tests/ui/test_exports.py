"""Every view's parts can be named in a link, and taken away."""

import csv
import dataclasses
import io
import json
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from microphones import hear, tones
from settling import Session

from mainlobe import InputError, Scene
from mainlobe.labs.two_tones.listening import listening, signal_file
from mainlobe.scene.parts import PLOTS


@pytest.mark.parametrize("view", PLOTS)
def test_every_plot_has_its_name_and_its_data(view, capsys):
    app = Session(f"view={view}&trials=3&plots={','.join(PLOTS[view])}")
    hear(app, tones(1000)).ask(kind="get").settle()
    assert tuple(re.findall('id="card-(.*?)"', app.regions["cards"])) == PLOTS[view]

    for name in re.findall('data-plot="(.*?)"', app.regions["cards"]):
        heading, *rows = csv.reader(io.StringIO(app.export("csv", card=name).decode()))
        is_offered = f'value="csv" data-card="{name}"' in app.regions["cards"]
        assert bool(rows) == is_offered == (name not in ("product", "projection")), name
        assert {len(row) for row in rows} <= {len(heading)}
        numbers = [cell for row in rows for cell in row[1:3] if cell not in ("", "merged")]
        assert np.isfinite(np.array(numbers, dtype=float)).all()
        assert not any(row[0].startswith(("=", "+", "-", "@")) for row in rows)  # no formulas

    if view == "recording":
        return  # its script runs on a file: see the next test
    verdict = json.loads(app.export("json"))["verdict"]
    exec(app.export("python"), {})
    assert verdict in capsys.readouterr().out


def test_the_recording_script_prints_the_pages_numbers(tmp_path):
    app = Session("view=recording&start=0.5&window=blackman")
    content = app.export("sound:original")
    (tmp_path / app.answer["file"]["name"]).write_bytes(content)
    printed = subprocess.check_output([sys.executable, "-c", app.export("python")], cwd=tmp_path)
    results = json.loads(app.export("json"))
    for frequency_hz in (results["peaks"][0]["frequency_hz"], results["fundamental_hz"]):
        assert f"{frequency_hz:.6f}"[:-5].encode() in printed


def test_the_recording_script_has_every_setting():
    script = Session("view=recording&phase-interpolation=quadratic").export("python").decode()
    assert "--phase-interpolation=quadratic" in script
    for field in dataclasses.asdict(Scene().settings).keys() - {"sample_rate", "fft_size"}:
        assert f"--{field.replace('_', '-')}=" in script


def test_the_recordings_json_says_where_each_result_was_measured():
    results = json.loads(Session("view=recording&start=1.5&frame-length=2205").export("json"))
    assert (results["start_s"], results["duration_s"], results["length"]) == (1.5, 0.1, 2205)
    assert results["partials_start_s"] == pytest.approx(0.14, abs=0.01)


@pytest.mark.parametrize("text", ["", "complex=true&phase-origin=start", "snr=10&seed=4&length=33"])
def test_the_wav_file_starts_with_the_frame(text):
    scene = Scene.from_text(text)
    sound = signal_file(scene)
    samples, rate = soundfile.read(io.BytesIO(sound.to_wav()))
    frame = samples[: scene.length] @ [1, 1j] if scene.complex else samples[: scene.length]
    assert rate == 8000
    np.testing.assert_allclose(frame * 10 ** (sound.down_db / 20), scene.samples(), atol=1e-6)


def test_sounds_that_cannot_be_made_say_why():
    with pytest.raises(InputError, match=r"8000\.5 Hz"):
        signal_file(Scene(sample_rate=8000.5))
    with pytest.raises(InputError, match="nothing to hear"):
        listening(Scene(tones=[0.1], sample_rate=1))
    assert listening(Scene(tones=[440, 30_000], sample_rate=1e6)).sample_rate == 48_000


@pytest.mark.parametrize("name", ["wav", "json", "python"])
def test_a_file_has_the_media_type_of_its_kind(name):
    kinds = {"wav": "audio/wav", "json": "application/json", "python": "text/x-python"}
    assert kinds[name] in json.dumps(Session().ask(kind="export", format=name).answer)
