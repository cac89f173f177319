"""Hosts that restrict the page or serve it oddly."""

import gzip
import re
from pathlib import Path

import pytest
from driver import assert_matches
from playwright.sync_api import expect

from mainlobe import Scene, analyze

MANUAL = (Path(__file__).parents[2] / "docs" / "hosting.md").read_text("utf-8")
LEAST_POLICY = re.search("Content-Security-Policy: (.*)", MANUAL)[1]


def under(tab, address, policy):
    def add_header(route):
        headers = {"Content-Type": "text/html", "Content-Security-Policy": policy}
        route.fulfill(response=route.fetch(), headers=headers)

    tab.page.route(address, add_header)
    tab.page.goto(address)
    return tab


def test_the_least_policy_on_an_odd_host_with_a_damaged_link(new_tab, address, site_folder):
    """The host inflates the files itself, and does not add the last slash to an address."""
    tab = new_tab()
    headers = {"Content-Type": "text/html", "Content-Security-Policy": LEAST_POLICY}
    page = site_folder / "index.html"
    tab.page.route(address[:-1], lambda route: route.fulfill(path=page, headers=headers))
    tab.page.route(
        re.compile(r"assets/(?!scipy).*\.gz$"),  # SciPy would only take longer
        lambda route: (
            route.fulfill(body=gzip.decompress(route.fetch().body()))
            if route.request.url.startswith(address)
            else route.fallback()
        ),
    )
    tab.open(f"{address[:-1]}#length=80&window=<img src=x>&tone=9000&tone=500")
    assert tab.page.url.startswith(f"{address}#")
    assert_matches(tab.get(), analyze(Scene(length=80, tones=[500])))
    expect(tab.page.locator(".notice:visible")).to_contain_text("<img src=x>")
    expect(tab.page.locator(".notice:visible")).to_contain_text("9000 Hz")
    tab.problems[:] = [one for one in tab.problems if not re.search("404|outside", one)]  # no slash

    a_pack_that_keeps_arriving_outlasts_the_watchdog(tab)
    tab.set("topic=trade-off&compare=dpss")
    tab.settle()
    assert tab.saved("save-window-levels", "svg").startswith(b"<")
    assert tab.problems == []


@pytest.mark.parametrize("source", ["'unsafe-inline'", "'wasm-unsafe-eval'", "blob:", "data:"])
def test_with_any_less_the_page_says_what_was_blocked(new_tab, address, source):
    tab = under(new_tab(), address, LEAST_POLICY.replace(source, ""))
    message = tab.page.locator("#blocked, #status p").first
    expect(message).to_contain_text(re.compile(f"Content-Security-Policy.*{source}", re.DOTALL))
    expect(message).to_be_visible()
    assert "Loading" not in tab.page.locator("body").inner_text()


def test_a_folder_opened_as_a_file_says_what_to_do(new_tab, site_folder):
    tab = new_tab().open((site_folder / "index.html").as_uri(), "failed")
    expect(tab.page.locator("#status")).to_contain_text("--single-file")


def a_pack_that_keeps_arriving_outlasts_the_watchdog(tab):
    # From here on the watchdog's 45 s pass in two seconds, and the pack takes four.
    tab.page.evaluate("""() => {
        const [later, get] = [setTimeout, fetch];
        window.setTimeout = (act, ms, ...rest) => later(act, ms === 45000 ? 2000 : ms, ...rest);
        window.fetch = async (url) => {
            const bytes = new Uint8Array(await (await get(url)).arrayBuffer());
            let sent = 0;
            return new Response(new ReadableStream({async pull(stream) {
                await new Promise((done) => later(done, 100));
                if (sent < 40) return stream.enqueue(bytes.slice(sent, ++sent));
                [window.setTimeout, window.fetch] = [later, get];
                stream.enqueue(bytes.slice(sent, sent + 1));
                stream.enqueue(bytes.slice(sent + 1));
                stream.close();
            }}));
        };
    }""")
    (worker,) = tab.page.workers
    tab.set("topic=shape")
    assert tab.page.workers == [worker]
