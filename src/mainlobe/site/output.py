"""Writing a build into a folder that may also hold the user's own files.

A manifest in the folder records the hash of each file that a build wrote. Only a file that still
has its recorded hash is ever replaced or removed.
"""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from mainlobe.atomic import write_atomically
from mainlobe.errors import InputError

# A file's name and the hashes that mark it as ours: more than one while a build is under way.
Manifest = dict[str, list[str]]


def write_site(out: Path, files: Mapping[str, bytes], kind: str) -> None:
    """Write `files` (by relative POSIX path) into `out`, and remove what an earlier build left.

    Each `kind` of build keeps its own manifest, so that several can share a folder.
    """
    try:
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file. Choose a folder with --out.", key="out")
        _write(out, files, out / f".mainlobe-{kind}.json")
    except OSError as error:
        raise InputError(
            f"Cannot write the site to {out}: {error.strerror}. Choose another folder with --out.",
            key="out",
        ) from error


def _write(out: Path, files: Mapping[str, bytes], manifest_path: Path) -> None:
    earlier = _read_manifest(manifest_path)
    wanted = {name: _hash(content) for name, content in files.items()}
    for name in files:
        _check_path(out, name)
    found = {
        name: _hash((out / name).read_bytes())
        for name in sorted({*files, *earlier})
        if (out / name).is_file()
    }
    ours = {name for name, digest in found.items() if digest in earlier.get(name, [])}
    for name, digest in found.items():
        if name not in ours and digest != wanted.get(name):
            why = "was edited after the last build" if name in earlier else "is not from a build"
            raise _in_the_way(out / name, why)

    # A user's file is not recorded as ours, even if it equals what we would write.
    final = {name: [digest] for name, digest in wanted.items() if name in ours or name not in found}
    # Record the old and new hashes first, so that the next build can clear up if this one stops.
    during = final | {name: [found[name], *final.get(name, [])] for name in ours}
    _write_manifest(manifest_path, during)
    # Write the page last and then remove stale files, so that it never names a missing asset.
    for name in sorted(files, key=lambda name: name == "index.html"):
        if found.get(name) != wanted[name]:
            write_atomically(out / name, files[name])
    for name in ours - files.keys():
        _remove(out, name)
    _write_manifest(manifest_path, final)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _stays_inside(out: Path, name: str) -> bool:
    """Tell whether `name` is a plain relative path that passes through no symbolic link."""
    path = Path(name)
    if not name.isprintable() or path.anchor or ".." in path.parts or path.as_posix() != name:
        return False
    return not any((out / step).is_symlink() for step in [path, *path.parents[:-1]])


def _check_path(out: Path, name: str) -> None:
    if not _stays_inside(out, name):
        raise _in_the_way(out / name, "leads through a link or out of the folder")
    if (out / name).is_dir():
        raise _in_the_way(out / name, "is a folder where the site needs a file")
    for parent in Path(name).parents:
        if (out / parent).is_file():
            raise _in_the_way(out / parent, "is a file where the site needs a folder")


def _in_the_way(path: Path, why: str) -> InputError:
    return InputError(
        f"{path} {why}, so nothing was changed. Move it away, or choose another folder with --out.",
        key="out",
    )


def _read_manifest(path: Path) -> Manifest:
    """Return the manifest's valid entries. They are checked, since anyone may have edited it."""
    try:
        entries = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    if not isinstance(entries, dict):
        return {}
    return {
        name: hashes
        for name, hashes in entries.items()
        if isinstance(hashes, list) and _stays_inside(path.parent, name)
    }


def _write_manifest(path: Path, manifest: Manifest) -> None:
    write_atomically(path, json.dumps(manifest, indent=1, sort_keys=True).encode())


def _remove(out: Path, name: str) -> None:
    (out / name).unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # stop at the first folder that is not empty
        for parent in Path(name).parents[:-1]:
            (out / parent).rmdir()
