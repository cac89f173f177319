"""Everything that the page loads, split into what it needs to go live and what can wait."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mainlobe.dsp.windows.shapes import WINDOWS
from mainlobe.site import node, sources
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

# What these import goes into the start pack, so that a first change never waits for a download.
_FIRST_STEPS = (
    *(f"window={name}" for name in WINDOWS if name != "dpss"),
    "window=hann&length=4096&band=full&scale=linear&complex=true",
    "window=unknown",
)


@dataclass(frozen=True)
class Bundle:
    """The page's big files by name, and what its script has to know."""

    assets: Files
    site: dict[str, Any]
    picture: str


def make_bundle(runtime: Path, settings: dict[str, Any]) -> Bundle:
    """Compile all the code, open the explorer once, and sort the code by whether that used it.

    No module is dropped for going unused here: it goes into a pack that is fetched on demand.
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
    requests = [{"id": 1, "kind": "set", "text": f"view=two-tones&{text}"} for text in _FIRST_STEPS]
    requests.append({"id": 1, "kind": "work"})
    page = node.rendered(
        stdlib, packages | scipy, {"settings": settings, "requests": requests}, runtime
    )

    used = set(page["modules"])
    # Python and Pyodide import from some packages at times when no pack could be waited for.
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
    # A teacher's opening scene may need SciPy, which cannot wait for a pack in mid-import.
    if start.keys() & scipy.keys():
        start = everything
    later = {
        "more.pack": {
            name: code
            for name, code in everything.items()
            if name not in start and name not in scipy
        },
        "scipy.pack": {name: code for name, code in scipy.items() if name not in start},
    }
    assets = {name: (runtime / name).read_bytes() for name in _RUNTIME_FILES}
    assets |= {
        "bokeh.js": _scripts(),
        "document.json": page["document"].encode(),
        "python_stdlib.zip": stdlib_archive(boot),
        "start.pack": pack(start),
    }
    assets |= {name: pack(files) for name, files in later.items()}
    settings = settings | {"packs": {name: module_names(files) for name, files in later.items()}}
    return Bundle(
        assets,
        {"settings": settings, "fingerprint": page["fingerprint"]},
        first_picture(settings),
    )


def _top(name: str) -> str:
    return re.split(r"[/.]", name)[0]


def _is_data(name: str) -> bool:
    return not name.endswith((".pyc", ".so"))


def _scripts() -> bytes:
    parts = [_IMPORT_SHIM]
    for package, name in _SCRIPTS:
        script = (sources.installed(package).parent / name).read_bytes()
        parts.append(re.sub(rb"//# sourceMappingURL=\S+\s*$", b"", script))
    return b";\n".join(parts)
