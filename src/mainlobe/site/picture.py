"""The opening view as plain markup and SVG, which shows long before Bokeh can draw it."""

import json
import re
from typing import Any

from mainlobe.plotting.plot import Plot
from mainlobe.plotting.renderers.svg import BORDERS, frame_svg
from mainlobe.ui.explorer import Explorer
from mainlobe.ui.frame import regions, skeleton
from mainlobe.ui.host import assets
from mainlobe.ui.kit.html import Html, tag

_STYLE = (
    ".canvas > div {{ position: absolute; inset: {1}px {2}px {3}px {0}px }}"
    ".canvas svg {{ display: block }}"
)
# Removes the picture before it shows if the link is to another scene. See web/shell/shell.js too.
_SCRIPT = """{
  const picture = document.getElementById("picture");
  if (!["", picture.dataset.link].includes(location.hash.slice(1))) picture.remove();
}"""


def first_picture(settings: dict[str, Any]) -> str:
    """Return the opening view as markup, in a shadow DOM that keeps its styles and ids private."""
    explorer = Explorer.for_course(settings)
    answer = json.loads(explorer.opening(finished=True).reply)

    assert explorer.sheet

    def still(plot: Plot) -> Html:
        return tag("div", Html(frame_svg(plot)))

    markup = skeleton(regions(explorer.store, explorer.sheet, still))
    classes = "app hosted" if answer["topic"] == "all" else "app hosted has-topic"
    if answer["topic"] == "resolve" and not answer["present"]:
        classes += " first-screen"
    styles = re.sub(r"(?<=[;{}])\n", "", assets.page_styles()) + _STYLE.format(*BORDERS)
    opening = tag("div", id="picture", inert=True, data_link=answer["link"]).removesuffix("</div>")
    return (
        f'{opening}<template shadowrootmode="closed"><style>{styles}</style>'
        f'<div class="{classes}" data-theme="{answer["theme"]}">'
        f"{markup}</div></template></div>"
        f"<script>{_SCRIPT}</script>"
    )
