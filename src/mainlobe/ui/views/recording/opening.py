"""The recording that is open, and the steps by which web/page/files.js opens another."""

from functools import lru_cache
from typing import Any

import numpy as np

from mainlobe.audio.header import check_seconds, check_size, read_header, refusal
from mainlobe.audio.pcm import decode_pcm, even_out
from mainlobe.audio.recording import Mono, Recording, mono
from mainlobe.labs.recording.example import example_note
from mainlobe.labs.recording.overview import frame_of
from mainlobe.scene import limits
from mainlobe.ui.protocol import Request
from mainlobe.ui.store import Store

# These belong to one sound, and start afresh with the next.
_FRESH = "view=recording&channel=0&start=auto&frame-length=0&gains=&solo=0&band=tones"
_mono = lru_cache(maxsize=1)(mono)


def recording_of(store: Store) -> Recording:
    """The user's file, or else the example."""
    return store.recording or example_note()


def chosen_frame(store: Store) -> tuple[Mono, int, int]:
    """The chosen channel, and its frame's start and length; an InputError if there is none such."""
    sound = _mono(recording_of(store), store.display.channel or None)
    return sound, *frame_of(sound, store.display.start, store.display.frame_length)


def default_frame(store: Store) -> tuple[Mono, int, int]:
    """The same with nothing chosen."""
    sound = _mono(recording_of(store), None)
    return sound, *frame_of(sound, None, 0)


def open_file(store: Store, request: Request) -> dict[str, Any]:
    """One step: check the size, read the header, take the samples, or go back to the example."""
    step, name = request["step"], request.get("name", "")
    data = memoryview(request.get("data") or b"")
    recording = None
    if step == "size":
        check_size(request["size"], name)
        return {}
    if step == "undecodable":
        raise refusal(name, "could not be decoded by this browser; export it again as WAV")
    if step == "header":
        header = read_header(data, name)
        if header.pcm is None:
            return {"decodeAt": header.sample_rate}
        # Plain samples need no decoder, and Chromium's distorts 8 and 16 bits and refuses 64.
        offset, byte_count, bits, is_float = header.pcm
        channels = decode_pcm(
            data[offset : offset + byte_count], header.channels, bits, is_float=is_float
        )
        recording = _checked(Recording(name, header.sample_rate, channels))
    elif step == "samples":
        channels = np.frombuffer(data, dtype=np.float32).reshape(request["channels"], -1)
        channels = np.require(channels, requirements="W")
        recording = _checked(Recording(name, request["sampleRate"], channels))
        even_out(channels)

    store.recording, store.refused, store.notices = recording, {}, []
    if not request.get("reopens"):
        # A lesson speaks of the example, so it closes too.
        store.state = store.state.with_text(_FRESH + ("&lesson=" if recording else ""))
    store.start_afresh()
    return {}


def _checked(recording: Recording) -> Recording:
    name, channels = recording.name, recording.channels
    check_seconds(channels.shape[1] / recording.sample_rate, name)
    if channels.shape[1] < limits.MIN_LENGTH:
        raise refusal(name, f"has only {channels.shape[1]} samples; choose a longer recording")
    if not np.isfinite([channels.min(), channels.max()]).all():
        raise refusal(name, "has samples that are NaN or infinite; export it again")
    return recording
