"""The rules of the layout that import-linter cannot hold."""

import ast
from pathlib import Path

import pytest

import mainlobe
from mainlobe.scene.parts import VIEWS
from mainlobe.ui.host.assets import WEB

SOURCE = Path(mainlobe.__file__).parent
# Older installed scripts call `mainlobe.cli.main`, and the page never loads that package.
PACKAGES = [path.parent for path in SOURCE.glob("*/**/__init__.py") if path.parent.name != "cli"]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: str(path.relative_to(SOURCE)))
def test_a_package_only_says_what_belongs_in_it(package):
    tree = ast.parse((package / "__init__.py").read_text("utf-8"))
    assert ast.get_docstring(tree)
    assert len(tree.body) == 1


@pytest.mark.parametrize("folder", ["labs", "ui/views"])
def test_the_views_have_the_same_names_everywhere(folder):
    found = {package.name for package in PACKAGES if package.parent == SOURCE / folder}
    assert found == {name.replace("-", "_") for name in VIEWS}


def test_no_folder_has_too_many_modules():
    counts = {package.name: len(list(package.glob("[!_]*.py"))) for package in PACKAGES}
    assert {name: count for name, count in counts.items() if count > 16} == {}


# These are older than the type check. Nothing may be added here.
UNCHECKED_SCRIPTS = """
page: actions builder chart client figures files handles help inputs microphone morph native
page: numbers page player readout tasks
shell: address assets embed engine frame-height hosting offline service-worker shell status
worker: inflate prepare python worker
"""


def test_every_new_script_is_type_checked():
    rows = [line.split(": ") for line in UNCHECKED_SCRIPTS.strip().splitlines()]
    old = {WEB / folder / f"{name}.js" for folder, names in rows for name in names.split()}
    new = set(WEB.rglob("*.*js")) - old
    assert new
    assert [path for path in new if not path.read_text("utf-8").startswith("// @ts-check")] == []
