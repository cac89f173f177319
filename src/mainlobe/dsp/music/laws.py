"""The law f0 and B of the note that one partial of a mixture belongs to."""

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.music.prominence import ClearPeaks
from mainlobe.dsp.music.series import best_series, match_partials
from mainlobe.dsp.units import from_db, to_db

_BIN_HZ, _FLOOR_DB = 8.0, 50.0  # for weighing partials: a frame's bin, and noise under the loudest
_USUAL_STIFFNESS, _SHORT_STRING_HZ = 2e-3, 300.0  # above this f0, the usual B grows with it
_TELLING = 0.04  # of the strongest partial's amplitude


def is_full(number: Floats, strength: Floats) -> bool:
    """Some f0 and B join almost any two tones, but seldom three low partials.

    >>> import numpy as np
    >>> is_full(np.array([1, 3, 5]), np.ones(3)), is_full(np.array([2, 3, 7]), np.ones(3))
    (True, False)
    """
    # The higher the strongest one's number, the more likely that the knock of an attack lies below.
    least = _TELLING / 2 * min(number[strength.argmax()], 3) ** 2 * strength.max()
    numbers = set(number[strength > least].tolist())
    return len(numbers & set(range(1, 13))) > 5 or len(numbers & {1, 2, 3, 4, 5}) > 2


def series_law(seed_hz: float, hz: Floats, strength: Floats, is_free: Mask) -> tuple[float, float]:
    """The best series through the seed, which is the strongest of the free partials."""
    if is_free.sum() < 2:
        return seed_hz, 0.0
    strength = strength / strength[is_free].max()
    level_db = to_db(strength[is_free])
    series = best_series(ClearPeaks(hz[is_free], level_db, level_db + _FLOOR_DB), _BIN_HZ, seed_hz)
    if series is None:
        return seed_hz, 0.0
    fundamental_hz, stiffness = series.fit.fundamental_hz, series.fit.inharmonicity
    sizes = from_db(series.peaks.level_db)
    is_usual = stiffness < _USUAL_STIFFNESS * max(fundamental_hz / _SHORT_STRING_HZ, 1)
    has_first = series.number[0] == 1 and sizes[0] > 0.2
    if not (is_full(series.number * 1.0, sizes) or (is_usual and has_first)):
        return seed_hz, 0.0
    # A neighbour may hide a fundamental. Then the fifth and the seventh partial give it away,
    # which no note of a common chord has.
    number, closeness = match_partials(hz, fundamental_hz / 2, stiffness / 4)
    odd = set(number[(closeness > 0) & is_free & (strength > _TELLING)].tolist())
    if {5, 7} <= odd or ({3, 7} <= odd and 5 in number[closeness > 0]):
        return fundamental_hz / 2, stiffness / 4
    return fundamental_hz, stiffness
