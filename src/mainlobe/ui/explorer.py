"""The app: requests from the page change the store, and the open view is drawn from it."""

import importlib
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import param
from panel.custom import JSComponent
from panel.pane.plot import Bokeh
from panel.viewable import Children, Viewer

from mainlobe.errors import InputError
from mainlobe.scene.link import State
from mainlobe.scene.parts import CONTROLS
from mainlobe.scene.scene import Scene
from mainlobe.ui.frame import regions
from mainlobe.ui.host import assets
from mainlobe.ui.kit.cards import Card, Sheet, card_html
from mainlobe.ui.kit.chart import Chart
from mainlobe.ui.protocol import Request, apply_request
from mainlobe.ui.store import Store
from mainlobe.ui.views.two_tones.spectrum_card import spectrum_band, spectrum_card


class Page(JSComponent):
    """Markup from Python with Bokeh figures set into it; web/page/page.js is its other half."""

    plots = Children()
    reply = param.String(doc="JSON: the answer to the last request, and the page's markup.")
    attachment = param.Bytes(doc="The file that the last request asked for, if any.")

    _esm = assets.script("page/page.js")
    _stylesheets: ClassVar[list[str]] = ["".join(map(assets.read, assets.PAGE_STYLES))]
    _render_policy = "manual"


class Explorer(Viewer):
    """The whole explorer, for the static site, a notebook or `panel serve`."""

    def __init__(self, scene: Scene | State | None = None, *, _lessons: str | None = None) -> None:
        if not isinstance(scene, Scene | State | None):
            raise InputError(f"explorer() takes a mainlobe.Scene, not {type(scene).__name__}.")
        super().__init__()
        state = scene if isinstance(scene, State) else State(scene or Scene())
        self._store = Store(state, _lessons)  # TOML text that replaces the built-in lessons
        self._charts: dict[str, tuple[Chart, Bokeh]] = {}
        self._page = Page(sizing_mode="stretch_width", margin=0)
        self._page.on_msg(lambda event: self._publish(*self._respond(event.data)))
        self._publish(self._show(self._render(), {"id": 0}), b"")

    def _finish_opening(self) -> None:
        """Complete the first picture now: a page cannot ask for more before it is connected."""
        while self._store.is_busy and self._store.display.view == "two-tones":
            self._publish(*self._respond({"id": 0, "kind": "work"}))

    def __panel__(self) -> Page:
        return self._page

    def _publish(self, reply: str, attachment: bytes) -> None:
        self._page.attachment = attachment
        self._page.reply = reply  # last: the page acts on it

    def _respond(self, request: Request) -> tuple[str, bytes]:
        """Update the figures, and return the reply and its file. A failure changes no state."""
        store, answer, attachment = self._store, {"id": request["id"]}, b""
        before = store.state
        try:
            answer |= apply_request(store, request)
            if request.get("brief") and (reply := self._show_spectrum_alone(answer)):
                return reply, attachment
            sheet = self._render()
            _ = store.measured  # here, where a failure is still undone
            if request["kind"] == "export":
                from mainlobe.ui.exports import export  # the opening view does without

                answer["file"], attachment = export(
                    store, sheet, request["format"], request.get("card")
                )
        except InputError as error:
            store.state, answer["error"] = before, str(error)
            if request["kind"] == "edit":
                control, text = next(iter(request["values"].items()))
                store.refused = {control: (text, str(error))}
            elif request["kind"] == "file":
                store.refused = {"file": ("", str(error))}
            elif request["kind"] == "export":
                store.notices = [str(error)]
            sheet = self._render()
        except BaseException:
            store.state = before
            raise
        return self._show(sheet, answer), attachment

    def _show_spectrum_alone(self, answer: dict[str, Any]) -> str | None:
        """Most steps of a drag redraw only the spectrum, so that it keeps up with the hand."""
        store = self._store
        if store.display.view != "two-tones" or "spectrum" not in self._charts:
            return None
        card = spectrum_card(store, spectrum_band(store))
        assert card.plot
        self._charts[card.key][0].show(card.plot)
        return json.dumps(answer | {"card": card_html(card), "busy": True})

    def _render(self) -> Sheet:
        store, display = self._store, self._store.display
        view = importlib.import_module(f"mainlobe.ui.views.{display.view.replace('-', '_')}.view")
        store.forget_wanted_jobs()
        sheet: Sheet = view.render(store)
        # A choice of plots that names none of this view's is about another view.
        cards: Sequence[Card] = [card for card in sheet.cards if card.key in display.plots]
        if cards:
            store.want_only([card.job for card in cards])
        elif display.lesson:
            from mainlobe.ui.lesson_panel import in_lesson_order  # the opening view does without

            cards = in_lesson_order(sheet.cards, display.lesson)
            if cards[0] is not sheet.cards[0]:
                store.hurry(cards[0].job)
        controls = {
            name: group
            for name, group in sheet.controls.items()
            if name in (display.controls or CONTROLS)
        }
        return replace(sheet, cards=cards or sheet.cards, controls=controls)

    def _show(self, sheet: Sheet, answer: dict[str, Any]) -> str:
        store, panes = self._store, []
        for card in sheet.cards:
            if card.plot is None:
                continue
            if card.key in self._charts:
                self._charts[card.key][0].show(card.plot)
            else:
                chart = Chart(card.key, card.plot)
                self._charts[card.key] = chart, Bokeh(chart.figure)
            panes.append(self._charts[card.key][1])
        answer |= {
            "regions": regions(store, sheet),
            "link": store.state.to_text(),
            "view": store.display.view,
            "theme": store.display.theme,
            "result": store.measured.analysis.to_dict(),
            "busy": store.is_busy,
        }
        if panes != self._page.plots:
            self._page.plots = panes
        return json.dumps(answer, allow_nan=False)
