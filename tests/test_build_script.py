"""What build.py decides to run. The commands are recorded here, not run."""

import ast
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock

import pytest

import build


@pytest.fixture
def commands(monkeypatch, tmp_path):
    """Move build.py to a scratch checkout with a healthy venv, and record what it runs."""
    recorded = []

    def record(*command):
        recorded.append(" ".join(map(str, command)))
        return 0

    (tmp_path / "pyproject.toml").write_text("one")
    (tmp_path / ".venv").mkdir()
    monkeypatch.setattr(build, "ROOT", tmp_path)
    monkeypatch.setattr(build, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(build, "run", record)
    monkeypatch.setattr(build, "hand_over", record)
    monkeypatch.setattr(build, "subprocess", MagicMock())  # or `test` would really build a site
    monkeypatch.setattr(build, "output_of", lambda *_: "True")
    monkeypatch.setattr(build, "is_installed", lambda _dev: True)
    monkeypatch.setattr(os, "environ", {**os.environ, "MAINLOBE_BROWSER": sys.executable})
    return recorded


def installs(commands):
    return [command.split()[-1] for command in commands if "pip install" in command]


def test_an_old_python_gets_a_plain_message(monkeypatch, capsys):
    monkeypatch.setattr(build, "OLDEST_PYTHON", (99, 0))
    assert build.main(["serve"]) == 2
    assert "needs Python 3.11 or later" in capsys.readouterr().err


def test_an_old_python_can_load_the_script():
    tree = ast.parse(Path(build.__file__).read_text("utf-8"), feature_version=(3, 6))
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    signatures = [part for function in functions for part in (function.args, function.returns)]
    evaluated = {type(node) for part in signatures for node in ast.walk(part)}
    assert not evaluated & {ast.BinOp, ast.Subscript}  # `a | b` and `list[a]` came later


@pytest.mark.parametrize(("arguments", "status"), [([], 2), (["sevre"], 2), (["--help"], 0)])
def test_usage_needs_only_the_standard_library(arguments, status):
    command = [sys.executable, "-S", build.__file__, *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == status
    assert "usage:" in (result.stderr if status else result.stdout)


@pytest.mark.parametrize(
    ("arguments", "ending", "extra"),
    [
        (["serve", "--no-open"], "mainlobe serve --no-open", "."),
        (["build", "--out", "x"], "mainlobe build --out x", "."),
        (["test", "-k", "x"], "--dist=loadfile -k x", ".[dev]"),
        (["bench", "x"], "-m benchmarks x", ".[dev]"),
    ],
)
def test_each_command_installs_what_it_needs_and_hands_over(commands, arguments, ending, extra):
    assert build.main(arguments) == 0
    assert installs(commands) == [extra]
    assert commands[-1].endswith(ending)


def test_it_installs_again_only_for_a_reason(commands, monkeypatch, tmp_path):
    for dev in (False, False, True, True, False):
        build.install(dev)
    assert installs(commands) == [".", ".[dev]"]
    (tmp_path / "pyproject.toml").write_text("two")
    build.install(dev=False)
    assert len(installs(commands)) == 3
    monkeypatch.setattr(build, "is_installed", lambda _dev: False)
    build.install(dev=False)
    assert len(installs(commands)) == 4
    assert not any("-m venv" in command for command in commands)


def test_a_broken_venv_is_made_again(commands, monkeypatch):
    monkeypatch.setattr(build, "output_of", lambda *_: None)
    build.install(dev=False)
    assert "-m venv --clear" in commands[0]


def test_a_moved_venv_is_made_again(commands, monkeypatch, tmp_path):
    build.install(dev=False)
    (tmp_path / "moved").mkdir()
    (tmp_path / "moved" / "pyproject.toml").write_text("one")
    monkeypatch.setattr(build, "ROOT", tmp_path / "moved")
    build.install(dev=False)
    assert "-m venv --clear" in commands[1]


def test_a_failed_install_is_reported_and_not_remembered(commands, monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(build, "run", lambda *_: 1)
        assert build.main(["build"]) == 2
    assert "pip failed" in capsys.readouterr().err
    build.install(dev=False)
    assert installs(commands) == ["."]


@pytest.mark.parametrize(
    ("position", "name"),
    list(
        enumerate(["ruff check", "ruff format", "mypy", "lint-imports", "biome", "tsc", "pytest"])
    ),
)
def test_any_failing_check_fails_the_run_and_the_rest_still_run(
    monkeypatch, capsys, position, name
):
    statuses = [int(index == position) for index in range(7)]
    monkeypatch.setattr(build, "run", lambda *_: statuses.pop(0))
    assert build.run_checks([]) == 1
    assert not statuses
    assert capsys.readouterr().err.endswith(f"Failed: {name}\n")


def make_program(path):
    path = path.with_suffix(".exe" if os.name == "nt" else "")
    path.touch(mode=0o755)
    return path


def test_browsers_are_found_in_order(monkeypatch, tmp_path):
    places = []
    monkeypatch.delenv("MAINLOBE_BROWSER", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(build, "usual_browser_places", lambda: places)
    monkeypatch.setattr(build, "playwright_browser", lambda: None)
    assert build.find_browser() is None
    places.append(make_program(tmp_path / "application"))
    assert Path(build.find_browser()) == places[0]
    on_path = make_program(tmp_path / "google-chrome")
    assert Path(build.find_browser()) == on_path
    chosen = make_program(tmp_path / "chosen")
    monkeypatch.setenv("MAINLOBE_BROWSER", str(chosen))
    assert Path(build.find_browser()) == chosen


def test_a_wrong_browser_setting_is_refused(commands, capsys):
    os.environ["MAINLOBE_BROWSER"] = "no-such-browser"
    assert build.main(["test"]) == 2
    assert "'no-such-browser', which is not a program" in capsys.readouterr().err


@pytest.mark.parametrize(("root", "installer"), [(True, "apt-get"), (False, "playwright install")])
def test_a_missing_browser_is_installed_and_handed_on(
    commands, monkeypatch, capsys, root, installer
):
    def find_browser():
        return "/new/chromium" if any(installer in command for command in commands) else None

    monkeypatch.setattr(build, "is_root_on_debian", lambda: root)
    monkeypatch.setattr(build, "find_browser", find_browser)
    assert build.main(["test"]) == 0
    assert os.environ["MAINLOBE_BROWSER"] == "/new/chromium"
    assert any("apt-get" in command for command in commands) == root
    assert capsys.readouterr().err.count("Found no Chromium or Chrome, so installing") == 1


@pytest.mark.usefixtures("commands")
def test_a_browser_that_cannot_be_installed_gets_a_remedy(monkeypatch, capsys):
    monkeypatch.setattr(build, "find_browser", lambda: None)
    assert build.main(["test"]) == 2
    assert "set MAINLOBE_BROWSER" in capsys.readouterr().err


@pytest.mark.parametrize("root", [True, False])
def test_missing_other_browsers_are_installed_or_named(commands, monkeypatch, capsys, root):
    def which(name):
        return name != "WebKitWebDriver" or any("apt-get" in command for command in commands)

    monkeypatch.setattr(build, "is_root_on_debian", lambda: root)
    monkeypatch.setattr(build.shutil, "which", which)
    assert build.main(["browsers", "-k", "webkit"]) == (0 if root else 2)
    if root:
        assert commands[-2].endswith("--no-install-recommends webkit2gtk-driver")
        assert commands[-1].endswith("pytest tests/other_browsers -v -s -k webkit")
    else:
        assert capsys.readouterr().err.endswith("apt-get install webkit2gtk-driver\n")
        assert not any("pytest" in command for command in commands)
