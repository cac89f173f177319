"""The Python files that the page may need: from the pinned wheels and from this environment.

Panel and Bokeh come from the environment that builds the page, so that the Python and the
JavaScript of each have the same version.
"""

import re
import zipfile
from importlib import import_module, metadata
from pathlib import Path

import mainlobe
from mainlobe.lessons import glossary
from mainlobe.site.lazy_packages import LAZY_PACKAGES, lazy_init
from mainlobe.ui.host import assets

Files = dict[str, bytes]

# Package -> its distribution. MarkupSafe and PyYAML fall back to pure Python.
PACKAGES = {
    "bokeh": "bokeh",
    "jinja2": "Jinja2",
    "markupsafe": "MarkupSafe",
    "packaging": "packaging",
    "panel": "panel",
    "param": "param",
    "pyviz_comms": "pyviz_comms",
    "typing_extensions": "typing_extensions",
    "yaml": "PyYAML",
}
# These read a workbook, and have a pack of their own.
WORKBOOK_PACKAGES = {"et_xmlfile": "et_xmlfile", "openpyxl": "openpyxl"}

_CODE = re.compile(r".*\.(py|so)")
_DATA = re.compile(
    r"bokeh/core/_templates/.*|panel/_templates/.*|panel/package\.json|panel/theme/css/.*"
    r"|panel/dist/css/loading\.css|bokeh/themes/.*\.(json|yaml)"
    rf"|bokeh/_sri/{re.escape(metadata.version('bokeh'))}\.json"
    r"|pyviz_comms/(labextension/package\.json|.*notebook\.js)"
)
_UNUSED = re.compile(
    r"(.*/)?(tests|_pyinstaller|_examples)/.*"
    r"|bokeh/(command|sampledata|sphinxext)/.*"
    r"|panel/(chat|command|dist|template|pane/vtk|ui)/.*\.(py|so)"
    r"|scipy/(cluster|datasets|differentiate|integrate|interpolate|io|ndimage|odr|signal|stats)/.*"
    r"|encodings/(?!cp437|cp1252)(cp|iso|mac|euc|koi|gb|big5|shift|hp|hz|johab|kz|palm|ptcp|tis).*"
    r"|mainlobe/((cli|site|web)/.*|lessons/(formulas|markdown).py)"
    r"|mainlobe/(sphinx|plotting/renderers/(bokeh_figure|printed)).py"
    r"|.*-(linux|darwin).*\.so"
)
# These modules only give docstrings to NumPy's compiled functions.
_ONLY_HELP = {"numpy/_core/_add_newdocs.py", "numpy/_core/_add_newdocs_scalars.py"}
# The help text of a Bokeh property or a Param parameter, which the page never shows.
_HELP_TEXT = re.compile(rb'(?m)^([^#\n]*\b(?:help|doc))="""((?:[^"]|"(?!""))*)"""(?=\s*[,)])')
# Panel's cache knows how to hash a test's mock, and importing that would add 0.1 MB to the start.
_MOCKS = re.compile(rb"(?m)^(import unittest\.mock| +unittest\.mock\.Mock *:.*)$")


def installed(package: str) -> Path:
    """Return the file that runs when a package is imported."""
    return Path(str(import_module(package).__file__))


def wheel_files(path: Path) -> Files:
    """Return the code in a wheel or in the standard library's archive."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if _is_wanted(name)}
    return files | dict.fromkeys(files.keys() & _ONLY_HELP, b"")


def library_files() -> Files:
    """Return the files of Panel, Bokeh and the packages that they import."""
    files: Files = {}
    for package in PACKAGES:
        origin = installed(package)
        files |= (
            _folder(origin.parent)
            if origin.stem == "__init__"
            else {origin.name: origin.read_bytes()}
        )
    for name in files:
        if name.startswith(("bokeh/", "panel/")) and name.endswith(".py"):
            files[name] = _HELP_TEXT.sub(_emptied, files[name])
    files["panel/io/cache.py"] = _MOCKS.sub(b"", files["panel/io/cache.py"])
    for package in LAZY_PACKAGES:
        files[f"{package.replace('.', '/')}/__init__.py"] = lazy_init(package).encode()
    for name in ("bokeh", "panel", "param", "pyviz_comms"):  # these look up their own versions
        version = metadata.version(name)
        files[f"{name}-{version}.dist-info/METADATA"] = (
            f"Name: {name}\nVersion: {version}\n".encode()
        )
    return files


def workbook_files() -> Files:
    """Return the files of openpyxl and of the package that it imports."""
    files: Files = {}
    for package in WORKBOOK_PACKAGES:
        files |= _folder(installed(package).parent)
    return files


def own_files() -> Files:
    """Return Mainlobe's files, with the parts of web/ that the app itself reads."""
    files = _folder(Path(mainlobe.__file__).parent)
    files["mainlobe/web/page/page.js"] = assets.script("page/page.js").encode()
    files["mainlobe/lessons/glossary.md"] = glossary.PATH.read_bytes()
    return files | {
        f"mainlobe/web/{name}": assets.read(name).encode() for name in assets.PAGE_STYLES
    }


def _emptied(help_text: re.Match[bytes]) -> bytes:
    """Keep the line breaks, so that tracebacks still name the right lines."""
    return help_text[1] + b'=""' + b"\n" * help_text[2].count(b"\n")


def _folder(folder: Path) -> Files:
    paths = {path.relative_to(folder.parent).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        name: path.read_bytes()
        for name, path in paths.items()
        if _is_wanted(name) and path.is_file()
    }


def _is_wanted(name: str) -> bool:
    is_ours = name.startswith("mainlobe/") and name.endswith(".toml")
    return bool(
        _CODE.fullmatch(name) or _DATA.fullmatch(name) or is_ours
    ) and not _UNUSED.fullmatch(name)
