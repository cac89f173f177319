"""Turns a file that web/page/files.js sends into a recording."""

from dataclasses import replace
from typing import Any

from mainlobe.io import in_page
from mainlobe.io.arrays import sigmf
from mainlobe.io.header import AudioHeader, Sliceable, check_size, file_refusal
from mainlobe.io.recording import NOTHING, Recording, Unsaved
from mainlobe.scene import limits
from mainlobe.ui import protocol

_RECORDED = "mainlobe-microphone.wav"  # as web/page/microphone.js names it, and as it is saved


class Upload:
    """One file being received. Native Python decodes it; in the page, the browser may have to."""

    def __init__(self, *, is_native: bool) -> None:
        self._is_native, self._parts = is_native, bytearray()
        self._header: AudioHeader | None = None
        self._halves: dict[str, Sliceable] = {}  # the files of a SigMF pair arrive one at a time

    def take(self, request: Any) -> Recording | dict[str, float]:
        """Handle one step. Return the recording if it is complete, or else a reply for the page."""
        name = request.name
        if isinstance(request, protocol.FileUndecodable):
            raise in_page.undecodable(name, self._header)
        if isinstance(request, protocol.FileSize):
            self._parts, self._header = bytearray(), None
            check_size(request.size, name)
            return {}
        if isinstance(request, protocol.FilePart):
            if request.offset != len(self._parts):
                raise file_refusal(name, "did not arrive whole; choose it again")
            check_size(request.offset + len(request.data), name)
            self._parts += request.data
            return {}
        data, self._parts = bytes(self._parts) or request.data, bytearray()
        if isinstance(request, protocol.FileSamples) and self._header:
            return _usable(in_page.take_decoded(name, self._header, data, request.channels))
        is_half = name.lower().endswith((sigmf.META, sigmf.DATA))
        stem = name.rpartition(".")[0]
        halves = {own: one for own, one in self._halves.items() if own.rpartition(".")[0] == stem}
        self._halves = halves | {name: data} if is_half else {}

        def beside(other: str) -> Sliceable:
            return halves[other] if other in halves else sigmf.alone(other)

        if self._is_native:
            from mainlobe.io.opening import open_bytes

            with open_bytes(data, name, NOTHING, beside) as file:
                return _usable(file.read(), data)
        if isinstance(found := in_page.read_plain(name, data, beside), Recording):
            return _usable(found, data)
        self._header = found
        return {"decodeAt": found.sample_rate}


def _usable(recording: Recording, file: protocol.Data = b"") -> Recording:
    if (count := len(recording.channels[0])) < limits.MIN_LENGTH:
        raise file_refusal(recording.name, f"has only {count} samples; choose a longer recording")
    if file and recording.name == _RECORDED:
        return replace(recording, unsaved=Unsaved("microphone.wav", lambda: bytes(file)))
    return recording
