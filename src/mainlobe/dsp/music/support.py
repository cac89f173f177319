"""Decide whether peaks have one pitch, and whether they show stiffness.

Some f0 and B run through any two peaks, and a fine enough comb comes near any few. So a series
counts only if it is simple, or if it fits more closely than its freedom can explain.
"""

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.music.prominence import ClearPeaks
from mainlobe.dsp.music.series import (
    SURE_DB,
    Series,
    candidates,
    follow,
    match_partials,
    peak_error_hz,
    strong_peaks,
    usual_stiffness,
)
from mainlobe.dsp.music.stiffness import StringFit, fit_harmonics, fit_string, partial_hz

FEW = 3  # partials; noise and chance make no longer series

_MANY = 6
_SIGMAS = 4.0
_MOST_MISSING = 9
_INTERVALS, _CHORD_REST = ((2, 3), (3, 4), (4, 5), (3, 5), (5, 6)), 0.02
_WIDEST_STEP, _LOOSEST = 3.0, 0.03  # for many partials: the mean step in number; RMS miss over f0
_HIGHEST_PAIR = (8, 4)  # two partials: the upper one's number with the fundamental, and without
_TOP_NOTE_HZ = 1000.0  # above this, a string may show only two partials
_LEAST_STRETCH_CENTS = 0.5, 5.0  # of the highest partial: if the pitch is steady, and if it moved
_SKIRT_HZ, _SKIRT_DB = 15.0, 5.0  # a weaker peak this near a tone is its tremolo
_TONES_DB = 40.0
_STRAY_DB, _FAR_STRAY_DB, _FAR = 10.0, 4.0, 2.5  # under a tone; far means this many times higher
_CLANG, _CLANG_DB = (6.0, 6.5), -3.0  # a fork's second mode, at about 6.27 times its first


def find_series(peaks: ClearPeaks, bin_hz: float) -> Series | None:
    """The main series of partials among the peaks of a frame, or None if they have no one pitch.

    >>> def peaks(*hz):
    ...     return ClearPeaks(np.array(hz), np.zeros(len(hz)), np.full(len(hz), 60.0))
    >>> find_series(peaks(400.0, 600.0, 800.0), 1).number.tolist()
    [2, 3, 4]
    >>> find_series(peaks(440.0, 490.0), 1) is None
    True
    """
    if not len(peaks.hz):
        return None
    tones = clear_tones(peaks)
    for series in candidates(peaks, bin_hz):
        if not _is_supported(series, bin_hz):
            continue
        # Now that the law is known, it can pick out faint partials too.
        fuller = follow(peaks, series.fit.fundamental_hz, series.fit.inharmonicity, bin_hz)
        best = fuller if fuller and _is_supported(fuller, bin_hz) else series
        if best.fit.is_used.sum() > FEW or _outweighs(best, tones):
            return best
    return _lone_tone(tones, bin_hz)


def clear_tones(peaks: ClearPeaks) -> ClearPeaks:
    """The peaks that are surely tones in their own right."""
    if not len(peaks.hz):
        return peaks
    tones = strong_peaks(peaks)
    is_near = np.abs(tones.hz[:, None] - tones.hz) < _SKIRT_HZ
    is_skirt = (is_near & (tones.level_db[:, None] < tones.level_db - _SKIRT_DB)).any(axis=1)
    is_loud = tones.level_db > tones.level_db.max() - _TONES_DB
    return tones.take(is_loud & ~is_skirt & (tones.prominence_db > SURE_DB))


def rivals(tones: ClearPeaks) -> ClearPeaks:
    """The tones too loud to be strays of the loudest."""
    return tones.take(tones.level_db > tones.level_db.max(initial=-np.inf) - _STRAY_DB)


def strays(series: Series, tones: ClearPeaks) -> ClearPeaks:
    """The tones that lie near no partial of the series."""
    _, closeness = match_partials(tones.hz, series.fit.fundamental_hz, series.fit.inharmonicity)
    is_listed = (tones.hz[:, None] == series.peaks.hz).any(axis=1)
    return tones.take(~is_listed & ((closeness == 0) | (len(series.number) == 1)))


def chord_numbers(series: Series) -> tuple[int, int] | None:
    """Two partials whose own harmonics are nearly all of a long series, as with two notes."""
    number, power = (
        series.number,
        10 ** ((series.peaks.level_db - series.peaks.level_db.max()) / 10),
    )
    for low, high in _INTERVALS:
        of_low, of_high = number % low == 0, number % high == 0
        rest = power[~of_low & ~of_high].sum()
        weaker = min(power[of_low & ~of_high].sum(), power[of_high & ~of_low].sum())
        if len(number) >= _MANY and rest < _CHORD_REST * weaker:
            return low, high
    return None


def shows_stiffness(series: Series, *, has_moved: bool) -> bool:
    """Whether B stands clear of 0, with a partial to spare that could have refuted it."""
    fit, number = series.fit, series.number[series.fit.is_used]
    least = 2 if fit.fundamental_hz > _TOP_NOTE_HZ else 3
    return bool(
        len(number) >= least
        and fit.inharmonicity > _SIGMAS * fit.inharmonicity_error
        and fit.curve_cents(number.astype(float))[0][-1] > _LEAST_STRETCH_CENTS[has_moved]
    )


def as_harmonics(series: Series, bin_hz: float) -> Series:
    """The same partials, fitted with no stiffness."""
    error_hz = peak_error_hz(series.peaks, bin_hz)
    return series._replace(
        fit=fit_harmonics(series.number, series.peaks.hz, error_hz, series.fit.is_used)
    )


def _is_supported(series: Series, bin_hz: float) -> bool:
    fit = series.fit
    number, peaks = series.number[fit.is_used], series.peaks.take(fit.is_used)
    count = len(number)
    if count < 2:
        return False
    if number[0] > _MOST_MISSING + count:
        return False  # any even row of peaks is the top of some low series
    step = (number[-1] - number[0]) / (count - 1)
    if number[-1] == count and fit.inharmonicity <= usual_stiffness(fit.fundamental_hz):
        return True  # 1, 2, 3, ... of an ordinary string
    if count >= _MANY:
        miss = _miss_hz(number, peaks, fit) / fit.fundamental_hz
        return bool(step <= _WIDEST_STEP and np.mean(miss**2) < _LOOSEST**2)

    allowed_hz = _SIGMAS * peak_error_hz(peaks, bin_hz)
    if np.all(_miss_hz(number, peaks, as_harmonics(series, bin_hz).fit) < allowed_hz):
        if count == 2:
            is_simple = number[0] == 1 or step == 1
            return bool(is_simple and number[1] <= _HIGHEST_PAIR[int(number[0] > 1)])
        return bool(number[0] == 1 or step <= 2)
    is_close = np.all(_miss_hz(number, peaks, fit) < allowed_hz)
    return bool(count > 2 and is_close and step <= 2 and number[0] <= 2 * count - 4)


def _miss_hz(number: Indices, peaks: ClearPeaks, fit: StringFit) -> Floats:
    return np.abs(peaks.hz - partial_hz(number, fit.fundamental_hz, fit.inharmonicity))


def _outweighs(series: Series, tones: ClearPeaks) -> bool:
    """Whether a short series is clear of the noise, and has more power than the tones it omits."""
    own_db, other_db = series.peaks.level_db, strays(series, tones).level_db
    own, other = (np.sum(10 ** ((db - own_db.max()) / 10)) for db in (own_db, other_db))
    # Two equal tones are still two if one of them has a faint overtone.
    is_led = np.sort(own_db)[-2] > own_db.max() - 2 * _STRAY_DB or own > 2 * other
    return bool(series.peaks.prominence_db.max() > SURE_DB and own > other and is_led)


def _lone_tone(tones: ClearPeaks, bin_hz: float) -> Series | None:
    """The one tone beside which all others are strays, if there is one."""
    loud = rivals(tones)
    if not len(loud.hz):
        return None
    ratio, under_db = loud.hz[1:] / loud.hz[0], loud.level_db[0] - loud.level_db[1:]
    is_clang = (_CLANG[0] < ratio) & (ratio < _CLANG[1]) & (under_db > _CLANG_DB)
    if not np.all(is_clang | ((ratio > _FAR) & (under_db > _FAR_STRAY_DB))):
        return None
    number, tone = np.array([1]), loud.take(np.array([0]))
    return Series(number, tone, fit_string(number, tone.hz, peak_error_hz(tone, bin_hz)))
