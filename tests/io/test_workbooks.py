"""A workbook is read as the table in it would be, or refused with the true cause."""

import contextlib
import io
import pickle
import re
import zipfile
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.styles import Font

from mainlobe import InputError, load
from mainlobe.io.doubt import InDoubtError
from mainlobe.io.in_page import read_plain
from mainlobe.io.recording import Given
from mainlobe.scene import limits

VALUES = [float(f"{one:.15g}") for one in np.random.default_rng(0).normal(0, 1e-4, 120)]
START = datetime(2024, 3, 1, 23, 30)
SHEET = "xl/worksheets/sheet1.xml"


def table(head=("t (s)", "x (V)"), row=lambda n, value: [n / 1000, value]):
    return [head, *(row(n, value) for n, value in enumerate(VALUES))]


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, part, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    return archive(parts)


def moved(content):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name).replace(b"xl/", b"") for name in source.namelist()}
    return archive({name.removeprefix("xl/"): part for name, part in parts.items()})


def archive(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as target:
        for name, part in parts.items():
            target.writestr(name, part)
    return content.getvalue()


@pytest.fixture
def loaded(tmp_path):
    def read(content, **arguments):
        (path := tmp_path / "book.xlsx").write_bytes(content)
        return load(path, **arguments)

    return read


def minute(n):
    return START + timedelta(minutes=n)


def with_format(number_format):
    def change(book):
        for cell in book.active["A"]:
            cell.number_format = number_format

    return change


def with_styled_blanks(book):
    for row in range(1, 200):
        book.active.cell(row, 9).font = Font(bold=True)


def with_chart(book):
    chart = LineChart()
    chart.add_data(Reference(book.active, 2, 1, 2, 100))
    book.create_chartsheet("Chart").add_chart(chart)


PLAIN = workbook(a=table())
FORMULAS = workbook(a=table(row=lambda n, value: [n / 1000, f"={value}"]))
FORMS = {
    "plain": (PLAIN, 1000),
    "parts in another folder": (moved(PLAIN), 1000),
    "wrong stated size": (edited(PLAIN, SHEET, b"A1:B121", b"A1:A1"), 1000),
    "saved formulas": (
        edited(FORMULAS, SHEET, rb"<f>(.*?)</f><v ?/>", rb"<f>1</f><v>\1</v>"),
        1000,
    ),
    "styled blanks": (workbook(with_styled_blanks, a=table()), 1000),
    "notes and a chart": (
        workbook(with_chart, a=table(), b=[["By", "us"], ["Run", 3]], c=[]),
        1000,
    ),
    "away from A1": (
        workbook(a=[["Run 3, again"], [], *([None, None, *row] for row in table())]),
        1000,
    ),
    "breaks in a heading": (workbook(a=table(["t\n(ms)", '5"\tx'], lambda n, x: [n, x])), 1000),
    "numbers as text": (workbook(a=table(row=lambda n, x: [str(n / 1000), str(x)])), 1000),
    "stamps": (workbook(a=table(["when", "x"], lambda n, x: [minute(n / 600), x])), 10),
    "days": (
        workbook(a=table(["day", "x"], lambda n, x: [date(2024, 1, 1) + timedelta(n), x])),
        1 / 86_400,
    ),
    "date beside time": (
        workbook(
            a=table(["day", "time", "x"], lambda n, x: [minute(n).date(), minute(n).time(), x])
        ),
        1 / 60,
    ),
    "times of day": (
        workbook(a=table(["time", "x"], lambda n, x: [time(9, *divmod(n, 60)), x])),
        1,
    ),
    "a clock past midnight": (
        workbook(with_format("h:mm"), a=table(["time", "x"], lambda n, x: [(n + 1400) / 1440, x])),
        1 / 60,
    ),
    "durations": (workbook(a=table(["t", "x"], lambda n, x: [timedelta(hours=n), x])), 1 / 3600),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_digit_and_the_rate_are_read(loaded, form):
    samples, rate = loaded(FORMS[form][0])
    assert samples.tolist() == VALUES
    assert rate == pytest.approx(FORMS[form][1])


def test_a_message_names_the_row_of_the_sheet(loaded):
    rows = [["Two\nlines"], [], [], *table()]
    rows[49][1] = None
    with pytest.warns(UserWarning, match="empty cell in row 50"):
        samples, _ = loaded(workbook(a=rows))
    assert len(samples) == len(VALUES)


SEVERAL = workbook(
    Notes=[["By", "us"]],
    Fast=table(),
    Bare=table(["x"], lambda _, value: [value]),
    **{"2": table(row=lambda n, value: [n / 10, value])},
)


@pytest.mark.parametrize(("sheet", "rate"), [("Fast", 1000), (" fast", 1000), (4, 10), ("2", 10)])
def test_a_sheet_is_chosen_by_name_or_number(loaded, sheet, rate):
    assert loaded(SEVERAL, sheet=sheet)[1] == pytest.approx(rate)


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (None, r"several sheets: 'Fast', 'Bare' or '2'; choose one \(--sheet\)"),
        (5, "no sheet '5'; choose 'Fast', 'Bare' or '2'"),
        (1, "sheet 'Notes' that has no column of numbers"),
    ],
)
def test_a_sheet_is_never_guessed(loaded, sheet, words):
    with pytest.raises(InputError, match=words) as caught:
        loaded(SEVERAL, sheet=sheet)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_sheets_stay_on_offer_through_every_doubt():
    with pytest.raises(InDoubtError) as first:
        read_plain("book.xlsx", SEVERAL)
    assert (first.value.key, list(first.value.options)) == ("sheet", ["Fast", "Bare", "2"])
    with pytest.raises(InDoubtError) as second:
        first.value.recording.reread(Given(sheet="Bare"))
    assert second.value.key == "sample-rate"
    bare = second.value.recording.reread(Given(50, sheet="Bare"))
    fast = bare.reread(Given(sheet="Fast"))
    assert (bare.sample_rate, fast.sample_rate) == (50, 1000)
    for recording in (first.value.recording, second.value.recording, bare, fast):
        assert recording.options["sheet"] == first.value.options


def test_only_a_workbook_takes_a_sheet(loaded):
    with pytest.raises(InputError, match="not a workbook"):
        loaded(b"1\n3\n2\n5\n4\n", sheet=1, sample_rate=1)


def old_office(part):
    return bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600) + f"{part}\0".encode("utf-16-le")


REFUSED = {
    "no saved values, from cell B2": FORMULAS,
    "no sheet with a column": workbook(a=[["x"], [1.5]]),
    "cut off": PLAIN[:-100],
    "damaged part": edited(PLAIN, SHEET, b'<row r="60"', b"<"),
    "1,048,576 rows": edited(PLAIN, SHEET, b'<row r="121"', b'<row r="9999999999"'),
    "Strict Open XML": edited(PLAIN, "xl/workbook.xml", b"officeDocument/2006", b"strict"),
    "is encrypted": old_office("EncryptedPackage"),
    "old format": old_office("Workbook"),
    "is not a sound": old_office("WordDocument"),
    "OpenDocument": archive({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "binary format": archive({"xl/workbook.bin": ""}),
    "compressed archive": archive({"x.npy": ""}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_gives_the_true_cause(loaded, words):
    with pytest.raises(InputError, match=words):
        loaded(REFUSED[words])


def test_a_small_file_cannot_fill_the_memory(loaded, monkeypatch):
    content = workbook(a=[*table(), ["word " * 6000]])
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 20_000)
    with pytest.raises(InputError, match=r"0\.02 MB as text"):
        loaded(content)
    with pytest.raises(InputError, match=r"0\.02 MB as text"):  # every row is padded to the widest
        loaded(workbook(a=[[None] * 500 + ["far"], *table()]))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 20_000)
    with pytest.raises(InputError, match=r"0\.02 MB once unpacked"):
        loaded(content)


def test_a_wrong_byte_never_gives_a_traceback_or_other_samples():
    random = np.random.default_rng(1)
    for at in random.integers(0, len(PLAIN), 40):
        content = bytearray(PLAIN)
        content[at] ^= 0xFF
        with contextlib.suppress(InputError):
            assert read_plain("book.xlsx", bytes(content)).channels[0].tolist() == VALUES
