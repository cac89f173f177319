"""The one Panel component, which every host shows."""

from typing import ClassVar

import param
from panel.custom import JSComponent
from panel.pane.plot import Bokeh
from panel.viewable import Children

from mainlobe.ui.host import assets
from mainlobe.ui.kit.chart import Chart


class Page(JSComponent):
    """Markup from Python with Bokeh figures set into it; web/page/page.js is its other half."""

    plots = Children()
    reply = param.String(doc="JSON: the answer to the last request, and the page's markup.")
    attachment = param.Bytes(doc="The file that the last request asked for, if any.")

    _esm = assets.script("page/page.js")
    _stylesheets: ClassVar[list[str]] = [assets.page_styles()]
    _render_policy = "manual"

    def __init__(self) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._panes: dict[Chart, Bokeh] = {}

    def hold(self, charts: list[Chart]) -> None:
        """Hold these charts' figures, and no others."""
        self._panes |= {one: Bokeh(one.figure) for one in charts if one not in self._panes}
        if (panes := [self._panes[chart] for chart in charts]) != self.plots:
            self.plots = panes
