"""What a first visit costs."""

import gzip

from mainlobe.site.packing import unpack

BYTE_BUDGET = 9_000_000


def test_bytes_and_modules_on_the_way_to_live(new_tab, address, site_folder):
    tab = new_tab().open(address)
    tab.drag("#tone-2-handle", 40)
    tab.settle()
    tab.type("length", "40")
    tab.page.get_by_role("button", name="Fit by least squares").wait_for()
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
    assert views == {"__init__.pyc", "two_tones"}


def test_the_other_views_and_their_slow_work_need_one_more_pack(new_tab, address):
    tab = new_tab().open(address)
    for view in ("windows", "bias", "noise", "recording"):
        tab.set(f"view={view}&topic=all&trials=10")
        tab.settle()
    packs = [url.rpartition("/")[2].split(".")[0] for url in tab.requests if ".pack." in url]
    assert packs == ["start", "views"]
