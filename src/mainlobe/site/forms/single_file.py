"""The whole explorer as one HTML file, which opens with a double click and no network."""

import base64
import hashlib
import html
from pathlib import Path

from mainlobe.atomic import write_atomically
from mainlobe.errors import InputError
from mainlobe.site.bundle import Bundle
from mainlobe.site.cache import gzipped
from mainlobe.site.guide.page import guide_inside
from mainlobe.site.markup import figure_script, page_html
from mainlobe.site.progress import MEGABYTE

FILE_NAME = "mainlobe.html"
MAX_BYTES = 35 * MEGABYTE


def single_page(bundle: Bundle, licences: str) -> bytes:
    """Return the page with every asset inside it, in elements that are neither run nor shown."""
    listing, tail = {}, [f'\n<template id="licenses">{html.escape(licences, False)}</template>']
    for name, content in bundle.assets.items():
        packed = gzipped(name, content)
        listing[name] = {"url": f"This file's part {name}", "bytes": len(packed)}
        text = base64.b64encode(packed).decode()
        tail.append(f'<script id="asset-{name}" type="application/octet-stream">{text}</script>')
    guide = guide_inside(bundle.guide, figure_script(bundle, listing, is_hosted=False).decode())
    page = page_html(bundle, listing, tail="\n".join([guide, *tail]), is_hosted=False).encode()
    page += seal(page)
    if len(page) > MAX_BYTES:
        raise InputError(
            f"The single file would be {len(page) / MEGABYTE:.1f} MB, over the limit of "
            f"{MAX_BYTES / MEGABYTE:g} MB. Shorten the lessons, or leave out --single-file."
        )
    return page


def check_replaceable(path: Path) -> None:
    """Raise an error unless `path` is free, or holds an earlier build that nobody has edited."""
    if not path.exists() and not path.is_symlink():
        return
    if path.is_file() and not path.is_symlink():
        content, seal_bytes = path.read_bytes(), len(seal(b""))
        if content[-seal_bytes:] == seal(content[:-seal_bytes]):
            return
    raise InputError(
        f"{path} is not from a build, or was edited since, so nothing was changed. "
        "Move it away, or choose another folder with --out.",
        key="out",
    )


def write_single_page(path: Path, page: bytes) -> None:
    """Write the page to `path`, and create no other file."""
    try:
        write_atomically(path, page)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Choose another folder with --out.", key="out"
        ) from error


def seal(page: bytes) -> bytes:
    """Return the file's last line: a hash of the page, by which a later build detects edits."""
    return f"<!-- sha256 {hashlib.sha256(page).hexdigest()} -->\n".encode()
