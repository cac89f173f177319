"""<mainlobe-figure> in a course page on another origin. The tests share that page's one Python."""

import re

import pytest
from driver import LAPTOP, PHONE, Tab, assert_matches, colored_pixels, hosted
from manual import SITE, of_kind
from microphones import IS_RELEASED, WATCH
from playwright.sync_api import expect

from mainlobe import Scene, analyze
from mainlobe.scene.parts import TOPICS

SMALL = "v=1&length=60&plots=spectrum&controls=length"
HEAD = """<!doctype html><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<script>
  window.sprintf = "the course's own";
  window.define = Object.assign(() => { throw new Error("Moodle's loader was called") }, {amd: {}});
  window.heard = [];
  for (const name of ["live", "height", "goal", "error"])
    addEventListener(`mainlobe-${name}`, ({target, detail}) => heard.push([target.id, detail]));
  window.names = Object.getOwnPropertyNames(window);
</script>"""
BODY = """<body style="max-width: 700px; margin: auto; padding: 12px; font: 30px serif">
<main></main><div style="height: 3000px"></div>"""
ADD = """([id, scene]) => {
  const figure = Object.assign(document.createElement("mainlobe-figure"), {id, scene});
  document.querySelector("main").append(figure);
  return figure.offsetHeight;
}"""


@pytest.fixture(scope="module")
def course(browser, address, tmp_path_factory):
    """The manual's example, far down a page. It is checked here that only scrolling starts it."""
    (example,) = [one.code for one in of_kind("html") if "<mainlobe-figure" in one.code]
    folder = tmp_path_factory.mktemp("course")
    (folder / "index.html").write_text(HEAD + BODY + example.replace(SITE, address))
    with hosted(folder) as origin:
        tab = Tab(browser, address, origin)
        with tab.context:
            tab.page.goto(origin, wait_until="networkidle")
            assert (tab.requests, tab.page.workers) == ([origin, f"{address}figure.js"], [])
            tab.page.locator("mainlobe-figure").scroll_into_view_if_needed()
            expect(tab.page.locator("mainlobe-figure")).to_have_attribute("data-state", "live")
            expect(tab.page.locator(".notice:visible")).to_have_count(0)
            yield tab


@pytest.fixture
def tab(course):
    yield course
    course.page.evaluate("document.querySelector('main').replaceChildren(); heard.length = 0")
    course.page.set_viewport_size(LAPTOP)
    problems, course.problems[:] = course.problems[:], []
    assert problems == []


def add(tab, name, scene):
    tab.page.evaluate(ADD, [name, scene])
    figure = tab.page.locator(f"mainlobe-figure#{name}")
    figure.scroll_into_view_if_needed()
    expect(figure).to_have_attribute("data-state", "live")
    return figure


def ask(tab, name, text=None):
    call = "get()" if text is None else "set(argument)"
    return tab.run(f"document.querySelector('mainlobe-figure#{name}').{call}", text)


def test_figures_share_one_worker_and_keep_their_own_scenes(tab):
    address = tab.page.url
    first, _ = add(tab, "one", SMALL), add(tab, "two", SMALL.replace("60", "200"))
    first.locator("input#length").fill("90")
    first.locator("input#length").press("Enter")
    assert_matches(ask(tab, "one"), analyze(Scene(length=90)))
    assert_matches(ask(tab, "two"), analyze(Scene(length=200)))
    assert_matches(ask(tab, "two", "window=hamming"), analyze(Scene(length=200, window="hamming")))
    assert colored_pixels(first.locator("[data-plot]").screenshot()) > 5000

    tab.page.evaluate("document.querySelector('main').append(one)")  # a move keeps the scene
    assert_matches(ask(tab, "one"), analyze(Scene(length=90)))
    first.evaluate("(one) => one.setAttribute('scene', 'v=1&tone=1000&plots=time&controls=none')")
    assert_matches(ask(tab, "one"), analyze(Scene(tones=[1000])))
    expect(first.locator("[data-plot]")).to_have_attribute("data-plot", "time")

    assert (len(tab.page.workers), tab.page.url) == (1, address)
    gained = "Object.getOwnPropertyNames(window).filter((name) => !names.includes(name))"
    assert [name for name in tab.page.evaluate(gained) if not name.startswith("__")] == ["names"]
    assert tab.page.evaluate("sprintf") == "the course's own"
    styles = "document.styleSheets.length + document.adoptedStyleSheets.length"
    assert tab.page.evaluate(styles) == 0


def test_a_drag_is_answered_while_another_figure_works(tab):
    slow = add(tab, "slow", "v=1&view=noise&plots=rmse&controls=none&trials=20000&length=1024")
    add(tab, "quick", SMALL)
    x, y = tab.center("#quick #tone-2-handle")
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 120, y, steps=8)
    expect(tab.page.locator("#quick .verdict")).to_contain_text("Resolved")
    tab.page.mouse.up()
    assert slow.locator(".card > progress").count() == 1
    assert ask(tab, "quick")["tones"][1]["frequency_hz"] > 2300
    ask(tab, "slow", "trials=20&length=32")
    expect(slow.locator(".card > progress")).to_have_count(0)


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_figure_takes_its_room_before_it_is_live(tab, size):
    tab.page.set_viewport_size(size)
    topics = [f"v=1&trials=20&topic={name}" for name in TOPICS if name not in ("pitch", "model")]
    others = ["v=1&lesson=part-the-tones", "v=1&tone=500&tone=900&tone=2000&plots=spectrum,table"]
    others.append("v=1&plots=spectrum,table&overlay=60,90&pin=window=blackman&panels=true")
    for scene in (SMALL, *others, *topics):
        before = tab.page.evaluate(ADD, ["one", scene])
        ask(tab, "one")
        figure = tab.page.locator("mainlobe-figure#one")
        assert figure.bounding_box()["height"] == before, scene
        assert figure.bounding_box()["width"] == min(700, size["width"] - 24)
        scrolling = """(figure) => [...figure.shadowRoot.querySelectorAll("*")].filter((one) =>
            /auto|scroll/.test(getComputedStyle(one).overflowY)
            && one.scrollHeight > one.clientHeight + 1).map((one) => one.className)"""
        assert figure.evaluate(scrolling) == [], scene
        figure.evaluate("(one) => one.remove()")


def test_a_figure_that_is_scrolled_away_or_removed_releases_the_microphone(tab):
    tab.page.evaluate(WATCH, "a made-up tone")
    figure = add(tab, "one", "v=1&topic=live")
    figure.locator("#microphone").click()
    expect(figure.locator("#live-peaks")).to_contain_text("440 Hz")
    tab.page.mouse.wheel(0, 2000)
    tab.page.wait_for_function(IS_RELEASED)
    expect(figure.locator("#microphone-refusal")).to_contain_text("scrolled away")
    figure.locator("#microphone").click()
    tab.page.wait_for_function("used.length === 4")
    figure.evaluate("(one) => one.remove()")
    tab.page.wait_for_function(IS_RELEASED)
    tab.page.evaluate("delete window.used")


def test_a_figure_seen_long_ago_frees_its_pixels_and_draws_them_again(tab):
    def pixels():
        return first.locator("canvas").evaluate_all("(all) => all.map((one) => one.toDataURL())")

    first = add(tab, "one", SMALL)
    ask(tab, "one")
    drawn = pixels()
    for at in range(10):
        add(tab, f"later-{at}", SMALL)
    assert pixels() == ["data:,", "data:,"] != drawn
    first.scroll_into_view_if_needed()
    expect(first.locator("canvas").last).not_to_have_attribute("width", "0")
    assert pixels() == drawn


def test_a_finger_scrolls_the_page_from_a_plot(tab, touch):
    tab.page.set_viewport_size(PHONE)
    add(tab, "one", SMALL)
    x, y = tab.center("#one [data-plot]")
    top = tab.page.evaluate("scrollY")
    for kind, up in (("Start", 0), ("Move", 40), ("Move", 90), ("Move", 140), ("End", None)):
        points = [] if up is None else [{"x": x - 90, "y": y - up}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    tab.page.wait_for_function(f"scrollY > {top + 50}")
    assert_matches(ask(tab, "one"), analyze(Scene(length=60)))


def test_a_finger_on_a_slider_scrolls_or_slides_or_taps(tab, touch):
    def length_after(*moves):
        ask(tab, "one", "length=60")
        x, y = tab.center("#one #length-slider")
        for at, (right, down) in enumerate([(0, 0), *moves]):
            point = {"x": x + 30 + right, "y": y + down}
            kind = "touchMove" if at else "touchStart"
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        ask(tab, "one")
        return int(figure.locator("input#length").input_value())

    tab.page.set_viewport_size(PHONE)
    figure = add(tab, "one", SMALL)
    tapped = length_after()
    assert 60 < length_after((-20, 2), (-40, 3)) < tapped
    tab.page.evaluate("addEventListener('mainlobe-change', ({detail}) => heard.push(detail.link))")
    top = tab.page.evaluate("scrollY")
    assert length_after((2, -4), (5, -40), (30, -90), (70, -140)) == 60
    tab.page.wait_for_function(f"scrollY > {top + 50}")
    assert (
        len(tab.page.evaluate("[...new Set(heard.filter((one) => one.startsWith?.('v=')))]")) == 1
    )


def test_reset_appears_with_a_change_and_undoes_it(tab):
    figure, lesson = add(tab, "one", SMALL), add(tab, "two", "v=1&lesson=part-the-tones")
    reset, height = figure.get_by_role("button", name="Reset"), figure.bounding_box()["height"]
    expect(reset).to_be_hidden()
    figure.locator("#tone-2-handle").press("ArrowRight")
    expect(reset).to_be_visible()
    assert figure.bounding_box()["height"] == height
    reset.click()
    assert_matches(ask(tab, "one"), analyze(Scene(length=60)))
    expect(reset).to_be_hidden()
    expect(figure).to_be_focused()

    lesson.locator("#length-slider").press("ArrowRight")
    ask(tab, "two")
    expect(lesson.get_by_role("button", name="Reset")).to_have_text(["Reset scene"])


def test_a_sound_stops_that_of_another_figure(tab):
    tab.page.evaluate("""() => {
        window.sounds = [];
        const {start, stop} = AudioBufferSourceNode.prototype;
        Object.assign(AudioBufferSourceNode.prototype, {
            start() { this.loop = true; sounds.push("start"); start.call(this) },
            stop(when) { sounds.push("stop"); stop.call(this, when) },
        });
    }""")
    first, second = (add(tab, name, SMALL).get_by_role("button", name="Listen") for name in "ab")
    first.click()
    tab.page.wait_for_function("sounds.length === 1")
    second.click()
    expect(first).to_have_attribute("aria-pressed", "false")
    tab.page.wait_for_function("sounds.length === 3")
    second.click()
    assert sorted(tab.page.evaluate("sounds")) == ["start", "start", "stop", "stop"]


def test_a_figure_follows_the_theme_of_its_page_unless_it_has_its_own(tab):
    follower, own = add(tab, "one", SMALL), add(tab, "two", f"{SMALL}&theme=light")
    tab.page.evaluate("document.documentElement.dataset.theme = 'dark'")
    expect(follower.locator(".app")).to_have_css("color-scheme", "dark")
    expect(own.locator(".app")).to_have_css("color-scheme", "light")
    tab.page.evaluate("document.documentElement.dataset.theme = 'light'")
    expect(follower.locator(".app")).to_have_css("color-scheme", "light")
    tab.page.evaluate("delete document.documentElement.dataset.theme")


def test_events_tell_what_a_frame_would_post(tab):
    add(tab, "one", "v=1&lesson=part-the-tones")
    ask(tab, "one", "length=120")
    tab.page.wait_for_function("heard.some(([, {mainlobe, met}]) => mainlobe === 'goal' && met)")
    heard = tab.page.evaluate("heard")
    assert ["one", {"mainlobe": "live"}] in heard
    assert ["one", {"mainlobe": "height", "height": tab.page.evaluate("one.offsetHeight")}] in heard


def test_a_bad_scene_is_named_in_its_own_figure(tab):
    bad = add(tab, "bad", "v=1&length=<b>many</b>&plots=spectrum&controls=none")
    good = add(tab, "good", SMALL)
    expect(bad.locator(".notice:visible")).to_contain_text("<b>many</b>")
    expect(good.locator(".notice:visible")).to_have_count(0)
    with pytest.raises(Exception, match="Nyquist"):
        ask(tab, "good", "tone=9000")
    assert_matches(ask(tab, "good"), analyze(Scene(length=60)))


def test_figures_keep_their_scenes_when_python_stops(tab):
    add(tab, "one", SMALL)
    ask(tab, "one", "length=77")
    (worker,) = tab.page.workers
    with tab.page.expect_worker():
        worker.evaluate("postMessage({crashed: 'a test stopped it'})")
    assert_matches(ask(tab, "one"), analyze(Scene(length=77)))


def test_a_missing_header_is_named(browser, address, tmp_path):
    def without_header(route):
        response = route.fetch()
        # Playwright would add the header if there were none.
        headers = response.headers | {"access-control-allow-origin": "https://example.edu"}
        route.fulfill(response=response, headers=headers)

    markup = f'<script src="{address}figure.js"></script><mainlobe-figure>Still</mainlobe-figure>'
    (tmp_path / "index.html").write_text(markup)
    with hosted(tmp_path) as origin:
        tab = Tab(browser, address, origin)
        with tab.context:
            tab.page.route(re.compile("/assets/"), without_header)
            tab.page.goto(origin)
            expect(tab.page.get_by_role("status")).to_contain_text("Access-Control-Allow-Origin: *")
            expect(tab.page.locator("mainlobe-figure")).to_have_attribute("data-state", "failed")
            expect(tab.page.get_by_text("Still")).to_be_visible()
            tab.page.unroute_all(behavior="ignoreErrors")
