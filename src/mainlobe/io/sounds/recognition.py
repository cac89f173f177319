"""Recognise a sound file's format by its content, never by its name."""

import re
from dataclasses import replace

from mainlobe.io.header import (
    MOST_CHUNKS,
    AudioHeader,
    BadFileError,
    Sliceable,
    check_whole,
    damaged,
    file_refusal,
    take,
)
from mainlobe.io.sounds import apple, movies, mp3, riff, xiph
from mainlobe.scene import limits

_READERS = {
    rb"(?:RIFF|RIFX|RF64|BW64)....WAVE": riff.wav,
    rb"riff\x2e\x91\xcf\x11": riff.wave64,
    rb"FORM....AIF[FC]": apple.aiff,
    rb"caff\0\x01": apple.caf,
    rb"fLaC": xiph.flac,
    rb"OggS": xiph.ogg,
    rb"\0...(?:ftyp|moov|wide)|....mdat": movies.mp4,
    rb"\x1a\x45\xdf\xa3": movies.webm,
    rb"\xff[\xf1\xf9]": movies.adts,
}


def read_header(data: Sliceable, name: str) -> AudioHeader | None:
    """Return a sound file's header, or None if the format is unknown.

    The limits on size are left to the caller if a frame can be read without the rest of the file.
    """
    try:
        offset = _after_tags(data)
        magic = bytes(data[offset : offset + 12])
        read = next(
            (read for start, read in _READERS.items() if re.match(start, magic, re.DOTALL)), mp3.mp3
        )
        if (header := read(data, offset)) is None:
            return None
        rate = header.sample_rate
        if not limits.MIN_SAMPLE_RATE_HZ <= rate <= limits.MAX_SAMPLE_RATE_HZ:
            raise damaged(f"it claims a sample rate of {rate:g} Hz")
        if not 1 <= header.channels <= 0xFFFF:
            raise damaged(f"it claims {header.channels} channels")
    except BadFileError as error:
        raise file_refusal(name, str(error)) from None
    if header.seconds == 0 or not (header.pcm or read is riff.wav):
        check_whole(len(data), header, name)
    return replace(header, offset=header.offset or offset)


def _after_tags(data: Sliceable) -> int:
    at = 0
    for _ in range(MOST_CHUNKS):
        if not (size := mp3.tag_size(data, at)):
            break
        at += size
        take(data, at, 4)
    return at
