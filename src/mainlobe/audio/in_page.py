"""Opening a file in the page, where the browser decodes all but plain WAV."""

import numpy as np

from mainlobe.audio.header import check_seconds, read_header, refusal
from mainlobe.audio.pcm import decode_pcm, even_out
from mainlobe.audio.recording import Recording
from mainlobe.errors import InputError
from mainlobe.scene import limits


def read_plain(name: str, data: bytes | memoryview) -> Recording | int:
    """The recording if its samples are plain, or else the rate at which to decode it."""
    header = read_header(data, name)
    if header.pcm is None:
        return header.sample_rate
    # Plain samples need no decoder, and Chromium's distorts 8 and 16 bits and refuses 64.
    offset, byte_count, bits, is_float = header.pcm
    samples = memoryview(data)[offset : offset + byte_count]
    channels = decode_pcm(samples, header.channels, bits, is_float=is_float)
    return _checked(Recording(name, header.sample_rate, channels))


def take_decoded(name: str, data: bytes | memoryview, channels: int, sample_rate: int) -> Recording:
    """The recording from the browser's 32-bit floats, one channel after another."""
    rows = np.require(np.frombuffer(data, np.float32).reshape(channels, -1), requirements="W")
    recording = _checked(Recording(name, sample_rate, rows))
    even_out(rows)
    return recording


def undecodable(name: str) -> InputError:
    """The refusal of a file on which the browser has failed."""
    return refusal(name, "could not be decoded by this browser; export it again as WAV")


def _checked(recording: Recording) -> Recording:
    name, channels = recording.name, recording.channels
    check_seconds(channels.shape[1] / recording.sample_rate, name)
    if channels.shape[1] < limits.MIN_LENGTH:
        raise refusal(name, f"has only {channels.shape[1]} samples; choose a longer recording")
    if not np.isfinite([channels.min(), channels.max()]).all():
        raise refusal(name, "has samples that are NaN or infinite; export it again")
    return recording
