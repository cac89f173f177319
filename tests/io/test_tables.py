"""Numbers in text, as instruments and spreadsheets write them."""

import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from settling import Session
from text_tables import VALUES, read, table

from mainlobe import InputError
from mainlobe.cli import main
from mainlobe.scene.parts import topics_of

PLAIN = table("time (s),volts", "{t:.3f},{v}")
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
    "titles": ("Rig 7\nRate,1000\n2024-02-01\n\n" + PLAIN.replace("\n0.1", "\n,\n\n0.1"), 1000),
    "tektronix": (table("", ",,,{t:.3f},{v},").replace(",,,", "Points,300,,", 1), 1000),
    "index": (table(",time_s,state,x", "{n},{t},ok,{v}"), 1000),
    "time last": (table("x,Time", "{v},{t}"), 1000),
    "iso": (table("when,x", "{d:%Y-%m-%dT%H:%M:%S.%f}+01:00,{v}", 0.01), 100),
    "midnight": (table("when;x", "{d:%H:%M:%S,%f};{v}", 0.5), 2),
    "date and time": (table("", "{d:%d.%m.%Y %H:%M:%S} {v}", 10), 0.1),
    "month first": (table("when,x", "{d:%m/%d/%Y %I:%M %p},{v}", 3600), 1 / 3600),
    "month's name": (table("when,x", "{d:%d %b %Y %H:%M:%S},{v}", 2), 0.5),
    "serial days": (table("Date,x", "45000.{n:03d},{v}"), 1 / 86.4),
    "days": (table("Time (d),x", "{t:.7f},{v}", 1 / 24), 1 / 3600),
    "foreign": (table("Muda,x", "{t:.3f},{v}"), 1000),
    "foreign and last": (table("x,Muda", "{v},{t:.3f}"), 1000),
    "foreign unit": (table("Aika [ms],x", "{n},{v}"), 1000),
    "factor": (table("time (10 ms),x", "{n},{v}"), 100),
    "unit in cells": (table("", "{ms:.1f} ms | level: {v} V", 0.02), 50),
    "labels": (table("", "t:{n}ms,ax:{v},ay:1"), 1000),
    "loose labels": (table("Starting 2 sensors", "t = {n} ms  ax = {v}, ay = 1"), 1000),
    "monitor": (table("10:00:00.000 -> Ready", "{d:%H:%M:%S.%f} -> ax:{v},ay:1", 0.01), 100),
    "line break": (table('t (s),"x\nraw",note', '{t:.3f},{v},"a\n1,2"'), 1000),
    "inch marks": (table("t (s),x,note", '{t:.3f},{v},5" disk'), 1000),
    "repeated heading": (PLAIN.replace("0.150,", "time (s),volts\n0.150,"), 1000),
    "colours": (table("t (s),x", "\x1b[32m{t:.3f},{v}\x1b[0m"), 1000),
    "a unit for words": (table("t (s),x,note\n,,text", "{t:.3f},{v},ok"), 1000),
    "numbers above": ("300\n1,2\n" + PLAIN, 1000),
    "unix": (table("timestamp,x", "1706831999{n:03d},{v}"), 1000),
    "unix seconds": (table("timestamp,x", "1706831999.{n:03d},{v}"), 1000),
}
UNIT_IS_ASSUMED = (
    *("no header", "rounded", "six digits", "commas", "quoted", "spaces and commas", "tektronix"),
    *("time last", "serial days", "unix", "unix seconds", "foreign", "foreign and last"),
)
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
    sound = read(data)
    assert sound.sample_rate == pytest.approx(rate, rel=1e-12)
    assert bool(sound.warning) == ("no unit" in sound.warning) == (name in UNIT_IS_ASSUMED)
    np.testing.assert_array_equal(sound.samples, VALUES)
    np.testing.assert_array_equal(read(data, rate=7).samples, VALUES)


@pytest.mark.parametrize("text", UNTIMED, ids=range(len(UNTIMED)))
def test_without_times_the_rate_is_asked_for(text):
    with pytest.raises(InputError, match="--sample-rate"):
        read(text)
    np.testing.assert_array_equal(read(text, rate=50).samples, VALUES)


def with_row(row, becomes, text=PLAIN):
    lines = text.split("\n")
    lines[row - 1] = becomes
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("row", "becomes", "words"),
    [
        (50, "0.048,OVER", "'OVER' in row 50"),
        (50, "0.048,", "an empty cell in row 50"),
        (50, "0.048", "an empty cell in row 50"),
        (50, "0.048,nan", "'nan' in row 50"),
        (50, "0.048,1e99", "'1e99' in row 50"),
        (50, "0.048,3 A", "'3 A' in row 50"),
        (2, "0.000,NaN", "'NaN' in row 2"),
        (2, "0.000,broken", "'broken' in row 2"),
        (301, "0.299,NaN", "'NaN' in row 301"),
    ],
)
def test_a_missing_value_is_named_by_its_row(row, becomes, words):
    sound, is_inside = read(with_row(row, becomes)), row == 50
    done = "bridged" if is_inside else "left out"
    assert sound.warning == f"One value is missing ({words}), and was {done}."
    wanted = np.delete(VALUES, row - 2)
    wanted = np.insert(wanted, 48, (VALUES[47] + VALUES[49]) / 2) if is_inside else wanted
    np.testing.assert_allclose(sound.samples, wanted)


@pytest.mark.parametrize(("row", "cell"), [(2, "n/a"), (50, "soon")])
def test_a_bad_time_is_refused_with_its_row(row, cell):
    with pytest.raises(InputError, match=f"'{cell}' in row {row}"):
        read(with_row(row, f"{cell},1.5"))


def test_text_among_the_rows_is_refused_unless_times_show_that_nothing_is_missing():
    with pytest.raises(InputError, match="'reconnecting' in row 150"):
        read(with_row(150, "reconnecting", table("v", "{v}")), rate=1)
    sound = read(PLAIN.replace("0.150,", "reconnecting\n0.150,"))
    assert "'reconnecting' in row 152" in sound.warning
    np.testing.assert_array_equal(sound.samples, VALUES)


@pytest.mark.parametrize("mark", ["NaN", "", "ERR", "----", "sensor lost"])
@pytest.mark.parametrize("dead", [slice(7, 8), slice(-51, None), slice(10, None), slice(0, 200)])
def test_a_fault_in_one_column_spoils_and_renumbers_no_other(mark, dead):
    rows = [[f"{at / 1000}", "0.25", f"{value}"] for at, value in enumerate(VALUES)]
    for row in rows[dead]:
        row[1] = mark
    text = "t (s),a,b\n" + "".join(",".join(row) + "\n" for row in rows)
    np.testing.assert_array_equal(read(text, 2).samples, VALUES)
    first, stop, _ = dead.indices(300)
    if stop - first < 150:
        assert f"in row {2 + first}" in read(text, 1).warning
        return
    with pytest.raises(InputError, match=f"{stop - first} of the 300.*row {2 + first}.*another"):
        read(text, 1)


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("End of log\n", "from row 302 on"),
        ("\nTotal,3\nMean,0.5\n", "from row 303 on"),
        ("Statistics\n1,2\n3,4\n", "from row 302 on"),
        ("0.3", "Row 302 .* is incomplete"),
        ("0.300,", "Row 302 .* is incomplete"),
        ("0.300,-", "Row 302 .* is incomplete"),
        ("0.300,-8.6", "Row 302 .* is incomplete"),
        ("0.300,-8.60000e\0\0\0", "Row 302 .* is incomplete"),
    ],
)
def test_a_footer_or_half_a_line_is_left_out_with_a_warning(ending, words):
    sound = read(table("t (s),v", "{t:.3f},{v:.5e}") + ending)
    assert re.search(words, sound.warning)
    np.testing.assert_array_equal(sound.samples, VALUES)


def test_a_spoilt_first_row_is_not_dropped_in_silence():
    sound = read(with_row(2, "about 0.000,1.0"))
    assert (sound.source.column, len(sound.samples)) == ("volts", 299)
    assert sound.warning == "Row 2 ('about 0.000,1.0') cannot be read, and was left out."


def test_a_long_table_with_an_odd_row_reads_as_a_short_one():
    rows = [f"{at},{at % 7}\n" for at in range(9000)]
    rows[5000] = "# a remark\n5000,\N{MINUS SIGN}2\n"
    wanted = np.arange(9000) % 7 * np.where(np.arange(9000) == 5000, -1, 1)
    np.testing.assert_array_equal(read("t (s),x\n" + "".join(rows)).samples, wanted)


def test_a_whole_last_line_needs_no_line_break():
    sound = read(PLAIN.strip())
    assert (len(sound.samples), sound.warning) == (300, "")


@pytest.mark.parametrize("column", ["a", "A", "a (mV)", "A [mV]", " a mV", 2])
def test_a_column_is_chosen_by_its_name(column):
    source = read(table("t (s),z (V),a [mV]", "{t},1,{v}"), column).source
    assert (source.column, source.unit, source.level_unit) == ("a", "mV", "dB re 1 mV")


@pytest.mark.parametrize(
    ("column", "words"), [("t", "choose 1 'x' or 2 'x'"), ("x", "names several; choose 1 or 2")]
)
def test_a_name_must_fit_one_column_of_samples(column, words):
    with pytest.raises(InputError, match=words):
        read(table("t,x,x", "{t},1,{v}"), column)


def test_cells_in_changing_units_are_converted():
    for separator in " ,":
        cells = [f"{v}{separator}V" if abs(v) > 0.3 else f"{v * 1000}{separator}mV" for v in VALUES]
        sound = read("".join(f"{at} ms,{cell}\n" for at, cell in enumerate(cells)))
        assert (sound.sample_rate, sound.source.unit, sound.warning) == (1000, "V", "")
        np.testing.assert_allclose(sound.samples, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        table("t (s),level (dBm)", "{t},{v}"),
        table("t (s),level_dB", "{t},{v}"),
        table("t,level\ns,dBFS", "{t},{v}"),
        table("", "{t} s,{v} dB"),
        table("Sample Rate: 8000 Hz. Sample values on dB scale.", "{v}"),
        table("Vertical Units,dBV\nt (s),v", "{t},{v}"),
    ],
    ids=range(6),
)
def test_levels_in_db_are_refused(text):
    with pytest.raises(InputError, match=r"in dB.*sign"):
        read(text)


@pytest.mark.parametrize("head", ["I,Q", "i (V),q (V)", "re,im", "Real,Imag", "I_data,Q_data"])
def test_columns_headed_i_and_q_are_complex(head):
    text = table(f"t (s),{head}", "{t},{v},2")
    np.testing.assert_array_equal(read(text).samples, VALUES + 2j)
    np.testing.assert_array_equal(read(text, 1).samples, VALUES)


def test_other_columns_are_complex_only_on_request():
    text = table("t (s),I (A),Q (C)", "{t},{v},2")
    np.testing.assert_array_equal(read(text).samples, VALUES)
    np.testing.assert_array_equal(read(text, as_complex=True).samples, VALUES + 2j)
    with pytest.raises(InputError, match="no channel of the same length follows"):
        read(text, 2, as_complex=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("12,345\n7,891\n" * 9, "one number or two"),
        ("12:30,1\n12:31,2\n" * 9, "hours and minutes .* or minutes and seconds"),
        (table("Time (s)", "{t}"), "times but no column of samples"),
    ],
    ids=range(3),
)
def test_what_is_ambiguous_is_not_guessed(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@given(st.lists(st.text('01.,;-e:/ \t"t(#V|', max_size=9), max_size=12), st.integers(1, 6))
def test_any_text_is_read_or_refused(lines, times):
    try:
        sound = read("\n".join(lines * times))
    except InputError:
        return
    assert sound.sample_rate > 0
    assert np.isfinite(sound.samples).all()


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
    assert "Your data" in app.edit("file-rate", rate).regions["verdict"]
    for topic in (*topics_of("recording"), "all"):
        assert app.edit("topic", topic).settle().error is None
    peak = max(json.loads(app.export("json"))["peaks"], key=lambda peak: peak["level_db"])
    cycles = peak["frequency_hz"] / app.store.recording.sample_rate
    assert cycles == pytest.approx(0.7 / 2 / np.pi, rel=1e-4)


@pytest.mark.parametrize(
    ("units", "late", "expected"),
    [("m V", "5 mm,5 V", 0.005), ("V m", "5 mV,5 m", 0.005), ("V A", "5 A,5 V", None)],
)
def test_a_unit_that_changes_late_in_a_column_is_noticed(units, late, expected):
    own, other = units.split()
    rows = [f"{at % 7}.5 {own},{at % 5} {other}" for at in range(9000)]
    text = "\n".join([*rows[:8001], late, *rows[8001:]]) + "\n"
    if expected is None:
        with pytest.raises(InputError, match=r"'5 A.* in row 8002"):
            read(text, rate=1)
    else:
        assert read(text, rate=1).samples[8001] == pytest.approx(expected)


def test_a_stray_zero_byte_is_named_like_any_bad_cell():
    lines = PLAIN.split("\n")
    lines[9] = lines[9].replace(",", ",\0")
    assert "in row 10)" in read("\n".join(lines)).warning
