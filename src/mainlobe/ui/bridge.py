"""Joins the explorer in a Pyodide worker to its Bokeh document in the page.

The page opens a document that was rendered at build time. The worker builds the same models, with
the same ids, and from then on sends only patches. Everything private to Panel or Bokeh that this
needs is used here and nowhere else.
"""

import json
from typing import Any

from bokeh.core.serialization import Buffer, Serializer
from bokeh.document import Document
from bokeh.document.events import DocumentChangedEvent, DocumentPatchedEvent

from mainlobe.scene.link import State
from mainlobe.ui.explorer import Explorer
from mainlobe.ui.packs import PackNeeded


class Bridge:
    """One explorer in one document."""

    def __init__(self, settings_json: str) -> None:
        settings = json.loads(settings_json)
        opening = State().with_text(settings["opening"])
        self._explorer = Explorer(opening, _lessons=settings.get("lessons"))
        self._document = Document()
        self._root = self._explorer.__panel__().get_root(self._document, preprocess=False)
        # Panel links to stylesheets on its CDN, for widgets that this app does not have.
        self._root.stylesheets = list(self._explorer.__panel__()._stylesheets)
        self._document.add_root(self._root)
        self._document.models.flush_synced()
        self._events: list[DocumentPatchedEvent] = []
        self._document.on_change(self._collect)

    def fingerprint(self) -> str:
        """The same for two documents only if one can take the other's patches."""
        return " ".join(
            sorted(f"{model.id}:{type(model).__name__}" for model in self._document.models)
        )

    def prerender(self) -> str:
        """The whole document as JSON."""
        return json.dumps(self._document.to_json(deferred=False), separators=(",", ":"))

    def handle(self, request_json: str, data: Any = None) -> tuple[str, bytes] | str:
        """Answer a request with one patch: its JSON, and all its arrays end to end.

        If that takes code from a pack that has not arrived, return the pack's name instead.
        """
        self._document.hold("collect")  # else Panel drops its changes, seeing no connected session
        try:
            self._explorer._handle(
                json.loads(request_json) | {"data": data and data.to_memoryview()}
            )
        except PackNeeded as needed:
            return str(needed)
        finally:
            self._document.unhold()
        serializer = Serializer(references=self._document.models.synced_references)
        events = serializer.encode(self._events)
        self._events.clear()
        self._document.models.flush_synced(lambda model: not serializer.has_ref(model))
        arrays = [buffer.to_bytes() for buffer in serializer.buffers]
        sizes = [
            (buffer.id, len(array))
            for buffer, array in zip(serializer.buffers, arrays, strict=True)
        ]
        return json.dumps({"events": events, "sizes": sizes}, default=_reference), b"".join(arrays)

    def _collect(self, event: DocumentChangedEvent) -> None:
        if isinstance(event, DocumentPatchedEvent):
            self._events.append(event)


def _reference(buffer: Buffer) -> Any:
    return buffer.ref
