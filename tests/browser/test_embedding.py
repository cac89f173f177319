"""Mainlobe in a frame of another origin's page."""

import html
import re

import pytest
from driver import assert_matches, hosted, in_sight, serious_violations
from playwright.sync_api import expect

from mainlobe import Scene, analyze

OPEN_EDX = (
    "allow-scripts allow-popups allow-same-origin allow-forms allow-pointer-lock allow-downloads"
)
GAP = '<div style="height:2000px"></div>'
HOST_SCRIPT = """<link rel="icon" href="data:,"><script>
    const inbox = [];
    addEventListener("message", ({data}) => inbox.push(data));
    const received = (test) => new Promise(function poll(done) {
        inbox.some(test) ? done(inbox.find(test)) : setTimeout(poll, 20, done);
    });
    const ask = (id, scene) => {
        frames[0].postMessage({mainlobe: "set", id, scene}, "*");
        return received((message) => message.id === id);
    };
</script>"""


@pytest.fixture
def course(new_tab, tmp_path):
    """Opens a page with the given body, on an origin of its own."""
    with hosted(tmp_path) as origin:

        def open_page(body, **options):
            (tmp_path / "index.html").write_text(f"<!doctype html>{HOST_SCRIPT}{body}")
            tab = new_tab(origin, whole=True, **options)
            tab.page.goto(origin)
            return tab

        yield open_page


@pytest.mark.parametrize("sandbox", [f'sandbox="{OPEN_EDX}"', 'sandbox="allow-scripts"'])
def test_a_host_page_sets_scenes_and_reads_results(course, address, sandbox):
    link = f"{address}#length=80&compact=true&plots=spectrum,table&controls=window&theme=dark"
    sandbox += ' allow="clipboard-write *"'
    tab = course(
        f'<iframe {sandbox} src="{link}" width="1200" height="720"></iframe>{GAP}', keeps_heap=True
    )
    tab.run("received((message) => message.mainlobe === 'live')")
    frame = tab.page.frames[1]
    expect(frame.locator(".card")).to_have_count(2)
    expect(frame.locator("header")).to_be_hidden()
    expect(frame.locator(".section")).to_have_count(1)
    assert frame.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(16, 21, 28)"

    answer = tab.run("ask(1, 'window=hamming')")
    assert_matches(answer["result"], analyze(Scene(length=80, window="hamming")))
    assert "Nyquist" in tab.run("ask(2, 'tone=5000')")["message"]
    assert tab.run("ask(3, {code: 'print(1)'})")["mainlobe"] == "error"
    frame.evaluate(
        "postMessage({mainlobe: 'set', id: 4, scene: 'length=9'}, '*')"
    )  # not its parent
    assert tab.run("ask(5, '')")["result"] == answer["result"]

    inbox = tab.page.evaluate("inbox")
    assert inbox.count({"mainlobe": "live"}) == 1
    height = frame.locator("#app").bounding_box()["height"]
    for kind in ("height", "lti.frameResize"):
        heights = [message["height"] for message in inbox if kind in message.values()]
        assert heights[-1] == pytest.approx(height, abs=1)

    tab.run("ask(6, 'compact=false')")
    frame.locator("#share summary").click()
    frame.get_by_role("button", name="Copy as Python").click()
    frame.locator("dialog").get_by_role("button", name="Close").click()
    expect(frame.locator("dialog")).to_be_hidden()
    tab.run("ask(7, 'compact=true')")

    tab.page.evaluate(
        "(height) => { document.querySelector('iframe').height = height }", int(height) + 2
    )
    frame.locator("#card-spectrum .plot").hover()
    tab.page.mouse.wheel(0, 300)
    tab.page.wait_for_function("scrollY > 0")

    tab.run("ask(8, 'lesson=part-the-tones&length=120')")  # with no storage, in the strict sandbox
    expect(frame.locator(".solved")).to_be_visible()
    # Chromium remarks on Open edX's choice of sandbox flags.
    assert [problem for problem in tab.problems if "escape its sandboxing" not in problem] == []


def test_the_life_of_one_figure_among_many(course, address):
    tab, held = course("", keeps_heap=True), []
    tab.page.route("**/start.pack.*", lambda route: held.extend([route]), times=1)
    tab.page.add_init_script(
        "setInterval = (act) => { globalThis.tick = act }; clearInterval = () => { tick = null }"
    )
    link = f"{address}#length=40&compact=true&plots=spectrum&controls=length"
    figure = f'{GAP}<iframe src="{link}" width="700" height="480" style="border:0"></iframe>'
    tab.page.evaluate("(markup) => { document.body.innerHTML = markup }", figure * 4 + GAP * 2)
    tab.page.wait_for_timeout(1500)
    assert [url for url in tab.requests if "/assets/" in url] == []

    # It starts when it is seen, and never shows another scene than its own.
    element = tab.page.locator("iframe").nth(2)
    element.scroll_into_view_if_needed()
    frame = element.element_handle().content_frame()
    frame.wait_for_function("performance.getEntriesByName('mainlobe-plotted').length")
    assert (
        frame.locator(".card:visible, .handle:visible, input:visible, .answer:visible").all() == []
    )
    assert tab.page.evaluate("inbox") == []
    while not held:
        tab.page.wait_for_timeout(50)
    held[0].continue_()
    tab.wait_for("live", frame)
    assert sum("start.pack" in url for url in tab.requests) == 1
    expect(frame.locator(".verdict")).to_contain_text("Merged")
    assert all(in_sight(frame, part) for part in (".verdict", ".plot", "#length-slider"))
    assert frame.evaluate("document.documentElement.scrollHeight") <= 480

    # Out of sight it gives up its Python, and loses nothing.
    frame.evaluate("mainlobe.set('window=blackman')")
    (worker,) = tab.page.workers
    tab.page.evaluate("scrollTo(0, 1e5)")
    frame.wait_for_function("Boolean(globalThis.tick)", polling=50)
    for _ in range(3):  # while it is asked, it stays
        frame.evaluate("mainlobe.get().then(() => tick())")
    assert tab.page.workers == [worker]
    with worker.expect_event("close"):
        frame.evaluate("tick()")
    assert frame.locator("#card-spectrum canvas").count() > 0

    with tab.page.expect_worker():
        element.scroll_into_view_if_needed()
    frame.fill("input#length", "150")  # before Python is back
    frame.press("input#length", "Enter")
    assert_matches(frame.evaluate("mainlobe.get()"), analyze(Scene(window="blackman", length=150)))

    # Nor does it lose the answers that were typed.
    frame.evaluate("mainlobe.set('lesson=game-one-tone&student=ann')")
    frame.fill("#answer-1", "123")
    frame.press("#answer-1", "Enter")
    expect(frame.locator("#answer-1-note")).to_contain_text("not right")
    (worker,) = tab.page.workers
    tab.page.evaluate("scrollTo(0, 1e5)")
    frame.wait_for_function("Boolean(globalThis.tick)", polling=50)
    with worker.expect_event("close"):
        frame.evaluate("mainlobe.get().then(() => { tick(); tick() })")
    element.scroll_into_view_if_needed()
    frame.evaluate("mainlobe.get()")
    expect(frame.locator("#answer-1")).to_have_value("123")
    expect(frame.locator("#answer-1-note")).to_contain_text("not right")
    assert tab.problems == []


def test_an_exercise_tells_its_host_and_stays_the_teachers_across_a_reload(course, address):
    link = f"{address}#lesson=part-the-tones&compact=true&plots=table&verdict=false"
    tab = course(
        f'<iframe src="{link}" width="700" style="border:0"></iframe>'
        f'<script src="{address}frame-height.js"></script>'
    )
    frame = tab.page.locator("iframe").element_handle().content_frame()
    first = tab.wait_for("live", frame).run("ask(1, '')")["result"]
    expect(frame.locator("#lesson-close, #lesson-next, #lesson-all")).to_have_count(0)
    for length in ("50", "120", "122", "200"):
        frame.fill("input#length", length)
        frame.press("input#length", "Enter")
    tab.run("ask(2, '')")
    told = [message for message in tab.page.evaluate("inbox") if "met" in message]
    assert told == [
        {"mainlobe": "goal", "lesson": "part-the-tones", "met": met} for met in (False, True, False)
    ]
    frame.wait_for_function("Math.abs(innerHeight - document.body.offsetHeight) < 2")

    frame.wait_for_function("location.hash.includes('length=200')")
    with frame.expect_navigation():
        frame.evaluate("location.reload()")
    tab.wait_for("live", frame)
    assert tab.run("received((message) => message.solved)")["met"] is False
    frame.get_by_role("button", name="Reset scene").click()
    assert tab.run("ask(3, '')")["result"] == first
    expect(frame.locator(".card")).to_have_id("card-table")
    expect(frame.locator(".verdict")).to_be_hidden()
    assert tab.problems == []


def test_the_builder_previews_the_figure_that_it_writes(tab, request):
    tab.set("length=80&student=ann")
    tab.page.locator("#share summary").click()
    tab.page.get_by_role("button", name="Build a figure").click()
    builder = tab.page.locator("dialog.builder")
    preview, markup = builder.frame_locator("iframe"), builder.locator("textarea")
    expect(preview.locator(".verdict")).to_contain_text("Biased")
    expect(builder).to_contain_text("only on this computer")
    builder.get_by_label("Tones can be dragged").dblclick()  # an answer, with the height for it
    expect(markup).to_have_value(re.compile(r'height="[5-7]\d\d"'))
    default_height = int(re.search(r'height="(\d+)"', markup.input_value())[1])
    link = html.unescape(re.search('src="(.*?)"', markup.input_value())[1])

    assert "student" not in link

    for label in ("Tone 2 level", "Verdict and remedies", "Script to follow"):
        builder.get_by_label(label).click()
    expect(preview.locator(".verdict")).to_be_hidden()
    expect(preview.locator("[type=range]")).to_have_count(2)
    height = round(preview.locator("#app").bounding_box()["height"] + 0.49)
    ending = "&amp;plots=spectrum&amp;controls=length,tone-2-level&amp;verdict=false&amp;compact="
    expect(markup).to_have_value(
        re.compile(f'length=80.*{ending}.*"{height}".*<script>', re.DOTALL)
    )
    element = r'/figure.js"></script>\s<mainlobe-figure scene="v=1.*length=80.*verdict=false">'
    expect(builder.locator("code")).to_have_text(re.compile(element))
    assert serious_violations(tab) == []
    builder.get_by_role("button", name="Close").click()
    expect(builder).to_have_count(0)

    request.getfixturevalue("touch")
    tab.page.set_viewport_size({"width": 358, "height": default_height})
    tab.follow_link(link.partition("#")[2].replace("length=80", "length=40"))
    tab.page.get_by_role("button", name="Lengthen to").wait_for()
    assert all(in_sight(tab.page, part) for part in (".verdict", ".plot", "#length-slider"))
