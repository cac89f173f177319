"""The files of a hosted site: the page, its assets, and what keeps them for use offline."""

import json

from mainlobe.site.bundle import Bundle
from mainlobe.site.cache import gzipped, short_hash
from mainlobe.site.guide.page import guide_page
from mainlobe.site.markup import Listing, figure_script, icon_url, page_html
from mainlobe.site.packing import pack
from mainlobe.site.sources import Files
from mainlobe.ui.host import assets


def shared_files(bundle: Bundle, licences: str) -> tuple[Files, Listing]:
    """Return the files that go beside any page that is served, and the listing of its assets."""
    files, listing = {}, dict[str, dict[str, object]]()
    for name, content in bundle.assets.items():
        # The hash in the name keeps a page from ever getting a file of another build.
        url = f"assets/{name}.{short_hash(content)}.gz"
        files[url] = gzipped(name, content)
        listing[name] = {"url": url, "bytes": len(files[url])}
    return files | {
        "figure.js": figure_script(bundle, listing),
        "guide.html": guide_page(bundle.guide, _icon_link()).encode(),
        "licenses.txt": licences.encode(),
    }, listing


def hosted_files(bundle: Bundle, licences: str) -> Files:
    """Return every file of a hosted site, by its relative path."""
    files, listing = shared_files(bundle, licences)
    icon = assets.read("shell/icon.svg").encode()
    icon_path = f"assets/icon.{short_hash(icon)}.svg"
    files |= {
        icon_path: icon,
        "manifest.webmanifest": _app_manifest(icon_path),
        "frame-height.js": assets.read("shell/frame-height.js").encode(),
    }
    head = '<link rel="manifest" href="manifest.webmanifest">\n'
    worker = assets.read("shell/service-worker.js")
    build_id = short_hash(pack(files) + (page_html(bundle, listing, head) + worker).encode())
    head += f'<meta name="mainlobe-build" content="{build_id}">\n'
    files["index.html"] = page_html(bundle, listing, head).encode()
    files["guide.html"] = guide_page(bundle.guide, head + _icon_link()).encode()
    build = json.dumps({"id": build_id, "files": list(files)})
    return files | {
        "service-worker.js": f"const BUILD = {build};\n\n{worker}".encode(),
        "build-id.txt": build_id.encode(),
    }


def _icon_link() -> str:
    return f'<link rel="icon" href="{icon_url()}">\n'


def _app_manifest(icon_path: str) -> bytes:
    # With no `id`, the start address is the app's identity: each site installs as its own app.
    manifest = {
        "name": "Mainlobe",
        "description": "Explore how a spectrum shows sinusoids.",
        "start_url": "./",
        "scope": "./",
        "display": "standalone",
        "icons": [{"src": icon_path, "sizes": "any", "type": "image/svg+xml"}],
    }
    return json.dumps(manifest, indent=1).encode()
