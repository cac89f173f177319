"""Write files so that no reader ever sees a partly written one.

Nothing here uses `tempfile`, for two reasons. On Windows it retries for ever in a folder that is
not writable (cpython#66305). And only their owner can read its files, while a web server must be
able to read ours.
"""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def _unused_name(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}.partial"


def check_writable(folder: Path) -> None:
    """Raise an OSError unless a file can be made in `folder`."""
    (probe := _unused_name(folder)).touch(exist_ok=False)
    probe.unlink()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Yield a new empty folder in `parent`, and remove it with its contents afterwards."""
    (folder := _unused_name(parent)).mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a new file beside `path`. On success it replaces `path` and takes its permissions."""
    partial = _unused_name(path.parent)
    try:
        old = path.stat()
    except FileNotFoundError:
        old = None
    try:
        partial.touch(0o600 if old else 0o666, exist_ok=False)
        yield partial
        if old:
            _copy_access(old, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _copy_access(old: os.stat_result, path: Path) -> None:
    """Copy the owner and mode where possible: only root may set an owner, and FAT has no modes."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, old.st_gid)
            os.chown(path, old.st_uid, -1)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def write_atomically(path: Path, content: bytes) -> None:
    """Write the file so that neither an interruption nor a concurrent writer can corrupt it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as partial:
        partial.write_bytes(content)
