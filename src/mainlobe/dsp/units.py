"""Energy, decibels, cents, and values that wrap around."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats, Samples

SILENCE_DB = -400.0
DB_PER_NEPER = 20 / math.log(10)
CENTS_PER_NEPER = 1200 / math.log(2)


def to_db(amplitude: ArrayLike, floor_db: float = SILENCE_DB) -> Floats:
    """Return the magnitude in dB. Zero gives `floor_db` rather than minus infinity.

    >>> to_db([1, -0.1, 0])
    array([   0.,  -20., -400.])
    """
    level_db: Floats = 20 * np.log10(np.maximum(np.abs(amplitude), 10 ** (floor_db / 20)))
    return level_db


def from_db(level_db: ArrayLike) -> Floats:
    """Return the amplitude that has this level."""
    return np.asarray(10 ** (np.asarray(level_db, dtype=float) / 20))


def wrap(value: ArrayLike, period: float) -> Floats:
    """Return the value shifted by whole periods into the range [-period/2, period/2).

    >>> wrap([180, 190, -10], 360)
    array([-180., -170.,  -10.])
    """
    value = np.asarray(value, dtype=float)
    wrapped = value - period * np.rint(value / period)
    return np.asarray(np.where(wrapped >= period / 2, wrapped - period, wrapped))


def whole_band_hz(sample_rate: float, *, is_complex: bool) -> tuple[float, float]:
    """Return the lowest and the highest frequency that a signal's spectrum shows.

    >>> whole_band_hz(8000, is_complex=False), whole_band_hz(8000, is_complex=True)
    ((0, 4000.0), (-4000.0, 4000.0))
    """
    return -sample_rate / 2 if is_complex else 0, sample_rate / 2


def unit_hz(unit: str, sample_rate: float, length: int) -> float:
    """Return how many Hz make one of "hz", "bins", "cycles" or "radians" (both per sample).

    >>> unit_hz("bins", 8000, 80), unit_hz("cycles", 8000, 80)
    (100.0, 8000.0)
    """
    per_sample = {"bins": length, "cycles": 1, "radians": 2 * math.pi}
    return 1.0 if unit == "hz" else sample_rate / per_sample[unit]


def cents(frequency_hz: float, reference_hz: float) -> float | None:
    """Return the interval in hundredths of a semitone, or None unless the ratio is positive.

    >>> round(cents(880, 440), 9)
    1200.0
    """
    if not frequency_hz * reference_hz > 0:
        return None
    return 1200 * (math.log2(abs(frequency_hz)) - math.log2(abs(reference_hz)))


def percent_of_cents(interval_cents: float) -> float:
    """Return the change of frequency, in percent, that an interval stands for.

    >>> round(percent_of_cents(1200), 9)
    100.0
    """
    return 100 * math.expm1(interval_cents / CENTS_PER_NEPER)


def round_up(value: float) -> int:
    """Return the ceiling of a computed value, ignoring an excess that is only rounding error.

    >>> round_up(1.1 * 100), round_up(110.01)
    (110, 111)
    """
    return math.ceil(value * (1 - 1e-10))


def energy(samples: Samples) -> float:
    """Return the sum of the squared magnitudes."""
    return float(np.vdot(samples, samples).real)
