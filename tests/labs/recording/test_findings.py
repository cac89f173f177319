"""The verdict, the table and the plot of a measurement, mostly from entries that are made up."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mainlobe import measure
from mainlobe.cli import main
from mainlobe.dsp.measurement.reading import Entry, MeasuredTone
from mainlobe.io.recording import Source
from mainlobe.labs.recording import measure as lab
from mainlobe.labs.recording.findings import Findings
from mainlobe.plotting import table_of_tones
from mainlobe.plotting.measurement import model_plot
from mainlobe.steps import finish

RATE = 8000
TIME = np.arange(RATE) / RATE
NOISE = np.random.default_rng(0).normal(0, 1e-4, RATE)


def entry(hz, db=0.0, peak=None, **more):
    fitted = {"kind": "steady", "frequency_error_hz": 1e-3, "phase_deg": 0, "phase_error_deg": 1}
    tone = MeasuredTone(hz, db, **(more if "width_hz" in more else fitted | more))
    return Entry(tone, db, round(hz) if peak is None else peak, None)


def findings(*entries, **more):
    entries = sorted(entries, key=lambda one: one.tone.frequency_hz)
    return Findings(entries, {}, RATE, RATE, RATE, is_constant=False, **more)


def ring_down(start_s=0.11):
    """Return 900 Hz with a Q of 40, which starts at -6 dB."""
    known = {"decay_db_per_s": 614, "q": 40, "start_s": start_s, "start_level_db": -6}
    found = entry(900, -6 - 614 * (0.5 - start_s), kind="decaying", **known)
    return found._replace(mean_db=-27)


def measured(*entries):
    result, model = finish(lab.measure_frame(NOISE, RATE, RATE, has_full_scale=False))
    model = replace(model, findings=findings(*entries))
    return replace(result, tones=tuple(one.tone for one in model.findings.entries)), model


def test_the_strongest_leads_and_what_is_curious_comes_last():
    found = findings(
        entry(880, share=0.79),
        entry(50, -28, width_hz=3),
        entry(1760, -6, harmonic=2),
        entry(3000, -70),
    )
    assert found.verdict() == (
        "The peak at 880 Hz is one steady tone. It holds 79 % of the power. "
        "The next strongest, at 1760 Hz (harmonic 2) and 50.0 Hz, are 6 to 28 dB weaker. "
        "The peak at 50.0 Hz, which is 28 dB weaker, is irregular and about 3 Hz wide. "
        "There is one faint peak, at 3000 Hz, which is 70 dB weaker."
    )


@given(
    st.lists(
        st.tuples(st.floats(-900, 900) | st.floats(-2, 2), st.floats(40, 120), st.booleans()),
        max_size=12,
    )
)
def test_no_entry_that_is_40_db_weaker_leads(weak):
    others = [
        entry(1000 + hz, -db, width_hz=5) if is_wide else entry(1000 + hz, -db, peak=1000)
        for hz, db, is_wide in weak
    ]
    found = findings(entry(1000), *others)
    assert found.verdict().startswith("The peak at 1000 Hz is one steady tone.")
    assert sum(map(len, found.groups)) == len(found.entries)


@settings(max_examples=6)
@given(st.sampled_from([1.5, 40, -700]), st.floats(40, 60), st.floats(0, 0.02))
def test_no_signal_that_is_40_db_weaker_leads(away_hz, weaker_db, wander):
    phase = 2 * np.pi * (1000 + away_hz) * TIME + wander * np.cumsum(NOISE / NOISE.std())
    samples = np.cos(2 * np.pi * 1000 * TIME) + 10 ** (-weaker_db / 20) * np.cos(phase) + NOISE
    assert measure(samples, RATE).verdict.startswith("The peak at 1000 Hz is ")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"decay_db_per_s": 0.004, "q": 7e6}, "is one nearly steady tone."),
        ({"glide_hz_per_s": 0.001}, "is one nearly steady tone."),
        ({"decay_db_per_s": -2, "kind": "decaying"}, "is one tone that grows by 2 dB per second."),
        ({"misfit": 0.02}, "The fit leaves 2 % of this peak's power unexplained."),
        ({"misfit": 1e-6, "share": 0.999}, "is one steady tone."),
    ],
)
def test_only_what_matters_is_said(more, words):
    assert findings(entry(1000, **more)).verdict().endswith(words)


def test_bursts_and_a_spacing_are_named():
    assert "7 bursts; use peaks --hop" in findings(entry(697, width_hz=9), bursts=7).verdict()
    assert "No tone" not in findings(bursts=3).verdict()
    assert "lines 107.4 Hz apart" in findings(entry(3000), spacing_hz=107.41).verdict()


def test_the_plot_opens_on_the_strongest_few():
    _, model = measured(entry(440), entry(1234, -6), entry(50, -60, width_hz=4), entry(3900, -70))
    low, high = model.telling_band_hz
    assert 50 < low < 440
    assert 1234 < high < 3900


@pytest.mark.parametrize("start_s", [0.11, 0.8])
def test_a_ring_down_is_shown_where_it_starts(start_s):
    result, model = measured(ring_down(start_s))
    assert f"It starts {start_s:.3f} s into the frame." in model.findings.verdict()
    assert f"It starts {start_s + 2:.3f} s into the file." in model.findings.verdict(2)

    table = table_of_tones.tone_table(result, Source(), 2)
    row = dict(zip((one.heading for one in table.columns), table.rows[0], strict=True))
    assert (row["Start (s)"], row["Level at the start"]) == (2 + start_s, -6)
    assert not {"Level (dBFS)", "Phase (°)"} & set(row)

    names = [one.name for one in model_plot(model).series]
    assert ("tone 1" in names, "irregular" in names) == (True, False)
    assert np.ptp(model.telling_band_hz) > 2 * 900 / 40

    scene = lab.fitted_scene(model.findings.entries, model)
    assert scene.length == round(60 / 614 * RATE)
    assert scene.tones[0].level_db == pytest.approx(-36, abs=0.1)


def test_the_scene_of_a_tone_that_fades_has_its_first_samples():
    samples = np.exp(-40 * TIME) * np.cos(2 * np.pi * 700.3 * TIME + 1)
    _, model = finish(lab.measure_frame(samples + NOISE, RATE, RATE, has_full_scale=False))
    scene = lab.fitted_scene(model.findings.entries, model)
    (tone,), time = scene.tones, TIME[: scene.length] - TIME[: scene.length].mean()
    level_db = tone.level_db - tone.decay_db_per_s * time
    phase = 2 * np.pi * tone.frequency_hz * time + np.radians(tone.phase_deg)
    assert 10 ** (level_db / 20) * np.cos(phase) == pytest.approx(samples[: len(time)], abs=0.01)


def test_shares_and_a_notable_misfit_are_shown():
    result, _ = measured(entry(100, share=0.9, misfit=0.02), entry(200, share=0.05, misfit=1e-5))
    lines = table_of_tones.tone_table(result, Source()).to_text().splitlines()
    assert [line.split()[-3:] for line in lines[2:]] == [
        ["90", "steady", "2"],
        ["1.0", "5", "steady"],
    ]
    shares = {"tones": 0.95, "irregular": 0, "drift": 0.01, "noise": 0.04}
    result = replace(result, shares=shares)
    expected = "The power is 95 % tones, 1 % drift and 4 % noise."
    assert table_of_tones.noise_lines(result, Source())[0] == expected


def test_the_command_folds_faint_rows_and_counts_from_the_files_start(
    tmp_path, monkeypatch, capsys
):
    faint = [entry(1000 + 111 * at, -70 - at) for at in range(7)]
    found = measured(ring_down(), *faint)
    monkeypatch.setattr("mainlobe.cli.measure.with_progress", lambda *_: found)
    np.save(path := tmp_path / "a.npy", NOISE)
    line = ["measure", str(path), "--sample-rate", "8000", "--start", "0.25"]
    main(line)
    out = capsys.readouterr().out
    assert (out.count(" steady"), "leaves out 3 faint rows" in out) == (4, True)
    assert out.count("0.360") == 2
    main([*line, "--json"])
    starts = [tone["start_s"] for tone in json.loads(capsys.readouterr().out)["tones"]]
    assert starts == [0.36] + [None] * 7
