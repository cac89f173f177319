"""A built site under a sub-path, a browser, and tabs. Without a browser these tests fail."""

import pytest
from driver import PATIENCE_MS, Tab, hosted
from playwright.sync_api import expect, sync_playwright

from build import find_browser
from mainlobe.site.builder import build_site

expect.set_options(timeout=PATIENCE_MS)  # a busy machine must not fail a test


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    path = find_browser()
    assert path, "No Chromium was found: run `python3 build.py test`, or set MAINLOBE_BROWSER."
    launched = playwright.chromium.launch(executable_path=str(path))
    yield launched
    launched.close()


@pytest.fixture(scope="session")
def site_folder(tmp_path_factory):
    return build_site(tmp_path_factory.mktemp("host") / "course" / "week 3").parent


@pytest.fixture(scope="session")
def address(site_folder):
    with hosted(site_folder.parents[1]) as origin:
        yield f"{origin}course/week%203/"


@pytest.fixture
def new_tab(browser, address):
    """Makes tabs that have not loaded anything yet."""
    tabs = []

    def make(*origins, **options):
        tabs.append(Tab(browser, address, *origins, **options))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.context.close()


@pytest.fixture(scope="module")
def live_tab(browser, address):
    tab = Tab(browser, address).open(address)
    yield tab
    tab.context.close()


@pytest.fixture
def tab(live_tab):
    """A live page on the default scene. The test fails on any error or outside request."""
    live_tab.follow_link("v=1")
    live_tab.page.evaluate("scrollTo(0, 0)")
    yield live_tab
    problems = live_tab.problems[:]
    live_tab.problems.clear()
    assert problems == []
