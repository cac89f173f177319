"""Gzips the page's big files, and remembers the results: that is most of a rebuild's time."""

import contextlib
import gzip
import hashlib

from mainlobe.site.atomic import write_atomically
from mainlobe.site.progress import say
from mainlobe.site.runtime import cache_dir

_MOST_CACHED = 8  # of each name


def short_hash(content: bytes) -> str:
    """The start of the SHA-256, by which web/shell/service-worker.js also checks a download."""
    return hashlib.sha256(content).hexdigest()[:12]


def gzipped(name: str, content: bytes) -> bytes:
    """`content` compressed, to the same bytes every time."""
    cached = cache_dir() / "built" / "gzip" / name / short_hash(content)
    with contextlib.suppress(FileNotFoundError):
        return cached.read_bytes()
    say(f"Compressing {name}")
    packed = gzip.compress(content, compresslevel=6, mtime=0)
    write_atomically(cached, packed)
    with contextlib.suppress(FileNotFoundError):  # another build is clearing up too
        by_age = sorted(cached.parent.glob("[0-9a-f]*"), key=lambda path: path.stat().st_mtime)
        for old in by_age[:-_MOST_CACHED]:
            old.unlink()
    return packed
