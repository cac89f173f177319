"""What a request from the page does to the store."""

from collections.abc import Mapping
from typing import Any

from mainlobe.errors import InputError
from mainlobe.scene.display import Display
from mainlobe.scene.link import FORMAT_VERSION, Pairs, State, open_link
from mainlobe.scene.text import SCENE_KEYS, join_link, split_link
from mainlobe.ui.edits import apply_edit
from mainlobe.ui.store import Store

Request = Mapping[str, Any]

_MOST_NOTICES = 5


def apply_request(store: Store, request: Request) -> dict[str, Any]:
    """`edit` comes from a control, `set` from a script, `open` from the address bar.

    Returns anything that the page has to be told besides what to show.
    """
    kind = request["kind"]
    if kind == "file":
        from mainlobe.ui.views.recording.opening import open_file  # the opening view does without

        return open_file(store, request)
    if kind == "work":
        store.work()
    elif kind == "edit":
        store.is_dragging, store.refused, store.notices = bool(request.get("dragging")), {}, []
        for control, text in request["values"].items():
            _edit(store, control, text)
    elif kind in ("set", "open"):
        if kind == "set":
            store.state, store.notices = _with_text(store, request.get("text")), []
        else:
            store.state, problems = _open_link(store, request["text"])
            store.notices = [
                f"Part of the link was left out. {why}" for why in problems[:_MOST_NOTICES]
            ]
        store.is_dragging, store.refused = False, {}
        store.reframe()
    return {}


def _edit(store: Store, control: str, text: str) -> None:
    before = store.scene
    if control == "lesson":
        store.state = _with_text(store, join_link([(control, text)]))
    elif control == "set":
        store.state = _with_text(store, text)
    elif control != "dismiss":
        store.state = apply_edit(store.state, control, text)
    if control in ("start", "frame-length", "channel"):
        from mainlobe.ui.views.recording.opening import chosen_frame

        chosen_frame(store)  # refuses a frame that the sound does not have
    # A lesson brings its own scene; the menu and closing leave the scene, and so the axes, be.
    has_new_scene = control == "lesson" and store.scene is not before
    if has_new_scene or control in ("band", "set", "view"):
        store.reframe()


def _with_text(store: Store, text: Any) -> State:
    pairs = split_link(text)
    return (_lesson_named(store, pairs) or store.state).with_pairs(pairs)


def _open_link(store: Store, text: str) -> tuple[State, list[str]]:
    try:
        pairs = split_link(text)
    except InputError:
        pairs = []  # open_link will say what is wrong
    if lesson := _lesson_named(store, pairs):
        return open_link(join_link(pair for pair in pairs if pair != ("v", FORMAT_VERSION)), lesson)
    return open_link(text, store.opening)


def _lesson_named(store: Store, pairs: Pairs) -> State | None:
    """The state of the lesson that a link starts from. A complete link needs none."""
    values = dict(pairs)
    if "v" in values and values.keys() & SCENE_KEYS:
        return None
    state = store.lesson_state(Display().with_text("lesson", values.get("lesson", "")).lesson)
    # The theme and the frame are the reader's and the host page's, whatever the lesson.
    kept = [pair for pair in store.display.pairs() if pair[0] in ("theme", "compact")]
    return state and state.with_pairs(kept)
