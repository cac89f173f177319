"""The commands say what they read, in the file's own units."""

import json
import re

import numpy as np
import pytest
import soundfile

import mainlobe
from mainlobe.cli import main

COUNT = np.arange(4000)
COMMANDS = [["peaks"], ["partials"], ["notes"], ["resynth", "out.wav"]]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    volts = 2 * np.cos(2 * np.pi * 440 * COUNT / 8000)
    np.savetxt("scope.csv", np.c_[COUNT / 8, 0 * volts, volts], "%g", ",", header="t (ms),A,U (V)")
    pressure = 1013 + 1.5 * np.cos(2 * np.pi * COUNT / 144)
    np.savetxt("log.csv", np.c_[10 * COUNT, pressure], "%.8g", ",", header="t (min),p (hPa)")
    iq = 0.5 * np.exp(2j * np.pi * -312.5e3 * COUNT / 2e6)
    soundfile.write("iq.wav", np.c_[iq.real, iq.imag], 2_000_000, "FLOAT")


def run(capsys, *arguments):
    assert main(list(arguments)) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS, ids=lambda words: words[0])
def test_the_first_line_and_the_json_name_the_source(command, capsys):
    arguments = command[0], "scope.csv", *command[1:], "--channel=U"
    lines = run(capsys, *arguments).splitlines()
    assert lines[0] == "Read 4,000 samples of 'U' (V) at 8000 Hz, from its times."
    assert "dBFS" not in "".join(lines)
    assert json.loads(run(capsys, *arguments, "--json"))["source"] == {
        "column": "U",
        "unit": "V",
        "samples": 4000,
        "sample_rate": 8000,
        "rate_from": "times",
        "full_scale": None,
        "center_frequency_hz": None,
        "complex": False,
        "other_columns": [],
    }


@pytest.mark.parametrize(
    ("flags", "unit", "level"), [([], "dB re 1 V", "6.02"), (["--full-scale=4"], "dBFS", "-6.02")]
)
def test_levels_are_in_the_files_unit_unless_full_scale_is_given(flags, unit, level, capsys):
    *_, heading, _, row = run(
        capsys, "peaks", "scope.csv", "--channel=2", "--count=1", *flags
    ).splitlines()
    assert re.split(r"\s{2,}", heading.strip()) == [
        "peak Hz",
        "std error",
        f"level {unit}",
        "phase deg",
    ]
    assert row.split()[2] == level


@pytest.mark.parametrize("command", ["measure", "peaks"])
def test_only_slow_data_get_a_period(command, capsys):
    hours = re.search(r"11\.57\d.* (\S+) h ", run(capsys, command, "log.csv"))[1]
    assert float(hours) == pytest.approx(24, abs=0.002)
    assert "period" not in run(capsys, command, "scope.csv").lower()


def test_a_slow_log_gets_a_prefix_and_no_notes(capsys):
    lines = run(capsys, "peaks", "log.csv", "--count=1").splitlines()
    assert "at 1.666667 mHz (one every 10 min)" in lines[0]
    assert (lines[3].split()[:2], lines[5].split()[0]) == (["peak", "µHz"], "11.574")
    (peak,) = json.loads(run(capsys, "peaks", "log.csv", "--count=1", "--json"))["peaks"]
    assert {"note", "cents"} <= peak.keys()
    assert re.search(r"f0 = 11\.57\d µHz, standard error \S+\n", run(capsys, "partials", "log.csv"))
    warning, _ = json.loads(run(capsys, "peaks", "log.csv", "--length=280", "--json"))["warnings"]
    assert re.match(r"The peak at 11\.\d\d µHz is closer to 0 Hz than the 14\S* µHz", warning)


@pytest.mark.parametrize("command", COMMANDS[:3], ids=lambda words: words[0])
def test_data_that_is_no_sound_gets_neither_notes_nor_cents(command, capsys):
    printed = run(capsys, *command, "scope.csv", "--channel=U")
    assert re.search(r"440\.0|439\.99", printed)
    assert not re.search("A4|cents", printed)


def test_two_channels_as_i_and_q_keep_the_sign(capsys):
    found = json.loads(run(capsys, "peaks", "iq.wav", "--complex", "--count=1", "--json"))
    (peak,) = found["peaks"]
    assert (peak["frequency_hz"], peak["level_db"]) == pytest.approx((-312.5e3, -6.02), rel=1e-3)
    assert (found["source"]["samples"], found["source"]["complex"]) == (4000, True)
    samples, rate = mainlobe.load("iq.wav", complex=True)
    assert mainlobe.find_peaks(samples, rate, count=1).frequency_hz == pytest.approx([-312.5e3])


@pytest.mark.parametrize("command", COMMANDS[1:], ids=lambda words: words[0])
def test_the_commands_for_sounds_refuse_complex_samples(command, capsys):
    assert main([command[0], "iq.wav", *command[1:], "--complex"]) == 2
    assert "complex (I/Q)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "rate"), [("2.4MHz", 2.4e6), ("2.4 M", 2.4e6), ("5 mHz", 5e-3), ("1GHz", 1e9)]
)
def test_a_rate_may_have_any_prefix_that_is_printed(text, rate):
    assert mainlobe.load("scope.csv", channel=1, sample_rate=text)[1] == rate
