"""`mainlobe.explorer()` under a real `panel serve` and in a real JupyterLab, beside the page."""

import io
import json
import os
import re
import secrets
import socket
import subprocess
import sys
import threading
from pathlib import Path

import nbformat
import pytest
import soundfile
from driver import PATIENCE_MS, Tab, in_sight
from forms import by_soundfile, signal
from microphones import IS_RELEASED, WATCH
from playwright.sync_api import expect

from mainlobe import Scene, analyze

APP = "import mainlobe\nmainlobe.explorer(mainlobe.Scene(length=160)).servable()\n"
EXAMPLE = Path(__file__).parents[2] / "examples" / "beside-your-widget.py"
SIZED = """import mainlobe, panel as pn
app = mainlobe.explorer(width=500, height=400, margin=20)
stretch = pn.widgets.Button(label="Stretch", on_click=lambda _: app.param.update(width=None))
narrow = pn.widgets.Button(label="Narrow", on_click=lambda _: app.param.update(width=400))
app.visible = shown = pn.widgets.Checkbox(label="Shown", value=True)
pn.Column(stretch, narrow, app, shown, sizing_mode="stretch_width").servable()
"""
CELLS = [
    (
        "import mainlobe\napp, seen = mainlobe.explorer(mainlobe.Scene(length=160)), []\n"
        "app.param.watch(lambda event: seen.append(event.new.length), 'scene')\napp"
    ),
    "before = app.scene\napp.scene = before.replace(length=100)\nseen, before.length",
    (
        "import time\nfor length in range(111, 119):\n"
        "    app.scene = app.scene.replace(length=length)\n    time.sleep(0.15)\n'swept'"
    ),
]
TOKEN = secrets.token_hex()
# What Tornado logs if a tab is closed while a message to it is under way.
TAB_CLOSED = re.compile(r"Traceback .*\n(?:  .*\n)+tornado\.\w+\.(?:Stream|WebSocket)ClosedError")
SOON = {"timeout": PATIENCE_MS}
DATA = "JSON.stringify(view.model.renderers.map((renderer) => renderer.data_source.data))"
COLORED_PIXELS = """((canvas) => canvas.getContext("2d")
    .getImageData(0, 0, canvas.width, canvas.height).data
    .filter((red, at, data) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 60).length
)(view.export("png").canvas)"""
# As JupyterLab does if the output is drawn before the kernel is connected.
LOSE_MESSAGES = """{
    const {send} = WebSocket.prototype;
    WebSocket.prototype.send = function (data) {
        const text = typeof data === "string" ? data : new TextDecoder().decode(data);
        if (text.includes("data_event") && !window.isConnected) window.hasLost = true;
        else send.call(this, data);
    };
}"""


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "app.py").write_text(APP)
    (folder / "sized.py").write_text(SIZED)
    port = spare_port()
    options = [
        "--address=127.0.0.1",
        f"--port={port}",
        f"--allow-websocket-origin=127.0.0.1:{port}",
    ]
    command = [sys.executable, "-m", "panel", "serve", "app.py", "sized.py", EXAMPLE, *options]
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

    def make(name="app"):
        tabs.append(Tab(browser, server))
        tabs[-1].page.goto(f"{server}{name}")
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


def test_the_examples_widget_still_works_after_a_drag(new_session):
    tab = new_session(EXAMPLE.stem)
    peaks = tab.page.locator("pre")
    expect(peaks).to_contain_text("Peak at 12")
    x, y = tab.center("#tone-2-handle")
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 120, y, steps=6)
    tab.page.mouse.up()
    expect(peaks).not_to_contain_text("Peak at 12", **SOON)
    tab.page.select_option("select#window", "kaiser")  # answered after the drag
    expect(tab.page.locator(".verdict")).to_contain_text("Kaiser", **SOON)
    tab.page.mouse.move(*tab.center(".noUi-handle"))
    tab.page.mouse.down()
    tab.page.mouse.move(600, y, steps=4)
    tab.page.mouse.up()
    expect(peaks).to_contain_text("Peak at 2000.0 Hz", **SOON)
    expect(tab.page.locator("select#window")).to_have_value("kaiser")


def test_the_page_lays_out_in_the_size_that_it_is_given(new_session):
    page = new_session("sized").page
    app, plot = page.locator(".app"), page.locator("[data-plot=spectrum] canvas").first
    assert app.bounding_box()["x"] == 20
    assert 300 < plot.bounding_box()["width"] < app.bounding_box()["width"] <= 500
    page.get_by_text("Stretch", exact=True).click()
    expect(app).to_have_css("width", re.compile(r"13[012]\dpx"), **SOON)
    page.get_by_text("Narrow", exact=True).click()
    expect(app).to_have_css("width", "400px", **SOON)
    page.wait_for_function("(plot) => plot.clientWidth < 400", arg=plot.element_handle())
    page.get_by_role("checkbox").last.uncheck()  # the page does not cover it
    expect(app).to_be_hidden(**SOON)


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A notebook whose first cell has been run."""
    folder, port = tmp_path_factory.mktemp("lab"), spare_port()
    cells = list(map(nbformat.v4.new_code_cell, CELLS))
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "a.ipynb")
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(folder / name) for name in homes}
    options = (
        f"--ip=127.0.0.1 --port={port} --allow-root --no-browser --IdentityProvider.token={TOKEN} "
        "--LabApp.expose_app_in_browser=True --LabApp.news_url=None "
        "--LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    command = [sys.executable, "-m", "jupyterlab", *options.split()]
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert any("is running at" in line for line in process.stderr), "No server started."
            threading.Thread(target=process.stderr.read, daemon=True).start()
            origin = f"http://127.0.0.1:{port}/"
            tab = Tab(browser, origin, viewport={"width": 1600, "height": 1400})
            tab.page.goto(f"{origin}lab/tree/a.ipynb?token={TOKEN}")
            run_cell(tab, 0)
            expect_table(tab, Scene(length=160))
            yield tab
            tab.context.close()
        finally:
            process.terminate()


def run_cell(tab, position):
    tab.page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    tab.page.locator(".jp-CodeCell .jp-InputPrompt").nth(position).click()
    tab.run("jupyterapp.commands.execute('notebook:run-cell').then(() => null)")
    return tab.page.locator(".jp-CodeCell").nth(position).locator(".jp-OutputArea")


def reload_unconnected(lab):
    """Messages to Python are lost from here on, until `window.isConnected` is set."""
    lab.run("jupyterapp.commands.execute('docmanager:save').then(() => null)")
    lab.page.add_init_script(LOSE_MESSAGES)
    lab.page.reload()
    lab.page.wait_for_function("window.hasLost")


def test_the_scene_is_read_set_and_watched_in_jupyterlab(lab):
    type_length(lab, "140")
    expect_table(lab, Scene(length=140))
    expect(run_cell(lab, 1)).to_have_text(re.compile(r"\(\[140, 100\], 140\)"))
    expect_table(lab, Scene(length=100))
    expect_drawn(lab)


def test_a_presentation_covers_the_notebook_and_follows_a_clicker(lab):
    page = lab.page
    page.locator("button[data-key=present]").click()
    expect(page.locator(".biases")).to_be_visible()
    assert page.locator(".app").bounding_box() == {"x": 0, "y": 0, **page.viewport_size}
    assert all(in_sight(page, part) for part in (".verdict", "#length-slider"))
    page.keyboard.press("PageDown")
    expect(page.locator(".lesson-place")).to_contain_text("1 of")
    page.keyboard.press("Escape")
    expect(page.locator(".app header")).to_be_visible()
    assert page.locator(".app").bounding_box()["y"] != 0
    run_cell(lab, 0)  # the other tests expect the opening scene
    expect_table(lab, Scene(length=160))


def test_a_cell_that_sweeps_the_scene_leaves_its_last_on_show(lab):
    """Meanwhile the kernel reads nothing, and what the page sent must not bring back the first."""
    expect(run_cell(lab, 2)).to_contain_text("swept")
    expect_table(lab, Scene(length=118))
    expect_drawn(lab)
    expect_table(lab, Scene(length=118))


def test_a_cell_that_was_run_again_survives_a_reload(lab):
    run_cell(lab, 0)
    expect_table(lab, Scene(length=160))
    type_length(lab, "130")
    expect_table(lab, Scene(length=130))
    drawn = lab.plot("spectrum", DATA)
    reload_unconnected(lab)
    lab.page.evaluate("window.isConnected = true")
    expect_table(lab, Scene(length=130))
    expect_drawn(lab)
    assert lab.plot("spectrum", DATA) == drawn


def test_an_edit_waits_for_the_kernel_to_be_connected(lab):
    reload_unconnected(lab)
    type_length(lab, "150")
    lab.page.evaluate("window.hasLost = false")
    lab.page.wait_for_function("window.hasLost")
    expect(lab.page.locator("#unanswered")).to_contain_text("not answering")
    lab.page.evaluate("window.isConnected = true")
    expect_table(lab, Scene(length=150))
    expect(lab.page.locator("#unanswered")).to_be_hidden()
    expect_drawn(lab)


@pytest.mark.parametrize("host", ["tab", "new_session", "lab"])
def test_every_action_works_in_every_host(request, host, tmp_path):
    tab = request.getfixturevalue(host)
    tab = tab() if host == "new_session" else tab
    page = tab.page
    assert host == "lab" or page.title() == "Mainlobe"

    type_length(tab, "144")
    expect_table(tab, Scene(length=144))
    page.evaluate("""() => {
        const {start} = AudioBufferSourceNode.prototype;
        AudioBufferSourceNode.prototype.start = function () {
            window.heard = this.buffer.duration;
            start.call(this);
        };
    }""")
    page.get_by_role("button", name="Listen").click()
    page.wait_for_function("window.heard > 3")
    assert json.loads(tab.saved("share", "json"))["fft_size"] == 576
    assert soundfile.info(io.BytesIO(tab.saved("share", "wav"))).samplerate == 8000
    for name, start in {"csv": b"series,", "png": b"\x89PNG", "svg": b"<"}.items():
        assert tab.saved("save-spectrum", name).startswith(start)
    page.locator("#share summary").click()
    page.locator("#share [value=python]").click()
    expect(page.locator(".app dialog textarea")).to_have_value(re.compile("length=144"))
    page.locator(".app dialog button").click()

    page.click("#pin-add")
    page.press("#tone-2-phase-slider", "Space")
    expect(page.locator("#card-sweep")).to_contain_text("The curve of tone 2")
    page.keyboard.press("Escape")
    expect(page.locator("#play-tone-2-phase")).to_have_attribute("aria-pressed", "false")
    expect(page.locator("#card-table")).to_contain_text("(pinned)")

    page.locator(".app nav").get_by_text("Recording").click()
    expect(page.locator("#drop")).to_contain_text("stays on" if host == "tab" else "Python behind")
    (path := tmp_path / "long.wav").write_bytes(by_soundfile(sound=signal(seconds=120)))
    page.set_input_files("#file", path)
    expect(page.locator(".verdict")).to_contain_text(re.compile("Your sound.*440.00"))
    assert soundfile.info(io.BytesIO(tab.saved("share", "wav"))).duration == 120

    page.evaluate(WATCH, "a made-up tone")
    page.click("#to-microphone")
    page.click("#microphone")
    expect(page.locator("#live-peaks")).to_contain_text("440 Hz")
    page.wait_for_function("used[1].currentTime > 1")  # a shorter sound may be too short to keep
    page.click("#microphone")
    page.click("#measure-it")
    expect(page.locator("#file-name")).to_have_text("mainlobe-microphone.wav")
    page.wait_for_function(IS_RELEASED)
    page.locator("#example").click()
