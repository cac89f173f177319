"""A built site under a sub-path, a browser, and tabs. Without a browser these tests fail.

A start of Python costs more than most tests do. So use `tab`, unless the start itself is tested.
A test that begins with `follow_link` can take `used_tab`, and save the return to the default scene.

Other tabs save the heap only with `keeps_heap=True`.

Most tests run in Chromium's headless shell, if that is installed: the same engine, with no toolbar
to lay out and paint. It has no microphone, installs no apps, and isolates frames less. For those,
use `microphone_tab`, `whole_browser` or `new_tab(whole=True)`.
"""

import json
import re
import shutil

import pytest
from driver import BRIEF_VISIT, LAPTOP, PATIENCE_MS, Tab, hosted
from forms import by_soundfile, signal
from playwright.sync_api import expect, sync_playwright

from build import find_browser
from mainlobe.site import builder
from mainlobe.site.builder import build_site

expect.set_options(timeout=PATIENCE_MS)  # a busy machine must not fail a test


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def launch(playwright):
    """Starts a Chromium with the given flags, and without the work that no page needs."""
    path = find_browser()
    assert path, "No Chromium was found: run `python3 build.py test`, or set MAINLOBE_BROWSER."
    # Chromium heeds only the last list of disabled features, so ours must repeat Playwright's.
    with playwright.chromium.launch(executable_path=path) as plain:
        command = plain.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
    disabled = re.search(r"--disable-features=[\w,]+", command)[0]
    savings = [
        "--disable-gpu",  # emulating a GPU is slower than drawing without one
        f"{disabled},WebUIOmniboxPopup,WebUIOmniboxAimPopup",  # two hidden pages for each new tab
    ]
    shell = shutil.which(f"{path}-headless-shell") or path

    def start(*flags, whole=False):
        program = path if whole else shell
        return playwright.chromium.launch(executable_path=program, args=[*savings, *flags])

    return start


@pytest.fixture(scope="session")
def browser(launch):
    with launch(BRIEF_VISIT) as launched:
        yield launched


@pytest.fixture(scope="session")
def whole_browser(launch):
    with launch(BRIEF_VISIT, whole=True) as launched:
        yield launched


@pytest.fixture(scope="session", autouse=True)
def _one_bundle_for_each_course():
    """Builds that differ only in their folder or their form share their slow part."""
    make, made = builder.make_bundle, {}

    def make_once(runtime, settings):
        key = json.dumps(settings, sort_keys=True)
        return made.get(key) or made.setdefault(key, make(runtime, settings))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(builder, "make_bundle", make_once)
        yield


@pytest.fixture(scope="session")
def site_folder(tmp_path_factory):
    return build_site(tmp_path_factory.mktemp("host") / "course" / "week 3").parent


@pytest.fixture(scope="session")
def address(site_folder):
    with hosted(site_folder.parents[1]) as origin:
        yield f"{origin}course/week%203/"


@pytest.fixture
def new_tab(request, address):
    """Makes tabs that have not loaded anything yet."""
    tabs = []

    def make(*origins, whole=False, **options):
        browser = request.getfixturevalue("whole_browser" if whole else "browser")
        tabs.append(Tab(browser, address, *origins, **options))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.context.close()


@pytest.fixture(scope="session")
def live_tab(launch, address):
    """It compiles WebAssembly as users' browsers do."""
    with launch() as launched:
        yield Tab(launched, address).open(address)


@pytest.fixture(scope="session")
def microphone_tab(launch, address, tmp_path_factory):
    """It has a browser as users have it, whose microphone always picks up the test signal."""
    whistle = tmp_path_factory.mktemp("microphone") / "whistle.wav"
    whistle.write_bytes(by_soundfile(sound=signal(seconds=10)))
    flags = ["--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={whistle}"]
    with launch(*flags, whole=True) as launched:
        yield Tab(launched, address).open(address)


@pytest.fixture
def used_tab(live_tab):
    """A live page on the last test's scene. The test fails on any error or outside request."""
    live_tab.page.evaluate("scrollTo(0, 0)")
    yield live_tab
    if live_tab.page.viewport_size != LAPTOP:
        live_tab.page.set_viewport_size(LAPTOP)
    problems = live_tab.problems[:]
    live_tab.problems.clear()
    assert problems == []


@pytest.fixture
def tab(used_tab):
    """That page on the default scene."""
    used_tab.follow_link("v=1")
    used_tab.page.evaluate("scrollTo(0, 0)")
    return used_tab


@pytest.fixture
def touch(tab):
    """Gives the live page a touch screen, and returns the DevTools session that can touch it."""
    devtools = tab.context.new_cdp_session(tab.page)
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    tab.page.wait_for_function("matchMedia('(pointer: coarse)').matches")
    yield devtools
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": False})
    devtools.detach()
