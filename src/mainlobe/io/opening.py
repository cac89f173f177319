"""Read recordings from files, whole or in part."""

import math
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from mainlobe.errors import InputError, SettingError
from mainlobe.io.arrays.sigmf import Beside, alone
from mainlobe.io.channels import DEFAULT, ChannelChoice, chosen_rows, mono
from mainlobe.io.header import (
    KINDS,
    AudioHeader,
    Part,
    Sliceable,
    check_seconds,
    check_size,
    cut_warning,
    file_refusal,
    unknown_format,
)
from mainlobe.io.number_files import read_numbers
from mainlobe.io.recording import NOTHING, Given, Mono, Recording, checked, plain_rate
from mainlobe.io.sounds.recognition import read_header
from mainlobe.io.sounds.stderr import silenced
from mainlobe.scene.numbers import echo


class AudioFile:
    """An open recording that has been decoded whole, or whose arrays are read on demand."""

    def __init__(self, whole: Recording) -> None:
        self._whole, self.sample_rate = whole, whole.sample_rate
        self.length = len(whole.channels[0])

    def length_of(self, choice: ChannelChoice) -> int:
        """Return the number of samples in the chosen channel."""
        return len(self._whole.channels[next(iter(chosen_rows(self._whole, choice)), 0)])

    def read(self, start: int = 0, length: int | None = None) -> Recording:
        """Return `length` samples of a sound from `start` on, or all the rest by default."""
        if self._whole.columns:  # its channels are checked and cut when one is chosen
            return self._whole
        part = np.asarray(self._whole.channels)[:, start:][:, :length]
        return checked(replace(self._whole, channels=part), start)

    def sound(self, choice: ChannelChoice, start: int = 0, length: int | None = None) -> Mono:
        """Return the chosen channel, or `length` samples of it from `start` on."""
        recording = self.read(start, length)
        if recording.columns:
            return mono(recording, choice, slice(start, length and start + length))
        sound = mono(recording, choice)
        return (
            replace(sound, source=sound.source._replace(samples=self.length)) if length else sound
        )


class _SeekableFile(AudioFile):
    """An open recording that libsndfile decodes only when `read` is called."""

    def __init__(self, part: Part, name: str, header: AudioHeader, decoder: Any) -> None:
        self._part, self._name, self._header, self._decoder = part, name, header, decoder
        self.sample_rate, self.length = plain_rate(header.sample_rate), decoder.frames
        if not self.length:
            check_seconds(0, self.sample_rate, name)

    def length_of(self, choice: ChannelChoice) -> int:
        return int(self.length)

    def read(self, start: int = 0, length: int | None = None) -> Recording:
        wanted = self.length - start if length is None else length
        last_seekable = max(0, self.length - self._header.unseekable_tail)
        run_up = max(min(start, self._header.run_up), start - last_seekable)
        if not self._decoder.seekable():  # GSM cannot seek, so decode it from the start
            run_up = start
        # The limits are on what is decoded, so one frame can come from a file of any size.
        check_size(-(-self._part.size * (run_up + wanted) // self.length), self._name)
        check_seconds((run_up + wanted) / self.sample_rate, self.sample_rate, self._name)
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
                raise file_refusal(self._name, f"is cut off or damaged at {end}; start earlier")
            return whole.read(start, length)
        warning = cut_warning(self.length / self.sample_rate) if self._header.is_cut else ""
        return checked(Recording(self._name, self.sample_rate, frames.T, warning), start)


class _OnDisk:
    """A file of which only the slices that are used are read, so its size takes no memory."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._name, self._size = file, name, file.seek(0, os.SEEK_END)

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(self._size)
        try:
            self._file.seek(start)
            return self._file.read(max(stop - start, 0))
        except OSError as error:
            raise _unreadable(self._name, error) from None


def read_channel(
    path: str | os.PathLike[str], choice: ChannelChoice = DEFAULT, given: Given = NOTHING
) -> Mono:
    """Return one whole channel of a file. `given` is for a table or an array."""
    with open_recording(path, given) as file:
        return file.sound(choice)


@contextmanager
def open_recording(path: str | os.PathLike[str], given: Given = NOTHING) -> Iterator[AudioFile]:
    """Open a file, check its header, and yield an `AudioFile` from which parts can be read."""
    name = os.fspath(path)
    with ExitStack() as stack:

        def beside(other: str) -> Sliceable:
            if not (sibling := Path(name).with_name(other or "?")).is_file():
                raise file_refusal(name, f"needs {echo(other)} in the same folder; put it there")
            return _opened(str(sibling), stack)

        data = _opened(name, stack)
        yield stack.enter_context(open_bytes(data, name, given, beside))


@contextmanager
def open_bytes(
    data: Sliceable, name: str, given: Given = NOTHING, beside: Beside = alone
) -> Iterator[AudioFile]:
    """Yield an `AudioFile` as `open_recording` does, given the file's content."""
    with ExitStack() as stack:
        if numbers := read_numbers(data, name, beside, given):
            yield AudioFile(numbers)
            return
        header = read_header(data, name)
        offset = header.offset if header else 0
        part = Part(data, offset, len(data) - offset)
        file = None
        if header and not header.needs_ffmpeg:
            with _quietly(header):
                file = _SeekableFile(part, name, header, stack.enter_context(_sound(data, header)))
        opened = file or _by_ffmpeg(part, name, header)
        if given.sample_rate not in (None, opened.sample_rate):
            raise SettingError(
                "sample-rate", f"this sound has its own, {opened.sample_rate:g} Hz; leave it out."
            )
        if given.time_unit_s or given.sheet:
            key = "time-unit" if given.time_unit_s else "sheet"
            raise SettingError(key, "this is for tables, and the file is a sound; leave it out.")
        yield opened


def _sound(data: Sliceable, header: AudioHeader) -> Any:
    import soundfile

    # Open it as raw samples, because libsndfile reads nothing if the header gives a length of 0.
    if pcm := header.pcm:
        kinds = {"f32": "FLOAT", "f64": "DOUBLE", "u8": "PCM_U8", "i8": "PCM_S8"}
        return soundfile.SoundFile(
            Part(data, pcm.offset, pcm.byte_count),
            format="RAW",
            subtype=kinds.get(f"{pcm.kind}{pcm.bits}", f"PCM_{pcm.bits}"),
            endian="LITTLE" if pcm.order == "<" else "BIG",
            samplerate=1,  # a placeholder, since the true rate may not be a whole number
            channels=header.channels,
        )
    size = len(data) - header.offset
    return soundfile.SoundFile(Part(data, header.offset, size, header.missing_start))


def _by_ffmpeg(part: Part, name: str, header: AudioHeader | None) -> AudioFile:
    from mainlobe.io.sounds import ffmpeg

    part.seek(0)
    if whole := ffmpeg.decode(part, name, header):
        return AudioFile(whole)
    if header is None:
        raise unknown_format(name)
    reason = f"is {header.format}, but is damaged or has an unknown codec; export it as PCM WAV"
    raise file_refusal(name, reason)


def _opened(name: str, stack: ExitStack) -> Sliceable:
    try:
        status = os.stat(name)  # noqa: PTH116 (a Path would take an empty name for a folder)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise file_refusal(name, f"is {kind}; name {KINDS}")
        check_size(status.st_size, name, math.inf)  # each format has its own limit
        return _OnDisk(stack.enter_context(open(name, "rb")), name)  # noqa: PTH123
    except OSError as error:
        raise _unreadable(name, error) from None


def _unreadable(name: str, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return file_refusal(name, "does not exist; check the name and the folder")
    remedy = "; check its permissions" if isinstance(error, PermissionError) else ""
    return file_refusal(name, f"cannot be read ({error.strerror}){remedy}")


@contextmanager
def _quietly(header: AudioHeader) -> Iterator[None]:
    """Suppress libsndfile's exceptions, and the messages that its decoders print."""
    import soundfile

    with nullcontext() if header.pcm else silenced(), suppress(soundfile.SoundFileError):
        yield
