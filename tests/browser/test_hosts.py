"""Hosts that restrict the page or serve it oddly."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

MANUAL = (Path(__file__).parents[2] / "docs" / "hosting.md").read_text("utf-8")
LEAST_POLICY = re.search("Content-Security-Policy: (.*)", MANUAL)[1]


def under(tab, address, policy):
    def add_header(route):
        headers = {"Content-Type": "text/html", "Content-Security-Policy": policy}
        route.fulfill(response=route.fetch(), headers=headers)

    tab.page.route(address, add_header)
    tab.page.goto(address)
    return tab


def test_the_documented_policy_is_enough(new_tab, address):
    tab = under(new_tab(), address, LEAST_POLICY).wait_for("live")
    tab.set("view=windows&window=dpss")
    tab.settle()
    tab.page.locator("#save-window-levels summary").click()
    with tab.page.expect_download():
        tab.page.locator("#save-window-levels [value=svg]").click()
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


def test_an_address_without_its_last_slash_is_mended(new_tab, address, site_folder):
    tab = new_tab()
    tab.page.route(address[:-1], lambda route: route.fulfill(path=site_folder / "index.html"))
    assert tab.open(f"{address[:-1]}#length=80").get()["fft_size"] == 320
    assert tab.page.url.startswith(f"{address}#")


def test_a_pack_that_keeps_arriving_outlasts_the_watchdog(new_tab, address):
    tab = new_tab().open(address)
    # From here on the watchdog's five minutes pass in two seconds, and the pack takes six.
    tab.page.evaluate("""() => {
        const [later, get] = [setTimeout, fetch];
        window.setTimeout = (act, ms, ...rest) => later(act, ms === 300000 ? 2000 : ms, ...rest);
        window.fetch = async (url) => {
            const bytes = new Uint8Array(await (await get(url)).arrayBuffer());
            let sent = 0;
            return new Response(new ReadableStream({async pull(stream) {
                await new Promise((done) => later(done, 100));
                if (sent < 60) return stream.enqueue(bytes.slice(sent, ++sent));
                window.setTimeout = later;
                stream.enqueue(bytes.slice(sent, sent + 1));
                stream.enqueue(bytes.slice(sent + 1));
                stream.close();
            }}));
        };
    }""")
    (worker,) = tab.page.workers
    tab.set("view=windows")
    assert tab.page.workers == [worker]
