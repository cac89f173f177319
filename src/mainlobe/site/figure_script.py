"""figure.js, the script that defines <mainlobe-figure> in any page that includes it."""

import json
import re
from collections.abc import Mapping

from mainlobe.lessons.file_format import builtin_lessons, parse_lessons
from mainlobe.scene.parts import TOPICS, WHOLE_VIEWS
from mainlobe.site.bundle import Bundle
from mainlobe.site.markup import site_data
from mainlobe.ui.frame import skeleton
from mainlobe.ui.host import assets


def figure_script(bundle: Bundle, listing: Mapping[str, object]) -> bytes:
    """Return the script. It is one function, so that it adds no name to the page."""
    topics = {name: topic._asdict() for name, topic in TOPICS.items()}
    site = site_data(bundle, listing) | {
        "skeleton": skeleton(),
        "styles": assets.page_styles() + assets.read("styles/figure.css"),
        "parts": {"topics": topics, "views": WHOLE_VIEWS, "lessons": _first_scenes(bundle)},
    }
    code = assets.script("figure/figure.js", keeps_exports=False)
    call = f"defineFigure({json.dumps(site, separators=(',', ':'))}, document.currentScript.src);"
    # Plain ASCII reads the same in a page of any encoding.
    return f'(() => {{\n"use strict";\n{code}\n{call}\n}})();\n'.encode("ascii", "backslashreplace")


def _first_scenes(bundle: Bundle) -> dict[str, str]:
    """Return for each lesson the keys of its scene on which the height of a figure depends."""
    text = bundle.site["settings"].get("lessons")
    lessons = (text and parse_lessons(text, "").lessons) or builtin_lessons().lessons
    shown = re.compile(r"&(?:tone|view|topic|plots|controls|verdict)=[^&]*")
    return {lesson.id: "".join(shown.findall(lesson.state.to_text())) for lesson in lessons}
