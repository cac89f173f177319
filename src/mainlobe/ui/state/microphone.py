"""What the requests of web/page/microphone.js do to the page's memory."""

from dataclasses import replace

import numpy as np

from mainlobe.errors import InputError
from mainlobe.labs.recording.live import LiveSound
from mainlobe.ui import protocol
from mainlobe.ui.state.memory import Memory

_RATES_HZ = 3000, 768_000  # those that browsers allow
_NOT_OPENED = "The microphone could not be opened. Close other programs that use it, and try again."
# By the name of the browser's error, or else the script's own word.
_WHY_OFF = {
    "NotAllowedError": "The browser has refused the microphone. Allow it with the icon beside the "
    "page's address, and press Start again.",
    "NotFoundError": "No microphone was found. Plug one in, and press Start again.",
    "insecure": "Browsers offer the microphone only at an address that begins with https, or on "
    "localhost. Open the page there, or choose a sound file in the topic Measure.",
    "framed": "The page around this one does not allow the microphone. Open Mainlobe in its own "
    'tab, or ask the author to add allow="microphone" to the iframe, and allow-same-origin to '
    "its sandbox if it has one.",
    "ended": "The microphone was disconnected. Connect it, and press Start again.",
    "hidden": "The microphone was turned off, because this tab was hidden. Press Start again.",
    "away": "The microphone was turned off, because you scrolled away from it. Press Start again.",
    "short": "That was too short to keep. Press Start, and wait a second before you press Freeze.",
}


def after_sound(memory: Memory, request: protocol.SoundPart | protocol.SoundStop) -> Memory:
    """Return the memory with the microphone's newest samples, or with the microphone off."""
    live, refused = memory.live, dict(memory.refused)
    refused.pop("microphone", None)
    if isinstance(request, protocol.SoundStop):
        if request.why:
            refused["microphone"] = "", _WHY_OFF.get(request.why, _NOT_OPENED)
        return replace(memory, live=live and replace(live, is_on=False), refused=refused)
    if len(request.data) % 4 or not _RATES_HZ[0] <= request.rate <= _RATES_HZ[1]:
        raise InputError("The microphone's samples did not arrive whole; reload the page.")
    if not (live and request.brief):
        live = LiveSound(request.rate)
    samples = np.nan_to_num(np.frombuffer(request.data, np.float32), posinf=0, neginf=0)
    return replace(memory, live=replace(live.followed_by(samples), is_on=True), refused=refused)
