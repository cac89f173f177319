"""Open a file in the page. The browser decodes everything but uncompressed samples and text."""

import numpy as np

from mainlobe.audio.formats.recognition import read_header
from mainlobe.audio.header import KINDS, AudioHeader, check_seconds, cut_warning, refusal
from mainlobe.audio.pcm import decode_pcm, even_out
from mainlobe.audio.recording import Recording, checked, plain_rate
from mainlobe.audio.tables.reading import is_text, read_table
from mainlobe.dsp.arrays import Floats
from mainlobe.errors import InputError


def read_plain(name: str, data: bytes | memoryview) -> Recording | AudioHeader:
    """Return the recording if it needs no decoder, or else the header for the browser's decoder."""
    if is_text(data):
        return read_table(data, name)
    if (header := read_header(data, name)) is None:
        raise refusal(name, f"is not {KINDS}; convert it to WAV")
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
        return refusal(name, "could not be read by this browser; choose it again")
    return refusal(
        name,
        f"is {header.format} at {header.sample_rate:g} Hz, which this browser could not decode; "
        "convert it to plain (PCM) WAV, or use the mainlobe command",
    )


def _recording(name: str, header: AudioHeader, channels: Floats) -> Recording:
    seconds = channels.shape[1] / header.sample_rate
    check_seconds(seconds, header.sample_rate, name)
    warning = cut_warning(seconds) if header.is_cut else ""
    return checked(Recording(name, plain_rate(header.sample_rate), channels, warning))
