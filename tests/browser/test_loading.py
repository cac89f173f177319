"""What a student sees before Python is up, and when it does not come up."""

import gzip
import io
import re

import numpy as np
import pytest
from driver import assert_matches
from PIL import Image
from playwright.sync_api import expect

from mainlobe import Scene, analyze


def test_a_picture_comes_with_the_html_and_bokeh_replaces_it_without_a_jump(new_tab, address):
    tab, held = new_tab(), []
    tab.page.route("**/bokeh.js.*", lambda route: held.extend([route]))
    tab.page.route("**/start.pack.*", lambda _: None)

    def blue():
        """Where the first tone's lobe is."""
        pixels = np.array(Image.open(io.BytesIO(tab.page.screenshot())), int)[120:420, 400:]
        return np.abs(pixels[..., :3] - [204, 227, 240]).max(axis=-1) < 4

    tab.page.goto(f"{address}#length=80")
    assert blue().sum() < 100
    tab.page.goto("about:blank")
    held.clear()
    tab.page.goto(address)
    before = blue()
    held[0].continue_()
    tab.page.wait_for_selector("#picture", state="detached")
    assert before.sum() > 10_000
    assert (before ^ blue()).sum() < 0.15 * before.sum()


def test_real_plots_show_first_and_early_input_counts(new_tab, address):
    tab, held = new_tab(), []
    tab.page.route("**/start.pack.*", lambda route: held.extend([route]))
    tab.page.goto(address)
    expect(tab.page.locator("#tone-1-handle")).to_be_visible(timeout=60_000)
    assert tab.plot("spectrum", "view.model.renderers[1].data_source.data.xs.at(0).length") > 500
    assert tab.page.get_attribute("html", "data-state") == "loading"
    expect(tab.page.locator("#status progress")).to_be_visible()

    tab.page.select_option("select#window", "hamming")
    tab.plot("spectrum", "view.wasPrerendered = true")
    held[0].continue_()
    tab.wait_for("live")
    assert_matches(tab.get(), analyze(Scene(window="hamming")))
    assert tab.plot("spectrum", "view.wasPrerendered")
    assert tab.problems == []


@pytest.mark.parametrize(
    ("name", "answer", "named"),
    [
        ("start.pack", {"status": 404}, "start.pack.*404"),
        ("bokeh.js", {"body": gzip.compress(bytes(range(256)) * 99)[:-40]}, "bokeh.js.*damaged"),
        ("pyodide.asm.wasm", {"body": b"not WebAssembly"}, "Python could not start"),
    ],
)
def test_a_failed_load_says_why_and_can_be_retried(new_tab, address, name, answer, named):
    tab = new_tab()
    tab.page.route(f"**/{name}.*", lambda route: route.fulfill(**answer), times=1)
    tab.open(address, "failed")
    expect(tab.page.locator("#status")).to_contain_text(re.compile(named))
    tab.page.get_by_role("button", name="Try again").click()
    tab.wait_for("live")
    assert_matches(tab.set("length=80"), analyze(Scene(length=80)))
    expect(tab.page.locator("#card-spectrum")).to_have_count(1)


def test_a_host_that_inflates_the_files_itself(new_tab, address):
    tab = new_tab()
    tab.page.route(
        "**/*.gz", lambda route: route.fulfill(body=gzip.decompress(route.fetch().body()))
    )
    assert_matches(tab.open(address).get(), analyze(Scene()))


def test_a_damaged_link_is_named_and_the_rest_opens(new_tab, address):
    tab = new_tab().open(f"{address}#length=80&window=<img src=x>&tone=9000&tone=500")
    assert_matches(tab.get(), analyze(Scene(length=80, tones=[500])))
    expect(tab.page.locator(".notice")).to_contain_text("<img src=x>")
    expect(tab.page.locator(".notice")).to_contain_text("9000 Hz")
    assert tab.problems == []
