"""What an audio file says about itself, read without decoding it.

The command line and the page use different decoders, but both come here first, so both refuse the
same files in the same words. A file is known by its content, never by its name.
"""

import re
import struct
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from mainlobe.audio import mp3_frames
from mainlobe.errors import InputError
from mainlobe.scene.limits import MAX_FILE_BYTES, MAX_SECONDS

MIN_RATE_HZ, MAX_RATE_HZ = 8_000, 192_000

_MOST_CHUNKS = 10_000  # before the sound begins; only a damaged file has more
_UNFILLED = 0x7FFF_0000  # recorders that write to a pipe leave a length of about 2 or 4 GB
_OGG_PAGE_BYTES = 65_307  # the largest there is
_OPUS_RATES_HZ = (8_000, 12_000, 16_000, 24_000, 48_000)
_CUT_OFF = "copy or export it again"


class Sliceable(Protocol):
    """A whole file: bytes, a memoryview or an mmap."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> bytes | memoryview: ...


class Pcm(NamedTuple):
    """Where a WAV's samples lie: whole frames, interleaved, little-endian; 8 bits are unsigned."""

    offset: int
    byte_count: int
    bits: int  # that each sample occupies
    is_float: bool


@dataclass(frozen=True)
class AudioHeader:
    """The facts that are needed before decoding."""

    format: str  # WAV, FLAC, Ogg Vorbis, Ogg Opus, Ogg FLAC or MP3
    sample_rate: int  # that a decoder puts out
    channels: int
    seconds: float | None  # None if the file does not say
    pcm: Pcm | None = None
    offset: int = 0  # where the format begins, after any ID3 tags


class _BadFileError(Exception):
    """What is wrong with a file, and the remedy, as the rest of a sentence that names it."""


def refusal(name: str, reason: str) -> InputError:
    """An error about a file. A long name keeps its end, which is what tells files apart."""
    shown = "".join(c if c.isprintable() else "?" for c in name[-80:])
    return InputError(f"'{'...' if len(name) > 80 else ''}{shown}' {reason}.", "file")


def check_size(byte_count: int, name: str) -> None:
    """Refuse an empty or oversized file, before a byte of it is read."""
    if byte_count == 0:
        raise refusal(name, "is empty (0 bytes); choose a WAV, FLAC, Ogg or MP3 recording")
    if byte_count > MAX_FILE_BYTES:
        size = f"{-(-byte_count // 100_000) / 10:g} MB"
        raise refusal(name, f"is {size}, past the limit of 300 MB; export a shorter part")


def check_seconds(seconds: float, name: str) -> None:
    """Refuse a recording with no sound, or too much."""
    if seconds <= 0:
        raise refusal(name, "is empty: it has a header but no samples; record or export it again")
    if seconds > MAX_SECONDS:
        lasts = "{} min {} s".format(*divmod(int(-(-seconds // 1)), 60))
        raise refusal(name, f"lasts {lasts}, past the limit of 30 minutes; export a shorter part")


def read_header(data: Sliceable, name: str) -> AudioHeader:
    """The header of a WAV, FLAC, Ogg or MP3 file that is whole and within the limits."""
    check_size(len(data), name)
    try:
        offset = _after_tags(data)
        readers = {b"RIFF": _wav, b"RF64": _wav, b"BW64": _wav, b"fLaC": _flac, b"OggS": _ogg}
        header = readers.get(bytes(data[offset : offset + 4]), _mp3)(data, offset)
    except _BadFileError as error:
        raise refusal(name, str(error)) from None
    if not MIN_RATE_HZ <= header.sample_rate <= MAX_RATE_HZ:
        rate = f"has a sample rate of {header.sample_rate} Hz"
        raise refusal(name, f"{rate}; resample it to between {MIN_RATE_HZ} and {MAX_RATE_HZ} Hz")
    if header.seconds is not None:
        check_seconds(header.seconds, name)
    return header


def _take(data: Sliceable, at: int, count: int) -> bytes:
    if at + count > len(data):
        raise _BadFileError(f"is cut off after {len(data)} bytes, within its header; {_CUT_OFF}")
    return bytes(data[at : at + count])


def _damaged(detail: str) -> _BadFileError:
    return _BadFileError(f"is damaged: {detail}; export it again")


def _not_audio() -> _BadFileError:
    return _BadFileError("is not a WAV, FLAC, Ogg or MP3 audio file; convert it to one of these")


def _after_tags(data: Sliceable) -> int:
    at = 0
    for _ in range(_MOST_CHUNKS):
        if not re.match(rb"ID3[\2-\4]", bytes(data[at : at + 4])):
            break
        tag = _take(data, at, 10)
        size = sum(byte << shift for byte, shift in zip(tag[6:], (21, 14, 7, 0), strict=True))
        at += size + (20 if tag[5] & 0x10 else 10)  # the flag announces a footer
        _take(data, at, 4)
    return at


def _wav_chunks(data: Sliceable, offset: int) -> tuple[bytes, int, int]:
    """A WAV's format chunk, where its sound begins, and how many bytes that has."""
    _, riff_size, kind = struct.unpack("<4sI4s", _take(data, offset, 12))
    if kind != b"WAVE":
        raise _not_audio()
    at, layout, long_size = offset + 12, b"", 0
    for _ in range(_MOST_CHUNKS):
        chunk, size = struct.unpack("<4sI", _take(data, at, 8))
        at += 8
        if chunk == b"data":
            break
        if chunk == b"fmt ":
            layout = _take(data, at, min(size, 40))
        elif chunk == b"ds64":  # RF64 keeps the true length here
            (long_size,) = struct.unpack("<8xQ", _take(data, at, 16))
        at += size
        if size % 2 and not _is_chunk(data, at):  # some writers forget the byte of padding
            at += 1
    if chunk != b"data" or len(layout) < 16:
        raise _damaged("it does not describe its samples")

    size, present = long_size or size, len(data) - at
    is_only_tags = riff_size == len(data) - offset - 8 and _is_chunk(data, at)
    if size >= _UNFILLED or (size == 0 and not is_only_tags):
        size = present
    if size > present:
        raise _BadFileError(f"is cut off: it holds {present} of {size} bytes of sound; {_CUT_OFF}")
    return layout, at, size


def _wav(data: Sliceable, offset: int) -> AudioHeader:
    layout, at, size = _wav_chunks(data, offset)
    code, channels, rate, byte_rate, block, _ = struct.unpack_from("<HHIIHH", layout)
    if code == 0xFFFE:  # extensible: the real code opens the subformat
        code = int.from_bytes(layout[24:26], "little")
    if not channels or not block:
        raise _damaged(f"it claims {channels} channels in frames of {block} bytes")
    if code not in (1, 3):  # µ-law, ADPCM and the like are left to the decoder
        seconds = size / byte_rate if byte_rate else None
        return AudioHeader("WAV", rate, channels, seconds, None, offset)
    bits = 8 * block // channels
    if block % channels or bits not in ((8, 16, 24, 32) if code == 1 else (32, 64)):
        raise _BadFileError(f"has {bits}-bit samples; export it with 8, 16, 24 or 32 bits")
    pcm = Pcm(at, size - size % block, bits, code == 3)
    return AudioHeader("WAV", rate, channels, size // block / max(rate, 1), pcm, offset)


def _is_chunk(data: Sliceable, at: int) -> bool:
    head = bytes(data[at : at + 8])
    fits = at + 8 + int.from_bytes(head[4:], "little") <= len(data)
    return head[:4] == b"data" or (fits and bool(re.match(rb"\w[\w ]{3}", head)))


def _stream_info(info: bytes) -> tuple[int, int, int]:
    """FLAC's rate, channels and number of samples, which is 0 if unknown."""
    bits = int.from_bytes(info[10:18], "big")
    return bits >> 44, (bits >> 41 & 7) + 1, bits & (1 << 36) - 1


def _flac(data: Sliceable, offset: int) -> AudioHeader:
    info, at = _take(data, offset + 8, 34), offset + 4
    rate, channels, total = _stream_info(info)
    for _ in range(_MOST_CHUNKS):
        block = _take(data, at, 4)
        at += 4 + int.from_bytes(block[1:], "big")
        if block[0] & 0x80:  # the last before the sound
            break
    if not total:
        return AudioHeader("FLAC", rate, channels, None if at < len(data) else 0, None, offset)
    first, block_size = _take(data, at, 4), int.from_bytes(info[2:4], "big")
    # Frames of one size are numbered, in UTF-8, so a whole file has the last number near its end.
    if first[:2] == b"\xff\xf8" and block_size and (last := (total - 1) // block_size) < 0x110000:
        number = re.escape(chr(last).encode("utf-8", "surrogatepass"))
        tail = bytes(data[max(at, len(data) - (1 << 21)) :])
        if not any(
            (found[1][0] ^ first[2]) & 15 == (found[1][1] ^ first[3]) & 15 == 0  # rate and depth
            for found in re.finditer(rb"\xff\xf8(?=(..)" + number + b")", tail, re.DOTALL)
        ):
            raise _BadFileError(f"is cut off before the end of its {total} samples; {_CUT_OFF}")
    return AudioHeader("FLAC", rate, channels, total / max(rate, 1), None, offset)


def _ogg(data: Sliceable, offset: int) -> AudioHeader:
    page = _take(data, offset, 27)
    packet = _take(data, offset + 27 + page[26], 51)
    if packet.startswith(b"\x01vorbis"):
        channels, rate = struct.unpack_from("<BI", packet, 11)
        codec, clock_hz, skipped = "Vorbis", rate, 0
    elif packet.startswith(b"OpusHead"):
        channels, skipped, source_hz = struct.unpack_from("<BHI", packet, 9)
        rate = next((hz for hz in _OPUS_RATES_HZ if hz >= source_hz), 48_000)
        codec, clock_hz = "Opus", 48_000
    elif packet.startswith(b"\x7fFLAC"):
        rate, channels, _ = _stream_info(packet[17:])
        codec, clock_hz, skipped = "FLAC", rate, 0
    else:
        raise _not_audio()
    if not channels:
        raise _damaged("it claims 0 channels")
    header = AudioHeader(f"Ogg {codec}", rate, channels, None, None, offset)

    tail = bytes(data[max(offset, len(data) - 2 * _OGG_PAGE_BYTES) :])
    last = tail[max(0, tail.rfind(b"OggS\0")) :]
    if len(last) < 27 or len(last) < 27 + last[26] + sum(last[27 : 27 + last[26]]):
        raise _BadFileError(f"is cut off after {len(data)} bytes, within a page; {_CUT_OFF}")
    if last[14:18] != page[14:18]:  # another stream follows, with a clock of its own
        return header
    if not last[5] & 4:
        raise _BadFileError(f"is cut off after {len(data)} bytes, before its last page; {_CUT_OFF}")
    (position,) = struct.unpack_from("<q", last, 6)
    return replace(header, seconds=(position - skipped) / max(clock_hz, 1))


def _mp3(data: Sliceable, offset: int) -> AudioHeader:
    head = bytes(data[offset : offset + mp3_frames.SEARCHED_BYTES])
    found = mp3_frames.first_frame(head)
    if found is None:
        raise _not_audio()
    at, frame = found
    count, size = mp3_frames.declared_totals(head[at : at + frame.byte_count])
    present = len(data) - offset - at
    if size - frame.byte_count > present:  # writers differ on whether the first frame counts
        raise _BadFileError(f"is cut off: it holds {present} of {size} bytes of sound; {_CUT_OFF}")
    if not count:  # no totals: count the frames, but no further than it takes to refuse them
        count = _count_frames(
            data, offset + at, 2 * MAX_SECONDS * frame.sample_rate // frame.samples
        )
    seconds = count * frame.samples / frame.sample_rate
    return AudioHeader("MP3", frame.sample_rate, frame.channels, seconds, None, offset + at)


def _count_frames(data: Sliceable, at: int, most: int) -> int:
    count = 0
    while count < most:
        if frame := mp3_frames.parse_frame(bytes(data[at : at + 4])):
            at, count = at + frame.byte_count, count + 1
        elif found := mp3_frames.first_frame(bytes(data[at : at + mp3_frames.SEARCHED_BYTES])):
            at += found[0]  # past a tag or some damage
        else:
            break
    return count
