"""The user's cache folder, and the build's results in it: they are most of a rebuild's time."""

import contextlib
import gzip
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from mainlobe.atomic import write_atomically
from mainlobe.site.progress import say

_MOST_KEPT = 8  # of each kind


def cache_dir() -> Path:
    """Where downloads are kept: MAINLOBE_CACHE, or else the platform's place for caches."""
    if chosen := os.environ.get("MAINLOBE_CACHE"):
        return Path(chosen).expanduser().absolute()
    platform = sys.platform
    if platform == "win32":
        local = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
        return Path(local) / "mainlobe" / "Cache"
    if platform == "darwin":
        return Path.home() / "Library" / "Caches" / "mainlobe"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mainlobe"


def short_hash(content: bytes) -> str:
    """The start of the SHA-256, by which web/shell/service-worker.js also checks a download."""
    return hashlib.sha256(content).hexdigest()[:12]


def remembered(doing: str, inputs: bytes, make: Callable[[], bytes]) -> bytes:
    """What `make` returned for these inputs, the last time or else now."""
    path = cache_dir() / "built" / doing.replace(" ", "-") / hashlib.sha256(inputs).hexdigest()[:24]
    with contextlib.suppress(FileNotFoundError):
        return path.read_bytes()
    say(doing)
    write_atomically(path, content := make())
    with contextlib.suppress(FileNotFoundError):  # another build is clearing up too
        by_age = sorted(path.parent.glob("[0-9a-f]*"), key=lambda one: one.stat().st_mtime)
        for old in by_age[:-_MOST_KEPT]:
            old.unlink()
    return content


def gzipped(name: str, content: bytes) -> bytes:
    """`content` compressed, to the same bytes every time."""
    return remembered(f"Compressing {name}", content, lambda: gzip.compress(content, 6, mtime=0))
