"""The facts about a sound file that are needed before decoding, and the limits on them.

The command line and the page use different decoders. Both check the header first, so they refuse
the same files with the same messages.
"""

import io
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

from mainlobe.errors import InputError
from mainlobe.scene import limits

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

KINDS = (
    "a sound (WAV, FLAC, MP3, M4A, Ogg, WebM, AIFF, CAF), a table of numbers (CSV, XLSX) "
    "or an array (NumPy, MATLAB, SigMF, .cf32, .cs16, .cu8)"
)
MOST_CHUNKS = 10_000  # the most chunks before the samples; only a damaged file has more


class Sliceable(Protocol):
    """A whole file: bytes, a memoryview, or a file on disk that is read in slices."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> bytes | memoryview: ...


class Part(io.RawIOBase):
    """A range of a file's bytes as a file object, for a decoder or an archive reader."""

    def __init__(self, data: Sliceable, offset: int, size: int, prefix: bytes = b"") -> None:
        self._data, self._prefix, self._at = data, prefix, 0
        self._offset, self.size = offset - len(prefix), size + len(prefix)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(0, offset + (0, self._at, self.size)[whence])
        return self._at

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        end = min(self._at + len(target), self.size)
        found = self._prefix[self._at : end]
        if self._at + len(found) < end:
            found += self._data[self._offset + self._at + len(found) : self._offset + end]
        target[: len(found)] = found
        self._at += len(found)
        return len(found)


class Pcm(NamedTuple):
    """The position and encoding of uncompressed samples, stored as whole interleaved frames."""

    offset: int
    byte_count: int
    bits: int  # that each sample occupies
    kind: str  # as in NumPy: i for signed, u for unsigned, f for floating point
    order: str = "<"  # or > for big-endian


@dataclass(frozen=True)
class AudioHeader:
    """The properties of a sound file that can be read without decoding it."""

    format: str  # a name for messages, such as "Ogg Opus" or "IMA ADPCM in WAV"
    sample_rate: float  # of the decoder's output
    channels: int
    seconds: float | None  # None if the file does not state its duration
    pcm: Pcm | None = None
    offset: int = 0  # where the format begins, after any ID3 tags
    is_cut: bool = False
    needs_ffmpeg: bool = False  # libsndfile cannot read it, or would misread it with no error
    run_up: int = 0  # samples that must be decoded before the first one that is wanted
    unseekable_tail: int = 0  # samples at the end into which libsndfile cannot seek exactly
    has_exact_length: bool = True
    is_resampled: bool = False  # the codec decodes at a fixed rate, which may not be `sample_rate`
    missing_start: bytes = b""  # what libsndfile needs before the data, if the file lacks it


class BadFileError(Exception):
    """A fault in a file. The message follows the file's name, and gives the fault and a remedy."""


def damaged(detail: str) -> BadFileError:
    """Return the error for an invalid header."""
    return BadFileError(f"is damaged: {detail}; export it again")


def take(data: Sliceable, at: int, count: int) -> bytes:
    """Return `count` bytes from offset `at`, or raise `BadFileError` if the file is too short."""
    if at + count > len(data):
        raise BadFileError(
            f"is cut off after {len(data)} bytes, within its header; copy or export it again"
        )
    return bytes(data[at : at + count])


def plain_header(
    name: str, sample_rate: float, channels: int, pcm: Pcm, present_bytes: int
) -> AudioHeader:
    """Return the header for uncompressed samples, counting only the whole frames in the file."""
    if pcm.bits not in ((32, 64) if pcm.kind == "f" else (8, 16, 24, 32)):
        raise BadFileError(f"has {pcm.bits}-bit samples; export it with 8, 16, 24 or 32 bits")
    frame_bytes = max(channels, 1) * pcm.bits // 8
    frames = max(min(pcm.byte_count, present_bytes), 0) // frame_bytes
    return AudioHeader(
        name,
        sample_rate,
        channels,
        frames / (sample_rate or 1),
        pcm._replace(byte_count=frames * frame_bytes),
        is_cut=pcm.byte_count > present_bytes,
    )


def about(name: str, words: str) -> str:
    """Return a sentence about a file. A long name is cut to its end, which tells files apart."""
    shown = "".join(c if c.isprintable() else "?" for c in name[-80:])
    return f"'{'...' if len(name) > 80 else ''}{shown}' {words}."


def file_refusal(name: str, reason: str) -> InputError:
    """Return the error to raise for an unusable file."""
    return InputError(about(name, reason), "file")


def unknown_format(name: str) -> InputError:
    """Return the error for a file that is of no kind that can be read."""
    return file_refusal(
        name,
        f"is not {KINDS}; save it as one of these. If it holds raw I and Q, end its name with "
        "their type: .cf32 for 32-bit floats, .cs16 or .cs8 for signed integers, or .cu8 for "
        "an RTL-SDR's bytes",
    )


def cut_warning(seconds: float) -> str:
    """Return the warning for a file that ends too soon."""
    return f"The file is cut off or damaged; the {seconds:.6g} s that it holds are used."


def check_size(byte_count: int, name: str, most: float = limits.MAX_FILE_BYTES) -> None:
    """Refuse an empty or oversized file, before a byte of it is read."""
    if byte_count == 0:
        raise file_refusal(name, f"is empty (0 bytes); choose {KINDS}")
    if byte_count > most:
        size = f"{-(-byte_count // 100_000) / 10:g} MB"
        raise _too_long(name, f"is {size}, past the limit of {most / 1e6:g} MB")


def check_whole(byte_count: int, header: AudioHeader | None, name: str) -> None:
    """Refuse a sound that is too large to decode whole."""
    check_size(byte_count, name)
    if header and header.seconds is not None:
        check_seconds(header.seconds, header.sample_rate, name)


def check_seconds(seconds: float, sample_rate: float, name: str) -> None:
    """Refuse a recording that is empty or too long."""
    if seconds <= 0:
        raise file_refusal(
            name, "is empty: it has a header but no samples; record or export it again"
        )
    if seconds > limits.MAX_SECONDS and seconds * sample_rate > limits.MAX_SLOW_SAMPLES:
        lasts = "{} min {} s".format(*divmod(int(-(-seconds // 1)), 60))
        raise _too_long(name, f"lasts {lasts}, past the limit of 30 minutes")


def _too_long(name: str, reason: str) -> InputError:
    reason += "; export a shorter part"
    if name.lower().endswith((".wav", ".w64", ".rf64")):
        reason += ". The commands measure and peaks read one frame from a PCM WAV of any size"
    return file_refusal(name, reason)
