"""One first visit, step by step: what shows early, and what is fetched when."""

import gzip
import math
import re

import openpyxl
from driver import assert_matches
from playwright.sync_api import expect

from mainlobe import Scene, analyze
from mainlobe.site.packing import unpack

BYTE_BUDGET = 9_000_000


def test_a_first_visit(new_tab, address, site_folder, tmp_path):
    tab = new_tab(whole=True, keeps_heap=True)
    real_plots_show_first_and_early_input_counts(tab, address)
    the_opening_view_stays_within_its_budget(tab, address, site_folder)
    the_other_views_and_their_slow_work_need_one_more_pack(tab)
    a_workbook_fetches_its_reader_and_not_scipy(tab, tmp_path)
    scipy_waits_until_it_is_needed_and_comes_with_a_note(tab)
    assert tab.problems == []


def held_back(tab, name):
    """Hold the download of a pack, and return a function that lets it go on."""
    held = []
    tab.page.route(f"**/{name}.pack.*", lambda route: held.extend([route]))

    def release():
        while not held:
            tab.page.wait_for_timeout(50)
        held[0].continue_()

    return release


def real_plots_show_first_and_early_input_counts(tab, address):
    release = held_back(tab, "start")
    tab.page.goto(address)
    expect(tab.page.locator("#tone-1-handle")).to_be_visible()
    assert tab.plot("spectrum", "view.model.renderers[1].data_source.data.xs.at(0).length") > 500
    assert tab.page.get_attribute("html", "data-state") == "loading"
    expect(tab.page.locator("#status progress")).to_be_visible()

    tab.page.select_option("select#window", "hamming")
    tab.plot("spectrum", "view.wasPrerendered = true")
    release()
    assert_matches(tab.wait_for("live").get(), analyze(Scene(window="hamming")))
    assert tab.plot("spectrum", "view.wasPrerendered")


def the_opening_view_stays_within_its_budget(tab, address, site_folder):
    tab.drag("#tone-2-handle", 40)
    tab.settle()
    tab.type("length", "40")
    tab.page.get_by_role("button", name="Lengthen to").wait_for()
    names = {
        url.removeprefix(address) or "index.html" for url in tab.requests if url.startswith(address)
    }
    assert sum((site_folder / name).stat().st_size for name in names) <= BYTE_BUDGET

    # Python can import only what has been fetched.
    packs = [name for name in names if ".pack." in name]
    assert [name.split(".")[0] for name in packs] == ["assets/start"]
    files = unpack(gzip.decompress((site_folder / packs[0]).read_bytes()))
    assert "mainlobe/ui/views/two_tones/view.pyc" in files
    assert {name.split("/")[0] for name in files}.isdisjoint({"scipy", "scipy.libs", "pandas"})
    assert not [name for name in files if "recording" in name or "audio" in name]
    views = {name.split("/")[3] for name in files if name.startswith("mainlobe/ui/views/")}
    assert views == {"__init__.pyc", "loading.pyc", "two_tones"}


def the_other_views_and_their_slow_work_need_one_more_pack(tab):
    for view in ("windows", "bias", "noise", "recording"):
        tab.follow_link(f"v=1&view={view}&trials=10")
        tab.settle()
    packs = [url.rpartition("/")[2].split(".")[0] for url in tab.requests if ".pack." in url]
    assert packs == ["start", "views"]


def a_workbook_fetches_its_reader_and_not_scipy(tab, folder):
    book = openpyxl.Workbook()
    for n in range(200):
        book.active.append([n / 1000, math.cos(2 * math.pi * 0.047 * n)] if n else ["t (s)", "x"])
    book.save(folder / "book.xlsx")
    tab.follow_link("v=1&view=recording&topic=peaks")
    tab.page.set_input_files("#file", folder / "book.xlsx")
    expect(tab.page.locator("#file-source")).to_contain_text("199 samples", timeout=30_000)
    expect(tab.page.locator(".verdict")).to_contain_text(re.compile(r"4(7\.0|6\.9)"))
    packs = {url.rpartition("/")[2].split(".")[0] for url in tab.requests if ".pack." in url}
    assert packs == {"start", "views", "more", "workbook"}


def scipy_waits_until_it_is_needed_and_comes_with_a_note(tab):
    release = held_back(tab, "scipy")
    tab.follow_link("v=1")
    tab.page.select_option("select#window", "dpss")
    expect(tab.page.locator("#status")).to_contain_text("SciPy")
    release()
    assert_matches(tab.settle(), analyze(Scene(window="dpss")))
