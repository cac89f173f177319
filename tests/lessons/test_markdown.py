"""Markdown and formulas in a teacher's lessons."""

import json
import re

import pytest

from mainlobe import InputError
from mainlobe.lessons.course import course_settings
from mainlobe.lessons.file_format import parse_lessons
from mainlobe.lessons.markdown import render
from mainlobe.scene.link import State
from mainlobe.ui.explorer import Explorer

LESSON = '[[lesson]]\ntitle = "Mine"\nscene = ""\n'
MARKDOWN = LESSON + 'format = "markdown"\n'


@pytest.fixture
def build(tmp_path):
    def settings(toml):
        (tmp_path / "a.toml").write_text(toml, encoding="utf-8")
        return course_settings(str(tmp_path / "a.toml"))

    return settings


def shown(settings):
    app = Explorer(State().with_text("lesson=mine"), settings["lessons"], settings["rendered"])
    return json.loads(app.opening(finished=False).reply)["regions"]["lesson"]


def test_only_the_key_turns_it_on(build):
    body = "text = '''\nA *bin* is $\\frac{f_s}{M}$.\n\n- one\n- two\n'''\nhints = ['$\\beta$']"
    page = shown(build(MARKDOWN + body))
    assert all(part in page for part in ("<em>bin</em>", "<mfrac>", "<li>two</li>", "<mi>β</mi>"))
    assert "A *bin* is $\\frac{f_s}{M}$." in shown(build(LESSON + body))


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script> <img src=x onerror=alert(1)>",
        "[a](javascript:alert(1)) [a](JaVa&#x53;cript:x) [a](data:image/png;base64,x) <vbscript:x>",
        "[a][b]\n\n[b]: file:///x",
        "![a](x:y)",
        r"$\text{<img src=x onerror=alert(1)>}$ $\text{&lt;script&gt;}$",
        r"$\href{javascript:alert(1)}{x}$ $\style{position:fixed}{x}$",
    ],
)
def test_nothing_but_text_and_formulas_gets_through(text):
    for element in re.findall(r"<[^/].*?>", render(text)):
        assert re.fullmatch(r'<(p|m[a-z]+|span class="math inline")( display="inline")?>', element)


def test_links_and_prices():
    assert 'href="https://example.edu/a" target="_blank"' in render("[a](https://example.edu/a)")
    assert '<a href="#lesson=mine&amp;tone=1:2">' in render("[a](#lesson=mine&tone=1:2)")
    assert "<img" not in render("![a](https://example.edu/a.png)")
    assert render("$5 or $6") == "<p>$5 or $6</p>\n"
    assert "<mo>&lt;</mo>" in render("$a<b$")


@pytest.mark.parametrize(("tex", "named"), [(r"\frac{a", "braces"), (r"\fraq{a}", r"\\fraq")])
def test_a_bad_formula_names_its_lesson(build, tex, named):
    with pytest.raises(InputError, match=rf"lesson 1 \('Mine'\).*{named}"):
        build(f"{MARKDOWN}text = '${tex}$'")


@pytest.mark.parametrize("command", [r"\frac", r"\beta", r"\theta", r"\nu", r"\rho", r"\times"])
def test_a_backslash_that_toml_eats_is_pointed_out(build, capsys, command):
    with pytest.raises(InputError, match=rf"key 'text'.*{re.escape(command)}.*single quotes"):
        build(f'{MARKDOWN}text = "${command} x$"')
    build(f'{LESSON}text = "{command} x"')  # a file that built before still does
    assert command in capsys.readouterr().err
    for right in (f"'{command} x'", f'"\\{command} x"', r'"one\ntwo\tthree"'):
        assert parse_lessons(f"{MARKDOWN}text = {right}", "a").warnings == ()
