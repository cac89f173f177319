"""Read a pitch contour: its vibrato, its centre, and where it steps to another note."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Floats

_SLOWEST_HZ, _FASTEST_HZ, _LEAST_CYCLES = 2.4, 15.0, 1.1
_LEAST_CENTS, _FASTEST_WANDER_HZ = 2.0, 12.0
_REGULAR = 0.6  # a vibrato explains this share of the movement about the trend...
_FEW_CYCLES, _VERY_REGULAR = 2.0, 0.95  # ...and more, if there is little of it to see
_STEP_CENTS, _SHORTEST_NOTE_S = 70.0, 0.13
_HELD_S, _SLUR_S = 0.08, 0.04


class Vibrato(NamedTuple):
    """A regular swing of the pitch."""

    rate_hz: float
    depth_cents: float  # to either side of the centre


def fit_vibrato(cents: Floats, hop_s: float) -> tuple[Vibrato | None, Floats]:
    """The vibrato of a contour, if it has one, and the contour without it.

    >>> vibrato, _ = fit_vibrato(30 * np.sin(2 * np.pi * 6 * np.arange(100) / 100), 0.01)
    >>> round(vibrato.rate_hz, 1), round(vibrato.depth_cents)
    (6.0, 30)
    """
    time_s, span_s = np.arange(len(cents)) * hop_s, len(cents) * hop_s
    slowest_hz = max(_SLOWEST_HZ, _LEAST_CYCLES / span_s)
    rates_hz = np.arange(slowest_hz, _FASTEST_HZ, 0.02 / span_s**0.5)
    if len(rates_hz) < 3:
        return None, cents
    # Least squares at every rate, beside a straight line. The ends are least sure, and count less.
    weight = np.hanning(len(cents) + 2)[1:-1] ** 0.5
    angle = 2 * np.pi * np.outer(rates_hz, time_s)
    waves = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    line = np.linalg.qr(np.stack([weight, weight * time_s], axis=1))[0]
    basis, swing = (one - one @ line @ line.T for one in (waves * weight, cents * weight))
    overlap = basis @ swing
    sizes = np.linalg.solve(basis @ basis.transpose(0, 2, 1), overlap[..., None])[..., 0]
    explained = np.sum(sizes * overlap, axis=1)
    best = int(np.argmax(explained))
    depth_cents = float(np.hypot(*sizes[best]))
    share = _VERY_REGULAR if rates_hz[best] * span_s < _FEW_CYCLES else _REGULAR
    is_regular = 0 < best < len(rates_hz) - 1 and explained[best] > share * (swing @ swing)
    if not is_regular or depth_cents < _LEAST_CENTS:
        return None, cents
    return Vibrato(float(rates_hz[best]), depth_cents), cents - sizes[best] @ waves[best]


def centre_and_spread(cents: Floats) -> tuple[float, float]:
    """The mean and the standard deviation, with the weights that a window gives the frame."""
    weight = np.hanning(len(cents) + 2)[1:-1]
    centre = float(np.average(cents, weights=weight))
    return centre, float(np.average((cents - centre) ** 2, weights=weight) ** 0.5)


def is_slow(cents: Floats, hop_s: float) -> bool:
    """Whether a player could make this contour. The beats of two tones make faster ones."""
    return bool(np.diff(cents).std() < 2 * np.pi * _FASTEST_WANDER_HZ * hop_s * cents.std())


def first_note(cents: Floats, hop_s: float) -> slice:
    """The part of a contour before it steps to another note. A brief lead-in is passed over.

    >>> first_note(np.repeat([0.0, 200, 100], 30), 0.01)
    slice(0, 30, None)
    """
    start, stop, shortest = 0, len(cents), _SHORTEST_NOTE_S / hop_s
    while step := _jump(cents[start:stop], hop_s) or _step(cents[start:stop], hop_s):
        if step >= shortest:
            stop = start + step
        elif stop - start - step >= shortest:
            start += step
        else:
            break
    return slice(start, stop)


def _jump(cents: Floats, hop_s: float) -> int:
    """Where the contour first jumps from one held pitch to another; or else 0."""
    held, slur = round(_HELD_S / hop_s), round(_SLUR_S / hop_s)
    apart = held + slur
    if len(cents) <= held + apart:
        return 0
    stretches = sliding_window_view(cents, held)
    mean, spread = stretches.mean(axis=1), np.ptp(stretches, axis=1)
    rise = np.abs(mean[apart:] - mean[:-apart])
    is_jump = (rise > _STEP_CENTS) & (np.maximum(spread[apart:], spread[:-apart]) < rise / 4)
    return int(np.argmax(is_jump)) + apart if is_jump.any() else 0


def _step(cents: Floats, hop_s: float) -> int:
    """Where two levels fit the contour better than a glide or a vibrato does; or else 0."""
    vibrato, rest = fit_vibrato(cents, hop_s)
    count, before = len(cents), np.arange(1, len(cents))
    rise = -np.cumsum(rest - rest.mean())[:-1] * count / (before * (count - before))
    explained = rise**2 * before * (count - before) / count
    best = int(np.argmax(explained))
    off_line = rest - np.polyval(np.polyfit(np.arange(count), rest, 1), np.arange(count))
    # A scale is nearly a line too, but unlike a glide it strays from it by part of a step.
    is_glide = (
        off_line.std() < _STEP_CENTS / 4 and off_line.var() < rest.var() - explained[best] / count
    )
    is_swing = vibrato is not None and abs(rise[best]) < vibrato.depth_cents
    return 0 if is_glide or is_swing or abs(rise[best]) < _STEP_CENTS else best + 1
