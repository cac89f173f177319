"""The rules of the layout that import-linter cannot hold."""

import ast
from pathlib import Path

import pytest

import mainlobe
from mainlobe.scene.parts import VIEWS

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
