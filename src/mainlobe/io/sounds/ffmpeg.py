"""Decoding through PyAV, for what libsndfile cannot read or would misread.

The latter are FLAC of unknown length, Ogg that does not start at sample 0, Opus with no source
rate, and files that were joined or cut. PyAV always decodes the whole sound.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from typing import Any

import av
import numpy as np

from mainlobe.io.header import AudioHeader, check_seconds, check_whole, cut_warning
from mainlobe.io.recording import Recording

# Playlists and scripts are not allowed, because they could refer to other files or addresses.
_CONTAINERS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,flac,matroska,mov,mp3,mpegts,ogg,w64,wav,wv"
_PADDING_S = 0.5
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
# PyAV 18 needs this argument to accept a tag that is not UTF-8. PyAV 19 has no such argument.
_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}


def decode(file: Any, name: str, header: AudioHeader | None) -> Recording | None:
    """Return the whole of the first audio stream, or None if none of it can be decoded."""
    blocks, count, is_cut = [], 0, bool(header and header.is_cut)
    rate = round(header.sample_rate) if header and header.is_resampled else 0
    try:
        with av.open(file, "r", options=_OPTIONS, **_TAGS) as container:
            check_whole(container.size, header, name)
            layout = None
            # Joined files may differ in rate and channels, so convert each to match the first.
            for _, frames in groupby(_frames(container), _form):
                for frame in _converted(frames, layout, rate):
                    layout, rate = frame.layout, frame.sample_rate
                    blocks.append(frame.to_ndarray())
                    count += frame.samples
                    check_seconds(count / rate, rate, name)
    except av.FFmpegError:
        is_cut = True
    if not blocks:
        return None
    if header and header.seconds:  # encoders add padding, but less than _PADDING_S
        is_cut |= count / rate < header.seconds - _PADDING_S
    return Recording(name, rate, np.hstack(blocks), cut_warning(count / rate) if is_cut else "")


def _frames(container: Any) -> Iterator[Any]:
    for stream in container.streams.audio[:1]:
        for packet in container.demux(stream):
            with suppress(av.FFmpegError):  # a tag between two joined files, or damage
                yield from packet.decode()


def _form(frame: Any) -> tuple[int, str, str]:
    return frame.sample_rate, frame.layout.name, frame.format.name


def _converted(frames: Iterator[Any], layout: Any, rate: int) -> Iterator[Any]:
    resampler = av.AudioResampler("fltp", layout, rate or None)
    for frame in frames:
        frame.pts = None  # timestamps may jump where two files were joined
        yield from resampler.resample(frame)
    yield from resampler.resample(None)
