"""The wheel holds all that a build needs."""

import os
import subprocess
import sys
from pathlib import Path


def test_a_site_built_from_the_wheel_is_the_one_that_is_tested(site_folder, tmp_path):
    checkout, installed = Path(__file__).parents[2], tmp_path / "installed"
    install = ["pip", "install", "--quiet", "--no-deps", "--target", installed, checkout]
    subprocess.run([sys.executable, "-m", *install], check=True)
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "notes.txt").write_text("mine")
    script = (
        "import mainlobe.cli, mainlobe.ui.host.assets as assets, sys;"
        "assert 'installed' in assets.WEB.parts; sys.exit(mainlobe.cli.main())"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    subprocess.run(
        [sys.executable, "-c", script, "build"], cwd=tmp_path, env=environment, check=True
    )

    assert (tmp_path / "site" / "notes.txt").read_text() == "mine"
    notices = (tmp_path / "site" / "licenses.txt").read_text(encoding="utf-8")
    assert all(name in notices for name in ("Pyodide", "numpy", "scipy", "bokeh", "panel"))
    assert all(f"\n{name} " in notices for name in ("openpyxl", "et_xmlfile"))
    for path in filter(Path.is_file, site_folder.rglob("*")):
        assert (tmp_path / "site" / path.relative_to(site_folder)).read_bytes() == path.read_bytes()
