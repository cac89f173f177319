"""`mainlobe.explorer()` under a real `panel serve`, where Python is native and not in a worker."""

import re
import socket
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import Mock, call

import panel as pn
import pytest
from driver import PATIENCE_MS, Tab
from playwright.sync_api import expect

from mainlobe import Scene, analyze, explorer

APP = "import mainlobe\nmainlobe.explorer(mainlobe.Scene(length=160)).servable()\n"
# What Tornado logs if a tab is closed while a message to it is under way.
TAB_CLOSED = re.compile(r"Traceback .*\n(?:  .*\n)+tornado\.\w+\.(?:Stream|WebSocket)ClosedError")
SOON = {"timeout": PATIENCE_MS}
DATA = "JSON.stringify(view.model.renderers.map((renderer) => renderer.data_source.data))"
COLORED_PIXELS = """((canvas) => canvas.getContext("2d")
    .getImageData(0, 0, canvas.width, canvas.height).data
    .filter((red, at, data) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 60).length
)(view.export("png").canvas)"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "app.py").write_text(APP)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    options = [
        "--address=127.0.0.1",
        f"--port={port}",
        f"--allow-websocket-origin=127.0.0.1:{port}",
    ]
    command = [sys.executable, "-m", "panel", "serve", "app.py", *options]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("app running at" in line for line in process.stderr), "No server started."
            yield f"http://127.0.0.1:{port}/"
        finally:
            process.terminate()
        assert "Traceback" not in TAB_CLOSED.sub("", process.stderr.read())


@pytest.fixture
def new_session(browser, server):
    """Opens the app in a new tab. The test fails on any error or outside request."""
    tabs = []

    def make():
        tabs.append(Tab(browser, server))
        tabs[-1].page.goto(f"{server}app")
        tabs[-1].page.wait_for_selector("[data-plot=spectrum] canvas")
        return tabs[-1]

    yield make
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        tab.context.close()
    assert problems == []


def expect_table(tab, scene):
    for peak in analyze(scene).to_dict()["peaks"]:
        expect(tab.page.locator("table.results")).to_contain_text(
            f"{peak['frequency_hz']:.3f}", **SOON
        )


def type_length(tab, text):
    tab.page.fill("input#length", text)
    tab.page.press("input#length", "Enter")


def expect_drawn(tab):
    tab.page.wait_for_selector(".card > progress", state="detached")
    for slot in tab.page.locator("[data-plot]").all():
        slot.locator("canvas").first.wait_for()
        name = slot.get_attribute("data-plot")
        assert tab.plot(name, f"view.ready.then(() => {COLORED_PIXELS})") > 50, name


def test_it_opens_on_its_scene_and_follows_the_controls(new_session):
    tab = new_session()
    expect_table(tab, Scene(length=160))
    expect_drawn(tab)

    slow_plot = tab.plot("separation", DATA)
    tab.page.select_option("select#window", "blackman")
    type_length(tab, "140")
    expect_table(tab, Scene(window="blackman", length=140))
    expect_drawn(tab)
    assert tab.plot("separation", DATA) != slow_plot

    x, y = tab.center("#tone-2-handle")
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 80, y, steps=6)
    tab.page.mouse.up()
    # Requests are answered in order, so the drag is over once Kaiser's parameter shows.
    tab.page.select_option("select#window", "kaiser")
    tab.page.wait_for_selector("input#window-parameter")
    tone = [float(tab.page.input_value(f"#tone-2-{part}")) for part in ("frequency", "level")]
    assert tone[0] > 2220
    expect_table(tab, Scene(tones=[2000, tuple(tone)], window="kaiser", length=140))


def test_another_view_opens_with_its_own_plots(new_session):
    tab = new_session()
    tab.page.locator("header").get_by_text("Windows", exact=True).click()
    tab.page.wait_for_selector("[data-plot=close-up]", state="detached")
    expect(tab.page.locator("[data-plot]")).not_to_have_count(0)
    expect_drawn(tab)


def test_two_sessions_do_not_share_a_scene(new_session):
    first, second = new_session(), new_session()
    # As in JupyterLab, where Enter fires no change event.
    first.page.evaluate("addEventListener('keypress', (event) => event.preventDefault())")
    type_length(first, "100")
    expect_table(first, Scene(length=100))
    second.page.select_option("select#window", "hamming")
    expect_table(second, Scene(window="hamming", length=160))
    expect_table(first, Scene(length=100))


@pytest.mark.parametrize(
    ("shell", "is_loaded", "calls"),
    [(SimpleNamespace(kernel=1), False, 1), (SimpleNamespace(kernel=1), True, 0), (None, False, 0)],
)
def test_only_a_notebook_without_panels_scripts_gets_them(monkeypatch, shell, is_loaded, calls):
    extension = Mock(_loaded=is_loaded)
    monkeypatch.setattr(pn, "extension", extension)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    explorer()
    assert extension.call_args_list == [call(inline=True)] * calls
