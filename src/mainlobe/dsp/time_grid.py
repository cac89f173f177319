"""Turn the times that an instrument has written into an even grid, and resample onto it."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Samples

_RECURRING = 8  # an odd step that occurs this often is rounding, jitter or a burst, and not a gap
_LONG_GAP, _NEARBY_ROWS = 8, 64  # a long gap is this many times any other step nearby
_BLOCK = 1 << 16
_TESTED_ROWS, _FINE, _PADDING, _HIGHEST = 2048, 32, 8, 3  # up to three times the grid's rate


class Grid(NamedTuple):
    """The straight line through some times."""

    rate: float
    worst_row: int  # where a time lies furthest from the line
    worst_miss: float  # and how far


def even_grid(times: Floats, index: Floats | None = None) -> Grid | None:
    """Fit an even grid to times, or return None if they drift away from every grid.

    Rounding, jitter and bursts move each time by about as much as they change a single step. A gap
    or a changing step moves all later times too. `index` has each time's place on the grid, which
    by default is its row.

    >>> even_grid((np.arange(1000) / 44_100).round(4)).rate
    44100.0
    >>> even_grid(np.delete(np.arange(1000.0), 500)) is None
    True
    """
    index = np.arange(len(times), dtype=float) if index is None else index
    places, values = _without_repeats(index, times - times[0])
    places, middle = places - places.mean(), places.mean()
    if len(places) < 2 or (step := float(places @ values / (places @ places))) <= 0:
        return None
    miss = times - times[0] - values.mean() - step * (index - middle)
    changes = np.sort(np.diff(miss))
    rank = min(_RECURRING, (len(changes) + 1) // 2)
    # A few late times do no harm if the next ones catch up, so leave out the outer 1 %.
    usual = np.sort(miss)[[len(miss) // 100, -1 - len(miss) // 100]]
    drift = np.ptp([*usual, miss[0], miss[-1]])
    allowed = min(1.5 * (changes[-rank] - changes[rank - 1]), step * index[-1] / 3)
    if drift > max(allowed, step / 2):
        return None
    scatter = values - step * places
    slack = np.ptp(scatter) / 2
    if 2 * slack > step:  # much jitter averages out, so the step is known better than that
        slack = min(slack, 4 * scatter.std() * (12 / len(places)) ** 0.5)
    if len(places) < len(times):  # the middle of a run is known only to half a row
        slack = max(slack, step / 2)
    worst = int(np.abs(miss).argmax())
    rate = round_rate(step, slack / (step * (index[-1] + 1)))
    return Grid(rate, worst, float(abs(miss[worst])))


def round_rate(step: float, tolerance: float) -> float:
    """Return the rate or the step with the fewest digits within a relative tolerance, as a rate.

    >>> round_rate(0.00100000001, 1e-6), 1 / round_rate(3600.0001, 1e-6)
    (1000.0, 3600.0)
    """
    rates = (
        rate
        for digits in range(17)
        for rate in (float(f"{1 / step:.{digits}e}"), 1 / float(f"{step:.{digits}e}"))
    )
    return next(rate for rate in rates if abs(rate * step - 1) <= tolerance + 1e-10)


def long_gaps(times: Floats) -> Indices:
    """Return the rows that follow a jump in time far larger than any step near it."""
    sizes = np.abs(np.diff(times))
    blocks = np.pad(sizes, (0, -len(sizes) % _NEARBY_ROWS)).reshape(-1, _NEARBY_ROWS)
    gaps = []
    for row in blocks.argmax(axis=1) + _NEARBY_ROWS * np.arange(len(blocks)):
        around = np.sort(sizes[max(row - _NEARBY_ROWS, 0) : row + _NEARBY_ROWS + 1])
        if len(around) > 2 and 0 < _LONG_GAP * around[-2] < sizes[row]:
            gaps.append(row + 1)
    return np.array(gaps, np.intp)


def median_step(times: Floats) -> float:
    return float(np.sort(np.diff(times))[(len(times) - 1) // 2])


def places_on_grid(times: Floats) -> Floats | None:
    """Number times that lie on an even grid with some rows missing; or else return None.

    >>> places_on_grid(np.array([0, 0.1, 0.2, 0.5, 0.6])).tolist()
    [0.0, 1.0, 2.0, 5.0, 6.0]
    """
    steps = np.diff(times) / median_step(times)
    whole = np.rint(steps)
    is_grid = whole.min() >= 1 and np.abs(steps - whole).max() < 1 / 3 and whole.mean() < 4
    return np.append(0, np.cumsum(whole)) if is_grid else None


def spaced_rows(places: Floats) -> Indices:
    """Return the rows to interpolate from. Very close ones would magnify the values' rounding."""
    rows = np.flatnonzero(np.diff(np.floor(2 * places), prepend=-1) > 0)
    return rows[np.diff(places[rows], prepend=-1) > 1 / 8]


def resampled(places: Floats, values: Samples) -> Samples:
    """Return the values at places 0, 1, 2, ..., from cubics through the four nearest points.

    A sinusoid comes out within 2 % if its period is at least eight times the longest step.

    >>> places = np.array([0, 0.7, 2.2, 2.9, 4.0])
    >>> resampled(places, places**3).round(9).tolist()
    [0.0, 1.0, 8.0, 27.0, 64.0]
    """
    out = np.zeros(int(places[-1]) + 1, np.result_type(values, float))
    for start in range(0, len(out), _BLOCK):
        wanted = np.arange(start, min(start + _BLOCK, len(out)))
        rows = np.clip(places.searchsorted(wanted) - 2, 0, len(places) - 4) + np.c_[:4]
        near = places[rows]
        for own in range(4):  # Lagrange's formula
            others = np.delete(near, own, axis=0)
            weight = np.prod((wanted - others) / (near[own] - others), axis=0)
            out[wanted] += weight * values[rows[own]]
    return out


def is_undersampled(places: Floats, values: Floats, *, is_resampled: bool) -> bool:
    """Tell whether the even grid misses the strongest sinusoid that fits at the true places.

    Uneven times, unlike even ones, tell a tone from its aliases.

    >>> places = np.arange(500) + np.random.default_rng(0).uniform(0, 0.3, 500)
    >>> [is_undersampled(places, np.cos(w * places), is_resampled=False) for w in (1, 7)]
    [False, True]
    """
    places, values = places[:_TESTED_ROWS], values[:_TESTED_ROWS].astype(float)
    values -= np.polyval(np.polyfit(places, values, 1), places)
    if np.mean(np.diff(values) ** 2) <= np.mean(values**2) / 10 or np.ptp(places) > 8 * len(places):
        return False  # the rows follow the signal closely, or lie too far apart to be tested
    size = _PADDING << int(places[-1]).bit_length()
    fine = np.bincount(np.rint(places * _FINE).astype(int), values)
    powers = np.abs(np.fft.rfft(fine, _FINE * size)[: _HIGHEST * size]) ** 2
    powers[size // 2 + 1 :] /= 1.1  # an alias that fits hardly better is no reason for doubt
    top = int(powers.argmax())
    if powers[top] < (np.log(size) + 5) * np.sum(values**2):
        return False  # noise could give it
    if top > size // 2 or not is_resampled:
        return top > size // 2
    rows = spaced_rows(places)
    even = np.abs(np.fft.rfft(resampled(places[rows], values[rows]), size)) ** 2
    return bool(even[top] < even.max() / 4)


def _without_repeats(index: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Replace each run of equal times by its middle. The outer runs may be incomplete."""
    starts = np.flatnonzero(np.diff(times, prepend=np.inf))
    if len(starts) == len(times):
        return index, times
    middles = (index[starts] + index[np.append(starts[1:], len(times)) - 1]) / 2
    inner = slice(1, -1) if len(starts) > 3 else slice(None)
    return middles[inner], times[starts][inner]
