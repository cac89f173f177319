"""The HTML page that a hosted site and the single file have in common."""

import json
import re
from collections.abc import Mapping
from urllib.parse import quote

from mainlobe.site.bundle import Bundle
from mainlobe.ui.host import assets


def site_data(bundle: Bundle, listing: Mapping[str, object]) -> dict[str, object]:
    """Return what web/shell/engine.js needs to start this build's Python."""
    return bundle.site | {"assets": listing, "worker": assets.script("worker/worker.js")}


def page_html(bundle: Bundle, listing: Mapping[str, object], head: str = "", tail: str = "") -> str:
    """Return the page's HTML, with `head` and `tail` added to its head and to its end.

    `listing` describes the assets for web/shell/assets.js.
    """
    site = site_data(bundle, listing) | {"heightScript": assets.read("shell/frame-height.js")}
    # Escape "<", so that no text in the data can end its script element.
    data = json.dumps(site, separators=(",", ":")).replace("<", "\\u003c")
    script = assets.script("shell/shell.js")
    parts = {
        "head": f'{head}<link rel="icon" href="{icon_url()}">\n'
        f"<style>{assets.read('styles/theme.css')}{assets.read('styles/shell.css')}</style>",
        "body": f'{bundle.picture}<script id="site" type="application/json">{data}</script>\n'
        f'<script type="module">{script}</script>{tail}',
    }
    return re.sub(
        r"<!--(head|body)-->", lambda slot: parts[slot[1]], assets.read("shell/index.html")
    )


def icon_url() -> str:
    """Return the icon as a data URL, which needs no request."""
    return f"data:image/svg+xml,{quote(assets.read('shell/icon.svg'))}"
