"""What opening a file, or turning to other samples of it, does to the page's memory."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from mainlobe.errors import InputError
from mainlobe.io.doubt import InDoubtError
from mainlobe.io.recording import Given, Recording
from mainlobe.labs.recording.overview import chosen_frame, with_fitting_frame
from mainlobe.scene.display import Display
from mainlobe.scene.link import State
from mainlobe.scene.values import as_sample_rate
from mainlobe.ui import protocol
from mainlobe.ui.state.memory import Memory

if TYPE_CHECKING:  # the example sounds need no reader
    from mainlobe.ui.state.upload import Upload

# These settings belong to one sound, and are reset when another is opened.
_FOR_A_NEW_CHANNEL = "gains=&solo=0&note=off&band=tones"
_FOR_A_NEW_FRAME = "start=auto&frame-length=0"
_FOR_A_NEW_SOUND = (
    f"view=recording&channel=0&iq=false&full-scale=off&{_FOR_A_NEW_FRAME}&{_FOR_A_NEW_CHANNEL}"
)
_FRAME_CONTROLS = ("start", "frame-length", "channel", "iq", "full-scale")


def after_upload(memory: Memory, upload: "Upload", request: Any) -> tuple[Memory, dict[str, float]]:
    """Take one step of opening a file. Return the memory, and what the page must do next."""
    if isinstance(request, protocol.FileExample):
        return _holding(memory, None, _FOR_A_NEW_SOUND), {}
    topic = "" if memory.state.display.view == "recording" else "&topic=measure"
    rate = getattr(request, "rate", "")
    try:
        found = upload.take(request)
    except InDoubtError as error:
        found = error.recording
        if not rate:
            refused = {"file-rate": ("", error.describe("here"))}
            waiting = _holding(memory, None, f"view=recording{topic}")
            return replace(waiting, unrated=found, refused=refused), {}
    if isinstance(found, dict):
        return memory, found
    if rate and found.reread:
        found = found.reread(Given(as_sample_rate(rate)))
    # Close any lesson, since its text is about the example sound.
    link = "" if request.reopens else f"{_FOR_A_NEW_SOUND}&lesson={topic}"
    return _holding(memory, found, link, rate), {}


def with_typed_rate(memory: Memory, text: str) -> Memory:
    """Give a table or an array this sample rate; or its own again, if the text is empty."""
    table = memory.unrated or memory.recording
    if not (table and table.reread):
        return memory
    link = f"{_FOR_A_NEW_SOUND}&lesson=" if memory.unrated else "start=auto&band=tones"
    rate = as_sample_rate(text) if text.strip() or memory.unrated else None
    try:
        return _holding(memory, table.reread(Given(rate)), link, text.strip())
    except InDoubtError as error:
        raise InputError(error.describe("here"), "file-rate") from None


def suited_to_samples(memory: Memory, before: Display, control: str) -> State:
    """Return the state after an edit, without a zoom or a frame that was for other samples.

    Raise an InputError if the edit itself chose a frame that the sound does not have.
    """
    state, now = memory.state, memory.state.display
    if control in _FRAME_CONTROLS:
        chosen_frame(memory.recording, now)
    if control not in ("view", "topic", "channel", "iq"):
        return state
    if (before.view == "recording") != (now.view == "recording"):
        if now.band == before.band:  # else it is that of a topic's example
            state = state.with_text("band=tones")
    elif (before.channel, before.iq) != (now.channel, now.iq):
        state = state.with_text(_FOR_A_NEW_CHANNEL)
    elif not memory.recording and before.is_measuring != now.is_measuring:  # another example
        state = state.with_text(f"{_FOR_A_NEW_FRAME}&band=tones")
    if now.view != "recording":
        return state
    return State(state.scene, with_fitting_frame(memory.recording, state.display))


def _holding(memory: Memory, recording: Recording | None, link: str, rate: str = "") -> Memory:
    shown = memory.showing(memory.state.with_text(link))
    return replace(shown, recording=recording, unrated=None, typed_rate=rate)
