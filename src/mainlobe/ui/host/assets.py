"""The files of web/, which lie inside the package once it is installed."""

import posixpath
import re
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
WEB = _PACKAGE / "web" if (_PACKAGE / "web").is_dir() else _PACKAGE.parents[1] / "web"
PAGE_STYLES = tuple(
    f"styles/{name}.css"
    for name in (
        *("theme", "page", "cards", "controls", "navigation", "lessons", "help"),
        *("narrow", "first-screen", "present", "pins"),
    )
)

_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./-]+)";\n', re.MULTILINE)
_COMMENT_LINES = re.compile(r"^ *(?://.*|/\*(?:[^*]|\*(?!/))*\*/ *)\n", re.MULTILINE)


def read(name: str) -> str:
    """Return the text of one file in web/."""
    return (WEB / name).read_text(encoding="utf-8")


def page_styles() -> str:
    """Return the component's style sheet, without the comments and indents, for a smaller start."""
    styles = re.sub(r"(?s)/\*.*?\*/", "", "".join(map(read, PAGE_STYLES)))
    return re.sub(r"\n\s+", "\n", styles)


def without_comments(code: str) -> str:
    r"""Return JavaScript without the lines that hold only a comment.

    >>> without_comments("// why\n/** a\n b */\n/** @type {X} */ (one).go();\n/* c */\n")
    '/** @type {X} */ (one).go();\n'
    """
    return _COMMENT_LINES.sub("", code)


def script(entry: str, *, keeps_exports: bool = True, keeps_indents: bool = True) -> str:
    """Return a module's source with the modules that it imports placed in front of it.

    This is needed because a page on file:// can import nothing. The modules then share one scope,
    so their top-level names must differ. Lines that hold only a comment are left out.
    """
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        source = read(name)
        for relative in _IMPORT.findall(source):
            imported = posixpath.normpath(posixpath.join(name, "..", relative))
            if imported not in parts:
                add(imported)
        source = _IMPORT.sub("", source)
        parts[name] = (
            source
            if name == entry and keeps_exports
            else re.sub(r"^export ", "", source, flags=re.MULTILINE)
        )

    add(entry)
    code = without_comments("\n".join(parts.values()))
    code = code if keeps_indents else re.sub(r"(?m)^ +", "", code)
    # The result goes inside a script element, so escape anything that would end that element.
    return re.sub(r"(?i)<(?=/script|!--)", r"\\x3c", code)
