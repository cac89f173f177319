"""Archives of files. web/worker/python.js unpacks a pack far faster than Python could unzip."""

import io
import json
import zipfile
from collections.abc import Mapping


def pack(files: Mapping[str, bytes]) -> bytes:
    """Return a pack: a 4-byte length, a JSON list of [path, size], and the files end to end."""
    names = sorted(files)
    listing = json.dumps(
        [(name, len(files[name])) for name in names], separators=(",", ":")
    ).encode()
    return b"".join([len(listing).to_bytes(4, "little"), listing, *(files[name] for name in names)])


def unpack(content: bytes) -> dict[str, bytes]:
    """Return the files in a pack, by path."""
    stream = io.BytesIO(content)
    listing = json.loads(stream.read(int.from_bytes(stream.read(4), "little")))
    return {name: stream.read(size) for name, size in listing}


def stdlib_archive(files: Mapping[str, bytes]) -> bytes:
    """Return the zip file that Python boots from, uncompressed because it is gzipped later."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name])
    return stream.getvalue()


def module_name(path: str) -> str:
    """Return the dotted name under which a file is imported."""
    return path.split(".")[0].removesuffix("/__init__").replace("/", ".")


def module_names(files: Mapping[str, bytes]) -> list[str]:
    """Return the names of the modules in these files, except those inside a listed package."""
    code = (name for name in files if name.endswith((".pyc", ".so")) and ".libs/" not in name)
    modules = set(map(module_name, code))
    return sorted(name for name in modules if name.rpartition(".")[0] not in modules)
