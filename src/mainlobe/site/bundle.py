"""Everything that the page loads, split into what it needs at the start and what can wait."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mainlobe.dsp.windows.shapes import WINDOWS
from mainlobe.lessons.file_format import lessons_in_use
from mainlobe.scene.parts import VIEWS
from mainlobe.site import node, sources
from mainlobe.site.guide.essay import guide_body
from mainlobe.site.packing import module_name, module_names, pack, stdlib_archive
from mainlobe.site.picture import first_picture
from mainlobe.site.runtime import NUMPY_WHEEL, SCIPY_WHEEL
from mainlobe.site.sources import Files

_RUNTIME_FILES = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm")
_WHOLE_PACKAGES = ("_pyodide", "encodings", "pyodide")
_SCRIPTS = (
    ("bokeh", "server/static/js/bokeh.min.js"),
    ("bokeh", "server/static/js/bokeh-widgets.min.js"),  # Panel's classes extend these
    ("bokeh", "server/static/js/bokeh-tables.min.js"),
    ("panel", "dist/panel.min.js"),
)
# Panel loads a component's module through this polyfill, which no browser that runs Pyodide needs.
_IMPORT_SHIM = b"window.importShim = Object.assign((url) => import(url), {addImportMap() {}})"

# The modules that these links import go into the start pack, so that a student's first change
# never waits for a download.
_FIRST_STEPS = (
    *(f"window={name}" for name, kind in WINDOWS.items() if not kind.needs_scipy),
    "topic=all&window=hann&length=4096&band=full&scale=linear&complex=true",
    "window=unknown",
)
# The further modules that these links import are fetched when another view is first opened.
_OTHER_VIEWS = (
    "lesson=menu&snr=20&trials=10",
    *(f"view={name}&topic=all" for name in VIEWS),
    "topic=measure",
    "topic=cut",
)


@dataclass(frozen=True)
class Bundle:
    """The page's large files by name, its script's settings, its first picture, and the guide."""

    assets: Files
    site: dict[str, Any]
    picture: str
    guide: str


def make_bundle(runtime: Path, settings: dict[str, Any]) -> Bundle:
    """Compile all the code, open the explorer once, and sort the code into packs.

    A module that was not used then is not dropped. It goes into a pack that is fetched on demand.
    """
    stdlib = node.compiled(
        "the standard library", sources.wheel_files(runtime / "python_stdlib.zip"), runtime
    )
    packages = (
        node.compiled("NumPy", sources.wheel_files(runtime / NUMPY_WHEEL), runtime)
        | node.compiled("Panel and Bokeh", sources.library_files(), runtime)
        | node.compiled("Mainlobe", sources.own_files(), runtime)
    )
    scipy = node.compiled("SciPy", sources.wheel_files(runtime / SCIPY_WHEEL), runtime)
    rounds = [[f"view=two-tones&{text}" for text in _FIRST_STEPS], _OTHER_VIEWS]
    page = node.rendered(
        stdlib, packages | scipy, {"settings": settings, "rounds": rounds}, runtime
    )

    used, used_by_views = map(set, page["modules"])
    # Python and Pyodide import from some packages at times when they cannot wait for a download.
    boot = {
        name: code
        for name, code in stdlib.items()
        if module_name(name) in used or _top(name) in _WHOLE_PACKAGES
    }
    everything = (
        packages | scipy | {name: code for name, code in stdlib.items() if name not in boot}
    )
    start = {
        name: code
        for name, code in everything.items()
        if module_name(name) in used or _is_data(name)
    }
    # A teacher's opening scene may need SciPy, which cannot wait for a download during its import.
    if start.keys() & scipy.keys():
        start = everything
    # The browser takes the page's script and styles from the document, so Python needs no copy.
    start = start | {name: b"" for name in start if name.startswith("mainlobe/web/")}
    later: dict[str, Files] = {"views.pack": {}, "more.pack": {}, "scipy.pack": {}}
    for name in everything.keys() - start.keys():
        is_for_views = name.startswith("mainlobe/") or module_name(name) in used_by_views
        home = "scipy" if name in scipy else "views" if is_for_views else "more"
        later[f"{home}.pack"][name] = everything[name]
    later["workbook.pack"] = node.compiled("openpyxl", sources.workbook_files(), runtime)
    assets = {name: (runtime / name).read_bytes() for name in _RUNTIME_FILES}
    assets |= {
        "bokeh.js": b";\n".join(scripts := _scripts()),
        "document.json": page["document"].encode(),
        "python_stdlib.zip": stdlib_archive(boot),
        "start.pack": pack(start),
    }
    assets |= {name: pack(files) for name, files in later.items()}
    settings = settings | {"packs": {name: module_names(files) for name, files in later.items()}}
    return Bundle(
        assets,
        {"settings": settings, "fingerprint": page["fingerprint"], "bokehBytes": len(scripts[0])},
        first_picture(settings),
        guide_body(has_exercises=lessons_in_use(settings["lessons"]) == lessons_in_use("")),
    )


def _top(name: str) -> str:
    return re.split(r"[/.]", name)[0]


def _is_data(name: str) -> bool:
    return not name.endswith((".pyc", ".so"))


def _scripts() -> list[bytes]:
    """Return the scripts, beginning with the only one that a <mainlobe-figure> needs."""
    parts = []
    for package, name in _SCRIPTS:
        script = (sources.installed(package).parent / name).read_bytes()
        parts.append(re.sub(rb"//# sourceMappingURL=\S+\s*$", b"", script))
    return [parts[0], _IMPORT_SHIM, *parts[1:]]
