"""`mainlobe measure`, and `peaks --hop`."""

import json

import numpy as np
import pytest
import soundfile

import mainlobe
from mainlobe.cli import main

TIME = np.arange(8000) / 8000
GEARBOX = np.cos(2 * np.pi * 1480.3 * TIME) + 0.4 * np.cos(2 * np.pi * 1481.5 * TIME)
GEARBOX += np.random.default_rng(0).normal(0, 0.01, 8000)


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("gear.csv", np.c_[TIME, 0 * TIME, GEARBOX], "%.17g", ",", header="t (s),x,a (g)")
    mains = np.cos(2 * np.pi * np.cumsum(np.linspace(49.95, 50.04, 24_000)) / 400)
    soundfile.write("mains.wav", np.append(mains / 2, np.zeros(4000)), 400)


def run(capsys, line):
    return main(line.split()), *capsys.readouterr()


def test_the_json_is_that_of_the_function(capsys):
    found = json.loads(
        run(capsys, "measure gear.csv --channel a --start 0.1 --length 7000 --json")[1]
    )
    expected = mainlobe.measure(GEARBOX[800:7800], 8000).to_dict()
    assert {key: found[key] for key in expected} == expected
    assert (found["start_s"], found["source"]["unit"], len(found["tones"])) == (0.1, "g", 2)


def test_the_report_has_the_verdict_and_error_bars_in_the_files_unit(capsys):
    status, out, err = run(capsys, "measure gear.csv --channel 2")
    assert (status, err) == (0, "")
    assert "The peak at 1480 Hz is two tones, 1.2 Hz apart." in out
    assert all(words in out for words in ("M = 8000", "dB re 1 g", "1481.500", " ± ", "g per √Hz"))


def test_iq_gets_its_sign_and_a_full_scale_gives_the_bits(capsys):
    wave = 100 * np.exp(-2j * np.pi * 0.123456 * np.arange(4000))
    np.save("iq.npy", np.rint(wave))
    found = json.loads(run(capsys, "measure iq.npy --sample-rate 1M --full-scale 128 --json")[1])
    assert max(found["tones"], key=lambda one: one["level_db"])["frequency_hz"] == pytest.approx(
        -123_456
    )
    assert found["distortion"]["enob"] == pytest.approx(8, abs=0.05)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("measure gear.csv --length 9000", "8000 or fewer"),
        ("measure gear.csv --length 8", "16 or more"),
        ("measure gear.csv --length -1", "16 or more"),
        ("measure gear.csv --start 1", "start earlier"),
        ("peaks mains.wav --hop 0", "hop: 0 s is too short"),
        ("peaks mains.wav --hop soon", "hop"),
    ],
)
def test_bad_flags_get_one_message(capsys, line, words):
    status, out, err = run(capsys, line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_hop_follows_the_mains(capsys):
    found = json.loads(run(capsys, "peaks mains.wav --hop 10 --count 1 --json")[1])
    assert [frame["start_s"] for frame in found["frames"]] == [0, 10, 20, 30, 40, 50, 60]
    *sounding, silent = found["frames"]
    for frame in sounding:
        expected_hz = 49.95 + 0.09 * frame["time_s"] / 60
        assert frame["peaks"][0]["frequency_hz"] == pytest.approx(expected_hz, abs=1e-3)
    assert silent["peaks"] == []
    _, out, err = run(capsys, "peaks mains.wav --hop 10 --count 1")
    assert [line.split()[:2] for line in out.splitlines()[5:7]] == [
        ["3", "49.954"],
        ["13", "49.969"],
    ]
    assert err.count("\n") <= 1
