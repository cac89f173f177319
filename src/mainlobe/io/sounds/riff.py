"""WAV, with its big-endian and 64-bit forms."""

import re
import struct

from mainlobe.io.header import (
    MOST_CHUNKS,
    AudioHeader,
    BadFileError,
    Pcm,
    Sliceable,
    damaged,
    plain_header,
    take,
)

_UNFILLED = 0x7FFF_0000  # recorders that write to a pipe leave a length of about 2 or 4 GB
_CODECS = {2: "Microsoft ADPCM", 6: "A-law", 7: "µ-law", 17: "IMA ADPCM", 49: "GSM", 85: "MP3"}


def wav(data: Sliceable, offset: int) -> AudioHeader:
    """Return the header of a WAV file in the RIFF, RIFX or RF64 form."""
    order = ">" if take(data, offset, 4) == b"RIFX" else "<"
    at, layout, long_size = offset + 12, b"", 0
    for _ in range(MOST_CHUNKS):
        chunk, size = struct.unpack(f"{order}4sI", take(data, at, 8))
        at += 8
        if chunk == b"data":
            break
        if chunk == b"fmt ":
            layout = take(data, at, min(size, 40))
        elif chunk == b"ds64":  # RF64 keeps the true length here
            (long_size,) = struct.unpack("<8xQ", take(data, at, 16))
        at += size
        if size % 2 and not _is_chunk(data, at):  # some writers forget the byte of padding
            at += 1
    (riff_size,) = struct.unpack(f"{order}I", take(data, offset + 4, 4))
    is_only_tags = riff_size == len(data) - offset - 8 and _is_chunk(data, at)
    present = len(data) - at
    size = long_size or size + max(present - size, 0) // 2**32 * 2**32  # 32 bits wrap at 4 GB
    is_unfilled = size >= _UNFILLED and not (long_size or _is_chunk(data, at + size + size % 2))
    if is_unfilled or (size == 0 and not is_only_tags):
        size = present
    if bytes(data[at + size : at + size + 4]) == b"kiwi":
        raise BadFileError("has KiwiSDR's time stamps among its samples; record it without them")
    return _described(data, "WAV", layout if chunk == b"data" else b"", order, at, size)


def wave64(data: Sliceable, offset: int) -> AudioHeader:
    """Return the header of a Sony Wave64 file.

    Each chunk has a 16-byte name, and a size that includes the chunk's own header.
    """
    at, layout = offset + 40, b""
    for _ in range(MOST_CHUNKS):
        chunk, size = struct.unpack("<4s12xQ", take(data, at, 24))
        if chunk == b"data":
            return _described(data, "W64", layout, "<", at + 24, size - 24)
        if chunk == b"fmt ":
            layout = take(data, at + 24, min(size - 24, 40))
        at += size + -size % 8
    raise damaged("it has no samples")


def _described(
    data: Sliceable, name: str, layout: bytes, order: str, at: int, size: int
) -> AudioHeader:
    if len(layout) < 16:
        raise damaged("it does not describe its samples")
    code, channels, rate, block = struct.unpack_from(f"{order}HHI4xH", layout)
    if code == 0xFFFE and len(layout) >= 28:  # extensible: the subformat starts with the real code
        (code,) = struct.unpack_from(f"{order}I", layout, 24)
    if not channels or not block:
        raise damaged(f"it claims {channels} channels in frames of {block} bytes")
    present = len(data) - at
    size = min(size, present) if size >= _UNFILLED else size
    if code not in (1, 3):  # compressed, so it needs a decoder
        codec = f"{_CODECS.get(code, 'compressed sound')} in {name}"
        # ADPCM files often state a wrong byte rate, so the length is unknown until decoding.
        seconds = None if min(size, present) else 0
        return AudioHeader(codec, rate, channels, seconds, is_cut=size > present)
    if block % channels:
        raise damaged(f"it claims {channels} channels in frames of {block} bytes")
    bits = 8 * block // channels
    kind = "f" if code == 3 else "u" if bits == 8 else "i"
    return plain_header(name, rate, channels, Pcm(at, size, bits, kind, order), present)


def _is_chunk(data: Sliceable, at: int) -> bool:
    head = bytes(data[at : at + 8])
    fits = at + 8 + int.from_bytes(head[4:], "little") <= len(data)
    return head[:4] == b"data" or (fits and bool(re.match(rb"\w[\w ]{3}", head)))
