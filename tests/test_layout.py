"""The rules of the layout that import-linter cannot hold."""

import ast
import importlib
import pickle
import pkgutil
import re
from collections import Counter
from pathlib import Path
from types import ModuleType

import pytest

import mainlobe
from mainlobe.moved_names import MOVED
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


@pytest.mark.parametrize("name", [name for name in mainlobe.__all__ if name[0].islower()])
def test_a_public_function_is_in_the_module_of_its_name(name):
    assert getattr(mainlobe, name).__module__.endswith(f".{name}")


def test_no_two_definitions_share_a_name():
    nodes = [node for path in SOURCE.rglob("*.py") for node in ast.parse(path.read_bytes()).body]
    names = Counter(one.name for one in nodes if isinstance(one, ast.ClassDef | ast.FunctionDef))
    shared = {name for name, count in names.items() if count > 1 and not name.startswith("_")}
    assert shared == {"command", "main", "render"}  # each has one job, in several commands or views


def test_no_two_classes_share_a_name_even_if_one_is_private():
    nodes = [node for path in SOURCE.rglob("*.py") for node in ast.parse(path.read_bytes()).body]
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


TRUTH_NAME = re.compile(
    r"_?(is|has|are|can|may|with|shows|needs)_\w+|bool|any|all|isinstance|startswith|endswith"
    r"|iscomplexobj|complex|named|signed|verdict"
)


def is_truth_value(node):
    """Tell by its form or its name whether an expression is true or false."""
    match node:
        case ast.Compare() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.BoolOp(values=values):
            return any(map(is_truth_value, values))
        case ast.Call(func=inner) | ast.NamedExpr(value=inner):
            return is_truth_value(inner)
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return bool(TRUTH_NAME.fullmatch(name))
    return False


def is_sequence(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str | bytes)
    if isinstance(node, ast.Subscript):
        return isinstance(node.slice, ast.Slice) and is_sequence(node.value)
    return isinstance(node, ast.List | ast.ListComp | ast.Tuple | ast.JoinedStr)


def repeats_by_truth(code):
    """Return the lines on which a list or a string is multiplied by a truth value."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        if any(map(is_sequence, (node.left, node.right)))
        if any(map(is_truth_value, (node.left, node.right)))
    ]


@pytest.mark.parametrize("sequence", ["[a]", "'s'", "f'{a}'", "(a,)", "[a for a in b][1:]"])
def test_the_check_tells_a_truth_value_from_a_count(sequence):
    for truth in "(a > 1)", "(not a)", "bool(a)", "a.is_real", "(a and has_b)":
        assert repeats_by_truth(f"{sequence} * {truth}\n{truth} * {sequence}") == [1, 2]
    for count in "2", "len(a)", "(width or 1)":
        assert repeats_by_truth(f"{sequence} * {count}") == []


def test_no_list_or_string_is_multiplied_by_a_truth_value():
    places = [
        f"{path.relative_to(SOURCE)}:{line}"
        for path in SOURCE.rglob("*.py")
        for line in repeats_by_truth(path.read_bytes())
    ]
    assert places == []


def test_no_test_file_imports_another():
    tests = Path(__file__).parent.rglob("*.py")
    importing = re.compile(r"^\s*(from|import) (tests\.|test_|conftest)", re.MULTILINE)
    assert [path for path in tests if importing.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_name_leads_to_its_new_place(old):
    new = pkgutil.resolve_name(f"mainlobe.{MOVED[old]}")
    if isinstance(new, ModuleType):
        assert importlib.import_module(f"mainlobe.{old}").__file__ == new.__file__
    else:
        module, _, name = old.rpartition(".")
        assert pickle.loads(f"cmainlobe.{module}\n{name}\n.".encode()) is new


# These are older than the type check. Nothing may be added here.
UNCHECKED_SCRIPTS = """
page: actions builder chart client figures files handles help inputs morph native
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
