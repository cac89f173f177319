"""Files that can be read in several ways: each is read rightly, or the doubt is named."""

import io
import json
import pickle
from datetime import datetime, timedelta

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from text_tables import VALUES, read, table

from mainlobe import InputError, load
from mainlobe.cli import main

HOUR_S, DAY_S, YEAR_S = 3600, 86_400, 365.25 * 86_400
FIRST = datetime(2019, 11, 20, 21)


def dated(head, row, step):
    """A table with a row for each of VALUES. `step` is a timedelta, or a number of months."""
    dates = [FIRST + at * step for at in range(300)] if isinstance(step, timedelta) else []
    dates = dates or [
        datetime(1980 + at * step // 12, at * step % 12 + 1, 1) for at in range(len(VALUES))
    ]
    years = (d.year + (d.timetuple().tm_yday + 14) / 365.25 for d in dates)
    rows = (
        row.format(d=d, y=y, v=v, q=d.month // 3 + 1)
        for d, y, v in zip(dates, years, VALUES, strict=True)
    )
    return "\n".join([head, *rows]) + "\n"


HOURLY, DAILY, QUARTERS = timedelta(hours=1), timedelta(days=1), timedelta(minutes=15)
CALENDARS = [
    ("", "{d:%Y %m %d %H} {v}", HOURLY, HOUR_S),
    ("year,month,day,hour,level", "{d:%Y,%m,%d,%H},{v}", HOURLY, HOUR_S),
    ("#YY MM DD hh mm WVHT", "{d:%Y %m %d %H} 50 {v}", HOURLY, HOUR_S),
    ("", "7 {d:%Y %m %d %H %M} {v}", QUARTERS, 900),
    ("", "{d:%d;%m;%Y};{v}", DAILY, DAY_S),
    ("", "{d:%m;%d;%Y;%H};{v}", HOURLY, HOUR_S),
    ("year doy hour x", "{d:%Y %j %H} {v}", HOURLY, HOUR_S),
    ("date,x", "{d:%Y%m%d},{v}", DAILY, DAY_S),
    ("", "{d:%Y%m%d%H%M},{v}", QUARTERS, 900),
    ("date,hour,x", "{d:%Y-%m-%d,%H},{v}", HOURLY, HOUR_S),
    ("date,time,x", "{d:%Y-%m-%d},{d.hour}:{d:%M},{v}", QUARTERS, 900),
    ("time,date,x", "{d:%H:%M,%d.%m.%Y},{v}", QUARTERS, 900),
    ("", "{d:%Y %m %d %H:%M:%S} {v}", QUARTERS, 900),
    ("", "{d:%Y;%m};{y:.3f};{v};-1.0", 1, YEAR_S / 12),
    ("year,month,decimal date,mean", "{d:%Y,%m},{y:.4f},{v}", 1, YEAR_S / 12),
    ("Month,x", "{d:%Y-%m},{v}", 1, YEAR_S / 12),
    ("", "{d:%Y%m} {v}", 1, YEAR_S / 12),
    ("when,x", "{d.month}/1/{d.year},{v}", 1, YEAR_S / 12),
    ("", "{y:.3f} {v}", 1, YEAR_S / 12),
    ("year,quarter,x", "{d:%Y},{q},{v}", 3, YEAR_S / 4),
    ("", "{d:%Y %m %d} {y:.3f} {v}", DAILY, DAY_S),
    ("when,x", "{d:%Y}Q{q},{v}", 3, YEAR_S / 4),
]


@pytest.mark.parametrize(("head", "row", "step", "step_s"), CALENDARS)
def test_a_calendar_gives_the_times_and_is_never_the_data(head, row, step, step_s):
    sound = read(text := dated(head, row, step))
    np.testing.assert_array_equal(sound.samples, VALUES)
    assert 1 / sound.sample_rate == pytest.approx(step_s, rel=1e-9)
    np.testing.assert_array_equal(read(text, rate=12).samples, VALUES)


def test_whole_years_are_years_unless_a_rate_is_stated():
    text = "".join(f"{1700 + at} {value}\n" for at, value in enumerate(VALUES))
    sound = read(text)
    assert (1 / sound.sample_rate, "as years" in sound.warning) == (pytest.approx(YEAR_S), True)
    assert read("fs = 50 Hz\n" + text).sample_rate == 50


def test_the_printed_number_is_the_one_that_chooses_the_column():
    text = dated("", "{d:%Y;%m};{y:.3f};{v};{v}1;-1.0", 1)
    source = read(text).source
    assert str(source).startswith("Read 300 samples of channel 2 (no unit)")
    assert str(source).endswith("The file also has channel 3 and channel 4.")
    # These chose the same column before a calendar was known.
    for channel in (2, "channel 2", "column 4"):
        np.testing.assert_array_equal(read(text, channel).samples, VALUES)


@pytest.mark.parametrize(
    "heading", ["t / 1e-3 s", "t (10^-3 s)", "t [10⁻³ s]", "Time ×10^-3 s", "t / 10^(-3) s"]
)
def test_a_power_of_ten_belongs_to_the_unit(heading):
    sound = read(table(f"{heading},u", "{n},{v}"))
    assert (sound.sample_rate, sound.warning) == (1000, "")


@pytest.mark.parametrize("unit", ["ticks", "1/256 s", "ms/8"])
def test_a_unit_that_is_not_understood_is_named(unit):
    text = table(f"time ({unit}),u", "{n},{v}")
    assert f"not understood, '{unit}'" in read(text).warning
    sound = read(text, unit_s=1 / 256)
    assert (sound.sample_rate, sound.warning) == (256, "")


@pytest.mark.parametrize(
    ("text", "flag", "listed", "value", "rate"),
    [
        (table("Sample rate: 1 kHz\nScan rate: 250 Hz", "{v}"), "sample-rate", "250 Hz", 250, 250),
        (table("t,x", "17{n:02d}.5,{v}")[:1400] + "\n", "time-unit", "years or s", "s", 1),
        (dated("", "{d:%H:%M},{v}", QUARTERS), "time-unit", "hours and min", "min", 1 / 900),
    ],
    ids=range(3),
)
def test_several_readings_are_listed_with_their_flag(text, flag, listed, value, rate, tmp_path):
    (path := tmp_path / "a.csv").write_text(text[: text.rindex("\n", 0, -1) + 1])
    with pytest.raises(InputError, match=f"{listed}.*--{flag}") as caught:
        load(path)
    assert pickle.loads(pickle.dumps(caught.value)).key == flag
    assert load(path, **{flag.replace("-", "_"): value})[1] == pytest.approx(rate)


@pytest.mark.parametrize(("unit", "step_s"), [("ns", 1e-9), ("us", 1e-6), ("years", YEAR_S)])
def test_the_command_takes_a_time_unit_also_for_row_numbers(unit, step_s, tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(table("n,x,y", "{n},{v},{v}"))
    assert main(["peaks", str(path), "--time-unit", unit, "--json"]) == 0
    source = json.loads(capsys.readouterr().out)["source"]
    assert source["sample_rate"] == pytest.approx(1 / step_s)
    assert source["other_columns"] == [{"channel": 2, "column": "y"}]
    with pytest.warns(UserWarning, match=r"also has channel 2 \('y'\)"):
        load(path, time_unit=unit)


@pytest.mark.parametrize(
    ("row", "how", "words"),
    [
        ("{n},{v}", {"time_unit": "furlongs"}, "'furlongs' is no unit of time"),
        ("{n},{v}", {"time_unit": "s", "sample_rate": 1}, "leave one of the two out"),
        ("{v}", {"time_unit": "s"}, "no column of times"),
        ("{d},{v}", {"time_unit": "s"}, "are dates"),
    ],
)
def test_a_time_unit_that_cannot_apply_is_refused(row, how, words, tmp_path):
    (path := tmp_path / "a.csv").write_text(table("", row, 1))
    with pytest.raises(InputError, match=words):
        load(path, **how)


def test_a_second_column_of_times_that_disagrees_is_named():
    sound = read(table("t1 (s),a,t2 (s),b", "{t:.3f},{v},{n},{v}"), 2)
    assert "'t2' mean another rate" in sound.warning


def mat(**variables):
    scipy.io.savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


def test_a_shafts_rate_is_not_the_sample_rate():
    sound = read(mat(rig={"rate": 25.0, "gs": VALUES, "sr": 48_828.0}))
    assert (sound.sample_rate, "25 Hz (from 'rate')" in sound.warning) == (48_828, True)
    assert read(mat(rate=25.0, x=VALUES)).sample_rate == 25
    with pytest.raises(InputError, match=r"'fs'.* or .*'sr'"):
        read(mat(fs=8000.0, x=VALUES, sr=1000.0))


@pytest.mark.parametrize("transform", [np.fft.fft, lambda x: np.abs(np.fft.fft(x))])
def test_a_saved_fft_is_passed_over_and_named(transform):
    sound = read(mat(Y=transform(VALUES), f=np.arange(300) * 0.5, x=VALUES, Fs=150.0))
    np.testing.assert_array_equal(sound.samples, VALUES)
    assert (sound.sample_rate, sound.source.others) == (150, ((1, "Y"),))


@pytest.mark.parametrize(
    "head",
    [
        "Frequency (Hz),Magnitude",
        "Sample rate: 48 kHz\nf,Level (dB)",
        "X_Value,Acceleration (FFT - (RMS))",
        "Horizontal Units,Hz\nx,y",
        "Wavenumber (cm-1),Absorbance",
    ],
)
def test_a_saved_spectrum_is_refused_as_one(head):
    with pytest.raises(InputError, match="is a spectrum already"):
        read(table(head, "{t},{v}", 0.5))


def test_a_frequency_that_was_logged_against_time_is_a_signal():
    for head in ("time (s),frequency (Hz)", "time (s),FFT peak"):
        np.testing.assert_array_equal(read(table(head, "{t:.3f},{v}")).samples, VALUES)


@given(
    st.sampled_from(["", "NaN", "--", "1.2M", "-99.99", "-999", "9999", "-32767", "9.9e37"]),
    st.sets(st.integers(1, 298), min_size=2, max_size=25),
)
def test_a_few_missing_values_are_counted_and_bridged(cell, missing):
    wave = 350 + np.cos(0.1 * np.arange(300))
    rows = (f"{at},{cell if at in missing else value}\n" for at, value in enumerate(wave))
    sound = read("t (s),x\n-,-\n" + "".join(rows))
    assert sound.warning.startswith(f"{len(missing)} values are missing or flagged")
    assert f"in row {min(missing) + 3}." in sound.warning
    known = np.delete(np.arange(300), sorted(missing))
    np.testing.assert_allclose(sound.samples, np.interp(np.arange(300), known, wave[known]))


@pytest.mark.parametrize("values", [99 * (VALUES > 0.9), np.clip(15 * VALUES, -9.99, 9.99)])
def test_a_value_that_the_signal_reaches_is_no_code(values):
    sound = read("".join(f"{value}\n" for value in values), rate=1)
    assert (sound.samples.tolist(), sound.warning) == (values.tolist(), "")


def nights(seed, cycles_a_day, spread_days, per_night=1):
    rng = np.random.default_rng(seed)
    days = np.repeat(np.flatnonzero(rng.random(600) < 0.8), per_night)
    days = np.sort(days + rng.uniform(0, spread_days, len(days)))
    light = np.cos(2 * np.pi * cycles_a_day * days) + rng.normal(0, 0.1, len(days))
    return "MJD Mag\n" + "".join(
        f"{55_000 + t:.6f} {v:.3f}\n" for t, v in zip(days, light, strict=True)
    )


@settings(max_examples=20)
@given(st.integers(0, 999), st.floats(0.6, 2.4), st.floats(0.3, 0.9))
def test_a_tone_that_uneven_times_would_alias_is_refused(seed, cycles_a_day, spread_days):
    with pytest.raises(InputError, match=r"too uneven.*Lomb–Scargle"):
        read(nights(seed, cycles_a_day, spread_days))


@settings(max_examples=20)
@given(st.integers(0, 999), st.floats(0.01, 0.2), st.floats(0, 0.9), st.integers(1, 2))
def test_a_slow_tone_at_uneven_times_is_read(seed, cycles_a_day, spread_days, per_night):
    sound = read(nights(seed, cycles_a_day, max(spread_days, 0.5 * (per_night - 1)), per_night))
    size = 16 * len(sound.samples)
    top = np.abs(np.fft.rfft(sound.samples, size)).argmax() / size * sound.sample_rate * DAY_S
    assert top == pytest.approx(cycles_a_day, abs=0.002)


def test_minus_one_is_a_code_in_counts_that_jump_to_it():
    counts = np.rint(80 + 80 * np.cos(0.05 * np.arange(300))).astype(int)
    rows = [f"{count}\n" for count in counts]
    assert read("".join(f"{count - 1}\n" for count in counts), rate=1).warning == ""
    rows[10:13] = ["-1\n"] * 3
    assert read("".join(rows), rate=1).warning.startswith("3 values are missing")


def test_a_heading_with_more_words_than_columns_is_read_by_where_they_stand():
    head = "#  time     mean level    count of days"
    source = read(table(head, "{t:7.3f} {v:13.6f} {v:10.2f}")).source
    assert (source.column, source.others) == ("mean level", ((2, "count"),))


def test_a_column_for_each_month_is_named_as_such():
    rows = "".join(f"{1700 + at},{v},{v},{v}\n" for at, v in enumerate(VALUES))
    assert "one below another" in read("YEAR,JAN,FEB,MAR\n" + rows).warning
