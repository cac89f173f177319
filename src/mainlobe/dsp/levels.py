"""The level of whole sounds: mixing channels, fading the ends, and keeping samples in range."""

import math

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.frames import framed
from mainlobe.dsp.units import from_db, to_db
from mainlobe.dsp.windows.shapes import Window

_BLOCK_SAMPLES = 1 << 16
_PROBES, _PROBE_LENGTH = 64, 256
_LEAST_QUADRATURE = 100  # a tone reaches this if its mirror image is 26 dB under it


def channel_mean(channels: Floats) -> tuple[Floats, float, int]:
    """Return the mean of the rows, its loss in dB against the loudest row, and that row's index.

    >>> _, loss_db, loudest = channel_mean(np.array([[0.0, 0.0], [1.0, -1.0]]))
    >>> round(loss_db, 2), loudest
    (6.02, 1)
    """
    mean = channels.mean(axis=0)
    energies = [_energy_without_offset(row) for row in channels]
    loudest, most = int(np.argmax(energies)), max(energies)
    loss = most / max(_energy_without_offset(mean), 1e-30) if most > 1e-20 else 1
    return mean, float(10 * np.log10(loss)), loudest


def are_in_quadrature(left: Floats, right: Floats) -> bool:
    """Tell whether two channels are as I and Q are: equally strong and 90° apart in every band.

    With Z the spectrum of left + j·right, |Z(f)|² − |Z(−f)|² is the power in quadrature, and
    2·Z(f)·Z(−f) the power that is in phase or in one channel alone. Both average to zero over
    frames of unrelated noise. I/Q that is symmetric about 0 Hz cannot be told from such noise.

    >>> angle = np.arange(1000.0)
    >>> [are_in_quadrature(np.cos(angle), np.cos(angle - lag)) for lag in (0, 1, np.pi / 2)]
    [False, False, True]
    """
    if len(left) < _PROBE_LENGTH:
        return False
    hop = max((len(left) - _PROBE_LENGTH) // (_PROBES - 1), _PROBE_LENGTH // 2)
    frames = framed(left, _PROBE_LENGTH, hop) + np.complex128(1j) * framed(
        right, _PROBE_LENGTH, hop
    )
    spectra = np.fft.fft(frames * Window("hann", _PROBE_LENGTH).samples)
    bins = np.arange(2, _PROBE_LENGTH // 2)  # an offset fills the first two
    above, below = spectra[:, bins], spectra[:, -bins]
    quadrature = np.mean(np.abs(above) ** 2 - np.abs(below) ** 2, axis=0)
    other = np.abs(np.mean(2 * above * below, axis=0))
    return bool(np.sum(quadrature**2) > _LEAST_QUADRATURE * np.sum(other**2))


def faded(samples: Floats, fade_samples: int) -> Floats:
    """Return the samples with half a Hann window on each end, so that neither end clicks.

    >>> faded(np.ones(6), 2).round(2)
    array([0.15, 0.85, 1.  , 1.  , 0.85, 0.15])
    """
    fade_samples = min(fade_samples, len(samples) // 2)
    ramp = Window("hann", 2 * fade_samples).samples[:fade_samples] if fade_samples else np.zeros(0)
    result = samples.copy()
    result[:fade_samples] *= ramp
    result[len(samples) - fade_samples :] *= ramp[::-1]
    return result


def within_ceiling(samples: Floats, ceiling_db: float) -> tuple[Floats, int]:
    """Turn the samples down by whole decibels to fit under the ceiling; also return how many.

    >>> within_ceiling(np.array([2.0]), 0)[1]
    7
    """
    peak = max(samples.max(initial=0), -samples.min(initial=0))
    down_db = max(0, math.ceil(float(to_db(peak)) - ceiling_db - 1e-9))
    return (samples * float(from_db(-down_db)) if down_db else samples), down_db


def error_db(original: Floats, copy: Floats) -> float:
    """Return the energy of the difference, relative to that of the original.

    >>> round(error_db(np.ones(4), np.full(4, 0.9)), 6)
    -20.0
    """
    return float(to_db(np.linalg.norm(original - copy) / np.linalg.norm(original)))


def _energy_without_offset(samples: Floats) -> float:
    """Sum the energy in blocks, so that a long file is not copied."""
    blocks = (samples[at : at + _BLOCK_SAMPLES] for at in range(0, len(samples), _BLOCK_SAMPLES))
    return sum(float(block.var(dtype=float)) * len(block) for block in blocks)
