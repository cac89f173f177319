"""Drives the built page as a user does, and reads back what it shows."""

import json
import threading
from contextlib import contextmanager
from io import BytesIO

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image, ImageColor

from mainlobe.site.server import make_server

PATIENCE_MS = 60_000
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
# For tabs that close before most of the work of WebAssembly's optimising compiler could be repaid.
BRIEF_VISIT = (
    "--js-flags=--wasm-tiering-budget=300000000 --no-wasm-inlining "
    "--no-wasm-loop-unrolling --no-wasm-loop-peeling"
)
PLOT = "(name) => Bokeh.index.query_one((view) => view.model.name === name)"


@contextmanager
def hosted(folder):
    """The address of a folder, served on loopback."""
    server = make_server(folder)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}/"
    finally:
        server.shutdown()
        server.server_close()


class Tab:
    """A browser tab that records errors, and requests that leave the given origins.

    Saving the heap costs a third of a start, so only a tab that starts Python again asks for it.
    """

    def __init__(self, browser, *origins, keeps_heap=False, **options):
        options.setdefault("viewport", LAPTOP)
        options.setdefault("service_workers", "block")
        self.context = browser.new_context(**options)
        self.context.set_default_timeout(PATIENCE_MS)
        if not keeps_heap:
            self.context.add_init_script("delete window.indexedDB")
        self.page = self.context.new_page()
        self.problems, self.requests = [], []
        self._allowed = (*origins, "data:", "blob:")
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._on_console)
        self.context.on("request", self._on_request)

    def _on_console(self, message):
        if message.type in ("error", "warning") and "blocked by Playwright" not in message.text:
            self.problems.append(message.text)

    def _on_request(self, request):
        self.requests.append(request.url)
        if not request.url.startswith(self._allowed):
            self.problems.append(f"outside request: {request.url}")

    def open(self, address, state="live"):
        self.page.goto(address)
        return self.wait_for(state)

    def wait_for(self, state, frame=None):
        frame = frame or self.page
        frame.wait_for_selector(
            f"html[data-state={state}], html[data-state=failed]", state="attached"
        )
        assert frame.get_attribute("html", "data-state") == state, frame.inner_text("#status")
        return self

    def run(self, promise, argument=None):
        """Await a promise in the page. Playwright alone would wait for ever."""
        limit = f"new Promise((_, fail) => setTimeout(fail, {PATIENCE_MS}, new Error('No answer')))"
        return self.page.evaluate(f"(argument) => Promise.race([{promise}, {limit}])", argument)

    def set(self, text):
        return self.run("mainlobe.set(argument)", text)

    def get(self):
        return self.run("mainlobe.get()")

    def follow_link(self, fragment):
        """Open another link to the same page, without a reload."""
        self.page.evaluate("history.replaceState(null, '', '#')")
        change = "addEventListener('hashchange', done, {once: true}); location.hash = argument"
        self.run(f"new Promise((done) => {{ {change} }})", fragment)
        return self.get()

    def settle(self):
        """Wait for every answer, and for the slow plots."""
        self.get()
        self.page.wait_for_selector(".card > progress", state="detached")
        return self.get()

    def type(self, key, text):
        self.page.fill(f"input#{key}", text)
        self.page.press(f"input#{key}", "Enter")
        return self.get()

    def saved(self, menu, name):
        """The file that an entry of a menu saves."""
        self.page.locator(f"#{menu} summary").click()
        with self.page.expect_download() as download:
            self.page.locator(f"#{menu} [value={name}]").click()
        return download.value.path().read_bytes()

    def plot(self, name, expression):
        """Evaluate JavaScript on `view`, the Bokeh view of a plot."""
        return self.page.evaluate(
            f"(name) => {{ const view = ({PLOT})(name); return {expression} }}", name
        )

    def picture(self, name):
        return self.page.locator(f"[data-plot={name}]").screenshot()

    def center(self, selector):
        self.page.locator(selector).scroll_into_view_if_needed()
        box = self.page.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, selector, right, down=0, steps=12):
        x, y = self.center(selector)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=steps)
        self.page.mouse.up()
        return self.get()


def assert_matches(result, analysis):
    """The page's result is the native one within 1e-9."""
    native = json.loads(json.dumps(analysis.to_dict()))
    assert result.keys() == native.keys()
    for key in ("peaks", "tones"):
        assert result[key] == [
            # A glide counts in thousands of Hz/s for each bin.
            {
                name: pytest.approx(one, abs=1e-6 if "per_s" in name else 1e-9)
                for name, one in entry.items()
            }
            for entry in native[key]
        ]
    assert (result["fft_size"], result["verdict"]) == (native["fft_size"], native["verdict"])


def colored_pixels(screenshot, edges=None):
    """How many pixels are not grey, within the edges (left, top, right, bottom) if given."""
    pixels = np.asarray(Image.open(BytesIO(screenshot)).convert("RGB").crop(edges))
    return np.count_nonzero(np.ptp(pixels, axis=2) > 30)


def assert_plots_drawn(tab):
    """Inside its axes, each plot has pixels that stand out from the paper more than a grid does."""
    names = tab.page.locator("[data-plot]").evaluate_all(
        "(slots) => slots.map((one) => one.dataset.plot)"
    )
    assert names
    tab.page.evaluate("scrollTo(0, 0)")
    hidden = ".handle, .readout { display: none !important }"
    screen = Image.open(BytesIO(tab.page.screenshot(full_page=True, style=hidden))).convert("RGB")
    corner = "view.el.getBoundingClientRect().toJSON()"
    for name in names:
        place, frame = tab.plot(name, f"[{corner}, view.frame.bbox.box]")
        left, top = place["x"] + frame["x"], place["y"] + frame["y"]
        assert frame["width"] > 150, name
        inside = (left + 3, top + 3, left + frame["width"] - 3, top + frame["height"] - 3)
        paper = ImageColor.getrgb(tab.plot(name, "view.model.background_fill_color"))
        contrast = np.abs(np.asarray(screen.crop(inside), int) - paper).max(axis=2)
        assert np.count_nonzero(contrast > 60) > 50, name


def in_sight(page, selector):
    """Whether all of an element is within the window, with nothing lying over its middle."""
    return page.locator(selector).evaluate("""(element) => {
        const {left, right, top, bottom} = element.getBoundingClientRect();
        const over = element.getRootNode().elementFromPoint((left + right) / 2, (top + bottom) / 2);
        return left >= 0 && top >= 0 && right <= innerWidth + 1 && bottom <= innerHeight + 1
            && (element.contains(over) || getComputedStyle(element).pointerEvents === "none");
    }""")


def serious_violations(tab):
    violations = Axe().run(tab.page).response["violations"]
    return [
        (one["id"], [node["html"] for node in one["nodes"]])
        for one in violations
        if one["impact"] in ("serious", "critical")
    ]
