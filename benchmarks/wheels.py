"""The wheels that the baseline installs: Pyodide's own builds, and this environment's packages."""

import hashlib
import zipfile
from importlib import metadata
from pathlib import Path, PurePosixPath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mainlobe
from mainlobe.atomic import write_atomically
from mainlobe.lessons import glossary
from mainlobe.site.cache import cache_dir
from mainlobe.site.runtime import PYODIDE_VERSION, _from_pypi
from mainlobe.ui.host.assets import WEB

_WASM = "cp314-cp314-pyemscripten_2026_0_wasm32.whl"
_PURE = "py2.py3-none-any.whl"
MICROPIP = "micropip-0.11.1-py3-none-any.whl"
PINS = {
    MICROPIP: "668cd1270f480ac9f93da4a2b4873a252743e4ad3da723d37a7e4c637c4f2314",
    f"contourpy-1.3.3-{_WASM}": "8af5f4338988b30a65f5c81c0a3f335353546809538e81d35b572ed4595f80b6",
    f"pandas-3.0.2-{_WASM}": "51475a2026084c3b600566658fffc95efc5a71593472ab8a561d92a504a15a3e",
    f"pillow-12.2.0-{_WASM}": "a50d83a8a76d646768e99e93ed5bf365d0b83563fd8b597e77562e75c8f575a9",
    f"python_dateutil-2.9.0.post0-{_PURE}": (
        "e0dad39eec43965d30ef0dbe870617bd5a7ca795c65fda722a7ab2bbd2b747e3"
    ),
    f"pytz-2026.1.post1-{_PURE}": (
        "b746aea4d621b01e8c9c5e8e3a6498daecec99f5bffa429beaf3cd6483b14f61"
    ),
    f"six-1.17.0-{_PURE}": "c6681057bd87fdec57e811b8e4007bad38deea284052817fa400d542c6423e2d",
}
# nh3 is compiled, has no WebAssembly build at hand, and is never imported by this app.
NOT_REPACKED = {"contourpy", "nh3", "numpy", "pandas", "pillow"}
WHEEL_FILE = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def pinned_wheels() -> list[Path]:
    """Pyodide's builds of pandas and the like, fetched once. They are never installed natively."""
    cache = cache_dir() / f"baseline-{PYODIDE_VERSION}"
    cache.mkdir(parents=True, exist_ok=True)
    if missing := [name for name in PINS if not (cache / name).is_file()]:
        for name, content in _from_pypi(missing):
            write_atomically(cache / name, content)
    for name, digest in PINS.items():
        if hashlib.sha256((cache / name).read_bytes()).hexdigest() != digest:
            raise SystemExit(f"{cache / name} has the wrong hash. Delete it and try again.")
    return [cache / name for name in PINS]


def repack_wheels(out: Path) -> list[Path]:
    """Write wheels of Mainlobe, and of all that the converter's requirements pull in."""
    wheels = []
    for name in sorted(_with_dependencies(["panel", "pyodide-http"])):
        package = metadata.distribution(name)
        files = {str(path): Path(path.locate()) for path in package.files or [] if _is_kept(path)}
        wheels.append(_write_wheel(out, package, files))
    source = Path(mainlobe.__file__).parent
    files = {
        f"{prefix}/{path.relative_to(folder).as_posix()}": path
        for prefix, folder in (("mainlobe", source), ("mainlobe/web", WEB))
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".pyc"
    } | {"mainlobe/lessons/glossary.md": glossary.PATH}
    return [*wheels, _write_wheel(out, metadata.distribution("mainlobe"), files)]


def _with_dependencies(names: list[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(names)
    browser = {"sys_platform": "emscripten", "python_version": "3.14", "extra": ""}
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in found | NOT_REPACKED:
            found.add(name)
            needs = map(Requirement, metadata.requires(name) or [])
            waiting += [one.name for one in needs if not one.marker or one.marker.evaluate(browser)]
    return found


def _is_kept(path: PurePosixPath) -> bool:
    if path.parts[0] == ".." or path.parts[0].endswith(".dist-info"):
        return False
    if path.suffix in (".pyc", ".so", ".pyd"):
        return False
    # The converter's wheels leave out what the page takes from a CDN.
    if path.is_relative_to("panel/dist"):
        return path.suffix == ".css" or path.is_relative_to("panel/dist/assets")
    return not (path.is_relative_to("bokeh/server/static") or path.is_relative_to("panel/tests"))


def _write_wheel(out: Path, package: metadata.Distribution, files: dict[str, Path]) -> Path:
    stem = f"{canonicalize_name(package.name).replace('-', '_')}-{package.version}"
    wheel = out / f"{stem}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in files.items():
            archive.writestr(name, path.read_bytes())
        archive.writestr(f"{stem}.dist-info/METADATA", package.read_text("METADATA") or "")
        archive.writestr(f"{stem}.dist-info/WHEEL", WHEEL_FILE)
        archive.writestr(f"{stem}.dist-info/RECORD", "")
    return wheel
