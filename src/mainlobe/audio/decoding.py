"""Reading recordings from files, whole or a stretch at a time."""

import io
import mmap
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mainlobe.audio import mp3_frames
from mainlobe.audio.header import AudioHeader, check_seconds, check_size, read_header, refusal
from mainlobe.audio.recording import Recording

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# An MP3 frame borrows bits from those before it, so decoding must begin well ahead of a stretch.
_MP3_RUN_UP = 32 * 1152
# libsndfile lands on the wrong sample when it seeks into a Vorbis file's last page.
_VORBIS_PAGE_SAMPLES = 256 * 4096
_FLAC_UNKNOWN_LENGTH = 1 << 36  # libsndfile reports at least this many samples then


class _Part(io.RawIOBase):
    """Some of a file's bytes, as a file of their own: the decoder sees no name and no tags."""

    def __init__(self, data: mmap.mmap, offset: int, size: int, prefix: bytes = b"") -> None:
        self._data, self._prefix, self._at = data, prefix, 0
        self._offset, self._size = offset - len(prefix), size + len(prefix)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(0, offset + (0, self._at, self._size)[whence])
        return self._at

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        end = min(self._at + len(target), self._size)
        found = self._prefix[self._at : end]
        if self._at + len(found) < end:
            found += self._data[self._offset + self._at + len(found) : self._offset + end]
        target[: len(found)] = found
        self._at += len(found)
        return len(found)


class AudioFile:
    """An open recording, of which nothing is decoded until `read`."""

    def __init__(self, name: str, header: AudioHeader, decoder: Any) -> None:
        self.name, self._header, self._decoder = name, header, decoder
        self.sample_rate: int = decoder.samplerate
        self.length: int = decoder.frames  # samples in each channel
        if self.length >= _FLAC_UNKNOWN_LENGTH:
            raise refusal(name, "does not say how long it is; export it again to a file")
        check_seconds(self.length / self.sample_rate, name)

    def read(self, start: int = 0, length: int | None = None) -> Recording:
        """`length` samples from `start` on, or all the rest."""
        is_mp3 = self._header.format == "MP3"
        wanted = self.length - start if length is None else length
        run_up = min(start, _MP3_RUN_UP) if is_mp3 else 0
        if self._header.format == "Ogg Vorbis":
            run_up = max(0, start - max(0, self.length - _VORBIS_PAGE_SAMPLES))
        with _decoding(self.name):
            if start - run_up != self._decoder.tell():
                self._decoder.seek(start - run_up)
            frames = self._decoder.read(run_up + wanted, "float32", always_2d=True)[run_up:]
        is_estimate = is_mp3 and length is None  # an MP3 need not know its own length exactly
        if len(frames) < (1 if is_estimate else wanted):
            end = f"{(start + len(frames)) / self.sample_rate:.3f} s"
            raise refusal(self.name, f"is cut off or damaged by {end}; copy or export it again")
        self._check_finite(frames, start)
        return Recording(os.path.basename(self.name), self.sample_rate, frames.T)  # noqa: PTH119

    def _check_finite(self, frames: NDArray[np.float32], start: int) -> None:
        if not (np.isfinite(frames.min()) and np.isfinite(frames.max())):
            seconds = (start + np.isfinite(frames).all(axis=1).argmin()) / self.sample_rate
            reason = f"has a sample that is NaN or infinite at {seconds:.3f} s; export it again"
            raise refusal(self.name, reason)


def read_recording(path: str | os.PathLike[str]) -> Recording:
    """A whole recording."""
    with open_recording(path) as file:
        return file.read()


@contextmanager
def open_recording(path: str | os.PathLike[str]) -> Iterator[AudioFile]:
    """A recording that has passed the checks of its header, ready to be read in part."""
    import soundfile

    name = os.fspath(path)
    with ExitStack() as stack:
        data = stack.enter_context(_mapped(name))
        header = read_header(data, name)
        prefix = b""
        if header.format == "MP3" and header.seconds:
            head = data[header.offset : header.offset + mp3_frames.SEARCHED_BYTES]
            prefix = mp3_frames.missing_totals(head, header.seconds)
        part = _Part(data, header.offset, len(data) - header.offset, prefix)
        layout: dict[str, Any] = {}
        if pcm := header.pcm:  # as bare samples, since libsndfile believes a length of 0
            part = _Part(data, pcm.offset, pcm.byte_count)
            kinds = {32: "FLOAT", 64: "DOUBLE"} if pcm.is_float else {8: "PCM_U8"}
            layout = {
                "format": "RAW",
                "subtype": kinds.get(pcm.bits, f"PCM_{pcm.bits}"),
                "endian": "LITTLE",
                "samplerate": header.sample_rate,
                "channels": header.channels,
            }
        with _decoding(name):
            decoder = stack.enter_context(soundfile.SoundFile(part, **layout))
        yield AudioFile(name, header, decoder)


def _mapped(name: str) -> mmap.mmap:
    """The file's bytes, which the system fetches only when they are touched."""
    try:
        status = os.stat(name)  # noqa: PTH116 (a Path would take an empty name for a folder)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise refusal(name, f"is {kind}; name a WAV, FLAC, Ogg or MP3 file")
        check_size(status.st_size, name)
        with open(name, "rb") as file:  # noqa: PTH123
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileNotFoundError:
        raise refusal(name, "does not exist; check the name and the folder") from None
    except OSError as error:
        reason = f"cannot be read ({error.strerror}); check its name and permissions"
        raise refusal(name, reason) from None


@contextmanager
def _decoding(name: str) -> Iterator[None]:
    """Turns a decoder's failure into one message, and silences what it prints on its own."""
    import soundfile

    sys.stderr.flush()
    standard_error, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    except soundfile.SoundFileError:
        reason = "is damaged, cut off or in an encoding that cannot be decoded"
        raise refusal(name, f"{reason}; export it again as WAV or FLAC") from None
    finally:
        os.dup2(standard_error, 2)
        os.close(standard_error)
        os.close(nowhere)
