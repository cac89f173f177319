"""Writing sound files."""

import io
import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from mainlobe.atomic import check_writable
from mainlobe.dsp.arrays import Floats
from mainlobe.errors import InputError
from mainlobe.scene.numbers import echo
from mainlobe.steps import Progress, Steps

# For each extension: the container, the encoding, and the highest allowed peak in dB. Lossy formats
# need headroom, because their decoded samples can overshoot.
FORMATS = {
    ".wav": ("WAV", "PCM_24", 0),
    ".flac": ("FLAC", "PCM_24", 0),
    ".aif": ("AIFF", "PCM_24", 0),
    ".aiff": ("AIFF", "PCM_24", 0),
    ".ogg": ("OGG", "VORBIS", -1),
    ".mp3": ("MP3", "MPEG_LAYER_III", -1),
}
# Above these rates libsndfile gives no error, but crashes (Ogg) or writes a wrong rate (AIFF).
_MOST_RATE_HZ = {"OGG": 200_000, "AIFF": 2**30 - 1}
_MOST_WAV_RATE_HZ = 2**31 - 1
_BLOCK_SAMPLES = 1 << 15


def checked_target(out: str, file: str, suffixes: Collection[str] = FORMATS) -> Path:
    """Return the path of the output file, after checking that it can be written.

    Refuse it if it is the input file under any name, or if its suffix is not in `suffixes`.
    """
    target = Path(os.path.realpath(out))
    try:
        is_input = target.samefile(file)
    except OSError:  # one of them does not exist
        is_input = False
    if is_input:
        raise InputError(f"{echo(out)} is the input, which is never overwritten; use another name.")
    if Path(out).suffix.lower() not in suffixes:
        raise InputError(f"{echo(out)} names no format; end it with one of {', '.join(suffixes)}.")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"{echo(out)} is not a file that may be replaced; use another name.")
        check_writable(target.parent)
    except OSError as error:
        reason = f"cannot be written ({error.strerror}); check its name and its folder"
        raise InputError(f"{echo(out)} {reason}.") from None
    return target


def checked_rate(sample_rate: float, container: str, encoding: str) -> int:
    """Return the nearest whole sample rate, or refuse it if the format cannot store it.

    The encoder has no list of the rates that it supports, so test it by encoding some silence.
    """
    import soundfile

    rate = round(sample_rate)
    if 1 <= rate <= _MOST_RATE_HZ.get(container, _MOST_WAV_RATE_HZ):
        with suppress(soundfile.SoundFileError):
            soundfile.write(io.BytesIO(), np.zeros(64), rate, encoding, format=container)
            return rate
    remedy = "write a .wav file" if 1 <= rate <= _MOST_WAV_RATE_HZ else "give another --sample-rate"
    raise InputError(f"{container} cannot hold {sample_rate:.10g} Hz; {remedy}.")


def write(
    path: Path, samples: Floats, sample_rate: int, container: str, encoding: str
) -> Steps[None]:
    import soundfile

    name = str(path) if os.name == "nt" else os.fsencode(path)  # a folder's name may be any bytes
    try:
        with soundfile.SoundFile(name, "w", sample_rate, 1, encoding, format=container) as file:
            for start in range(0, len(samples), _BLOCK_SAMPLES):
                file.write(samples[start : start + _BLOCK_SAMPLES])
                yield Progress(start / len(samples))
    except soundfile.SoundFileError:
        raise OSError("The sound could not be written; is the disk full?") from None
