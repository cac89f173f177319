"""Open a file in the page. The browser decodes all sounds but uncompressed ones.

The header is read first, so that the browser decodes at the file's rate and does not resample.
Uncompressed samples are read here, since Chromium scales integers unevenly and refuses 64-bit
floats.
"""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.errors import InputError
from mainlobe.io.arrays.sigmf import Beside, alone
from mainlobe.io.header import (
    AudioHeader,
    check_seconds,
    check_whole,
    cut_warning,
    file_refusal,
    unknown_format,
)
from mainlobe.io.number_files import read_numbers
from mainlobe.io.recording import Recording, checked, plain_rate
from mainlobe.io.sounds.pcm import decode_pcm, even_out
from mainlobe.io.sounds.recognition import read_header


def read_plain(
    name: str, data: bytes | memoryview, beside: Beside = alone
) -> Recording | AudioHeader:
    """Return the recording if it needs no decoder, or else the header for the browser's decoder."""
    if numbers := read_numbers(data, name, beside):
        return numbers
    if (header := read_header(data, name)) is None:
        raise unknown_format(name)
    check_whole(len(data), header, name)
    if header.pcm is None:
        return header
    # Decode it here: Chromium's decoder distorts 8-bit and 16-bit samples, and refuses 64-bit
    # samples, AIFF, CAF and rates under 3 kHz.
    return _recording(name, header, decode_pcm(memoryview(data), header.channels, header.pcm))


def take_decoded(
    name: str, header: AudioHeader, data: bytes | memoryview, channels: int
) -> Recording:
    """Return the recording, given the browser's 32-bit floats with one channel after another."""
    rows = np.require(np.frombuffer(data, np.float32).reshape(channels, -1), requirements="W")
    recording = _recording(name, header, rows)
    even_out(rows)
    return recording


def undecodable(name: str, header: AudioHeader | None) -> InputError:
    """Return the error for a file that the browser could not read or decode."""
    if header is None:
        return file_refusal(name, "could not be read by this browser; choose it again")
    return file_refusal(
        name,
        f"is {header.format} at {header.sample_rate:g} Hz, which this browser could not decode; "
        "convert it to plain (PCM) WAV, or use the mainlobe command",
    )


def _recording(name: str, header: AudioHeader, channels: Floats) -> Recording:
    seconds = channels.shape[1] / header.sample_rate
    check_seconds(seconds, header.sample_rate, name)
    warning = cut_warning(seconds) if header.is_cut else ""
    return checked(Recording(name, plain_rate(header.sample_rate), channels, warning))
