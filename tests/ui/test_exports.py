"""Every view's parts can be named in a link, and taken away."""

import csv
import importlib
import io
import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from mainlobe import InputError, Scene
from mainlobe.labs.signal import scene_samples
from mainlobe.labs.two_tones.listening import listening, signal_file
from mainlobe.scene.link import State
from mainlobe.scene.parts import CONTROLS, PLOTS
from mainlobe.ui.exports import export
from mainlobe.ui.store import Store


@pytest.mark.parametrize("view", PLOTS)
def test_every_plot_has_its_name_and_its_data(view, capsys):
    store = Store(State().with_text(f"view={view}&trials=3"))
    render = importlib.import_module(f"mainlobe.ui.views.{view.replace('-', '_')}.view").render
    sheet = render(store)
    while store.is_busy:
        store.work()
        sheet = render(store)
    assert tuple(card.key for card in sheet.cards) == PLOTS[view]
    assert set(sheet.controls) <= set(CONTROLS)

    for card in filter(lambda card: card.plot, sheet.cards):
        heading, *rows = csv.reader(io.StringIO(export(store, sheet, "csv", card.key)[1].decode()))
        assert rows, card.key
        assert {len(row) for row in rows} == {len(heading)}
        assert np.isfinite(np.array([row[1:3] for row in rows], dtype=float)).all()
        assert not any(row[0].startswith(("=", "+", "-", "@")) for row in rows)  # no formulas

    if view == "recording":
        return  # its script runs on a file: see the next test
    verdict = json.loads(export(store, sheet, "json", None)[1])["verdict"]
    exec(export(store, sheet, "python", None)[1], {})
    assert verdict in capsys.readouterr().out


def test_the_recording_script_prints_the_pages_numbers(tmp_path):
    store = Store(State().with_text("view=recording&start=0.5&window=blackman"))
    file, content = export(store, None, "sound:original", None)
    (tmp_path / file["name"]).write_bytes(content)
    script = export(store, None, "python", None)[1].decode()
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).decode(
        errors="replace"
    )
    results = json.loads(export(store, None, "json", None)[1])
    for frequency_hz in (results["peaks"][0]["frequency_hz"], results["fundamental_hz"]):
        assert f"{frequency_hz:.6f}"[:-5] in printed


@pytest.mark.parametrize("text", ["", "complex=true&phase-origin=start", "snr=10&seed=4&length=33"])
def test_the_wav_file_starts_with_the_frame(text):
    scene = Scene.from_text(text)
    sound = signal_file(scene)
    samples, rate = soundfile.read(io.BytesIO(sound.to_wav()))
    frame = samples[: scene.length] @ [1, 1j] if scene.complex else samples[: scene.length]
    assert rate == 8000
    np.testing.assert_allclose(frame * 10 ** (sound.down_db / 20), scene_samples(scene), atol=1e-6)


def test_sounds_that_cannot_be_made_say_why():
    with pytest.raises(InputError, match=r"8000\.5 Hz"):
        signal_file(Scene(sample_rate=8000.5))
    with pytest.raises(InputError, match="nothing to hear"):
        listening(Scene(tones=[0.1], sample_rate=1))
    assert listening(Scene(tones=[440, 30_000], sample_rate=1e6)).sample_rate == 48_000
