"""The Recording view on tables, arrays and I/Q."""

import html
import io
import json
import re
import subprocess
import sys

import numpy as np
import pytest
import sweep
from settling import Session

import mainlobe
from mainlobe.scene.parts import topics_of

COUNT = np.arange(2000)
IQ = 0.5 * np.exp(2j * np.pi * -312.5e3 * COUNT / 2e6)
META = {
    "global": {"core:datatype": "cf32_le", "core:sample_rate": 2e6},
    "captures": [{"core:sample_start": 0, "core:frequency": 100e6}],
}
PAIR = {"a.sigmf-meta": json.dumps(META).encode(), "a.sigmf-data": IQ.astype("<c8").tobytes()}


def csv(heading, *columns):
    np.savetxt(stream := io.BytesIO(), np.transpose(columns), "%.9g", ",", header=heading)
    return {"a.csv": stream.getvalue()}


TONE = np.cos(2 * np.pi * COUNT / 144)
FILES = {
    "log": csv("t (min),p (hPa)", 10 * COUNT, 1013 + 1.5 * TONE),
    "tiny": csv("t (ns),U (V)", COUNT, 1e-9 * TONE),
    "constant": csv("t (s),U (V)", COUNT[:9], np.ones(9)),
    "headed": csv("t (us),I,Q", COUNT / 2, IQ.real, IQ.imag),
    "two": csv("t (us),<b>a,b", COUNT / 2, IQ.real, IQ.imag),
    "dead": csv("t (s),a,b", COUNT, np.where(COUNT < 9, TONE, np.nan), TONE),
    "sigmf": PAIR,
}


def opened(files, *, is_native=False):
    app = Session("topic=peaks", is_native=is_native)
    for name, data in files.items():
        app.ask(kind="file", step="header", name=name, data=data)
    return app


def words(app, region):
    return " ".join(html.unescape(re.sub("<.*?>", " ", app.regions[region])).split())


@pytest.mark.parametrize("name", FILES)
def test_every_topic_and_export_works_or_says_why_not(name):
    app = opened(FILES[name])
    for topic in (*topics_of("recording"), "all"):
        faults = sweep.visit(app, lambda topic=topic: app.edit("topic", topic))
        assert (
            faults == [] or name == "dead" or faults == ["no card"] * (name in ("headed", "sigmf"))
        )
        assert "<b>" not in "".join(app.regions.values())
        assert not re.search(r"dBFS|[Cc]ents\)|attack", words(app, "cards") + words(app, "verdict"))
        for export in ("json", "peaks", "python", "wav"):
            assert app.ask(kind="export", format=export).error or app.file


def test_a_log_is_shown_in_its_own_units_without_its_offset():
    app = opened(FILES["log"])
    assert "is 11.574 µHz (period 24.00 h), at 3.5 dB re 1 hPa" in words(app, "verdict")
    assert "2,000 samples of 'p' (hPa) at 1.666667 mHz" in words(app, "controls")
    shown = app.explorer.shown
    assert 1011 < shown["waveform"].y.low < shown["waveform"].y.high < 1015
    assert shown["spectrogram"].image.values.max() == pytest.approx(3.5, abs=1.5)
    assert "at −6.0 dBFS" in words(app.edit("full-scale", "3"), "verdict")
    assert "dB re 1 hPa" in words(app.edit("full-scale", ""), "verdict")


@pytest.mark.parametrize("is_native", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_a_sigmf_pair_opens_in_either_order(order, is_native):
    first, second = list(PAIR)[::order]
    app = opened({first: PAIR[first]}, is_native=is_native)
    assert f"choose it together with '{second}'" in app.error
    app.ask(kind="file", step="header", name=second, data=PAIR[second])
    assert "is −312.50 kHz from the centre, or 99.68750 MHz, at −6.0" in words(app, "verdict")
    image = app.explorer.shown["spectrogram"]
    row = image.image.values[:, 100].argmax() / len(image.image.values)
    assert image.y.low + row * (image.y.high - image.y.low) == pytest.approx(-312.5e3, abs=8e3)


def test_two_columns_become_i_and_q_on_request(tmp_path):
    app = opened(FILES["two"])
    assert "is 312.50 kHz" in words(app, "verdict")
    assert "is −312.50 kHz" in words(app.edit("iq", "true"), "verdict")
    (tmp_path / "a.csv").write_bytes(FILES["two"]["a.csv"])
    script = [sys.executable, "-c", app.export("python").decode()]
    assert "-312.500" in subprocess.check_output(script, cwd=tmp_path, text=True)


def test_a_dead_column_is_named_and_another_can_be_chosen():
    app = opened(FILES["dead"])
    assert "'nan' in row 11" in words(app, "verdict")
    assert "6.944 mHz" in words(app.edit("channel", "2"), "verdict")
    assert "'nan' in row 11" in app.edit("channel", "1").error


def test_a_typed_rate_can_be_taken_back():
    app = opened(FILES["tiny"]).edit("file-rate", "144")
    assert "at 144 Hz, as given" in words(app, "controls")
    assert "at 1 GHz, from its times" in words(app.edit("file-rate", ""), "controls")


def test_a_needed_rate_cannot_be_taken_back():
    app = opened(csv("U (V)", TONE)).edit("file-rate", "144").edit("file-rate", "")
    assert app.error.endswith("give one here.")
    assert "1.0000 Hz" in words(app, "verdict")


def test_complex_samples_keep_their_sign_in_a_notebook():
    reply = mainlobe.explorer(samples=IQ, sample_rate=2e6, view="peaks").__panel__().reply
    assert "−312.50" in json.loads(reply)["regions"]["verdict"]
