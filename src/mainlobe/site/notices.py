"""The licence notices of all that a built site contains."""

import re
import zipfile
from importlib import metadata
from pathlib import Path

from mainlobe.site.runtime import NUMPY_WHEEL, PYODIDE_VERSION, SCIPY_WHEEL
from mainlobe.site.sources import PACKAGES, WORKBOOK_PACKAGES
from mainlobe.ui.host import assets

_LICENCE_FILE = re.compile(r".*\.dist-info/(.*/)?(LICEN[CS]E|COPYING|NOTICE)[^/]*", re.IGNORECASE)


def notices(runtime: Path) -> str:
    """Return all the licence notices as one text, with a section for each component."""
    sections = {
        f"Pyodide {PYODIDE_VERSION}, with CPython and Emscripten": assets.read(
            "worker/runtime-notice.txt"
        )
    }
    for name in ("mainlobe", *PACKAGES.values(), *WORKBOOK_PACKAGES.values()):
        distribution = metadata.distribution(name)
        files = [
            file for file in distribution.files or () if _LICENCE_FILE.fullmatch(file.as_posix())
        ]
        texts = [file.read_text(encoding="utf-8") for file in files]
        sections[f"{name} {distribution.version}"] = (
            "\n".join(texts) or distribution.metadata["License"]
        )
    for wheel in (NUMPY_WHEEL, SCIPY_WHEEL):
        with zipfile.ZipFile(runtime / wheel) as archive:
            names = filter(_LICENCE_FILE.fullmatch, archive.namelist())
            texts = [archive.read(name).decode(errors="replace") for name in names]
        sections[" ".join(wheel.split("-")[:2])] = "\n".join(texts)
    return (
        "\n\n".join(
            f"{title}\n{'=' * len(title)}\n\n{text.strip()}" for title, text in sections.items()
        )
        + "\n"
    )
