"""The manual's snippets for a course page go live in Chromium."""

import re
from contextlib import contextmanager
from itertools import zip_longest
from urllib.parse import urljoin

import pytest
from driver import Tab, assert_matches, hosted
from manual import SITE, of_kind
from markdown_it import MarkdownIt
from playwright.sync_api import expect

from mainlobe import analyze
from mainlobe.scene.link import State


def as_html(example):
    """The markup that a platform makes of the snippet."""
    if example.kind != "markdown":
        return f"<script>{example.code}</script>" if example.kind == "js" else example.code
    (directive,) = MarkdownIt().parse(example.code)
    if address := re.fullmatch(r"\{iframe\} (\S+)", directive.info):
        return f'<iframe src="{address[1]}" width="700" height="420"></iframe>'
    assert directive.info in ("{raw} html", "{=html}")
    return directive.content


SNIPPETS = {
    str(one): as_html(one)
    for one in of_kind("html", "js", "markdown")
    if "{mainlobe}" not in one.code
}
# test_figures.py loads the one with a <mainlobe-figure>.
HEIGHT_SCRIPTS = [one for one in SNIPPETS.values() if not re.search("<iframe|<mainlobe-", one)]
FRAMES = [name for name, markup in SNIPPETS.items() if "<iframe" in markup]
# A sandbox or a script needs a page of its own. The other frames share one start of Python.
SPECIAL = [name for name in FRAMES if re.search("sandbox=|<script", SNIPPETS[name])]
PLAIN = [name for name in FRAMES if name not in SPECIAL]
TAKE_ATTRIBUTES = """(element, markup) => {
    const given = new DOMParser().parseFromString(markup, "text/html").querySelector("iframe");
    for (const {name, value} of given.attributes) element.setAttribute(name, value);
    return given.src;
}"""


def on_loopback(markup, address):
    """The markup with the built site, and its origin, in place of the manual's."""
    return markup.replace(SITE, address).replace(
        urljoin(SITE, "/")[:-1], urljoin(address, "/")[:-1]
    )


@contextmanager
def course_page(browser, address, folder, body):
    """A tab with this body on another origin, and its frame, which is live."""
    head = '<!doctype html><link rel="icon" href="data:,">'
    (folder / "index.html").write_text(head + on_loopback(body, address))
    with hosted(folder) as origin:
        tab = Tab(browser, address, origin)
        with tab.context:
            tab.page.goto(origin)
            frame = tab.page.locator("iframe").element_handle().content_frame()
            yield tab.wait_for("live", frame), frame


def assert_no_notice(tab, frame):
    assert frame.evaluate("mainlobe.get()")
    expect(frame.locator(".card").first).to_be_visible()
    expect(frame.locator(".notice:visible")).to_have_count(0)
    # Chromium remarks on Open edX's choice of sandbox flags.
    assert [one for one in tab.problems if "escape its sandboxing" not in one] == []


@pytest.mark.parametrize("pair", list(zip_longest(SPECIAL, HEIGHT_SCRIPTS)), ids=lambda p: p[0])
def test_a_frame_with_a_sandbox_or_scripts(pair, browser, address, tmp_path):
    name, height_script = pair
    body = (height_script or "") + SNIPPETS[name or PLAIN[0]]
    with course_page(browser, address, tmp_path, body) as (tab, frame):
        assert_no_notice(tab, frame)
        if height_script:
            expect(tab.page.locator("iframe")).to_have_attribute("style", re.compile("height: "))
        if 'id="progress"' in body:
            expect(tab.page.locator("#progress")).to_have_text("Not yet")
            frame.evaluate("mainlobe.set('length=100')")
            expect(tab.page.locator("#progress")).to_have_text("Solved")


@pytest.fixture(scope="module")
def shared(browser, address, tmp_path_factory):
    with course_page(
        browser, address, tmp_path_factory.mktemp("course"), SNIPPETS[PLAIN[0]]
    ) as both:
        yield both


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_frame(name, shared, address):
    tab, frame = shared
    frame.evaluate("""() => {
        history.replaceState(null, "", "#");
        window.hasOpened = false;
        addEventListener("hashchange", () => { hasOpened = true }, {once: true});
    }""")
    link = tab.page.locator("iframe").evaluate(
        TAKE_ATTRIBUTES, on_loopback(SNIPPETS[name], address)
    )
    assert link.startswith(f"{address}#")
    frame.wait_for_function("hasOpened")
    assert_no_notice(tab, frame)
    assert_matches(frame.evaluate("mainlobe.get()"), analyze(State().with_text(link).scene))
