"""Frequencies without a search: the tones span a subspace that a time shift only rotates."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Complexes, Indices, Samples


def esprit(samples: Samples, order: int, floor: float) -> Complexes:
    """The poles e^(jω) of at most `order` exponentials, by forward-backward ESPRIT.

    Directions weaker than `floor` times the strongest are left out. A real tone is two poles.

    >>> np.angle(esprit(np.exp(0.5j * np.arange(16)), 3, 1e-12)).round(9)
    array([0.5])
    """
    stretches = sliding_window_view(samples, esprit_width(len(samples), order))
    both_ways = np.concatenate([stretches, stretches[:, ::-1].conj()])
    _, strength, directions = np.linalg.svd(np.linalg.qr(both_ways, "r"), full_matrices=False)
    signal = directions[: min(order, int(np.count_nonzero(strength > floor * strength[0])))].T
    rotation = np.linalg.lstsq(signal[:-1], signal[1:], rcond=None)[0]
    return np.linalg.eigvals(rotation).astype(complex)


def esprit_width(length: int, order: int) -> int:
    """How long the stretches are among which it looks for the tones' subspace."""
    return max(order + 1, min(length // 2, 16 + 8 * order))


def spectral_pencil(spectrum: Complexes, kept: Indices, order: int, floor: float) -> Complexes:
    """The same poles from a few DFT samples alone, so that the frame's length does not matter.

    At z = e^(j2πk/M), X(k)/z is a sum of terms c/(z − pole). The divided differences of such a
    function (its Loewner matrix) have one direction for each pole.
    """
    z = np.exp(2j * np.pi * kept / len(spectrum))
    plain, shifted = (
        (values[::2, None] - values[1::2]) / (z[::2, None] - z[1::2])
        for values in (spectrum[kept] / z, spectrum[kept])
    )
    left, strength, right = np.linalg.svd(plain, full_matrices=False)
    rank = min(order, int(np.count_nonzero(strength > floor * strength[0])))
    rotation = left[:, :rank].conj().T @ shifted @ right[:rank].conj().T / strength[:rank]
    return np.linalg.eigvals(rotation).astype(complex)
