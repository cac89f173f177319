"""The baseline: the same app through Panel's converter (pyodide-worker, prerendered).

The converter's page, worker and message handling are kept. These are all the changes:

- The worker is a module, which this Pyodide needs, and it is the Pyodide that our site uses.
- Pyodide, BokehJS and Panel's scripts and styles come from this host in place of their CDNs.
- micropip gets every wheel at once from this host, and so asks no index about dependencies.
- pandas, Pillow and contourpy are Pyodide's builds. The other wheels are repacked from this
  environment, without bytecode or compiled speed-ups, and nh3 is left out.
- Panel's and Bokeh's wheels lose their scripts, bundles and tests. The converter's own are
  stripped too, but keep more.

As with the converter, pyodide-http is installed, so Panel installs pandas but need not import it.
The baseline counts as live when its page tells the worker that it has rendered.
"""

import re
from pathlib import Path

import bokeh
from panel.io.convert import script_to_html
from panel.io.resources import CDN_DIST, CDN_ROOT, DIST_DIR

from benchmarks.floor import write_pyodide
from benchmarks.host import Site
from benchmarks.wheels import MICROPIP, pinned_wheels, repack_wheels
from mainlobe.site.runtime import NUMPY_WHEEL

APP = "import mainlobe\n\nmainlobe.explorer().servable()\n"
BOKEH_SCRIPT = r"https://cdn\.bokeh\.org/bokeh/release/(bokeh[a-z-]*)-[\d.]+\.min\.js"


def build_baseline(out: Path, runtime: Path) -> Site:
    """Write the site into the new folder `out`."""
    wheels = [runtime / NUMPY_WHEEL, *pinned_wheels()]
    write_pyodide(out, runtime, wheels)
    wheels += repack_wheels(out)
    (out / "app.py").write_text(APP, "utf-8")
    page, worker = script_to_html(
        out / "app.py",
        requirements=[f"./{wheel.name}" for wheel in wheels if wheel.name != MICROPIP],
        runtime="pyodide-worker",
        prerender=True,
        compiled=False,
    )
    page = _changed(page, r'new Worker\("./app.js"', r'\g<0>, {type: "module"}')
    page = _changed(page, BOKEH_SCRIPT, r"/bokeh/\1.min.js")
    page = _changed(page, re.escape(CDN_ROOT), "/panel/")
    worker = _changed(worker, r"importScripts\(.*\)", 'import { loadPyodide } from "./pyodide.mjs"')
    worker = _changed(worker, r"(micropip\.install\(\[.*\])\)", r"\1, deps=False)")
    worker = _changed(worker, r"'\./([^']+\.whl)'", r"'${location.origin}/\1'")
    worker = _changed(
        worker,
        r"await loadPyodide\(\)",
        'await loadPyodide({env: {PANEL_CDN_ROOT: location.origin + "/panel/"}})',
    )
    (out / "index.html").write_text(page, "utf-8")
    (out / "app.js").write_text(worker, "utf-8")
    return {
        "/": out,
        "/bokeh/": Path(bokeh.__file__).parent / "server" / "static" / "js",
        CDN_DIST.replace(CDN_ROOT, "/panel/"): DIST_DIR,
    }


def _changed(text: str, pattern: str, replacement: str) -> str:
    text, count = re.subn(pattern, replacement, text)
    if not count:
        raise SystemExit(f"The converter no longer writes {pattern}: update {__file__}.")
    return text
