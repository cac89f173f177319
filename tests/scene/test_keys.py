"""Fields, link keys, flags, controls, scripts and the manual all agree with the one table."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest
from settling import Session

from mainlobe import Scene, Tone
from mainlobe.cli import commands
from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.scene.display import Display
from mainlobe.scene.keys import DISPLAY_KEYS, KEYS, SCENE_KEYS, SINGLE_CONTROLS
from mainlobe.scene.parts import CONTROLS, PLOTS, TOPICS
from mainlobe.scene.scene import Settings, pairs_of
from mainlobe.scene.tone_parts import TONE_PARTS

MANUAL = (Path(__file__).parents[2] / "docs" / "links.md").read_text("utf-8")


def fields(kind):
    return [field.name for field in dataclasses.fields(kind)]


def flags(command):
    return {flag[2:] for option in commands.commands[command].params for flag in option.opts}


def test_every_field_has_a_key():
    assert [key.field for key in SCENE_KEYS.values()] == fields(Scene)
    assert list(inspect.signature(Scene).parameters) == fields(Scene)
    assert [key.field for key in DISPLAY_KEYS.values()] == fields(Display)
    assert [part.field for part in TONE_PARTS.values()] == fields(Tone)
    assert set(fields(Settings)) < set(fields(Scene))


def test_every_key_of_a_scene_is_a_flag():
    assert flags("analyze") & flags("trials") >= SCENE_KEYS.keys()
    settings = {name for name, key in SCENE_KEYS.items() if key.field in fields(Settings)}
    assert flags("peaks") & SCENE_KEYS.keys() == settings | {"complex"}  # here, for I and Q


def test_every_key_of_a_scene_has_a_control_and_a_line_in_the_script():
    app = Session("snr=20&tone=440:0:0:100")
    controls = set(re.findall('data-key="(.*?)"', app.regions["controls"]))
    assert controls >= SCENE_KEYS.keys() - {"tone"} | {f"tone-1-{part}" for part in TONE_PARTS}
    named = re.findall(r"^    (\w+)=", app.export("python").decode(), re.MULTILINE)
    assert named == [name for name in fields(Scene) if name != "fft_size"]


@pytest.mark.parametrize("view", PLOTS)
def test_every_control_is_one_that_python_knows(view):
    app = Session(f"view={view}&window=kaiser")
    shown = re.findall(r'data-key="(.*?)"(?: value="(.*?)")?', "".join(app.regions.values()))
    for control, text in dict(shown).items():
        assert "Unknown key" not in (app.edit(control, text.replace("&amp;", "&")).error or "")


def test_the_manual_has_every_key_with_its_default():
    table = MANUAL.split("## Keys")[1].split("\n#")[0]
    rows = [re.split(r"(?<!\\)\|", row) for row in re.findall(r"^\| `.*", table, re.MULTILINE)]
    stated = {row[1].strip(" `"): re.findall("`(.*?)`", row[3]) for row in rows}
    pairs = pairs_of(Scene())
    for key in DISPLAY_KEYS.values():
        pairs += key.pairs(getattr(Display(), key.field))
    assert stated == {name: [text for key, text in pairs if key == name and text] for name in KEYS}


def test_the_manual_has_every_name_that_a_link_may_hold():
    names = [name for plots in PLOTS.values() for name in plots]
    names += [
        *CONTROLS,
        *SINGLE_CONTROLS,
        *TOPICS,
        *(lesson.id for lesson in builtin_lessons().lessons),
    ]
    assert [name for name in names if f"`{name}`" not in MANUAL] == []
