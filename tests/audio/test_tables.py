"""Numbers in text, as instruments and spreadsheets write them."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from settling import Session

from mainlobe import InputError
from mainlobe.audio.tables.reading import is_text, read_table
from mainlobe.cli import main
from mainlobe.scene.parts import topics_of

VALUES = np.cos(0.7 * np.arange(300)).round(6)
NOON = datetime(2024, 2, 1, 23, 59, 59)


def table(head, row, step=0.001):
    rows = (
        row.format(
            t=at * step, v=v, n=at, d=NOON + timedelta(seconds=at * step), ms=at * step * 1e3
        )
        for at, v in enumerate(VALUES)
    )
    return "\n".join([head, *rows]) + "\n"


PLAIN = table("time,volts", "{t:.3f},{v}")
TIMED = {
    "plain": (PLAIN, 1000),
    "no header": (table("", "{t:e} {v:e}"), 1000),
    "ms": (table("Time [ms]\tA\tB", "{n}\t{v}\t1"), 1000),
    "µs": (table("t (µs)  U (V)", " {n}  {v}"), 1e6),
    "millis": (table("millis|x", "{ms:.0f}|{v}", 0.02), 50),
    "units row": (table("x-axis,1\nsecond,Volt", "{t:+.6E},{v:+E}", 2e-9), 5e8),
    "rounded": (table("t,x", "{t:.6f},{v}", 1 / 44_100), 44_100),
    "six digits": (table("t,x", "{t:g},{v}", 1 / 2560), 2560),
    "commas": (table("Zeit;Wert", "{t:.3f};{v};").replace(".", ","), 1000),
    "quoted": (table('"t","x"', '"{t:.3f}","{v}"').replace(".", ","), 1000),
    "spaces and commas": (table("t x", "{t:.3f} {v}").replace(".", ","), 1000),
    "titles": ("Rig 7\nRate,2000\n2024-02-01\n\n" + PLAIN.replace("\n0.1", "\n,\n\n0.1"), 1000),
    "tektronix": (table("", ",,,{t:.3f},{v},").replace(",,,", "Points,300,,", 1), 1000),
    "index": (table(",time_s,state,x", "{n},{t},ok,{v}"), 1000),
    "time last": (table("x,Time", "{v},{t}"), 1000),
    "iso": (table("when,x", "{d:%Y-%m-%dT%H:%M:%S.%f}+01:00,{v}", 0.01), 100),
    "midnight": (table("when;x", "{d:%H:%M:%S,%f};{v}", 0.5), 2),
    "date and time": (table("", "{d:%d.%m.%Y %H:%M:%S} {v}", 10), 0.1),
    "month first": (table("when,x", "{d:%m/%d/%Y %I:%M %p},{v}", 3600), 1 / 3600),
    "month's name": (table("when,x", "{d:%d %b %Y %H:%M:%S},{v}", 2), 0.5),
    "serial days": (table("Date,x", "45000.{n:03d},{v}"), 1 / 86.4),
    "unix": (table("timestamp,x", "1706831999{n:03d},{v}"), 1000),
    "unix seconds": (table("timestamp,x", "1706831999.{n:03d},{v}"), 1000),
}
UNTIMED = [
    table("", "{v}"),
    table("Title, with a comma\nvalue", "{v}").replace(".", ","),
    table("sample,T", "{n},{v}"),
    table("delay (ms),b", "{v},{n}"),
]


@pytest.mark.parametrize("name", TIMED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_the_rate_comes_from_the_times(name, encoding):
    text, rate = TIMED[name]
    data = text.replace("\n", "\r\n" if "16" in encoding else "\n").encode(encoding)
    assert is_text(data)
    recording = read_table(data, name)
    assert (recording.sample_rate, recording.warning) == (pytest.approx(rate, rel=1e-12), "")
    np.testing.assert_array_equal(recording.channels[0], VALUES)


@pytest.mark.parametrize("text", UNTIMED, ids=range(len(UNTIMED)))
def test_without_times_the_rate_is_asked_for(text):
    with pytest.raises(InputError, match="--sample-rate"):
        read_table(text.encode(), "a")
    np.testing.assert_array_equal(read_table(text.encode(), "a", 50).channels[0], VALUES)


@pytest.mark.parametrize(
    ("row", "becomes", "words"),
    [
        (50, "0.048,OVER", "'OVER' in row 50"),
        (50, "0.048,", "a gap in row 50"),
        (50, "0.048", "a gap in row 50"),
        (50, "0.048,nan", "'nan' in row 50"),
        (2, "0.000,NaN", "'NaN' in row 2"),
        (2, "n/a,1.5", "'n/a' in row 2"),
        (301, "Total,3", "'Total' in row 301"),
        (50, "0.0482,1", "uneven times: row 50"),
        (50, "0.047,1", "uneven times: row 50"),
        (50, "", "uneven times: row 51"),
    ],
)
def test_a_fault_is_named_by_its_row(row, becomes, words):
    lines = PLAIN.split("\n")
    lines[row - 1] = becomes
    with pytest.raises(InputError, match=words):
        read_table("\n".join(lines).encode(), "a")


@pytest.mark.parametrize(
    ("text", "words"),
    [("12,345\n7,891\n" * 9, "one number or two"), ("12:30,1\n12:31,2\n" * 9, "hours or minutes")],
)
def test_what_is_ambiguous_is_not_guessed(text, words):
    with pytest.raises(InputError, match=words):
        read_table(text.encode(), "a")


@given(st.lists(st.text('01.,;-e:/ \t"t(#', max_size=9), max_size=12), st.integers(1, 6))
def test_any_text_is_read_or_refused(lines, times):
    try:
        recording = read_table("\n".join(lines * times).encode(), "a")
    except InputError:
        return
    assert recording.sample_rate > 0
    assert np.isfinite(recording.channels).all()


def test_the_command_picks_a_column_and_amplitude_1_reads_0_db(tmp_path, capsys):
    (path := tmp_path / "log.txt").write_text(table("a,b", "0,{v}"))
    assert main(["peaks", str(path), "--sample-rate=0.5", "--channel=2", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    peak = max(found["peaks"], key=lambda peak: peak["level_db"])
    assert found["sample_rate"] == 0.5
    assert [peak["frequency_hz"], peak["level_db"]] == pytest.approx(
        [0.35 / 2 / np.pi, 0], abs=1e-3
    )


@pytest.mark.parametrize("rate", ["1e-6", "0.5", "50", "2560", "250k", "1e12"])
def test_the_page_asks_for_a_rate_and_shows_any(rate):
    app = Session().ask(kind="file", step="header", name="a", data=UNTIMED[0].encode())
    assert 'id="file-rate-refusal"' in app.regions["controls"]
    assert "Your sound" in app.edit("file-rate", rate).regions["verdict"]
    for topic in (*topics_of("recording"), "all"):
        assert app.edit("topic", topic).settle().error is None
    peak = max(json.loads(app.export("json"))["peaks"], key=lambda peak: peak["level_db"])
    cycles = peak["frequency_hz"] / app.store.recording.sample_rate
    assert cycles == pytest.approx(0.7 / 2 / np.pi, rel=1e-4)
