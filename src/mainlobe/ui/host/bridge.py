"""Joins the explorer in a Pyodide worker to its Bokeh document in the page.

The page opens a document that was rendered at build time. The worker builds the same models, with
the same ids, and from then on sends only patches. It uses private parts of Panel and Bokeh,
which docs/contributing.md lists.
"""

import json
from collections import defaultdict
from functools import partial
from typing import Any

from bokeh.document import Document

from mainlobe.ui.explorer import Explorer
from mainlobe.ui.host import assets
from mainlobe.ui.host.component import Page
from mainlobe.ui.host.packs import PackNeeded


class Bridge:
    """One explorer in one document, and one more for each <mainlobe-figure> on the page."""

    def __init__(self, settings_json: str) -> None:
        settings = json.loads(settings_json)
        new = partial(Explorer.for_course, settings)
        self.explorer = self._asked = new()
        self._figures: dict[int, Explorer] = defaultdict(new)
        self._page = Page(self.explorer.opening(finished=False))
        self._document = Document()
        self._root = self._page.get_root(self._document, preprocess=False)
        # Panel links to stylesheets on its CDN, for widgets that this app does not have.
        self._root.stylesheets = [assets.page_styles()]
        self._root.bundle = "page"  # plain JavaScript: Panel need not compile it in the browser
        self._document.add_root(self._root)

    def fingerprint(self) -> str:
        """Return the models' ids and types, which must match for two documents to share patches."""
        return " ".join(
            sorted(f"{model.id}:{type(model).__name__}" for model in self._document.models)
        )

    def prerender(self) -> str:
        """Return the whole document as JSON, with its slow plot already computed."""
        self._page.open_on(self.explorer.opening(finished=True))
        return json.dumps(self._document.to_json(deferred=False), separators=(",", ":"))

    @property
    def is_busy(self) -> bool:
        """Whether the explorer that was last asked has slow work left."""
        return self._asked.store.jobs.is_busy

    def forget(self, figure: int) -> None:
        """Free the explorer of a figure that has left its page."""
        self._figures.pop(figure, None)

    def handle(self, request_json: str, data: Any = None) -> tuple[str, dict[str, bytes]] | str:
        """Answer a request with one patch: its JSON, and its buffers by name.

        If that needs code from a pack that has not arrived, return the pack's name instead.
        """
        request = json.loads(request_json) | {
            "data": None if data is None else data.to_memoryview()
        }
        figure = request.pop("figure", None)
        self._asked = self._figures[figure] if figure else self.explorer
        try:
            answer = self._asked.respond(request)
        except PackNeeded as needed:
            return str(needed)
        buffers = {"arrays": answer.arrays, "attachment": answer.attachment}
        if figure:  # it has no document
            return json.dumps({"reply": answer.reply}), buffers
        # What `Page.deliver` sends, written by hand: there is no Bokeh session here to carry it.
        parts = {name: {"type": "bytes", "data": {"id": name}} for name in buffers}
        values = {"model": self._root.ref, "data": parts | {"reply": answer.reply}}
        event = {"type": "event", "name": "esm_event", "values": values}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        return json.dumps({"events": [sent]}), buffers
