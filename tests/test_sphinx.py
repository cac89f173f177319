"""The Sphinx extension, with real Sphinx. tests/browser/test_course.py tries its HTML."""

import io
from pathlib import Path

import pytest
from manual import ROOT, of_kind
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

# Sphinx and myst-parser use parts of each other and of docutils that those mean to drop.
pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::PendingDeprecationWarning"
)


def build(source, out, builder):
    """Return the warnings."""
    with docutils_namespace():
        Sphinx(
            source,
            source,
            out,
            out / ".doctrees",
            builder,
            status=None,
            warning=(log := io.StringIO()),
        ).build()
    return log.getvalue()


def test_latex_gets_each_picture_with_its_caption(tmp_path):
    assert build(ROOT / "examples" / "course", tmp_path, "latex") == ""
    tex = (tmp_path / "spectra.tex").read_text("utf-8")
    pictures = list(tmp_path.glob("mainlobe-*.pdf"))
    assert len(pictures) == tex.count(r"\sphinxincludegraphics") == 3
    assert all(one.stem in tex and one.read_bytes().startswith(b"%PDF") for one in pictures)
    assert r"\caption{The transforms of two windows.}" in tex


def test_the_manuals_examples_build_and_a_bad_link_is_a_warning_with_its_line(tmp_path):
    (settings,) = (one.code for one in of_kind("python") if "mainlobe.sphinx" in one.code)
    (myst,) = (one.code for one in of_kind("markdown") if "{mainlobe}" in one.code)
    (rst,), contents = of_kind("rst"), ".. toctree::\n\n   b\n"
    files = {
        "conf.py": f"{settings}\nextensions.append('myst_parser')",
        "index.rst": f"A\n=\n\n.. mainlobe:: tone=9000\n\n   Kept.\n\n{rst.code}\n{contents}",
        "b.md": f"# B\n\n```{{mainlobe}} lesson=nope\n```\n\n{myst}",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    first, second = build(tmp_path, tmp_path / "out", "text").splitlines()
    assert "b.md:3: WARNING: mainlobe: " in first
    assert "index.rst:4: WARNING: mainlobe: tone: 9000 Hz is above" in second
    assert "Kept." in Path(tmp_path, "out", "index.txt").read_text("utf-8")
