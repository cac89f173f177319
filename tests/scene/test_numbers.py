import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mainlobe.errors import InputError
from mainlobe.scene.numbers import format_number, in_time, parse_number, parse_whole, period_text


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("440,5", "Hz", 440.5),
        ("44.1 kHz", "Hz", 44100),
        ("1.001KHZ", "Hz", 1001),
        ("44 100", "Hz", 44100),
        ("44\u202f100,500\u00a0Hz", "Hz", 44100.5),
        ("\ufeff 44\u2009100\t", "Hz", 44100),
        ("44.100", "Hz", 44.1),
        ("0,125", "", 0.125),
        ("1234,567", "", 1234.567),
        ("1,234,567", "", 1234567),
        ("1,234.5", "", 1234.5),
        ("1.234,5", "", 1234.5),
        ("0.123 456", "", 0.123456),
        (",5", "", 0.5),
        ("5.", "", 5),
        ("−6 dB", "dB", -6),
        ("– 6db", "dB", -6),
        ("+1E−3", "", 0.001),
        ("90°", "deg", 90),
        ("90 DEG", "°", 90),
        ("4×", "x", 4),
        ("4 X", "×", 4),
        ("250 ms", "s", 0.25),
        ("0.1 %", "bins", 0.001),
        ("80 samples", "samples", 80),
    ],
)
def test_reads_what_people_type(text, unit, expected):
    assert parse_number(text, "key", unit) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("44,100", "ambiguous.*44100 or 44.1"),
        ("−1,500 Hz", "ambiguous"),
        ("NaN", "finite"),
        ("-inf", "finite"),
        ("∞", "finite"),
        ("1e99999999999999999999", "too large"),
        ("6 dB", "wrong unit; use Hz"),
        ("10²", "wrong unit"),
        ("440 5", "not one number"),
        ("1.2.3", "not one number"),
        (".", "not one number"),
        ("1_000", "not a number"),
        ("--5", "not a number"),
        (" ", "missing"),
        ("9" * 5000, "too long"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse_number(text, "sample-rate", "Hz")
    assert refusal.value.key == "sample-rate"
    assert len(str(refusal.value)) < 160


def test_whole_numbers_have_no_fraction():
    assert parse_whole("1e3", "length") == 1000
    with pytest.raises(InputError, match="whole"):
        parse_whole("80,5", "length")


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_formatted_numbers_read_back_exactly(value):
    text = format_number(value)
    assert parse_number(text, "key") == float(text) == value
    assert not text.endswith(".0")


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text("0123456789.,e+-− kHz") | st.text())
def test_any_text_is_a_finite_number_or_an_input_error(text):
    try:
        value = parse_number(text, "key", "Hz")
    except InputError:
        return
    assert abs(value) < float("inf")


SECONDS = {"s": 1, "min": 60, "h": 3600, "day": 86_400, "year": 365.25 * 86_400}


def read_time(text):
    """The seconds that a text stands for, and those of its last digit."""
    number, unit = text.split()
    size = SECONDS[unit.removesuffix("s") or "s"]
    return float(number) * size, size / 10 ** len(number.partition(".")[2])


@settings(derandomize=True)
@given(st.floats(0.3, 10), st.floats(-5, -1))
def test_a_period_is_right_to_its_error_and_has_no_further_digits(decades, error_decades):
    period_s, share = 10**decades, 10**error_decades
    text = period_text(-1 / period_s, share / period_s)
    shown_s, digit_s = read_time(text)
    assert shown_s == pytest.approx(period_s, rel=0.51 * share)
    assert "." not in text or digit_s > 0.099 * share * period_s
    assert read_time(in_time(period_s))[0] == pytest.approx(period_s, rel=5.1e-4)
