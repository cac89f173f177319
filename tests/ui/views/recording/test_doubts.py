"""The page asks how to read a file that can be read in several ways, and shows slow data."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest
from settling import Session

from mainlobe.io import in_page
from mainlobe.io.doubt import InDoubtError
from mainlobe.io.recording import NOTHING, Recording
from mainlobe.scene.parts import topics_of

COUNT = np.arange(600)
TONE = np.cos(2 * np.pi * COUNT / 8) + np.random.default_rng(0).normal(0, 0.01, 600)


def table(head, *columns):
    return "\n".join([head, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


RATES = table("Sample rate: 1000 Hz\nScan rate: 250 Hz\nU (V)", TONE)
CLOCK = table("time,U (V)", [f"{at // 60}:{at % 60:02}" for at in COUNT], TONE)
TIMED = table("t (ms),U (V),W (V)", COUNT, TONE, TONE)
YEARS = table("t (days),U (V)", 10 * COUNT, TONE)


def opened(text, link="topic=peaks", **more):
    return Session(link).ask(kind="file", step="header", name="a.csv", data=text.encode(), **more)


def words(app, region="verdict"):
    return " ".join(html.unescape(re.sub("<.*?>", " ", app.regions[region])).split())


def menu(app, key):
    """The menu's values with their texts, and the selected value."""
    inner = re.search(rf'<select[^>]* id="{key}".*?</select>', app.regions["controls"])[0]
    found = re.findall(r"<option([^>]*)>(.*?)</option>", inner)
    values = [re.search(r'value="(.*?)"|$', attributes)[1] or "" for attributes, _ in found]
    (chosen,) = (value for value, one in zip(values, found, strict=True) if "selected" in one[0])
    return {value: one[1] for value, one in zip(values, found, strict=True)}, chosen


def assert_survives_a_restart(app, text):
    parts = {"rate": "fileRate", "time_unit": "fileTimeUnit", "sheet": "fileSheet"}
    given = {part: app.answer[key] for part, key in parts.items()}
    assert opened(text, app.answer["link"], reopens=True, **given).regions == app.regions


def test_stated_rates_are_a_menu_and_another_can_be_typed():
    app = opened(RATES)
    assert re.search("several sample rates.*1000.*250.*menu Stated rate", words(app))
    options, chosen = menu(app, "file-rate-menu")
    assert (list(options), chosen, app.regions["cards"]) == (["", "1000", "250"], "", "")
    assert_survives_a_restart(app, RATES)
    assert "is 31.25" in words(app.edit("file-rate-menu", "250"))
    assert menu(app, "file-rate-menu")[1] == "250"
    assert_survives_a_restart(app.edit("frame-length", "128"), RATES)
    assert "is 125.0" in words(app.edit("file-rate-menu", "1000"))
    assert "is 10.00" in words(app.edit("file-rate", "80"))
    assert menu(app, "file-rate-menu")[1] == ""


def test_a_clock_asks_for_its_unit():
    app = opened(CLOCK)
    options, chosen = menu(app, "file-time-unit")
    assert (list(options)[:3], chosen) == (["", "min", "s"], "")
    assert "time unit first" in app.ask(kind="export", format="json").error
    assert re.search(r"\(period 8\.0+ min\)", words(app.edit("file-time-unit", "min")))
    assert_survives_a_restart(app, CLOCK)
    assert "'--time-unit=min'" in app.export("python").decode()


def test_a_rate_and_a_time_unit_replace_each_other():
    app = opened(TIMED)
    assert menu(app, "file-time-unit")[0][""] == "As read"
    for control, text, read in [
        ("file-time-unit", "µs", "1 MHz, from its times"),
        ("file-rate", "5", "5 Hz, as given"),
        ("file-time-unit", "h", "(one every 1 h), from its times"),
        ("file-time-unit", "", "1000 Hz, from its times"),
    ]:
        assert read in words(app.edit(control, text), "controls")
        assert app.answer["fileRate"] + app.answer["fileTimeUnit"] == text
        assert_survives_a_restart(app, TIMED)


@pytest.mark.parametrize(
    ("control", "text"),
    [("file-rate", "fast"), ("file-rate", "-1"), ("file-time-unit", "V"), ("file-time-unit", "")],
)
def test_a_bad_answer_loses_nothing(control, text):
    for app in (opened(CLOCK), opened(CLOCK).edit("file-time-unit", "s")):
        before = app.regions["verdict"], app.regions["cards"], app.answer["fileTimeUnit"]
        assert app.edit(control, text).error
        assert f'id="{control}-refusal"' in app.regions["controls"]
        assert (app.regions["verdict"], app.regions["cards"], app.answer["fileTimeUnit"]) == before


def test_a_sheet_may_bring_the_next_doubt(monkeypatch):
    sheets, read_plain = {"1": RATES, "2": TIMED}, in_page.read_plain
    options = {"sheet": {"1": "Rates", "2": "Timed"}}

    def read(given):
        if not given.sheet:
            book = Recording("a.csv", 0, [], reread=read)
            raise InDoubtError(book, "sheet", "has several sheets; choose one", options["sheet"])
        try:
            sheet = read_plain("a.csv", sheets[given.sheet].encode())
        except InDoubtError as error:
            sheet = error.recording
        try:
            return replace(sheet.reread(given), reread=read)
        except InDoubtError as error:
            error.recording = replace(error.recording, reread=read)
            raise

    monkeypatch.setattr(in_page, "read_plain", lambda *_: read(NOTHING))
    app = opened("")
    assert 'id="file-rate"' not in app.regions["controls"]
    assert "several sample rates" in words(app.edit("file-sheet", "1"))
    assert_survives_a_restart(app, "")
    assert "is 31.25" in words(app.edit("file-rate-menu", "250"))
    assert_survives_a_restart(app, "")
    assert "is 125.0" in words(app.edit("file-sheet", "2"))
    assert "file-rate-menu" not in app.regions["controls"]
    assert_survives_a_restart(app.edit("channel", "2"), "")
    assert not app.edit("file-sheet", "1").edit("file-rate", "8").error
    assert app.store.display.channel == 0


def test_the_channel_menu_has_the_numbers_of_the_first_line():
    app = opened(table("t (s),gain,U (V),W (V)", COUNT, np.ones(600), TONE, TONE))
    assert menu(app, "channel") == ({"1": "1: gain", "2": "2: U (V)", "3": "3: W (V)"}, "2")
    assert "channel 1 ('gain') and channel 3 ('W')" in words(app, "controls")


def test_every_topic_warns_of_missing_values():
    text = table("t (ms),U (V)", COUNT, np.where(COUNT == 99, np.nan, TONE))
    warning = in_page.read_plain("a.csv", text.encode()).columns[0].warning
    app = opened(text)
    assert "row 101" in warning
    for topic in [name for name in (*topics_of("recording"), "all") if name != "live"]:
        assert warning in words(app.edit("topic", topic))
    assert warning in words(app.edit("set", "topic=count&counted=file").settle())


def test_data_that_span_years_are_shown_in_years():
    app, year_s = opened(YEARS, "topic=measure").settle(), 365.25 * 86_400
    assert "(period 80.00 days)" in words(app)
    assert re.search(r"Period.* (80\.00|79\.99)\d* days", words(app, "cards"))
    axis = app.explorer.shown["waveform"].x
    assert (axis.label, axis.high) == ("Time (years)", pytest.approx(6000 / 365.25))
    assert app.edit("start-in-years", "2.5").store.display.start == 2.5 * year_s
    assert 'value="2.5"' in app.regions["controls"]
    for text in ("17", "-1", "3 s"):
        assert app.edit("start-in-years", text).error
    pick = re.search(r'data-pick="(.*?)"', app.regions["cards"])[1]
    assert app.edit(pick, "4:0").store.display.start == 4 * year_s
    assert app.edit("start-in-years", "").store.display.start is None
