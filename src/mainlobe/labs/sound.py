"""A scene as a sound, to save or to listen to."""

import io
import wave
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.sound import faded, within_ceiling
from mainlobe.dsp.tones import center_time, synthesize
from mainlobe.errors import InputError
from mainlobe.labs.signal import scene_noise
from mainlobe.scene import limits
from mainlobe.scene.numbers import format_number
from mainlobe.scene.scene import Scene

SECONDS = 4
_FADE_S = 0.04
_LISTENING_CEILING_DB = -9  # room for the browser's resampler, and kind to ears
_PLAYABLE_RATES_HZ = (8000, 96_000)  # what every browser accepts
_AUDIBLE_HZ = (20, 20_000)
_MOST_WAV_RATE_HZ = 10_000_000
_FULL_SCALE = 2**23
_BLOCK_SAMPLES = 1 << 16


@dataclass(frozen=True, eq=False)
class Sound:
    """Samples within full scale: one column for each channel, or a plain row for mono."""

    samples: Floats
    sample_rate: int
    down_db: int = 0  # how far it was turned down to fit

    def file_name(self, stem: str) -> str:
        """It tells of any change of level."""
        return f"{stem}-down-{self.down_db}dB.wav" if self.down_db else f"{stem}.wav"

    def to_wav(self) -> bytes:
        """A 24-bit PCM file."""
        stream = io.BytesIO()
        with wave.open(stream, "wb") as file:
            file.setnchannels(1 if self.samples.ndim == 1 else self.samples.shape[1])
            file.setsampwidth(3)
            file.setframerate(self.sample_rate)
            for start in range(0, len(self.samples), _BLOCK_SAMPLES):
                block = self.samples[start : start + _BLOCK_SAMPLES].astype(float) * _FULL_SCALE
                whole = np.round(block).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype("<i4")
                file.writeframes(whole.reshape(-1, 1).view(np.uint8)[:, :3].tobytes())
        return stream.getvalue()


def for_listening(samples: Floats, sample_rate: int) -> Sound:
    """Faded in and out, and well under full scale."""
    quiet, down_db = within_ceiling(samples, _LISTENING_CEILING_DB)
    return Sound(faded(quiet, round(_FADE_S * sample_rate)), sample_rate, down_db)


def signal_file(scene: Scene) -> Sound:
    """The signal from the frame's first sample on. Complex tones make two channels, real first."""
    if scene.sample_rate % 1 or scene.sample_rate > _MOST_WAV_RATE_HZ:
        raise InputError(
            f"A WAV file cannot have a sample rate of {format_number(scene.sample_rate)} Hz; "
            f"use a whole number up to {_MOST_WAV_RATE_HZ}.",
            "sample-rate",
        )
    samples = _continued(scene)
    channels = np.column_stack([samples.real, samples.imag]) if scene.complex else samples
    fitted, down_db = within_ceiling(channels, 0)
    return Sound(fitted, int(scene.sample_rate), down_db)


def listening(scene: Scene) -> Sound:
    """The scene's real part at its true pitch."""
    tones = [
        tone for tone in scene.tones if _AUDIBLE_HZ[0] <= abs(tone.frequency_hz) <= _AUDIBLE_HZ[1]
    ]
    if not tones:
        raise InputError(
            "No tone lies between 20 Hz and 20 kHz, so there is nothing to hear.", "tone"
        )
    if not _PLAYABLE_RATES_HZ[0] <= scene.sample_rate <= _PLAYABLE_RATES_HZ[1]:
        scene = scene.replace(tones=tones, sample_rate=48_000)
    return for_listening(_continued(scene).real, round(scene.sample_rate))


def _continued(scene: Scene) -> Samples:
    """The frame, and what follows it."""
    length = max(scene.length, min(round(SECONDS * scene.sample_rate), limits.MAX_LENGTH))
    start = center_time(scene.length, scene.phase_origin) - (scene.length - 1) / 2
    tones = synthesize(
        scene.tones, start + np.arange(length), scene.sample_rate, is_complex=scene.complex
    )
    longer = scene.replace(length=length, padding=1)
    return np.asarray(tones + scene_noise(longer, 1, np.random.default_rng(scene.seed))[0])
