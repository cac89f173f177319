"""A Sphinx extension: `.. mainlobe:: LINK` shows a link, and its body is the caption.

HTML gets a live figure with a still picture inside it. Other formats get the picture alone.
"""

import base64
import os
from contextlib import suppress
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from mainlobe import __version__
from mainlobe.atomic import write_atomically
from mainlobe.errors import InputError
from mainlobe.lessons.course import course_settings
from mainlobe.plotting.picture import as_printed, draw_all, require_matplotlib
from mainlobe.scene.text import join_link, split_link
from mainlobe.site.builder import build_site
from mainlobe.site.cache import short_hash
from mainlobe.site.output import write_site
from mainlobe.ui.still_figure import StillFigure, still_figure

_FOLDER = "mainlobe"  # in _static, and in the folder of the doctrees
_STYLE = "width:100%;text-align:start"  # themes centre a figure, and some shrink it
_LOG = logging.getLogger(__name__)


class LiveFigure(nodes.General, nodes.Element):
    """A link's `scene`, around its still picture."""


class MainlobeDirective(SphinxDirective):
    """The directive `mainlobe`."""

    required_arguments = 1
    final_argument_whitespace = True
    has_content = True
    option_spec: ClassVar = {"name": directives.unchanged, "alt": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        """Return a figure. For a bad link, warn with its line and keep only the caption."""
        body = nodes.Element()
        self.state.nested_parse(self.content, self.content_offset, body)
        lessons = _lessons_path(self.env)
        if lessons:
            self.env.note_dependency(lessons)
        try:
            link = join_link(split_link("".join(self.arguments[0].splitlines())))
            still = still_figure(link, _course(lessons))
        except InputError as error:
            _LOG.warning("mainlobe: %s", error, location=self.get_location(), type="mainlobe")
            return list(body.children)
        live = LiveFigure(scene=link, words=still.words)
        if still.panels:
            live += nodes.image(uri=self._pictures(still), alt=self.options.get("alt", still.words))
        figure = nodes.figure("", live)
        for node in (figure, live, *live.children):
            self.set_source_info(node)
        rest = list(body.children)
        if rest and isinstance(first := rest[0], nodes.paragraph):
            figure += nodes.caption(first.rawsource, "", *rest.pop(0).children)
        if rest:
            figure += nodes.legend("", *rest)
        self.add_name(figure)
        _with_figures(self.env).add(self.env.docname)
        return [figure]

    def _pictures(self, still: StillFigure) -> str:
        """Write the still as SVG and PDF, and return the pattern from which each builder picks."""
        svg = draw_all(still.panels).svg.encode()
        path = Path(self.env.doctreedir, _FOLDER, f"mainlobe-{short_hash(svg)}.svg")
        if not path.exists():
            write_atomically(path, svg)
        # Without Matplotlib there is no PDF. Only a builder that needs one then warns.
        with suppress(InputError):
            if not (pdf := path.with_suffix(".pdf")).exists():
                write_atomically(pdf, as_printed(still.panels, "pdf"))
        return "/" + Path(os.path.relpath(path.with_suffix(".*"), self.env.srcdir)).as_posix()


def _lessons_path(env: BuildEnvironment) -> str | None:
    name = env.config.mainlobe_lessons
    return str(Path(env.srcdir, name)) if name else None


def _course(lessons: str | None) -> dict[str, Any]:
    return _read_course(
        lessons, lessons and Path(lessons).exists() and Path(lessons).stat().st_mtime_ns
    )


@lru_cache(maxsize=1)
def _read_course(lessons: str | None, _version: object) -> dict[str, Any]:
    return course_settings(lessons)


def _with_figures(env: BuildEnvironment) -> set[str]:
    """Return the names of the documents that have a figure, which Sphinx keeps between builds."""
    names: set[str] = vars(env).setdefault("mainlobe_documents", set())
    return names


def _is_live(app: Sphinx) -> bool:
    return app.builder.format == "html" and not getattr(app.builder, "embedded", False)


def _write_site(app: Sphinx, env: BuildEnvironment) -> None:
    """Build the site into the notes, once for all their figures."""
    if not (_is_live(app) and _with_figures(env)):
        return
    folder = Path(app.outdir, "_static", _FOLDER)
    try:
        build_site(folder, lessons=_lessons_path(env))
        # A page that is opened from a disk may load scripts but fetch nothing: see assets.js.
        packed = sorted(folder.glob("assets/*.gz")) if app.config.mainlobe_from_disk else []
        scripts = {
            f"assets/{path.name}.js": b'document.currentScript.bytes = "%s"'
            % base64.b64encode(path.read_bytes())
            for path in packed
        }
        write_site(folder, scripts, "scripts")
    except InputError as error:
        raise ExtensionError(f"mainlobe: {error}") from None


def _resolve(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    """Wrap each still picture in the element, or leave it bare where there are no scripts."""
    for live in list(doctree.findall(LiveFigure)):
        parts = list(live.children) or [nodes.paragraph(text=live["words"])]
        if _is_live(app):
            start = f'<mainlobe-figure scene="{escape(live["scene"])}" style="{_STYLE}">'
            parts = [
                nodes.raw("", start, format="html"),
                *parts,
                nodes.raw("", "</mainlobe-figure>", format="html"),
            ]
        elif app.builder.format == "latex" and not live.children:
            _LOG.warning(
                "mainlobe: this link shows only tables, so it has no picture.",
                location=live,
                type="mainlobe",
            )
        elif app.builder.format == "latex":
            try:
                require_matplotlib("A picture for LaTeX")
            except InputError as error:
                _LOG.warning("mainlobe: %s", error, location=live, type="mainlobe")
        live.replace_self(parts)


def _add_script(app: Sphinx, name: str, _template: str, _context: object, _doctree: object) -> None:
    documents = _with_figures(app.env)
    if _is_live(app) and (name in documents or (documents and app.builder.name == "singlehtml")):
        app.add_js_file(f"{_FOLDER}/figure.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    """Add the directive and its settings."""
    app.add_config_value("mainlobe_lessons", "", "env", str)
    app.add_config_value("mainlobe_from_disk", True, "html", bool)
    app.add_directive("mainlobe", MainlobeDirective)
    app.add_node(LiveFigure)
    app.connect("env-purge-doc", lambda _, env, name: _with_figures(env).discard(name))
    app.connect(
        "env-merge-info", lambda _, env, __, other: _with_figures(env).update(_with_figures(other))
    )
    app.connect("env-updated", _write_site)
    app.connect("doctree-resolved", _resolve)
    app.connect("html-page-context", _add_script)
    return {"version": __version__, "parallel_read_safe": True, "parallel_write_safe": True}
