"""The manual's build commands run, on the manual's lessons."""

import re
import shlex
from pathlib import Path

import pytest
from manual import BUILDS

from mainlobe.cli import main


@pytest.mark.usefixtures("example_folder")
@pytest.mark.parametrize("command", BUILDS)
def test_a_build_writes_its_page(command, capsys):
    assert main(shlex.split(command)[1:]) == 0
    out, err = capsys.readouterr()
    assert "Warning" not in err
    page = Path(re.fullmatch("Built (.*)\n", out)[1])
    if "--scorm" in command:  # test_course.py opens one
        assert page.name == "mainlobe-scorm.zip"
        return
    assert (page.name == "mainlobe.html") == ("--single-file" in command)
    assert ("Can you see a semitone?" in page.read_text("utf-8")) == ("--lessons" in command)
