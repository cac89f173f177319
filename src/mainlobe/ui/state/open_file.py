"""What opening a file, or turning to other samples of it, does to the page's memory."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mainlobe.errors import InputError
from mainlobe.io.doubt import InDoubtError, as_given
from mainlobe.io.recording import Options, Recording
from mainlobe.labs.recording.overview import chosen_frame, with_fitting_frame
from mainlobe.scene.display import Display
from mainlobe.scene.link import State
from mainlobe.ui import protocol
from mainlobe.ui.state.edits import MENU_CONTROLS, START_IN
from mainlobe.ui.state.memory import Memory

if TYPE_CHECKING:  # the example sounds need no reader
    from mainlobe.labs.recording.live import LiveSound
    from mainlobe.ui.state.upload import Upload

# These settings belong to one sound, and are reset when another is opened.
_FOR_A_NEW_MIX = "gains=&solo=0&note=off"
_FOR_A_NEW_CHANNEL = f"{_FOR_A_NEW_MIX}&band=tones"
_AS_WRITTEN = "channel=0&iq=false&full-scale=off"
_FOR_A_NEW_FRAME = "start=auto&frame-length=0"
_FOR_A_NEW_SOUND = f"view=recording&{_AS_WRITTEN}&{_FOR_A_NEW_FRAME}&{_FOR_A_NEW_CHANNEL}"
_FRAME_CONTROLS = ("start", "frame-length", "channel", "iq", "full-scale")
# Each flag with its part of the request, in the order in which a file asks for them.
_RESENT = {"sheet": "sheet", "time-unit": "time_unit", "sample-rate": "rate"}
MENU_LABELS = {"sheet": "Sheet", "time-unit": "Time unit", "sample-rate": "Stated rate"}


def after_upload(memory: Memory, upload: "Upload", request: Any) -> tuple[Memory, dict[str, float]]:
    """Take one step of opening a file. Return the memory, and what the page must do next."""
    if isinstance(request, protocol.FileExample):
        return _holding(memory, None, _FOR_A_NEW_SOUND), {}
    display = memory.state.display
    topic = "" if display.view == "recording" and not display.is_live else "&topic=measure"
    try:
        found: Recording | InDoubtError | dict[str, float] = upload.take(request)
    except InDoubtError as error:
        found = error
    if isinstance(found, dict):
        return memory, found
    if memory.live and isinstance(found, Recording) and _is_from(memory.live, found):
        return _frozen(memory, found, memory.live), {}
    # Close any lesson, since its text is about the example sound.
    link = "" if request.reopens else f"{_FOR_A_NEW_SOUND}&lesson={topic}"
    opened = _holding(memory, found, link)
    for flag, part in _RESENT.items():
        if text := getattr(request, part, ""):
            opened = replace(with_answer(opened, flag, text), state=opened.state)
    return opened, {}


def _is_from(live: "LiveSound", recording: Recording) -> bool:
    """Tell whether Freeze has sent this file. One that was saved earlier has the same name."""
    if not (live.is_on and recording.unsaved):
        return False
    return np.array_equal(recording.channels[0][-len(live.samples) :], live.samples)


def _frozen(memory: Memory, recording: Recording, live: "LiveSound") -> Memory:
    """Return the memory with the microphone's sound as its recording, and the same picture."""
    opened = _holding(memory, recording, f"{_AS_WRITTEN}&start=auto&{_FOR_A_NEW_MIX}")
    return replace(opened, live=replace(live, is_on=False, is_kept=True))


def with_answer(memory: Memory, flag: str, text: str) -> Memory:
    """Read the open file again with this value of a flag, or without one if the text is empty."""
    table = memory.doubt.recording if memory.doubt else memory.recording
    if not (table and table.reread):
        return memory
    # A rate and a time unit replace each other, and both belong to one sheet.
    given = {"sheet": memory.given.get("sheet", ""), flag: text.strip()}
    given = {key: value for key, value in given.items() if value}
    menus, link = memory.menus, "start=auto&band=tones"
    if flag == "sheet":
        menus, link = {"sheet": menus.get("sheet", {})}, _FOR_A_NEW_SOUND
    try:
        found: Recording | InDoubtError = table.reread(
            as_given(given.get("sample-rate"), given.get("time-unit"), given.get("sheet"))
        )
    except InDoubtError as error:
        if flag != "sheet" or error.key == "sheet":  # only another sheet may bring a new doubt
            where = "here" if error.key == flag else place_of_answer(error)
            raise InputError(error.describe(where), error.key) from None
        found = error
    return replace(_holding(memory, found, link, menus), given=given)


def place_of_answer(doubt: InDoubtError) -> str:
    """Return the words that lead the user to the control that settles a doubt."""
    return f"in the menu {MENU_LABELS[doubt.key]}" if doubt.options else "in the field Sample rate"


def suited_to_samples(memory: Memory, before: Display, control: str) -> State:
    """Return the state after an edit, without a zoom or a frame that was for other samples.

    Raise an InputError if the edit itself chose a frame that the sound does not have.
    """
    state, now = memory.state, memory.state.display
    if not now.is_live and (control in _FRAME_CONTROLS or control.startswith(START_IN)):
        chosen_frame(memory.recording, now)
    if control not in ("view", "topic", "channel", "iq"):
        return state
    if before.is_live != now.is_live:  # its short frame would hold little of a recording
        state = state.with_text(_FOR_A_NEW_FRAME)
    if (before.view == "recording", before.is_live) != (now.view == "recording", now.is_live):
        if now.band == before.band:  # else it is that of a topic's example
            state = state.with_text("band=tones")
    elif (before.channel, before.iq) != (now.channel, now.iq):
        state = state.with_text(_FOR_A_NEW_CHANNEL)
    elif not memory.recording and before.is_measuring != now.is_measuring:  # another example
        state = state.with_text(f"{_FOR_A_NEW_FRAME}&band=tones")
    if now.view != "recording" or now.is_live:
        return state
    return State(state.scene, with_fitting_frame(memory.recording, state.display))


def _holding(
    memory: Memory,
    found: Recording | InDoubtError | None,
    link: str,
    menus: Mapping[str, Options] | None = None,
) -> Memory:
    """Return the memory with a file or a doubt about one. Earlier `menus` of it stay on offer."""
    shown = replace(memory.showing(memory.state.with_text(link)), given={}, live=None)
    if not isinstance(found, InDoubtError):
        menus = {**(found.options if found else {}), **(menus or {})}
        return replace(shown, recording=found, doubt=None, menus=menus)
    others = found.recording.options.get(found.key, {})
    plausible_first = {**found.options, **others, **found.options}
    menus = {**found.recording.options, found.key: plausible_first, **(menus or {})}
    asking = {"file-rate": ("", "Type the sample rate.")}
    if found.options:
        asking = {MENU_CONTROLS[found.key]: ("", "Choose one.")}
    doubt = found.with_traceback(None)  # its frames would keep the file's text in memory
    return replace(shown, recording=None, doubt=doubt, menus=menus, refused=asking)
