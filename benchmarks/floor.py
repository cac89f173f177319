"""The floor: stock Pyodide in a module worker, `import numpy`, and nothing else."""

import hashlib
import json
import shutil
from pathlib import Path

from benchmarks.host import Site
from mainlobe.site.runtime import NUMPY_WHEEL, PINS, PYODIDE_VERSION

PAGE = """<!doctype html><title>Floor</title><link rel="icon" href="data:,"><script>
new Worker("worker.js", { type: "module" }).onmessage = () => performance.mark("mainlobe-live");
</script>"""
WORKER = """import { loadPyodide } from "./pyodide.mjs";
const pyodide = await loadPyodide();
await pyodide.loadPackage("numpy");
pyodide.runPython("import numpy");
postMessage("live");
"""
PLATFORM = {
    "abi_version": "2026_0",
    "arch": "wasm32",
    "platform": "emscripten_5_0_3",
    "python": "3.14.0",
    "version": PYODIDE_VERSION,
}


def build_floor(out: Path, runtime: Path) -> Site:
    """Write the site into the new folder `out`."""
    write_pyodide(out, runtime, [runtime / NUMPY_WHEEL])
    (out / "index.html").write_text(PAGE, "utf-8")
    (out / "worker.js").write_text(WORKER, "utf-8")
    return {"/": out}


def write_pyodide(out: Path, runtime: Path, wheels: list[Path]) -> None:
    """Stock Pyodide, with a lock file that lists just these wheels."""
    out.mkdir()
    for path in [*(runtime / name for name in PINS if not name.endswith(".whl")), *wheels]:
        shutil.copy(path, out)
    packages = {}
    for wheel in wheels:
        name, version = wheel.name.split("-")[:2]
        packages[name] = {
            "name": name,
            "version": version,
            "file_name": wheel.name,
            "sha256": hashlib.sha256(wheel.read_bytes()).hexdigest(),
            "install_dir": "site",
            "package_type": "package",
            "imports": [name],
            "depends": [],
        }
    (out / "pyodide-lock.json").write_text(json.dumps({"info": PLATFORM, "packages": packages}))
