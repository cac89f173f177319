"""Every view, estimator and lesson opens from the built folder, with no error."""

import pytest
from driver import assert_matches, assert_plots_drawn
from playwright.sync_api import expect

from mainlobe import Scene, analyze
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.windows.shapes import WINDOWS
from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.ui.host import assets

LESSONS = builtin_lessons().lessons


def test_the_check_for_drawn_plots_fails_on_a_blank_one(tab):
    tab.settle()
    assert_plots_drawn(tab)
    # The axes and the grid stay. Clearing the curves would not last, as a late paint redraws them.
    curves = "view.canvas.overlays.canvas.style.visibility"
    tab.plot("spectrum", f"{curves} = 'hidden'")
    try:
        with pytest.raises(AssertionError, match="spectrum"):
            assert_plots_drawn(tab)
    finally:
        tab.plot("spectrum", f"{curves} = ''")


def test_a_plot_that_was_out_of_the_page_comes_back_as_it_should_be(tab):
    def canvases():
        tab.settle()
        layers = "[view.canvas.primary, view.canvas.overlays]"
        return tab.plot("window-levels", f"{layers}.map((one) => one.canvas.toDataURL())")

    tab.set("view=windows&topic=all&compare=hann,blackman,kaiser&theme=dark")
    expected = canvases()
    tab.set("compare=hamming&theme=light")
    assert canvases() != expected
    tab.set("view=two-tones&theme=dark")
    tab.set("view=windows&topic=all&compare=hann,blackman,kaiser")
    assert canvases() == expected


def test_input_interrupts_slow_work(tab):
    """The worker is told to work for ever, so only an interruption can get an answer.

    Until then it must send signs of life, or the page would take it for dead.
    """
    tab.page.evaluate("""() => {
        const post = Worker.prototype.postMessage;
        window.endless = new Promise((resolve) => {
            Worker.prototype.postMessage = function (message, ...rest) {
                if (message.request?.forMs) {
                    message.request.forMs = 1e9;
                    Worker.prototype.postMessage = post;
                    this.addEventListener("message", ({data}) => data.alive && resolve());
                }
                post.call(this, message, ...rest);
            };
        });
    }""")
    tab.set("view=noise&plots=rmse&trials=10000&length=4000")
    tab.run("endless")
    assert_matches(tab.set("view=two-tones&length=90"), analyze(Scene(length=90)))


def test_each_window_opens_in_the_windows_view(tab):
    for name, kind in WINDOWS.items():
        tab.set(f"view=windows&window={name}&compare={name}")
        expect(tab.page.locator(".cards table").first).to_contain_text(kind.label)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_each_estimator_matches_native(tab, estimator):
    tab.page.select_option("select#estimator", estimator)
    result = tab.set("tone=2010:0:30&tone=2230:-6")
    assert_matches(result, analyze(Scene(tones=[(2010, 0, 30), (2230, -6)], estimator=estimator)))


def test_a_click_on_the_map_sets_the_scene(tab):
    tab.set("view=bias")
    tab.page.locator("#card-map .plot").scroll_into_view_if_needed()
    x, y = tab.plot("map", "[view.frame.x_scale.compute(5), view.frame.y_scale.compute(90)]")
    tab.page.locator("#card-map .plot").click(position={"x": x, "y": y})
    assert tab.get()["tones"][1]["frequency_hz"] == pytest.approx(2000 + 5 * 8000 / 120, abs=3)
    assert float(tab.page.input_value("#tone-2-phase")) == pytest.approx(90, abs=4)


def test_a_change_cancels_the_monte_carlo(tab):
    tab.set("view=noise&snr=10&trials=100000&estimators=qifft")
    expect(tab.page.locator(".card > progress").first).to_be_visible()
    tab.set("trials=10")
    tab.settle()  # would take many minutes if the first run went on
    assert_plots_drawn(tab)


def test_the_menu_lists_every_lesson(tab):
    tab.page.get_by_role("button", name="Contents", exact=True).click()
    tab.page.get_by_role("button", name=LESSONS[1].title).click()
    expect(tab.page.locator("#lesson-title")).to_contain_text(LESSONS[1].title)
    tab.page.get_by_role("button", name="grow", exact=True).click()  # the question waits for this
    answer = tab.page.locator("[data-region=lesson] details p").first
    expect(answer).to_be_hidden()
    tab.page.locator("[data-region=lesson] summary").click()
    expect(answer).to_be_visible()


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.id)
def test_each_lesson_opens(used_tab, lesson):
    tab = used_tab
    tab.follow_link(f"v=1&lesson={lesson.id}&trials=5")
    tab.settle()
    expect(tab.page.locator("#lesson-title")).to_contain_text(lesson.title)
    assert_plots_drawn(tab)


def test_a_plot_is_current_when_its_view_comes_back(tab):
    tab.set("view=windows")
    tab.set("tone=700&tone=900")
    tab.set("view=two-tones")
    markers = tab.plot("spectrum", "[...view.model.renderers[2].data_source.data.x]")
    assert {700, 900} <= set(markers)
    assert max(markers) < 1500


def test_a_patch_of_bokeh_throws_if_its_member_is_missing(tab):
    calls = """async (source) => {
        const blob = new Blob([source], {type: "text/javascript"});
        const patches = await import(URL.createObjectURL(blob));
        return Object.values(patches).map((patch) => {
            try { patch({}, () => {}) } catch (error) { return error.message }
        });
    }"""
    messages = tab.page.evaluate(calls, assets.read("page/bokeh-patches.js"))
    assert messages
    assert all("This BokehJS has no" in message for message in messages)
