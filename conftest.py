"""Fixtures for the examples, both in docstrings under src/ and in the manual."""

import shutil

import pytest


@pytest.fixture(scope="session")
def stand_ins(tmp_path_factory):
    from manual import write_stand_ins

    write_stand_ins(folder := tmp_path_factory.mktemp("stand-ins"))
    return folder


@pytest.fixture
def example_folder(stand_ins, tmp_path, monkeypatch):
    """Run the test in a folder of its own that has the files which examples name."""
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "examples"))


@pytest.fixture(autouse=True)
def _docstrings_run_in_the_example_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("example_folder")
