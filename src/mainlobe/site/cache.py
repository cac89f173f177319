"""The user's cache folder, which also keeps the results of a build's slow steps."""

import contextlib
import gzip
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from mainlobe.atomic import write_atomically
from mainlobe.site.progress import say

_MOST_KEPT = 8  # the number of cached results of each kind


def cache_dir() -> Path:
    """Return the cache folder: MAINLOBE_CACHE, or else one in the platform's place for caches."""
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
    """Return the start of the SHA-256. web/shell/service-worker.js checks downloads with it too."""
    return hashlib.sha256(content).hexdigest()[:12]


def remembered(doing: str, inputs: bytes, make: Callable[[], bytes]) -> bytes:
    """Return the cached result for these inputs, or else call `make` and cache its result.

    The cached steps would otherwise take most of a rebuild's time.
    """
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
    """Return `content` compressed with gzip. The same content always gives the same bytes."""
    # The best level takes three times as long, so it is not used for SciPy or for the last pack.
    level = 6 if name == "more.pack" or len(content) > 15_000_000 else 9
    inputs = bytes([level]) + content
    return remembered(f"Compressing {name}", inputs, lambda: gzip.compress(content, level, mtime=0))
