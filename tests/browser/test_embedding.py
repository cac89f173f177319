"""Mainlobe in a frame of another origin's page."""

import pytest
from driver import assert_matches, hosted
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

        def open_page(body):
            (tmp_path / "index.html").write_text(f"<!doctype html>{HOST_SCRIPT}{body}")
            tab = new_tab(origin)
            tab.page.goto(origin)
            return tab

        yield open_page


@pytest.mark.parametrize("sandbox", ["", f'sandbox="{OPEN_EDX}"', 'sandbox="allow-scripts"'])
def test_a_host_page_sets_scenes_and_reads_results(course, address, sandbox):
    link = f"{address}#length=80&compact=true&plots=spectrum,table&controls=window&theme=dark"
    tab = course(f'<iframe {sandbox} src="{link}" width="1200" height="720"></iframe>{GAP}')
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

    tab.page.evaluate(
        "(height) => { document.querySelector('iframe').height = height }", int(height) + 2
    )
    frame.locator("#card-spectrum .plot").hover()
    tab.page.mouse.wheel(0, 300)
    tab.page.wait_for_function("scrollY > 0")
    # Chromium remarks on Open edX's choice of sandbox flags.
    assert [problem for problem in tab.problems if "escape its sandboxing" not in problem] == []


def test_frames_start_only_when_seen(course, address):
    frames = f'{GAP}<iframe src="{address}" width="900" height="500"></iframe>'
    tab = course(frames * 10)
    tab.page.wait_for_timeout(1500)
    assert [url for url in tab.requests if "/assets/" in url] == []
    tab.page.locator("iframe").nth(4).scroll_into_view_if_needed()
    tab.run("received((message) => message.mainlobe === 'live')")
    assert sum("start.pack" in url for url in tab.requests) == 1
