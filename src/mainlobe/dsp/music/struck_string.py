"""The sound of a struck stiff string."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.stiffness import partial_hz, partial_number

_STRIKE_POINT = 0.118  # of the string's length; partials with a node near there are weak
_FELT_HZ = 2200.0  # a soft hammer excites little above this
_ATTACK_S, _DAMPER_S = 0.004, 0.15


def struck_string(
    fundamental_hz: float, inharmonicity: float, length: int, sample_rate: float
) -> Floats:
    """One note from the hammer to the damper, whose largest sample is 1 in size."""
    time_s = np.arange(length) / sample_rate
    highest = int(partial_number(0.45 * sample_rate, fundamental_hz, inharmonicity))
    note = np.zeros(length)
    for number in range(1, highest + 1):
        hz = float(partial_hz(number, fundamental_hz, inharmonicity))
        amplitude = np.sin(np.pi * number * _STRIKE_POINT) / number / (1 + (hz / _FELT_HZ) ** 2)
        decay_per_s = 1.1 + hz / 1500  # high partials die first
        note += amplitude * np.exp(-decay_per_s * time_s) * np.sin(2 * np.pi * hz * time_s)
    note *= np.minimum(time_s / _ATTACK_S, 1) * np.minimum(time_s[::-1] / _DAMPER_S, 1)
    return np.asarray(note / np.abs(note).max())
