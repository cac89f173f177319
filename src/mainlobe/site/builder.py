"""Writes the static site."""

import gzip
import hashlib
import json
from pathlib import Path
from urllib.parse import quote

from mainlobe.site.bundle import make_bundle
from mainlobe.site.notices import notices
from mainlobe.site.output import write_site
from mainlobe.site.progress import MEGABYTE, say
from mainlobe.site.runtime import fetch_runtime
from mainlobe.ui import assets


def build_site(out: Path, runtime: str | None = None) -> Path:
    """Build into `out`, and return the page to open."""
    runtime_folder = fetch_runtime(runtime)
    bundle = make_bundle(runtime_folder, {"opening": ""})
    say("Compressing")
    files, manifest = {}, {}
    for name, content in bundle.assets.items():
        # The hash in the name keeps a page from ever getting a file of another build.
        url = f"assets/{name}.{hashlib.sha256(content).hexdigest()[:12]}.gz"
        files[url] = gzip.compress(content, compresslevel=6, mtime=0)
        manifest[name] = {"url": url, "bytes": len(files[url])}
    site = bundle.site | {"assets": manifest, "worker": assets.script("worker.js")}
    files["licenses.txt"] = notices(runtime_folder).encode()
    files["index.html"] = _page(site).encode()
    write_site(out, files, "folder")
    say(f"Wrote {sum(map(len, files.values())) / MEGABYTE:.1f} MB to {out}")
    return out / "index.html"


def _page(site: dict[str, object]) -> str:
    head = (
        f'<link rel="icon" href="data:image/svg+xml,{quote(assets.read("icon.svg"))}">\n'
        f"<style>{assets.read('theme.css')}{assets.read('shell.css')}</style>"
    )
    data = json.dumps(site, separators=(",", ":")).replace("<", "\\u003c")  # cannot end its element
    body = (
        f'<script id="site" type="application/json">{data}</script>\n'
        f'<script type="module">{assets.script("shell.js")}</script>'
    )
    return assets.read("index.html").replace("<!--head-->", head).replace("<!--body-->", body)
