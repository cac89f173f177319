"""The definitions that the page shows, read from the manual's glossary in the package."""

import re
from functools import cache
from pathlib import Path

_INSTALLED = Path(__file__).with_name("glossary.md")
PATH = _INSTALLED if _INSTALLED.exists() else _INSTALLED.parents[3] / "docs" / "glossary.md"


@cache
def glossary() -> dict[str, str]:
    """Return each term's definition.

    >>> glossary()["QIFFT"][:31]
    'Quadratically interpolated FFT.'
    """
    rows = re.findall(r"^\| (.+?) \| (.+?) \|$", PATH.read_text(encoding="utf-8"), re.MULTILINE)
    return dict(rows[1:])
