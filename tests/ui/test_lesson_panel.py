"""The lessons in the app, without a browser."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest
from settling import Session

from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.scene.display import Display
from mainlobe.scene.link import State

OWN = """
[[lesson]]
title = "One <b>"
scene = "tone=500&length=64"
text = "<script>a</script>\\n\\n**b**"
question = "Why?"
answer = "Because."

[[lesson]]
id = "two"
title = "Two"
scene = "tone=3000&window=blackman&scale=linear"
question = "How?"
answer = "So."
"""


class App(Session):
    def __init__(self, lessons=None):
        super().__init__("", lessons)

    def ask(self, **request):
        super().ask(**request)
        self.panel, self.state = self.regions["lesson"], State().with_text(self.answer["link"])
        return self

    def click(self, name):
        markup = self.regions["header"] + self.panel
        found = re.search(rf'data-key="(\w+)" value="([^"]*)" id="{name}"(?! disabled)', markup)
        return self.edit(*found.groups())

    @property
    def band(self):
        axis = self.explorer.shown["spectrum"].x
        return axis.low, axis.high


@pytest.fixture
def app():
    return App(OWN).ask(kind="get")


def test_a_walk_through_the_lessons(app):
    assert app.panel == ""
    app.edit("length", "90").click("lessons")
    assert app.panel.count("lesson-number") == 2
    assert app.state.scene.length == 90

    app.edit("lesson", "one-b")
    assert "1 of 2" in app.panel
    assert 'id="lesson-previous" disabled' in app.panel
    assert 'id="answer-one-b"' in app.panel
    opened = app.state
    assert app.edit("window", "hamming").state.display.lesson == "one-b"
    assert app.click("lesson-reset").state == opened

    app.click("lesson-next")
    assert app.state == State().with_text("tone=3000&window=blackman&scale=linear&lesson=two")
    assert 'id="lesson-next" disabled' in app.panel
    assert 'id="answer-two"' in app.panel
    assert app.click("lesson-previous").state == opened
    assert app.click("lesson-all").panel.count("lesson-number") == 2
    assert app.click("lesson-close").panel == ""
    assert app.state.scene == opened.scene


def test_text_is_never_markup(app):
    app.edit("lesson", "one-b")
    assert "One &lt;b&gt;" in app.panel
    assert '&lt;script&gt;a&lt;/script&gt;</p><p dir="auto">**b**' in app.panel


@pytest.mark.parametrize("kind", ["open", "set"])
@pytest.mark.parametrize(
    ("link", "length"),
    [("#lesson=two", 120), ("v=1&lesson=TWO", 120), ("length=99&lesson=two", 99)],
)
def test_a_link_opens_the_lessons_scene(app, kind, link, length):
    app.edit("padding", "2").ask(kind=kind, text=link)
    expected = f"tone=3000&window=blackman&scale=linear&lesson=two&length={length}"
    assert app.state == State().with_text(expected)


def test_a_complete_link_keeps_the_students_changes(app):
    changed = app.edit("lesson", "two").edit("scale", "db").edit("length", "50").state
    assert App(OWN).ask(kind="open", text=changed.to_text()).state == changed


def test_a_bad_key_beside_a_lesson(app):
    assert app.ask(kind="set", text="lesson=two&length=x").error
    assert app.state == State().with_text("topic=resolve")
    assert "left out" in app.ask(kind="open", text="lesson=two&length=x").regions["notices"]
    assert app.state.scene.window == "blackman"


def test_an_unknown_id_shows_the_menu(app):
    app.ask(kind="open", text="lesson=<i>")
    assert "no lesson '&lt;i&gt;'" in app.panel
    assert app.panel.count("lesson-number") == 2


@pytest.mark.parametrize(
    ("control", "text", "reframes"),
    [
        ("lesson", "one-b", True),
        ("set", "seed=2", True),
        ("view", "two-tones", True),
        ("lesson", "menu", False),
    ],
)
def test_axes_are_framed_afresh(app, control, text, reframes):
    before = app.edit("lesson", "one-b").edit("tone-1-frequency", "600").band
    if text == "one-b":
        before = app.ask(kind="set", text="tone=600").band
    assert (app.edit(control, text).band != before) == reframes


@pytest.mark.parametrize("lesson", builtin_lessons().lessons, ids=lambda lesson: lesson.id)
def test_every_builtin_lesson_opens(lesson):
    app = App().edit("lesson", lesson.id)
    assert app.error is None
    assert app.state == lesson.state
    cards, leading = (
        re.findall('id="card-(.*?)"', app.regions["cards"]),
        lesson.first,
    )
    assert cards
    assert tuple(cards[: len(leading)]) == leading
    opened = lesson.state.display
    closed = (
        Display(opened.view, topic=opened.topic)
        if lesson.is_exercise
        else replace(opened, lesson="")
    )
    closed = Display(topic="resolve") if lesson.is_unknown else closed
    assert app.click("lesson-close").state.display == closed


def test_a_lessons_own_plot_is_computed_first():
    app = App().edit("lesson", "counting").edit("topic", "all")
    while "Assuming white noise" not in app.regions["cards"]:
        assert 'value="0.00" aria-label="Computing: Error against SNR"' in app.regions["cards"]
        app.store.jobs.work()
        app.ask(kind="get")


@pytest.mark.parametrize(("line", "plot"), [("", "spectrum"), ('first = "time"', "time")])
def test_a_lesson_names_its_own_first_plot(line, plot):
    app = App(f'[[lesson]]\ntitle = "Parabola"\nscene = ""\n{line}').edit("lesson", "parabola")
    assert re.search('id="card-(.*?)"', app.regions["cards"])[1] == plot


def test_the_opening_view_imports_no_lessons():
    code = (
        "import sys, mainlobe.ui.explorer as ui; app = ui.Explorer.for_course({});"
        "app.respond({'id': 1, 'kind': 'open', 'text': 'length=80'});"
        "LAZY = ('lesson_panel', 'file_format', '.contents', 'contents_list');"
        "print([name for name in sys.modules if name.endswith(LAZY)])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
