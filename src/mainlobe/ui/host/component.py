"""The one Panel component, which every host shows."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from mainlobe.ui.explorer import Answer
from mainlobe.ui.host import assets


class Page(JSComponent):
    """Markup from Python with Bokeh figures set into it; web/page/page.js is its other half."""

    reply = param.String(doc="JSON: the answer to the last request, and the page's markup.")
    arrays = param.Bytes(doc="The numbers of the reply's plots.")
    attachment = param.Bytes(doc="The file that the last request asked for, if any.")

    _esm = assets.script("page/page.js")
    _stylesheets: ClassVar[list[str]] = [assets.page_styles()]

    def __init__(self) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._shown = 0

    def deliver(self, answer: Answer) -> None:
        """Send an answer to the page."""
        # Panel sends only what has changed, but a reloaded notebook holds older arrays.
        self._shown += 1
        self.arrays, self.attachment = answer.arrays + self._shown.to_bytes(8), answer.attachment
        self.reply = answer.reply  # last: the page acts on it
