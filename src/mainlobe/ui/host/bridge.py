"""Joins the explorer in a Pyodide worker to its Bokeh document in the page.

The page opens a document that was rendered at build time. The worker builds the same models, with
the same ids, and from then on sends only patches. It rests on private parts of Panel and Bokeh,
which docs/contributing.md lists.
"""

import json
import sys
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import (
    ColumnDataChangedEvent,
    DocumentChangedEvent,
    DocumentPatchedEvent,
    ModelChangedEvent,
)

from mainlobe.scene.link import State
from mainlobe.ui.explorer import Explorer
from mainlobe.ui.host import assets
from mainlobe.ui.host.component import Page
from mainlobe.ui.host.packs import PackNeeded

_DTYPE_NAMES = {"f": "float32", "d": "float64", "B": "uint8"}  # `dtype.name` is slow


class Bridge:
    """One explorer in one document."""

    def __init__(self, settings_json: str) -> None:
        settings = json.loads(settings_json)
        opening = State().with_text(settings["opening"])
        self.explorer = Explorer(opening, settings.get("lessons"), settings.get("rendered"))
        self._page = Page()
        self._show_opening(finished=False)
        self._document = Document()
        self._root = self._page.get_root(self._document, preprocess=False)
        # Panel links to stylesheets on its CDN, for widgets that this app does not have.
        self._root.stylesheets = [assets.page_styles()]
        self._root.bundle = "page"  # plain JavaScript: Panel need not compile it in the browser
        self._document.add_root(self._root)
        self._document.models.flush_synced()
        self._events: list[DocumentPatchedEvent] = []
        self._has_attachment = False
        self._document.on_change(self._collect)

    def fingerprint(self) -> str:
        """The same for two documents only if one can take the other's patches."""
        return " ".join(
            sorted(f"{model.id}:{type(model).__name__}" for model in self._document.models)
        )

    def prerender(self) -> str:
        """The whole document as JSON, with the slow plot that the worker need not compute again."""
        self._show_opening(finished=True)
        self._events.clear()
        return json.dumps(self._document.to_json(deferred=False), separators=(",", ":"))

    def handle(self, request_json: str, data: Any = None) -> tuple[str, bytes] | str:
        """Answer a request with one patch: its JSON, and all its arrays end to end.

        If that takes code from a pack that has not arrived, return the pack's name instead.
        """
        request = json.loads(request_json) | {
            "data": None if data is None else data.to_memoryview()
        }
        self._document.hold("collect")  # else Panel drops its changes, seeing no connected session
        try:
            reply, attachment = self.explorer.respond(request)
            self._page.hold(self.explorer.shown)
        except PackNeeded as needed:
            return str(needed)
        finally:
            self._document.unhold()

        patch = _Patch(self._document)
        for event in self._events:
            patch.add(event)
        self._events.clear()
        # These two go around Panel, which would walk every model in the document to set them.
        if attachment or self._has_attachment:
            patch.set(self._root.data, "attachment", patch.binary(attachment))
        self._has_attachment = bool(attachment)
        patch.set(self._root.data, "reply", reply)
        return patch.finish()

    def _show_opening(self, *, finished: bool) -> None:
        self._page.reply = self.explorer.opening_reply(finished=finished)
        self._page.hold(self.explorer.shown)

    def _collect(self, event: DocumentChangedEvent) -> None:
        if isinstance(event, DocumentPatchedEvent):
            self._events.append(event)


class _Patch:
    """Bokeh's patch format. Columns, which are most of it, are written without its serializer."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._serializer: Serializer | None = None
        self._events: list[Any] = []
        self._names: dict[bytes, str] = {}

    def add(self, event: DocumentPatchedEvent) -> None:
        if isinstance(event, ColumnDataChangedEvent):
            entries = [(name, self._column(column)) for name, column in event.model.data.items()]
            data = {"type": "map", "entries": entries}
            self._events.append(
                {
                    "kind": "ColumnDataChanged",
                    "model": event.model.ref,
                    "attr": "data",
                    "data": data,
                    "cols": None,
                }
            )
        elif isinstance(event, ModelChangedEvent) and isinstance(event.new, float | str):
            self.set(event.model, event.attr, event.new)
        else:
            self._serializer = self._serializer or Serializer(
                references=self._document.models.synced_references
            )
            self._events.append(self._serializer.encode(event))

    def set(self, model: Any, attribute: str, value: object) -> None:
        self._events.append(
            {"kind": "ModelChanged", "model": model.ref, "attr": attribute, "new": value}
        )

    def binary(self, content: bytes) -> dict[str, Any]:
        # Curves share their frequencies, so equal arrays are sent once.
        name = self._names.setdefault(content, f"buffer-{len(self._names)}")
        return {"type": "bytes", "data": {"id": name}}

    def finish(self) -> tuple[str, bytes]:
        buffers = {name: content for content, name in self._names.items()}
        if serializer := self._serializer:
            self._document.models.flush_synced(lambda model: not serializer.has_ref(model))
            buffers |= {buffer.id: buffer.to_bytes() for buffer in serializer.buffers}
        sizes = [(name, len(content)) for name, content in buffers.items()]
        text = json.dumps(
            {"events": self._events, "sizes": sizes},
            default=lambda buffer: buffer.ref,
            allow_nan=False,
        )
        return text, b"".join(buffers.values())

    def _column(self, column: Any) -> Any:
        if isinstance(column, np.ndarray):
            layout = {
                "shape": column.shape,
                "dtype": _DTYPE_NAMES[column.dtype.char],
                "order": sys.byteorder,
            }
            return {"type": "ndarray", "array": self.binary(column.tobytes()), **layout}
        if column and isinstance(column[0], np.ndarray):
            return list(map(self._column, column))
        return column
