"""The explorer in a notebook or under `panel serve`, where Python is native."""

import sys

import panel as pn
from panel.viewable import Viewer

from mainlobe.scene.link import State
from mainlobe.ui.explorer import Explorer
from mainlobe.ui.host.component import Page


class App(Viewer):
    """What `mainlobe.explorer()` returns."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._explorer, self._page = Explorer(state), Page()
        self._page.on_msg(lambda event: self._publish(*self._explorer.respond(event.data)))
        self._publish(self._explorer.opening_reply(finished=True), b"")
        _load_panels_scripts()

    def __panel__(self) -> Page:
        return self._page

    def _publish(self, reply: str, attachment: bytes) -> None:
        self._page.hold(self._explorer.shown)
        self._page.attachment = attachment
        self._page.reply = reply  # last: the page acts on it


def _load_panels_scripts() -> None:
    """In a notebook, unless `panel.extension()` already has."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not pn.extension._loaded:  # noqa: SLF001
        pn.extension(inline=True)  # inline, so that it needs no network
