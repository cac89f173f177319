"""The page on a projector."""

from driver import LAPTOP, in_sight, serious_violations
from playwright.sync_api import expect

from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.scene.parts import TOPICS

LESSONS = [lesson.id for lesson in builtin_lessons().lessons]
LAYOUT = """(app) => {
    const all = (selector) => [...app.querySelectorAll(selector)];
    const boxes = [document.documentElement, ...all(".controls, .card, .scroll, .field input")];
    const rows = all(".controls .field").map((field) => field.offsetTop);
    return {
        scrolling: boxes
            .filter((one) => one.type !== "range")
            .filter((one) => one.scrollHeight > one.clientHeight + 1
                || one.scrollWidth > one.clientWidth + 1)
            .map((one) => one.id || one.className || one.tagName),
        rows: new Set(rows).size,
        plot: app.querySelector(".card").querySelector(".plot")?.offsetHeight,
    };
}"""


def press_present(page):
    page.locator("button[data-key=present]").click()


def test_presenting_fills_the_screen_with_large_type(tab):
    tab.set("plots=spectrum&controls=length")
    widths = "[...view.model.renderers[1].data_source.data.width]"
    usual = tab.plot("spectrum", widths)
    press_present(tab.page)
    expect(tab.page.locator("header")).to_be_hidden()
    tab.get()
    assert tab.page.locator("#card-spectrum .plot").bounding_box()["height"] > 450
    assert all(in_sight(tab.page, part) for part in (".verdict", "#length-slider"))
    assert tab.plot("spectrum", "view.model.below[0].major_label_text_font_size") == "22px"
    assert tab.plot("spectrum", widths) == [2 * width for width in usual]
    assert 2 * max(usual) > 3
    assert tab.drag("#tone-2-handle", 60)["tones"][1]["frequency_hz"] > 2230
    assert serious_violations(tab) == []
    tab.page.set_viewport_size({"width": 2100, "height": 1200})  # as on going to full screen
    tab.page.wait_for_function("innerWidth === 2100")
    tab.run("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert tab.plot("spectrum", "view.model.below[0].major_label_text_font_size") == "33px"
    tab.page.locator("#tone-2-handle").blur()
    tab.page.keyboard.press("Escape")
    expect(tab.page.locator("header")).to_be_visible()
    assert tab.plot("spectrum", "view.model.below[0].major_label_text_font_size") == "11px"


def test_every_topic_and_lesson_fits_the_screen(tab):
    topics = [f"v=1&view={one.view}&topic={name}&{one.example}" for name, one in TOPICS.items()]
    app, faults = tab.page.locator(".app.presenting"), []
    screens = [({"width": 1920, "height": 1080}, 600), (LAPTOP, 350)]
    for link in (*topics, *(f"lesson={name}" for name in LESSONS)):
        tab.follow_link(f"{link}&present=true")
        screens.reverse()  # beginning with the size that the window has saves a redraw
        for size, least in screens:
            tab.page.set_viewport_size(size)
            layout = app.evaluate(LAYOUT)
            is_low = layout["plot"] is not None and layout["plot"] < least
            if layout["scrolling"] or layout["rows"] > 1 or is_low:
                faults.append((link, size["width"], layout))
    assert faults == []


def test_a_clicker_steps_through_the_lessons_only_while_presenting(tab):
    page, place = tab.page, tab.page.locator(".lesson-place")
    page.keyboard.press("PageDown")
    tab.get()
    expect(place).to_have_count(0)
    press_present(page)
    expect(page.locator(".biases")).to_be_visible()
    page.locator("#length-slider").focus()
    page.keyboard.press("PageUp")  # there is no lesson to go back to, and the slider must stay
    tab.get()
    expect(page.locator("input#length")).to_have_value("120")
    for key in ("PageDown", "PageDown", "PageDown", "PageUp"):  # without waiting for the answers
        page.keyboard.press(key)
    tab.get()
    expect(place).to_have_text(f"2 of {len(LESSONS)}")
    page.locator("#stop-presenting").click()
    expect(page.locator("header")).to_be_visible()
    expect(page.locator(".biases")).to_have_count(0)
