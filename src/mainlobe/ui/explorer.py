"""The app: requests from the page change the store, and the open view is drawn from it."""

import importlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import param
from panel.custom import JSComponent
from panel.pane.plot import Bokeh
from panel.viewable import Children, Viewer

from mainlobe.errors import InputError
from mainlobe.scene.display import Display
from mainlobe.scene.edits import apply_edit
from mainlobe.scene.link import FORMAT_VERSION, Pairs, State, open_link
from mainlobe.scene.scene import Scene
from mainlobe.scene.text import SCENE_KEYS, join_link, split_link
from mainlobe.ui import assets
from mainlobe.ui.cards import Sheet
from mainlobe.ui.chart import Chart
from mainlobe.ui.frame import regions
from mainlobe.ui.store import Store

Request = Mapping[str, Any]


class Page(JSComponent):
    """Markup from Python with Bokeh figures set into it; web/page.js is its other half."""

    plots = Children()
    reply = param.String(doc="JSON: the answer to the last request, and the page's markup.")

    _esm = assets.script("page.js")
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
        self._page.on_msg(lambda event: self._handle(event.data))
        self._render()  # asks for the slow plots, so that the first picture is complete
        while self._store.is_busy and self._store.display.view == "two-tones":
            self._store.work()
        self._show(self._render(), {"id": 0})

    def __panel__(self) -> Page:
        return self._page

    def _handle(self, request: Request) -> None:
        """Answer one request. Unless it succeeds, the state stays as it was."""
        store, answer = self._store, {"id": request["id"]}
        before = store.state
        try:
            answer |= self._apply(request)
            sheet = self._render()
        except InputError as error:
            store.state, answer["error"] = before, str(error)
            if request["kind"] == "edit":
                control, text = next(iter(request["values"].items()))
                store.refused = {control: (text, str(error))}
            sheet = self._render()
        except BaseException:
            store.state = before
            raise
        self._show(sheet, answer)

    def _apply(self, request: Request) -> dict[str, Any]:
        store, kind = self._store, request["kind"]
        if kind == "work":
            store.work()
        elif kind == "edit":
            store.is_dragging, store.refused, store.notices = bool(request.get("dragging")), {}, []
            for control, text in request["values"].items():
                self._edit(control, text)
        elif kind in ("set", "open"):
            if kind == "set":
                store.state, store.notices = self._with_text(request["text"]), []
            else:
                store.state, problems = self._open_link(request["text"])
                store.notices = [f"Part of the link was left out. {why}" for why in problems[:5]]
            store.is_dragging, store.refused = False, {}
            store.reframe()
        return {}

    def _edit(self, control: str, text: str) -> None:
        store, before = self._store, self._store.scene
        if control == "lesson":
            store.state = self._with_text(join_link([(control, text)]))
        elif control == "set":
            store.state = self._with_text(text)
        elif control != "dismiss":
            store.state = apply_edit(store.state, control, text)
        # A lesson brings its own scene; the menu and closing leave the scene, and so the axes, be.
        has_new_scene = control == "lesson" and store.scene is not before
        if has_new_scene or control in ("band", "set", "view"):
            store.reframe()

    def _with_text(self, text: str) -> State:
        pairs = split_link(text)
        return (self._lesson_named(pairs) or self._store.state).with_pairs(pairs)

    def _open_link(self, text: str) -> tuple[State, list[str]]:
        try:
            pairs = split_link(text)
        except InputError:
            pairs = []  # open_link will say what is wrong
        if lesson := self._lesson_named(pairs):
            return open_link(join_link(p for p in pairs if p != ("v", FORMAT_VERSION)), lesson)
        return open_link(text, self._store.opening)

    def _lesson_named(self, pairs: Pairs) -> State | None:
        """The state of the lesson that a link starts from. A complete link needs none."""
        values = dict(pairs)
        name = Display().with_text("lesson", values.get("lesson", "")).lesson
        state = self._store.lesson_state(name)
        return None if "v" in values and values.keys() & SCENE_KEYS else state

    def _render(self) -> Sheet:
        name = self._store.display.view.replace("-", "_")
        self._store.forget_wanted_jobs()
        sheet: Sheet = importlib.import_module(f"mainlobe.ui.views.{name}").render(self._store)
        if lesson := self._store.display.lesson:
            from mainlobe.ui.lessons import in_lesson_order  # the opening view does without

            cards = in_lesson_order(sheet.cards, lesson)
            if cards[0] is not sheet.cards[0]:
                self._store.hurry(cards[0].job)
            sheet = replace(sheet, cards=cards)
        return sheet

    def _show(self, sheet: Sheet, answer: dict[str, Any]) -> None:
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
            "result": store.measured.analysis.to_dict(),
            "busy": store.is_busy,
        }
        if panes != self._page.plots:
            self._page.plots = panes
        self._page.reply = json.dumps(answer, allow_nan=False)
