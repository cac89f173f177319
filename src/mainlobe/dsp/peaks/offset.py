"""The DC offset of a recorded frame, whose leakage makes false peaks and hides true ones."""

import math
from typing import Any

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.noise.floor import STANDS_OUT, noise_floor
from mainlobe.dsp.peaks.estimators import Found, estimator_named
from mainlobe.dsp.peaks.finding import locate_peaks
from mainlobe.dsp.peaks.maxima import ROUNDING_DB, Maxima
from mainlobe.dsp.spectrum import FrameSpectra, fast_size
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.units import from_db
from mainlobe.dsp.windows.lobes import leakage_envelope
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import Steps, finish

LOWEST_BINS = 1.0  # less than one cycle in the frame looks like an offset or a drift

_LOW_BINS = 12  # under Hann, a higher tone leaks less than 0.02 % of itself into the mean
_OFFSET_PASSES = 8
_DC_BINS = 0.35  # a flat top's ripples lie this far from its middle
_DRIFT_BINS, _DRIFT_GAIN = 1.5, 40.0


def constant_offsets(frames: Floats) -> Floats:
    """Return each row's DC offset.

    The plain mean would be wrong, because a low tone's incomplete last cycle adds to it.

    >>> frame = 0.25 + np.cos(2 * np.pi * 2.5 * np.arange(999) / 999 + 1)
    >>> constant_offsets(frame[None]).round(3)
    array([0.25])
    """
    length = frames.shape[1]
    hann, turns = Window("hann", length), centered_times(length) / length
    means, rows = frames @ hann.weights, np.arange(len(frames))
    offsets, tolerance = means.copy(), 1e-4 * np.ptp(frames, axis=1)
    for _ in range(_OFFSET_PASSES):
        if not rows.size:
            break
        spectrum = FrameSpectra(frames[rows] - offsets[rows, None], hann, fast_size(4 * length))
        found = finish(locate_peaks(spectrum, count=4))
        is_low = (found.bins >= LOWEST_BINS) & (found.bins < min(_LOW_BINS, length / 4))
        waves = np.exp(2j * np.pi * found.bins[is_low, None] * turns)
        leaked = (found.amplitude[is_low] * (waves @ hann.weights)).real
        before = offsets[rows]
        offsets[rows] = means[rows] - np.bincount(found.frame[is_low], leaked, len(rows))
        rows = rows[np.abs(offsets[rows] - before) > tolerance[rows]]
    return np.asarray(offsets)


def locate_over_offsets(spectrum: FrameSpectra, **how: Any) -> Steps[Found]:
    """Return `locate_peaks` for real frames that may have a DC offset, as sensor data often has.

    An offset is a tone whose frequency is known exactly. It is listed as a peak and then
    subtracted, so that its side lobes do not hide or move the other peaks.
    """
    found = yield from locate_peaks(spectrum, **how)
    window, magnitude, count = spectrum.window, spectrum.magnitude, how.get("count")
    rows = found.frame[found.bins < _DC_BINS]
    is_untroubled = count and not estimator_named(how.get("estimator", "qifft")).needed_bins(window)
    if spectrum.is_complex or count == 1 or is_untroubled or not rows.size:
        return found
    rows = np.flatnonzero(np.bincount(rows))
    least = np.maximum(STANDS_OUT * noise_floor(spectrum, rows), 0.99 * magnitude[rows, 1])
    if not (rows := rows[magnitude[rows, 0] > least]).size:
        return found
    offsets = spectrum.fft[rows, 0]
    rest = FrameSpectra(spectrum.frames[rows] - offsets.real[:, None], window, spectrum.fft_size)
    # What is left near 0 Hz is drift. It may be largest at the frame's ends, which cause side
    # lobes.
    near_dc = rest.magnitude[:, : math.ceil(_DRIFT_BINS / rest.step_bins) + 1].max(axis=1)
    drift = np.minimum(_DRIFT_GAIN * near_dc, 2 * np.abs(rest.frames).max(axis=1))
    within = magnitude[rows].max(axis=1) * from_db(-min(how.get("within_db", np.inf), ROUNDING_DB))
    was_seen = np.zeros((len(magnitude), window.length // 2 + 2), dtype=bool)
    for nearest in (np.floor, np.ceil):
        was_seen[found.frame, nearest(found.bins).astype(np.intp)] = True
    was_seen[:, :2] = False

    def is_no_drift(maxima: Maxima) -> Mask:
        leak = np.interp(maxima.bins - _DRIFT_BINS, *leakage_envelope(window))
        is_clear = maxima.heights > np.maximum(drift[maxima.frame] * leak, within[maxima.frame])
        return np.asarray(
            is_clear | was_seen[rows[maxima.frame], np.rint(maxima.bins).astype(np.intp)]
        )

    others: dict[str, Any] = {"count": count and count - 1, "is_wanted": is_no_drift}
    again = yield from locate_peaks(rest, **how | others)
    is_kept = ~np.isin(found.frame, rows)
    parts = (
        [column[is_kept] for column in found],
        Found.steady(np.zeros(len(rows)), offsets, rows),
        again._replace(frame=rows[again.frame]),
    )
    return Found.joined(parts)
