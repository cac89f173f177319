"""A build replaces and removes its own files, and nobody else's."""

import hashlib
import json

import pytest

from mainlobe.errors import InputError
from mainlobe.site import output
from mainlobe.site.output import write_site

FIRST = {"index.html": b"1", "assets/old/a.js": b"a", "style.css": b"s"}
SECOND = {"index.html": b"2", "assets/b.js": b"b", "style.css": b"s"}
MANIFEST = ".mainlobe-folder.json"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def contents(out, pattern="[!.]*"):
    paths = (path for path in out.rglob(pattern) if path.is_file())
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}


def put(path, content=b"mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def test_a_second_build_removes_stale_files_and_keeps_the_users(out):
    write_site(out, FIRST, "folder")
    assert contents(out) == FIRST
    put(out / "assets/notes.txt")
    write_site(out, SECOND, "folder")
    assert contents(out) == {**SECOND, "assets/notes.txt": b"mine"}
    assert not (out / "assets/old").exists()


def test_files_get_ordinary_permissions(out):
    write_site(out, FIRST, "folder")
    put(out / "ordinary")
    assert (out / "index.html").stat().st_mode == (out / "ordinary").stat().st_mode


def test_two_kinds_of_build_share_a_folder(out):
    write_site(out, FIRST, "folder")
    write_site(out, {"mainlobe.html": b"all"}, "single-file")
    assert contents(out) == {**FIRST, "mainlobe.html": b"all"}
    write_site(out, SECOND, "folder")
    assert contents(out) == {**SECOND, "mainlobe.html": b"all"}


@pytest.mark.parametrize(
    ("built", "name", "message"),
    [
        (False, "index.html", "index.html is not from a build"),
        (False, "assets", "assets is a file where"),
        (False, "index.html/inside", "index.html is a folder where"),
        (True, "index.html", "index.html was edited"),
        (True, "assets/old/a.js", "a.js was edited"),
    ],
)
def test_a_users_file_in_the_way_stops_the_build_before_any_change(out, built, name, message):
    if built:
        write_site(out, FIRST, "folder")
    put(out / name)
    before = contents(out, "*")
    with pytest.raises(InputError, match=message):
        write_site(out, SECOND, "folder")
    assert contents(out, "*") == before


def test_a_users_identical_file_stays_the_users(out):
    put(out / "style.css", b"s")
    write_site(out, FIRST, "folder")
    write_site(out, {"index.html": b"3"}, "folder")
    assert contents(out) == {"index.html": b"3", "style.css": b"s"}


def test_the_manifest_cannot_reach_outside_the_folder(out, tmp_path):
    outside = tmp_path / "thesis.txt"
    put(outside)
    out.mkdir()
    (out / "link").symlink_to(tmp_path)
    names = ["../thesis.txt", str(outside), "link/thesis.txt", "", ".", "a\0b", "\ud800"]
    digest = hashlib.sha256(b"mine").hexdigest()
    (out / MANIFEST).write_text(json.dumps({name: [digest] for name in names}))
    write_site(out, FIRST, "folder")
    assert outside.read_bytes() == b"mine"


def test_nothing_is_written_through_a_link(out, tmp_path):
    out.mkdir()
    (out / "assets").symlink_to(tmp_path)
    with pytest.raises(InputError, match="link"):
        write_site(out, SECOND, "folder")
    assert not (tmp_path / "b.js").exists()


@pytest.mark.parametrize("damage", [b"", b"\xff{", b"[1]", b'{"assets/old/a.js": 1}'])
def test_a_damaged_manifest_removes_nothing(out, damage):
    write_site(out, FIRST, "folder")
    (out / MANIFEST).write_bytes(damage)
    write_site(out, {"new.js": b"n"}, "folder")
    assert contents(out) == {**FIRST, "new.js": b"n"}


def test_an_interrupted_build_leaves_the_old_page_and_is_cleared_up(out, monkeypatch):
    write_site(out, FIRST, "folder")
    write = output.write_atomically

    def stop_at_the_page(path, content):
        if path.name == "index.html":
            raise KeyboardInterrupt
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(output, "write_atomically", stop_at_the_page)
        with pytest.raises(KeyboardInterrupt):
            write_site(out, SECOND, "folder")
    assert contents(out) == {**FIRST, "assets/b.js": b"b"}
    write_site(out, {"index.html": b"3"}, "folder")
    assert contents(out) == {"index.html": b"3"}


@pytest.mark.parametrize(("below", "message"), [("", "is a file"), ("site", "Cannot write")])
def test_a_place_that_cannot_be_a_folder_is_refused(out, below, message):
    put(out)
    with pytest.raises(InputError, match=message):
        write_site(out / below, FIRST, "folder")
