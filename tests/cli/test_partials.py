"""mainlobe partials."""

import json

import numpy as np
import pytest
import soundfile

from mainlobe.cli import main

K, TIME_S = np.arange(1, 9)[:, None], np.arange(8000) / 8000
NOTE = 0.1 * np.sin(2 * np.pi * K * 220 * np.sqrt(1 + 1e-3 * K**2) * TIME_S).sum(axis=0)


@pytest.fixture
def run(tmp_path, capsys):
    def run(channels, *flags):
        soundfile.write(tmp_path / "note.wav", np.transpose(channels), 8000)
        return main(["partials", str(tmp_path / "note.wav"), *flags]), *capsys.readouterr()

    return run


def test_json_and_table(run):
    status, out, _ = run([NOTE], "--json")
    note = json.loads(out)
    assert status == 0
    assert [note["fundamental_hz"], note["inharmonicity"]] == pytest.approx([220, 1e-3], rel=1e-3)
    assert [one["level_db"] for one in note["partials"]] == pytest.approx([-20] * 8, abs=0.05)
    assert "f0 = 220.00" in run([NOTE])[1]


def test_a_silent_channel_has_no_pitch(run):
    status, out, _ = run([NOTE, 0 * NOTE], "--channel", "2", "--json")
    note = json.loads(out)
    assert (status, note["fundamental_hz"], note["inharmonicity"]) == (0, None, None)
    assert note["partials"] == []
    assert "No pitch" in run([0 * NOTE])[1]


def test_opposite_channels_do_not_vanish(run):
    _, out, err = run([NOTE, -NOTE])
    assert "f0 = 220.00" in out
    assert "opposite phase" in err


def test_a_missing_channel_is_refused(run):
    status, out, err = run([NOTE], "--channel", "2")
    assert (status, out) == (2, "")
    assert "channel 2" in err


def test_start_and_duration_choose_the_note(run):
    notes = [np.append(NOTE, 0.3 * np.sin(2 * np.pi * 330 * TIME_S))]
    note = json.loads(run(notes, "--start", "1.2", "--duration", "0.5", "--json")[1])
    assert [note["start_s"], note["duration_s"]] == [1.2, 0.5]
    assert note["fundamental_hz"] == pytest.approx(330, abs=0.01)
    for flags in (["--start", "3"], ["--start", "-1"], ["--duration", "0"], ["--duration", "x"]):
        status, out, err = run(notes, *flags)
        assert (status, out) == (2, "")
        assert flags[0][2:] in err


def test_vibrato_and_two_tones_in_words(run):
    sung = 0.5 * np.sin(2 * np.pi * 440 * TIME_S + 2.4 * np.sin(2 * np.pi * 5.5 * TIME_S))
    assert "Vibrato: 5.5 Hz, 52 cents" in run([sung])[1]
    pair = 0.3 * (np.sin(2 * np.pi * 440 * TIME_S) + np.sin(2 * np.pi * 490 * TIME_S))
    assert "two tones, at 440 and 490 Hz" in run([pair])[1]
