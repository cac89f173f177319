"""Read recordings from files, whole or in part."""

import io
import mmap
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mainlobe.audio.formats.recognition import read_header
from mainlobe.audio.header import (
    KINDS,
    AudioHeader,
    Sliceable,
    check_seconds,
    check_size,
    cut_warning,
    refusal,
)
from mainlobe.audio.recording import Recording, checked, plain_rate
from mainlobe.audio.standard_error import silenced
from mainlobe.audio.tables.reading import is_text, read_table
from mainlobe.errors import SettingError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class _Part(io.RawIOBase):
    """A range of a file's bytes as a file object, so that the decoder gets no name and no tags."""

    def __init__(self, data: Sliceable, offset: int, size: int, prefix: bytes = b"") -> None:
        self._data, self._prefix, self._at = data, prefix, 0
        self._offset, self._size = offset - len(prefix), size + len(prefix)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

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
    """An open recording that has been decoded whole."""

    def __init__(self, whole: Recording) -> None:
        self._whole = whole
        self.sample_rate, self.length = whole.sample_rate, whole.channels.shape[1]

    def read(self, start: int = 0, length: int | None = None) -> Recording:
        """Return `length` samples from `start` on, or all the rest if `length` is None."""
        part = self._whole.channels[:, start:][:, :length]
        return checked(replace(self._whole, channels=part), start)


class _SeekableFile(AudioFile):
    """An open recording that libsndfile decodes only when `read` is called."""

    def __init__(self, part: _Part, name: str, header: AudioHeader, decoder: Any) -> None:
        self._part, self._name, self._header, self._decoder = part, name, header, decoder
        self.sample_rate, self.length = plain_rate(header.sample_rate), decoder.frames
        check_seconds(self.length / self.sample_rate, self.sample_rate, name)

    def read(self, start: int = 0, length: int | None = None) -> Recording:
        wanted = self.length - start if length is None else length
        last_seekable = max(0, self.length - self._header.unseekable_tail)
        run_up = max(min(start, self._header.run_up), start - last_seekable)
        if not self._decoder.seekable():  # GSM cannot seek, so decode it from the start
            run_up = start
        frames = np.empty((0, 1), np.float32)
        with _quietly(self._header):
            if self._decoder.seekable():
                self._decoder.seek(start - run_up)
            frames = self._decoder.read(run_up + wanted, "float32", always_2d=True)[run_up:]
        is_estimate = length is None and not self._header.has_exact_length
        if len(frames) < (1 if is_estimate else wanted):
            whole = _by_ffmpeg(self._part, self._name, replace(self._header, is_cut=True))
            if whole.length < start + (length or 1):
                end = f"{whole.length / self.sample_rate:.3f} s"
                raise refusal(self._name, f"is cut off or damaged at {end}; start earlier")
            return whole.read(start, length)
        warning = cut_warning(self.length / self.sample_rate) if self._header.is_cut else ""
        return checked(Recording(self._name, self.sample_rate, frames.T, warning), start)


def read_recording(path: str | os.PathLike[str], sample_rate: float | None = None) -> Recording:
    """Return a file's whole recording. `sample_rate`, in Hz, is only needed for a table."""
    with open_recording(path, sample_rate) as file:
        return file.read()


@contextmanager
def open_recording(
    path: str | os.PathLike[str], sample_rate: float | None = None
) -> Iterator[AudioFile]:
    """Open a file, check its header, and yield an `AudioFile` from which parts can be read."""
    name = os.fspath(path)
    with _mapped(name) as data, open_bytes(data, name, sample_rate) as file:
        yield file


@contextmanager
def open_bytes(data: Sliceable, name: str, sample_rate: float | None = None) -> Iterator[AudioFile]:
    """Yield an `AudioFile` as `open_recording` does, given the file's content."""
    with ExitStack() as stack:
        if is_text(data):
            yield AudioFile(read_table(data, name, sample_rate))
            return
        header = read_header(data, name)
        offset = header.offset if header else 0
        part = _Part(data, offset, len(data) - offset)
        file = None
        if header and not header.needs_ffmpeg:
            with _quietly(header):
                file = _SeekableFile(part, name, header, stack.enter_context(_sound(data, header)))
        opened = file or _by_ffmpeg(part, name, header)
        if sample_rate not in (None, opened.sample_rate):
            raise SettingError(
                "sample-rate", f"this sound has its own, {opened.sample_rate:g} Hz; leave it out."
            )
        yield opened


def _sound(data: Sliceable, header: AudioHeader) -> Any:
    import soundfile

    # Open it as raw samples, because libsndfile reads nothing if the header gives a length of 0.
    if pcm := header.pcm:
        kinds = {"f32": "FLOAT", "f64": "DOUBLE", "u8": "PCM_U8", "i8": "PCM_S8"}
        return soundfile.SoundFile(
            _Part(data, pcm.offset, pcm.byte_count),
            format="RAW",
            subtype=kinds.get(f"{pcm.kind}{pcm.bits}", f"PCM_{pcm.bits}"),
            endian="LITTLE" if pcm.order == "<" else "BIG",
            samplerate=1,  # a placeholder, since the true rate may not be a whole number
            channels=header.channels,
        )
    size = len(data) - header.offset
    return soundfile.SoundFile(_Part(data, header.offset, size, header.missing_start))


def _by_ffmpeg(part: _Part, name: str, header: AudioHeader | None) -> AudioFile:
    from mainlobe.audio import ffmpeg

    part.seek(0)
    if whole := ffmpeg.decode(part, name, header):
        return AudioFile(whole)
    if header is None:
        raise refusal(name, f"is not {KINDS}; convert it to WAV")
    raise refusal(name, f"is {header.format}, but too damaged to decode; export it again")


def _mapped(name: str) -> mmap.mmap:
    """Return the file as a memory map, so that only the bytes that are used are read."""
    try:
        status = os.stat(name)  # noqa: PTH116 (a Path would take an empty name for a folder)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise refusal(name, f"is {kind}; name {KINDS}")
        check_size(status.st_size, name)
        with open(name, "rb") as file:  # noqa: PTH123
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileNotFoundError:
        raise refusal(name, "does not exist; check the name and the folder") from None
    except OSError as error:
        reason = f"cannot be read ({error.strerror}); check its name and permissions"
        raise refusal(name, reason) from None


@contextmanager
def _quietly(header: AudioHeader) -> Iterator[None]:
    """Suppress libsndfile's exceptions, and the messages that its decoders print."""
    import soundfile

    with nullcontext() if header.pcm else silenced(), suppress(soundfile.SoundFileError):
        yield
