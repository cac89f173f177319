"""Pre-whitening: a short filter A(z), estimated from the data, that makes the noise white.

The noise is modelled as autoregressive, with the spectrum 1/|A|². A filtered tone is still a tone
of the same frequency, so whatever works in white noise works on the filtered samples.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Complexes, Floats, Samples
from mainlobe.dsp.windows.shapes import Window

MAX_ORDER = 6
NO_FILTER = np.ones(1)

_MOST_POINTS = 512  # of a spectrum, for its running median


def highest_order(length: int) -> int:
    """The highest order of filter tried on a frame. Filtering costs that many samples."""
    return min(MAX_ORDER, length // 8)


def apply_filter(samples: Samples, polynomial: Samples) -> Samples:
    """The samples through A(z), without the start, where the filter would reach before the frame.

    >>> apply_filter(np.arange(8.0), np.array([1.0, -1.0]))
    array([1., 1., 1., 1., 1., 1., 1.])
    """
    return np.convolve(samples, polynomial)[highest_order(len(samples)) : len(samples)]


def response(polynomial: Samples, cycles: Floats) -> Complexes:
    """A(z) on the unit circle, at frequencies in cycles per sample."""
    return np.asarray(np.polyval(polynomial[::-1], np.exp(-2j * np.pi * cycles)), dtype=complex)


def periodogram(samples: Samples, size: int) -> Floats:
    """Power density in FFT order, under a Blackman window. White noise reads its variance."""
    window = Window("blackman", len(samples)).samples
    density: Floats = np.abs(np.fft.fft(samples * window, size)) ** 2 / np.sum(window**2)
    return density


def rough_filter(samples: Samples) -> Samples:
    """A first guess, with the tones still there: a running median of the spectrum ignores them."""
    length = len(samples)
    order, points = min(2, highest_order(length)), min(length, _MOST_POINTS)
    density, reach = periodogram(samples, length)[np.arange(points) * length // points], points // 8
    around = sliding_window_view(np.pad(density, reach, "wrap"), 2 * reach + 1)
    floor = np.median(around, axis=1)
    if order == 0 or not floor.any():
        return NO_FILTER
    covariance: Samples = np.fft.ifft(floor / floor.max() + 1e-6)
    if np.isrealobj(samples):
        covariance = covariance.real
    steps = np.arange(order)
    weights = np.linalg.solve(covariance[steps[:, None] - steps], -covariance[steps + 1])
    return _without_sharp_peaks(np.append(1, weights), length)  # from the Yule-Walker equations


def fit_filter(noise: Samples) -> Samples:
    """A(z) by Burg's method, of the order that the Bayesian information criterion prefers.

    Burg's method needs no window, so a short frame's leakage does not fill the noise's valleys.
    """
    length = len(noise)
    values = length * (2 if np.iscomplexobj(noise) else 1)
    forward = backward = noise
    polynomial: Samples = NO_FILTER
    best, best_score, gain = polynomial, 0.0, 0.0
    for _ in range(highest_order(length)):
        forward, backward = forward[1:], backward[:-1]  # the errors of predicting each way
        energy = (np.vdot(forward, forward) + np.vdot(backward, backward)).real
        if energy == 0:
            break
        reflection = -2 * np.vdot(backward, forward) / energy
        forward, backward = forward + reflection * backward, backward + reflection.conj() * forward
        polynomial = np.append(polynomial, 0)
        polynomial = polynomial + reflection * polynomial[::-1].conj()
        gain -= values / 2 * math.log(max(1 - abs(reflection) ** 2, 1e-16))
        if (score := gain - filter_cost(polynomial, length)) > best_score:
            best, best_score = polynomial, score
    return _without_sharp_peaks(best, length)


def filter_cost(polynomial: Samples, length: int) -> float:
    """What the filter's coefficients cost in log evidence: half of log M for each real number."""
    numbers = (len(polynomial) - 1) * (2 if np.iscomplexobj(polynomial) else 1)
    return numbers * math.log(length) / 2


def _without_sharp_peaks(polynomial: Samples, length: int) -> Samples:
    """Keep each resonance at least two bins wide, or the filter could whiten a tone away."""
    poles, limit = np.roots(polynomial), math.exp(-2 * math.pi / length)
    if np.all(np.abs(poles) <= limit):
        return polynomial
    widened = np.poly(poles * limit / np.maximum(np.abs(poles), limit))
    return widened.real if np.isrealobj(polynomial) else widened.astype(complex)
