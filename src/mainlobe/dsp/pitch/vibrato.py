"""Fit a sinusoid to a pitch contour by least squares, to measure its vibrato."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.pitch import parameters as tuned


class Vibrato(NamedTuple):
    """A regular swing of the pitch."""

    rate_hz: float
    depth_cents: float  # to either side of the centre


def fit_vibrato(cents: Floats, hop_s: float) -> tuple[Vibrato | None, Floats]:
    """Return the vibrato of a contour, if it has one, and the contour without it.

    >>> vibrato, _ = fit_vibrato(30 * np.sin(2 * np.pi * 6 * np.arange(100) / 100), 0.01)
    >>> round(vibrato.rate_hz, 1), round(vibrato.depth_cents)
    (6.0, 30)
    """
    time_s, span_s = np.arange(len(cents)) * hop_s, len(cents) * hop_s
    slowest_hz, fastest_hz = tuned.VIBRATO_HZ
    rates_hz = np.arange(max(slowest_hz, 1.1 / span_s), fastest_hz, 0.02 / span_s**0.5)
    if len(rates_hz) < 3:
        return None, cents
    # Fit a line and a sinusoid at every rate. The contour's ends are least sure, and count less.
    weight = np.hanning(len(cents) + 2)[1:-1] ** 0.5
    angle = 2 * np.pi * np.outer(rates_hz, time_s)
    waves = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    line = np.linalg.qr(np.stack([weight, weight * time_s], axis=1))[0]
    basis, swing = (one - one @ line @ line.T for one in (waves * weight, cents * weight))
    overlap = basis @ swing
    amplitudes = np.linalg.solve(basis @ basis.transpose(0, 2, 1), overlap[..., None])[..., 0]
    explained = np.sum(amplitudes * overlap, axis=1)
    best = int(np.argmax(explained))
    depth_cents = float(np.hypot(*amplitudes[best]))
    share = tuned.VERY_REGULAR_SHARE if rates_hz[best] * span_s < 2 else tuned.REGULAR_SHARE
    is_regular = 0 < best < len(rates_hz) - 1 and explained[best] > share * (swing @ swing)
    if not is_regular or depth_cents < tuned.LEAST_VIBRATO_CENTS:
        return None, cents
    return Vibrato(float(rates_hz[best]), depth_cents), cents - amplitudes[best] @ waves[best]
