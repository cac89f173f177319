"""Estimate frequencies without a search, from how a time shift rotates the tones' subspace."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Complexes, Indices, Samples

_RIDGE = 1e-13


def esprit(samples: Samples, order: int, floor: float) -> Complexes:
    """Return the poles e^(jω) of at most `order` exponentials, by forward-backward ESPRIT.

    Directions weaker than `floor` times the strongest are left out. A real tone is two poles.

    >>> np.angle(esprit(np.exp(0.5j * np.arange(16)), 3, 1e-12)).round(9)
    array([0.5])
    """
    stretches = sliding_window_view(samples, _width(len(samples), order))
    both_ways = np.concatenate([stretches, stretches[:, ::-1].conj()])
    _, strength, directions = np.linalg.svd(np.linalg.qr(both_ways, "r"), full_matrices=False)
    signal = directions[: min(order, int(np.count_nonzero(strength > floor * strength[0])))].T
    rotation = np.linalg.lstsq(signal[:-1], signal[1:], rcond=None)[0]
    return np.linalg.eigvals(rotation).astype(complex)


def stacked_esprit(frames: Samples, order: int) -> Complexes:
    """Return `esprit` for each row, from its covariance. This is quicker, but needs some noise."""
    width = _width(frames.shape[1], order)
    stretches = sliding_window_view(frames, width, axis=1).copy()
    covariance = stretches.mT @ stretches.conj()
    if np.iscomplexobj(frames):
        signal = np.linalg.eigh(covariance + covariance[:, ::-1, ::-1].conj())[1][..., -order:]
    else:  # each direction is even or odd, which makes two problems of half the size
        same, mirror = np.eye(width), np.eye(width)[::-1]
        powers, directions = [], []
        for half in ((same + mirror)[:, : (width + 1) // 2], (same - mirror)[:, : width // 2]):
            basis = half / np.linalg.norm(half, axis=0)
            power, turn = np.linalg.eigh(basis.T @ covariance @ basis)
            powers.append(power[:, -order:])
            directions.append(basis @ turn[..., -order:])
        strongest = np.argsort(np.concatenate(powers, axis=1))[:, None, -order:]
        signal = np.take_along_axis(np.concatenate(directions, axis=2), strongest, axis=2)
    earlier = signal[:, :-1].conj().mT
    normal = earlier @ signal[:, :-1] + _RIDGE * np.eye(order)
    return np.linalg.eigvals(np.linalg.solve(normal, earlier @ signal[:, 1:])).astype(complex)


def _width(length: int, order: int) -> int:
    """Return the length of the overlapping segments from which the subspace is estimated."""
    return max(order + 1, min(length // 2, 16 + 8 * order))


def spectral_pencil(spectrum: Complexes, kept: Indices, order: int, floor: float) -> Complexes:
    """Return poles as `esprit` does, but from a few DFT samples, so that long frames are quick.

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
