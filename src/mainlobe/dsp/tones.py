"""Sinusoids and their samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Samples
from mainlobe.dsp.units import from_db, wrap

MOST_DECAY_DB = 400.0  # across a frame

Change = tuple[Floats, Floats] | None  # glides in bins and decays in dB, across the frame


@dataclass(frozen=True)
class Tone:
    """One sinusoid: A·cos(2πft + φ), or A·exp(j(2πft + φ)) in complex mode.

    Parameters
    ----------
    frequency_hz : the frequency f, in Hz.
    level_db : the level in dB. The amplitude is A = 10^(level_db/20), so 0 dB is amplitude 1.
    phase_deg : the phase φ, in degrees.
    glide_hz_per_s : how fast the frequency rises, in Hz per second.
    decay_db_per_s : how fast the level falls, in dB per second.

    Frequency, level and phase are the values at t = 0, which is the scene's phase origin.

    >>> round(Tone(440, level_db=-6).amplitude, 2)
    0.5
    """

    frequency_hz: float
    level_db: float = 0.0
    phase_deg: float = 0.0
    glide_hz_per_s: float = 0.0
    decay_db_per_s: float = 0.0

    @property
    def is_steady(self) -> bool:
        """Whether the tone has neither glide nor decay.

        >>> Tone(440).is_steady, Tone(440, decay_db_per_s=20).is_steady
        (True, False)
        """
        return not (self.glide_hz_per_s or self.decay_db_per_s)

    @property
    def amplitude(self) -> float:
        """The peak amplitude A, on a linear scale.

        >>> Tone(440, level_db=-20).amplitude
        0.1
        """
        return float(10 ** (self.level_db / 20))


def steadied(tone: Tone) -> Tone:
    """Return the tone without its glide and decay."""
    return Tone(tone.frequency_hz, tone.level_db, tone.phase_deg)


def crest_s(tone: Tone) -> float:
    """Return the time of the crest that is nearest to t = 0, for a frequency other than zero.

    >>> crest_s(Tone(250, phase_deg=-90))
    0.001
    """
    return -float(wrap(tone.phase_deg, 360)) / 360 / tone.frequency_hz


def centered_times(length: int) -> Floats:
    """Return the times of the samples, with zero in the middle of the frame.

    >>> centered_times(4)
    array([-1.5, -0.5,  0.5,  1.5])
    """
    return np.arange(length, dtype=float) - (length - 1) / 2


def center_time(length: int, phase_origin: str) -> float:
    """Return the time of the frame's middle, in samples after the phase origin."""
    return 0.0 if phase_origin == "center" else (length - 1) / 2


def unit_waves(bins: Floats, change: Change, frames: Floats) -> Complexes:
    """Return a row for each complex tone, with amplitude 1 and phase 0 at the frame's middle.

    `frames` holds the sample times, in frame lengths from the middle.
    """
    waves = np.exp(2j * np.pi * bins[..., None] * frames)
    if change:
        glide_bins, decay_db = change
        waves = waves * np.exp(1j * np.pi * np.outer(glide_bins, frames**2))
        waves *= from_db(-np.outer(decay_db, frames))
    return np.asarray(waves)


def shifted(
    bins: Floats, amplitude: Complexes, glide_bins: Floats, decay_db: Floats, frames: float
) -> tuple[Floats, Complexes]:
    """Return the steady tones that match changing tones at a time `frames` after the middle.

    That time is in frame lengths. The phases that are returned still refer to the middle of the
    frame. A glide or decay that is NaN counts as zero.
    """
    if not frames:
        return bins, amplitude
    glided, decayed_db = (np.nan_to_num(change) * frames for change in (glide_bins, decay_db))
    return bins + glided, amplitude * from_db(-decayed_db) * np.exp(-1j * np.pi * glided * frames)


def synthesize(
    tones: Sequence[Tone], times: Floats, sample_rate: float, *, is_complex: bool
) -> Samples:
    """Return the sum of the tones at the given times, which are in samples.

    >>> synthesize([Tone(1000, phase_deg=60)], np.array([0.0, 2.0]), 4000, is_complex=False)
    array([ 0.5, -0.5])
    """
    total = np.zeros(len(times), dtype=complex if is_complex else float)
    for tone in tones:
        turns, height = tone.frequency_hz / sample_rate * times, np.array(tone.amplitude)
        if not tone.is_steady:
            seconds = times / sample_rate
            turns = turns + tone.glide_hz_per_s / 2 * seconds**2
            height = height * from_db(np.minimum(-tone.decay_db_per_s * seconds, MOST_DECAY_DB))
        # Remove whole turns first, so that the phase stays precise late in a long frame.
        angle = 2 * np.pi * (turns - np.round(turns) + tone.phase_deg % 360 / 360)
        total += height * (np.exp(1j * angle) if is_complex else np.cos(angle))
    if np.abs(total).max() < 1e-14 * sum(tone.amplitude for tone in tones):
        total[:] = 0  # the tones cancel: what is left is rounding error, not signal
    return total
