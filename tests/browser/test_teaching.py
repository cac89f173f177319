"""What helps a student to read the page, and how it fits small screens."""

import re

import pytest
from driver import PHONE, in_sight, serious_violations
from playwright.sync_api import expect

from mainlobe.lessons.glossary import glossary
from mainlobe.scene.parts import TOPICS

# Whether the label has room beside the ticks, and the ticks as they are drawn.
AXIS = """(() => {
    const axis = view.axis_views.find(({model}) => model === view.model.left[0]);
    const ticks = axis.model.formatter.doFormat(axis.tick_coords.major[1]);
    return [axis.get_size().width <= view.frame.bbox.left, ticks];
})()"""
CLIPPED = "(all) => all.filter((one) => one.scrollHeight > one.clientHeight + 1).length"


@pytest.fixture
def resized(tab):
    return lambda width, height: tab.page.set_viewport_size({"width": width, "height": height})


@pytest.mark.parametrize("name", [name for name in TOPICS if name != "live"])  # see test_live.py
def test_a_topic_fills_a_laptop_and_can_be_read_and_dragged(tab, name):
    tab.set(f"topic={name}&trials=5&{TOPICS[name].example}")
    tab.settle()
    assert tab.page.evaluate("document.documentElement.scrollHeight") <= 768
    last = tab.page.locator(".card").last.bounding_box()
    assert last["y"] + last["height"] > 740
    for slot in tab.page.locator(".card:has([value=csv]) [data-plot]").all():  # not the drawings
        tab.page.mouse.move(0, 0)
        expect(tab.page.locator(".readout p")).to_be_hidden()
        slot.hover(force=True)
        expect(tab.page.locator(".readout p")).to_contain_text(re.compile(r": −?\d"))
        has_room, ticks = tab.plot(slot.get_attribute("data-plot"), AXIS)
        assert has_room
        assert len(set(ticks)) == len(ticks) > 1
        assert not re.search("e|-", "".join(ticks))
    # Only the list of a recording's peaks may scroll.
    tables = tab.page.locator(".card:not(#card-frame-peaks) .scroll")
    assert tables.evaluate_all(CLIPPED) == 0 or not tables.count()
    before = tab.page.evaluate("location.hash")
    tab.drag(".handle >> nth=0", 25 if name == "measure" else -25, -15, steps=3)
    tab.page.wait_for_function("(before) => location.hash !== before", arg=before)
    if tables.count():
        tab.set(f"start=auto&note=off&{TOPICS[name].example}")
        tab.settle()
        tab.page.set_viewport_size(PHONE)
        assert tables.evaluate_all(CLIPPED) == 0


def test_readouts_by_mouse_and_keyboard(tab):
    readout = tab.page.locator(".readout p")
    tab.set("drag=false&tone=2000:-6&tone=2300&length=400")
    x, y = tab.plot(
        "spectrum", "[view.frame.x_scale.compute(2000), view.frame.y_scale.compute(-6)]"
    )
    tab.page.locator("#card-spectrum .plot").hover(position={"x": x + 2, "y": y + 2})
    expect(readout).to_have_text(
        re.compile(r"estimates\sFrequency \(Hz\): (2000.0|1999.9)\d\s.*: −6.00")
    )

    tab.page.mouse.move(0, 0)
    tab.page.locator("#save-spectrum summary").focus()
    tab.page.keyboard.press("Tab")
    expect(readout).to_contain_text("spectrum")
    before_hz = float(re.search(r"\d+\.?\d*", readout.text_content())[0])
    tab.page.keyboard.press("ArrowRight")
    assert 0 < float(re.search(r"\d+\.?\d*", readout.text_content())[0]) - before_hz < 5
    tab.page.keyboard.press("ArrowDown")
    expect(readout).to_contain_text("overlap")
    tab.page.keyboard.press("Escape")
    expect(readout).to_be_hidden()


def test_a_term_is_one_tap_away(tab):
    tab.page.locator("#card-close-up").get_by_role("button", name="QIFFT").click()
    expect(tab.page.locator(".meaning")).to_have_text(f"QIFFT {glossary()['QIFFT']}")
    assert in_sight(tab.page, ".meaning")
    assert serious_violations(tab) == []
    tab.page.keyboard.press("Escape")
    expect(tab.page.locator(".meaning")).to_be_empty()


@pytest.mark.parametrize("size", [(700, 720), (390, 844)])
def test_the_spectrum_stays_in_sight_on_a_narrow_screen(tab, resized, size):
    resized(*size)
    for link in ("length=120", "length=60&snr=20"):
        tab.set(link)
        tab.settle()
        tab.page.evaluate("scrollTo(0, 0)")
        for part in (".verdict p", "#card-spectrum .plot", "select#window", "#length-slider"):
            assert in_sight(tab.page, part), part
    tab.page.locator("#more summary").click()
    for control in tab.page.locator(".controls :is(input, select)").all()[::-1]:
        control.focus()
        assert in_sight(tab.page, f"#{control.get_attribute('id')}")
        assert in_sight(tab.page, "#card-spectrum .plot")
    tab.page.locator("#more summary").click()
    assert tab.page.locator(".status").first.bounding_box()["height"] < 20


def test_a_new_student_on_a_phone_solves_three_exercises(new_tab, address):
    tab = new_tab(viewport=PHONE, has_touch=True, is_mobile=True, keeps_heap=True)
    page = tab.open(address).page
    assert all(in_sight(page, part) for part in (".verdict", "#slice-end-handle"))
    assert all(in_sight(page, part) for part in ("#card-spectrum .plot", "#length-slider"))
    for slider in page.locator("[type=range]:visible").all():
        slider.focus()
        assert in_sight(page, f"#{slider.get_attribute('id')}")
        assert in_sight(page, "#card-spectrum .plot")
    page.locator("#card-spectrum .plot").tap(position={"x": 100, "y": 100})
    expect(page.locator(".readout p")).to_contain_text("Frequency (Hz)")

    page.locator("#lessons").tap()
    page.get_by_role("button", name="Resolve the tones").tap()
    expect(page.locator(".goals")).to_contain_text("now: merged")
    page.locator("#length-slider").tap()  # its middle is just short enough
    for window in ("rectangular", "blackman-harris"):
        expect(page.locator(".goals > strong")).to_have_text("Solved")
        assert in_sight(page, ".goals")
        page.locator("#lesson-next").tap()
        expect(page.locator(".goals > strong")).to_have_text("Goal")
        page.select_option("select#window", window)
    expect(page.locator(".goals > strong")).to_have_text("Solved")
    assert serious_violations(tab) == []

    page.goto("about:blank")
    tab.open(f"{address}#lesson=menu")
    expect(page.locator(".solved:visible")).to_have_count(3)
    assert tab.problems == []


def test_a_held_key_stays_within_safaris_limit_on_history(tab):
    tab.page.evaluate("""() => {
        window.writes = [];
        for (const name of ["pushState", "replaceState"]) history[name] = (...all) => {
            writes.push(performance.now());
            History.prototype[name].apply(history, all);
        };
    }""")
    tab.page.locator("#tone-2-handle").focus()
    for _ in range(40):
        tab.page.keyboard.press("ArrowRight")
        tab.page.wait_for_timeout(30)
    tab.page.wait_for_function("location.hash.includes('tone=2400')")
    times = tab.page.evaluate("delete history.pushState, delete history.replaceState, writes")
    assert len(times) <= 1 + (times[-1] - times[0]) / 300


def test_listening_asks_ios_for_playback(tab):
    tab.page.evaluate("navigator.audioSession = {type: 'auto'}")
    for _ in range(2):
        tab.page.get_by_role("button", name="Listen").click()
    assert tab.page.evaluate("navigator.audioSession.type") == "playback"


def test_no_number_or_unit_of_the_table_is_broken(tab, resized):
    broken = """(cells) => cells.flatMap(({firstChild}) => [...firstChild.data.matchAll(/\\S+/g)]
        .filter(({0: word, index}) => {
            const range = new Range();
            range.setStart(firstChild, index);
            range.setEnd(firstChild, index + word.length);
            return range.getClientRects().length > 1;
        }).map(String))"""
    cells = tab.page.locator(".results td:not(:last-child)")
    expect(cells).to_have_count(12)
    for width in range(320, 1300, 40):
        resized(width, 800)
        assert cells.evaluate_all(broken) == [], width


def test_a_prediction_is_made_by_keyboard_and_its_first_answer_is_kept(tab):
    tab.page.set_viewport_size(PHONE)
    page, note = tab.page, tab.page.locator(".choices [role=status]")
    tab.set("lesson=quadrature")
    choice = page.get_by_role("button", name="two", exact=True)
    choice.press("Enter")
    expect(note).to_contain_text("Not right. The answer is “one”.")
    expect(choice).to_be_focused()
    expect(note).to_be_in_viewport(ratio=0.99)
    expect(page.locator(".plot").first).to_be_in_viewport(ratio=0.99)
    assert len(tab.get()["peaks"]) == 1
    assert re.search(r"\.0:b\b", page.evaluate("localStorage['mainlobe marks']"))
    assert serious_violations(tab) == []
