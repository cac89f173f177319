"""A hosted site without its host, a new deployment, and a teacher's build."""

import shutil

import pytest
from driver import Tab, assert_matches, hosted
from playwright.sync_api import expect

from mainlobe import Scene, analyze
from mainlobe.site.builder import build_site

MARKUP = "</script><!--body--><!--<script><b>x</b>"
LESSONS = f"""
opening = "lesson=mine&length=90"

[[lesson]]
id = "mine"
title = "Mine {MARKUP}"
scene = "view=bias&tone=1000&tone=1300:-6&window=dpss"
text = "Text {MARKUP}"
"""
SAVE_DATA = "Object.defineProperty(navigator, 'connection', {value: {saveData: true}})"
TEACHERS_SCENE = Scene(tones=[1000, (1300, -6)], length=90, window="dpss")


@pytest.fixture(scope="module")
def teachers_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("teacher")
    (folder / "mine.toml").write_text(LESSONS, encoding="utf-16")
    return build_site(folder / "site", lessons=str(folder / "mine.toml")).parent


def assert_scipy_works(tab):
    result = tab.set("window=dpss&length=70")
    assert_matches(result, analyze(Scene(window="dpss", length=70)))


def install(tab):
    """Have the host's service worker installed, and return the state in which that ends."""
    return tab.run("""(async () => {
        const registration = await navigator.serviceWorker.register("service-worker.js");
        let found = registration.installing;  // it may be refused before update() returns
        registration.onupdatefound = () => { found = registration.installing ?? found };
        if (!found) await registration.update();
        const worker = found ?? registration.installing ?? registration.active;
        while (!["activated", "redundant"].includes(worker.state))
            await new Promise((done) => worker.addEventListener("statechange", done));
        return worker.state;
    })()""")


def cache_names(tab):
    return set(tab.run("caches.keys()"))


def build_id(folder):
    return (folder / "build-id.txt").read_text()


def shown_build(tab):
    return tab.page.get_attribute("meta[name=mainlobe-build]", "content")


@pytest.mark.parametrize("saves_data", [False, True])
def test_one_visit_is_enough_to_work_offline(whole_browser, site_folder, saves_data):
    with hosted(site_folder.parents[1]) as origin:
        address = f"{origin}course/week%203/"
        tab = Tab(whole_browser, address, keeps_heap=not saves_data, service_workers="allow")
        if saves_data:
            tab.page.add_init_script(SAVE_DATA)
        tab.open(address)
        if saves_data:
            assert tab.run("navigator.serviceWorker.getRegistration()") is None
            tab.page.locator("#share summary").click()
            tab.page.get_by_role("button", name="Keep for use offline").click()
            expect(tab.page.locator("#status")).to_contain_text("without a network")
        else:
            expect(tab.page.locator("#status")).to_contain_text("without a network")
            tab.page.locator("#share summary").click()
            expect(tab.page.get_by_text("Ready for use offline")).to_be_visible()
        tab.page.wait_for_function("navigator.serviceWorker.controller?.state === 'activated'")
        devtools = tab.context.new_cdp_session(tab.page)
        manifest = devtools.send("Page.getAppManifest")
        assert manifest["errors"] == []
        assert manifest["manifest"]["startUrl"] == manifest["manifest"]["scope"] == address
        errors = devtools.send("Page.getInstallabilityErrors")["installabilityErrors"]
        assert {error["errorId"] for error in errors} <= {"in-incognito"}  # as every test tab is
        assert tab.problems == []
    with tab.context:
        if not saves_data:
            devtools.send("Network.clearBrowserCache")
            assert_scipy_works(tab.open(f"{address}index.html?utm_source=mail"))
            tab.page.get_by_role("link", name="Guide", exact=True).click()
            tab.page.locator("figure").first.scroll_into_view_if_needed()
            tab.page.locator("mainlobe-figure[data-state=live]").first.wait_for()


def test_a_teachers_build_replaces_the_old_one_whole(
    browser, site_folder, teachers_folder, tmp_path
):
    site, inner = tmp_path / "site", tmp_path / "site" / "inner"
    for folder in (site, inner):
        shutil.copytree(site_folder, folder)
        (folder / "notes.txt").write_text("first")
    old, new = build_id(site_folder), build_id(teachers_folder)
    with hosted(tmp_path) as origin:
        address = f"{origin}site/"
        tab = Tab(browser, origin, keeps_heap=True, service_workers="allow")
        for scope in (f"{address}inner/", address):
            tab.page.goto(f"{scope}notes.txt")  # a page on which Python need not start
            assert install(tab) == "activated"
        before = {f"mainlobe {address} {old}", f"mainlobe {address}inner/ {old}"}
        assert cache_names(tab) == before

        # While the id stands, nothing of the site comes from the host. Other files always do.
        for name in ("index.html", "notes.txt"):
            (site / name).write_text("second")
        assert old in tab.run("fetch('./').then((response) => response.text())")
        assert tab.page.reload().text() == "second"

        # A deployment with a stale page, or a fallback page for an asset, is not taken.
        (start,) = teachers_folder.glob("assets/start.pack.*")
        for name in ("index.html", f"assets/{start.name}"):
            shutil.copytree(teachers_folder, site, dirs_exist_ok=True)
            shutil.copy(site_folder / "index.html", site / name)
            assert install(tab) == "redundant"
            assert cache_names(tab) == before

        shutil.copytree(teachers_folder, site, dirs_exist_ok=True)
        next(site.glob("assets/pyodide.asm.wasm.*")).unlink()  # unchanged, so never asked for
        tab.problems.clear()  # the notes have no icon
        tab.open(address)
        assert shown_build(tab) == new != old
        assert_matches(tab.get(), analyze(TEACHERS_SCENE))
        expect(tab.page.locator("#lesson-title")).to_contain_text(f"Mine {MARKUP}")
        expect(tab.page.locator("[data-region=lesson]")).to_contain_text(f"Text {MARKUP}")
        expect(tab.page.locator("#card-map")).to_be_visible()
        assert install(tab) == "activated"
        assert cache_names(tab) == {f"mainlobe {address} {new}", f"mainlobe {address}inner/ {old}"}
        assert tab.problems == []
    with tab.context:
        for scope, expected in ((address, new), (f"{address}inner/", old)):
            tab.page.goto(scope, wait_until="commit")
            assert shown_build(tab) == expected
