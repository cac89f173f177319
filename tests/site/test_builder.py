"""What a build writes, with a small bundle in place of Python and its libraries."""

import base64
import gzip
import json
import re
from unittest.mock import Mock

import pytest

from mainlobe.cli import main
from mainlobe.errors import InputError
from mainlobe.lessons.course import course_settings
from mainlobe.scene.link import State
from mainlobe.site import builder
from mainlobe.site.builder import build_site
from mainlobe.site.bundle import Bundle
from mainlobe.site.forms import single_file
from mainlobe.ui.explorer import Explorer

LESSON = '[[lesson]]\ntitle = "Mine"\nscene = "length=20&window=hamming"\n'


@pytest.fixture(autouse=True)
def _small_bundle(monkeypatch, tmp_path):
    def bundle(_runtime, settings):
        return Bundle({"start.pack": b"code"}, {"settings": settings}, "", "")

    monkeypatch.setenv("MAINLOBE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(builder, "fetch_runtime", Mock())
    monkeypatch.setattr(builder, "notices", lambda _: "Licence </template>")
    monkeypatch.setattr(builder, "make_bundle", bundle)


@pytest.fixture
def lessons(tmp_path):
    def write(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return str(tmp_path / "mine.toml")

    return write


def element(page, name):
    return re.search(rf'id="{name}"[^>]*>([^<]*)</', page.read_text(encoding="utf-8"))[1]


@pytest.mark.parametrize("command", ["build", "serve"])
@pytest.mark.parametrize(
    ("text", "named"),
    [("title = ", "line 1"), (f'opening = "lesson=mien"\n{LESSON}', "'opening'.*mien")],
)
def test_bad_lessons_stop_everything(command, text, named, lessons, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main([command, "--lessons", lessons(text)]) == 2
    assert re.search(named, capsys.readouterr().err)
    builder.fetch_runtime.assert_not_called()
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


def test_an_opening_lesson_brings_its_scene(lessons):
    settings = course_settings(lessons(f'opening = "lesson=mine&length=30"\n{LESSON}'))
    expected = State().with_text("lesson=mine&length=30&window=hamming")
    assert State().with_text(settings["opening"]) == expected


@pytest.mark.parametrize("as_one_file", [False, True])
def test_lesson_text_stays_text(as_one_file, lessons, tmp_path):
    text = f'{LESSON}text = "</script><!--body--><!--head--> \\\\1 é"\n'
    page = build_site(tmp_path / "out", lessons=lessons(text), single_file=as_one_file)
    assert json.loads(element(page, "site"))["settings"]["lessons"] == text


def test_the_single_file_holds_all_and_replaces_only_itself(tmp_path):
    for _ in range(2):
        page = build_site(tmp_path / "out", single_file=True)
    assert [path.name for path in page.parent.iterdir()] == ["mainlobe.html"]
    assert gzip.decompress(base64.b64decode(element(page, "asset-start.pack"))) == b"code"
    assert element(page, "licenses") == "Licence &lt;/template&gt;"
    edited = page.read_bytes().replace(b"<title>", b"<title>My ")
    page.write_bytes(edited)
    with pytest.raises(InputError, match="edited"):
        build_site(page.parent, single_file=True)
    assert page.read_bytes() == edited


def test_too_large_a_single_file_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(single_file, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        build_site(tmp_path / "out", single_file=True)
    assert not (tmp_path / "out").exists()


def test_the_build_id_follows_the_content_and_nothing_is_gzipped_twice(
    lessons, monkeypatch, tmp_path
):
    def build_id(**options):
        return (build_site(tmp_path / "out", **options).parent / "build-id.txt").read_text()

    first = build_id()
    monkeypatch.setattr(gzip, "compress", Mock(side_effect=AssertionError))
    assert build_id() == first != build_id(lessons=lessons(LESSON))


def test_an_opening_of_nothing_but_defaults_keeps_its_plots(lessons):
    settings = course_settings(lessons('opening = "v=1"'))
    assert "close-up" in Explorer.for_course(settings).settled("")["plots"]
    assert "slice" in Explorer.for_course(course_settings(None)).settled("")["plots"]
