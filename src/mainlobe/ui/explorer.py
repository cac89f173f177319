"""The app, whatever hosts it: a request changes the store, and the open view is drawn from it.

If a sheet names `dragged` cards, only those are redrawn at every step of a drag. Plots that are
out of sight wait until the drag ends, and slow plots until it pauses. Axes do not move meanwhile.
The frequency sliders span the band on show.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from mainlobe.errors import InputError
from mainlobe.plotting.plot import Plot
from mainlobe.scene.link import State
from mainlobe.ui import protocol
from mainlobe.ui.frame import regions
from mainlobe.ui.kit.cards import Card, Sheet, card_html, with_rings
from mainlobe.ui.kit.frequency_units import in_unit
from mainlobe.ui.kit.handles import control_values
from mainlobe.ui.kit.layers import encoded
from mainlobe.ui.scene_result import scene_result
from mainlobe.ui.store import LEFT_OUT, Store
from mainlobe.ui.views.loading import load_files, load_view

_PRESENTED_BOLDNESS = 2  # how much thicker lines and markers are on a projector


class Answer(NamedTuple):
    """All that the page gets for one request."""

    reply: str  # JSON
    arrays: bytes = b""  # the data of the reply's plots
    attachment: bytes = b""  # the file that was asked for


class Explorer:
    """One user's explorer."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.sheet: Sheet | None = None  # the last whole page

    @classmethod
    def for_course(
        cls, course: Mapping[str, Any], state: State | None = None, **for_store: Any
    ) -> "Explorer":
        """Return the explorer for `course_settings`. It opens on `state`, or on their opening."""
        state = state or State().with_text(course.get("opening", ""))
        return cls(Store(state, course, **for_store))

    def respond(self, message: Mapping[str, Any]) -> Answer:
        """Carry out a request, and return what the page should show. A failure changes no state."""
        self._take_back_work(message)  # before a Check, which another tab may have settled
        request = None
        try:
            with self.store.all_or_nothing():
                request = protocol.parse_request(message)
                if isinstance(request, protocol.Edit) and self.sheet:
                    handles = [handle for card in self.sheet.cards for handle in card.handles]
                    request = request._replace(values=control_values(request.values, handles))
                if isinstance(request, protocol.Edit):
                    request = self._with_pin_buttons_as_links(request)
                return self._carry_out(request, message)
        except InputError as error:
            self.store.refuse(request, error)
            return self._whole_page(self._render(), {"id": message.get("id"), "error": str(error)})

    def _with_pin_buttons_as_links(self, request: protocol.Edit) -> protocol.Edit:
        """Return a click on a pin's button as link text.

        The text is not in the button, which may be clicked before the last edit is answered.
        """
        control = next((name for name in request.values if name.startswith("pin-")), None)
        if control is None:
            return request
        from mainlobe.scene.pins import link_after  # not needed by the opening view

        return request._replace(values={"set": link_after(self.store.state, control)})

    def _carry_out(self, request: Any, message: Mapping[str, Any]) -> Answer:
        store, answer = self.store, {"id": message.get("id")}
        if not isinstance(request, protocol.Work):
            answer |= store.apply(request)
        elif store.jobs.is_busy and request.brief:
            # Either work or draw, never both, so that new input does not wait for both.
            store.apply(request)
            return Answer(json.dumps(answer | {"busy": True}))
        is_step = isinstance(request, protocol.Edit) and request.brief
        is_sound = isinstance(request, protocol.SoundPart) and request.brief
        if (is_step or is_sound) and (
            cards := self._dragged_cards(request.values if is_step else ())
        ):
            answer["plots"], arrays = encoded(_plots(cards), self._boldness)
            answer |= {"card": "".join(map(card_html, cards)), "busy": is_step}
            return Answer(json.dumps(answer), arrays)
        self._take_back_work(message)  # the request may have opened the first lesson
        if (lesson := store.exercise) and not store.memory.is_dragging:
            store.coursework.mark_goal(lesson, store.state, store.measured.analysis)
        sheet, attachment = self._render(), b""
        if isinstance(request, protocol.Export):
            from mainlobe.ui.exports import export  # not needed by the opening view

            answer["file"], attachment = export(store, sheet, load_files(self._view_name), request)
        return self._whole_page(sheet, answer)._replace(attachment=attachment)

    def _whole_page(self, sheet: Sheet, answer: dict[str, Any]) -> Answer:
        store = self.store
        answer["plots"], arrays = encoded(_plots(sheet.cards), self._boldness)
        answer |= self._progress() | {
            "regions": self._regions(sheet),
            "link": store.book.link_of(store.state),
            "home": store.book.link_of(store.memory.home),
            "fileRate": store.memory.given.get("sample-rate", ""),
            "fileTimeUnit": store.memory.given.get("time-unit", ""),
            "fileSheet": store.memory.given.get("sheet", ""),
            "view": store.display.view,
            "topic": store.display.topic_name,
            "theme": store.display.theme,
            "values": {name: text for card in sheet.cards for name, text in card.values.items()},
            "present": store.display.present,
            "result": sheet.result or scene_result(store),
            "busy": store.jobs.is_busy,
        }
        reply = json.dumps(answer, allow_nan=False)
        self.sheet = sheet
        return Answer(reply, arrays)

    def _regions(self, sheet: Sheet) -> dict[str, str]:
        store = self.store
        markup = regions(store, sheet)
        if store.display.present and (lesson := store.book.lesson(store.display.lesson)):
            from mainlobe.ui.lesson_panel import brief_lesson  # not needed by the opening view

            markup["lesson"] = brief_lesson(store, lesson)
        return markup

    @property
    def shown(self) -> dict[str, Plot]:
        """The plots of the last whole page, by the key of their card."""
        return _plots(self.sheet.cards) if self.sheet else {}

    def opening(self, *, finished: bool) -> Answer:
        """Return the answer that the page opens with.

        With `finished`, the slow plots of the Two tones view are computed first, for a host that
        cannot yet send requests.
        """
        answer = self.respond({"id": 0, "kind": "get"})
        finished &= self.store.display.view == "two-tones"
        while finished and json.loads(answer.reply)["busy"]:
            answer = self.respond({"id": 0, "kind": "work"})
        return answer

    def settled(self, link: str) -> dict[str, Any]:
        """Open a link, finish its slow work, and return the reply. A bad link raises an error."""
        reply: dict[str, Any] = json.loads(self.respond({"kind": "open", "text": link}).reply)
        if self.store.memory.notices:
            raise InputError(self.store.memory.notices[0].removeprefix(LEFT_OUT), "link")
        while reply["busy"]:
            reply = json.loads(self.respond({"kind": "work"}).reply)
        return reply

    @property
    def _view_name(self) -> str:
        return "unknown" if self.store.unknown else self.store.display.view

    @property
    def _boldness(self) -> float:
        return _PRESENTED_BOLDNESS if self.store.display.present else 1

    def _progress(self) -> dict[str, Any]:
        """Return what the page keeps and reports about the open exercise, and about all of them."""
        store = self.store
        lesson = store.book.lesson(store.display.lesson)
        if not (lesson and (lesson.has_result or lesson.has_predictions)):
            return {"goal": None}
        work = store.coursework
        if not lesson.has_result:
            return {"goal": None, "marks": str(work.marks), "answers": work.fields}
        return {
            "goal": work.goal_state(lesson, store.state, store.measured.analysis),
            "score": work.score(store.book.lessons, store.display.student),
            "checks": work.checks,
            "marks": str(work.marks),
            "answers": work.fields,
        }

    def _take_back_work(self, message: Mapping[str, Any]) -> None:
        if self.store.display.lesson or message.get("answers"):
            self.store.coursework.take_back(message.get("marks"), message.get("answers"))

    def _dragged_cards(self, controls: Collection[str]) -> list[Card]:
        """Return the few cards to redraw during a drag, if the view names them to save time."""
        if not (sheet := self.sheet) or not sheet.dragged:
            return []
        cards = (card for card in sheet.dragged(controls) if card.key in self.shown)
        wide = {card.key for card in sheet.cards if card.is_wide}  # the layout holds still
        return [
            self._as_displayed(replace(one, is_wide=one.key in wide), sheet)
            for card in cards
            for one in self._in_panels(card)
        ]

    def _in_panels(self, card: Card) -> list[Card]:
        """Return the card, and after the spectrum's any small plots of the pins."""
        display = self.store.display
        if not (display.panels and display.has_pins and card.key == "spectrum" and card.plot):
            return [card]
        from mainlobe.ui.views.two_tones.pin_cards import panels  # not needed by the opening view

        return panels(self.store, card)

    def _as_displayed(self, card: Card, sheet: Sheet) -> Card:
        """Return the card with the handles that the link allows, and in its unit of frequency."""
        scene, display = self.store.scene, self.store.state.display
        card = in_unit(card, display.axis, *(sheet.sampling or (scene.sample_rate, scene.length)))
        handles = [
            handle
            for handle in (card.handles if display.drag else ())
            if not (handle.needs and display.controls) or {*handle.needs} & {*display.controls}
        ]
        return with_rings(card, handles)

    def _render(self) -> Sheet:
        store, display = self.store, self.store.display
        sheet = load_view(self._view_name).render(store)
        if display.present:
            from mainlobe.ui.presenting import presented  # not needed by the opening view

            sheet = presented(store, sheet)
        lesson = store.book.lesson(display.lesson)
        by_key = {card.key: card for card in sheet.cards}
        first = [
            by_key[key] for key in dict.fromkeys(lesson.first if lesson else ()) if key in by_key
        ]
        cards = list(sheet.cards)
        if not by_key.keys() & display.plots:
            cards = [*first, *(card for card in cards if card not in first)]
        topic = display.open_topic
        if topic and topic.is_paired and any(card.plot for card in cards):  # to fit the screen
            cards = [replace(card, is_wide=len(cards) % 2 > at) for at, card in enumerate(cards)]
        elif topic or (len(cards) == 1 and not display.compact):
            cards = [replace(card, is_wide=True) for card in cards]
        watched = {"spectrum", "sweep"}
        if watched <= by_key.keys() and not display.present:  # side by side, both are in sight
            cards = [replace(one, is_wide=False) if one.key in watched else one for one in cards]
        sweeps = [card for card in cards if card.key == "sweep"]  # it is watched, so it goes first
        waiting: list[Card | Sheet] = [*first, *sweeps, sheet, *cards]
        store.jobs.want(part.job for part in waiting)
        split = [one for card in cards for one in self._in_panels(card)]
        if display.present and not display.plots and len(split) > len(cards):
            split = [card for card in split if card.key != "close-up"]  # panels need its room
        return replace(sheet, cards=[self._as_displayed(card, sheet) for card in split])


def _plots(cards: Iterable[Card]) -> dict[str, Plot]:
    return {card.key: card.plot for card in cards if card.plot}
