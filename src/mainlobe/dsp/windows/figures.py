"""A window's figures of merit, measured on its transform. Widths are full widths, in bins."""

from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.roots import find_root
from mainlobe.dsp.units import to_db
from mainlobe.dsp.windows.lobes import (
    ROUNDING,
    SCAN_STEP_BINS,
    main_lobe,
    scan_bins,
    second_moment_width,
)
from mainlobe.dsp.windows.shapes import Window, window_transform
from mainlobe.results import Pictured

# A grid misses each lobe's maximum slightly, so this many of the highest lobes are refined.
_REFINED_LOBES = 64
ROLL_OFF_LENGTH = 8192
_ROLL_OFF_BINS = 256  # far from the main lobe and from Nyquist, where aliasing levels the decay
_FFT_ROUNDING = 1e-15
_LEAST_SPREAD = 1.3  # tops that are closer in frequency than this ratio say little of an octave
_STEADY_DB = 2.0  # side lobes that stray further from a straight line have no one roll-off


@dataclass(frozen=True, repr=False)
class WindowFigures(Pictured[Window]):
    """A window's figures of merit. A figure is None if the window does not have it."""

    main_lobe_bins: float | None  # K: from zero to zero
    stationary_point_bins: float | None  # K*: from the centre to the first point of zero slope
    side_lobe_level_bins: float | None  # the main lobe's width at the highest side lobe's level
    second_moment_bins: float  # twice the standard deviation of |W|²
    half_power_bins: float | None  # the width at -3 dB
    side_lobe_db: float | None  # the highest, relative to W(0)
    roll_off_db_per_octave: float | None  # of the same shape at M = 8192
    enbw_bins: float  # equivalent noise bandwidth
    scalloping_db: float  # the level of a 0 dB tone that lies midway between two bins
    coherent_gain: float  # the mean height
    half_amplitude_bins: float | None  # the width at -6 dB
    own_roll_off_db_per_octave: float | None = None  # at this length, over `roll_off_span`

    def to_dict(self) -> dict[str, float | None]:
        """Return the figures by name, as `mainlobe window --json` prints them."""
        return asdict(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first release's pickles lack these two figures.
        vars(self).update({"coherent_gain": None, "half_amplitude_bins": None} | state)


@lru_cache(maxsize=64)
def measure_window(window: Window) -> WindowFigures:
    """Return all the figures of merit of one window.

    >>> figures = measure_window(Window("hann", 512))
    >>> round(figures.side_lobe_db, 2), round(figures.enbw_bins, 9)
    (-31.47, 1.5)
    """
    lobe, samples = main_lobe(window), window.samples
    bins, heights = _whole_band(window)
    # A transform that falls steadily has no side lobes, though aliasing may add distant ripples.
    only_fades = lobe.side_lobes_from_bins is None
    side_lobe = None if only_fades else _highest_side_lobe(window, bins, heights)
    long_window = replace(window, length=ROLL_OFF_LENGTH, sampling="midpoint")
    return WindowFigures(
        main_lobe_bins=lobe.width_bins,
        stationary_point_bins=lobe.stationary_point_bins,
        side_lobe_level_bins=side_lobe and _width_at(side_lobe, window, bins, heights),
        second_moment_bins=second_moment_width(window),
        half_power_bins=_width_at(0.5**0.5, window, bins, heights),
        side_lobe_db=side_lobe and float(to_db(side_lobe)),
        roll_off_db_per_octave=None if window.heights else _roll_off(long_window),
        enbw_bins=float(window.length * np.sum(samples**2) / samples.sum() ** 2),
        scalloping_db=float(to_db(window_transform(window)(0.5))),
        coherent_gain=float(samples.mean()),
        half_amplitude_bins=_width_at(0.5, window, bins, heights),
        own_roll_off_db_per_octave=side_lobe and _own_roll_off(window),
        _source=window,
    )


def roll_off_span(length: int) -> tuple[int, int] | None:
    """Return the octave, in bins, over which a window's own roll-off is measured.

    It is far from the main lobe and from Nyquist. A very short window has no such octave.

    >>> roll_off_span(120), roll_off_span(16)
    ((8, 16), None)
    """
    start = min(max(round(length / 16), 4), _ROLL_OFF_BINS)
    return (start, 2 * start) if 2 * start <= length / 4 else None


def phases_deg(window: Window, bins: Floats) -> tuple[Floats, Floats]:
    """Return the transform's phase for t = 0 at the window's middle, and at its first sample.

    >>> [phase.round(6) for phase in phases_deg(Window("rectangular", 5), np.array([0.5, 1.25]))]
    [array([  0., 180.]), array([-72.,   0.])]
    """
    about_frame = window_transform(window)(bins)
    turn_per_sample = 2j * np.pi * bins / window.length
    centered = np.angle(about_frame * np.exp(turn_per_sample * window.delay), deg=True)
    causal = np.angle(about_frame * np.exp(-turn_per_sample * (window.length - 1) / 2), deg=True)
    # Rounding would make a negative value flicker between -180 and 180 degrees.
    return np.where(centered < -179.9, 180, centered).round(6) + 0, causal.round(6) + 0


def window_outline(window: Window, points: int = 512) -> tuple[Floats, Floats]:
    """Return times and heights for drawing the window, with a zero height added at each end.

    Times are fractions of the length, counted from the middle.

    >>> window_outline(Window("bartlett", 4))[1]
    array([0.  , 0.25, 0.75, 0.75, 0.25, 0.  ])
    """
    kept = np.linspace(0, window.length - 1, min(points, window.length)).round().astype(int)
    times = (kept - (window.length - 1) / 2) / window.length
    return np.pad(times, 1, mode="edge"), np.pad(window.samples[kept], 1)


def _whole_band(window: Window) -> tuple[Floats, Floats]:
    """Return bins and |W| up to Nyquist: a fine grid near the main lobe, and one FFT beyond."""
    nyquist = window.length / 2
    near = np.append(0, scan_bins(window))
    if near[-1] >= nyquist:  # a short window may have all its side lobes close to Nyquist
        closing_in = nyquist - SCAN_STEP_BINS / 2 ** np.arange(0.25, 12, 0.5)
        near = np.sort(np.concatenate([near[near < nyquist], closing_in, [nyquist]]))
    size = 1 << (4 * window.length - 1).bit_length()
    far = np.arange(size // 2 + 1) * (window.length / size)
    far_heights = np.abs(np.fft.rfft(window.samples / window.samples.sum(), size))
    beyond = far > near[-1]
    return (
        np.concatenate([near, far[beyond]]),
        np.concatenate([np.abs(window_transform(window)(near)), far_heights[beyond]]),
    )


def _highest_side_lobe(window: Window, bins: Floats, heights: Floats) -> float | None:
    """Return the height of the highest side lobe, or None if there are none.

    A side lobe is a maximum that follows a valley. The ripples on a flat top do not count.
    """
    lowest_so_far = np.minimum.accumulate(heights)
    is_summit = (lowest_so_far < 0.5) & (heights > lowest_so_far + ROUNDING)
    is_summit[1:] &= heights[1:] >= heights[:-1]
    is_summit[:-1] &= heights[:-1] >= heights[1:]
    summits = np.flatnonzero(is_summit)
    if not summits.size:
        return None
    summits = summits[np.argsort(heights[summits])[-_REFINED_LOBES:]]
    transform = window_transform(window)

    def slope_of_power(at: Floats) -> Floats:
        value, slope = transform.with_slope(at)
        return np.asarray((value.conj() * slope).real)

    after = np.minimum(summits + 1, len(bins) - 1)
    tops = find_root(slope_of_power, bins[summits - 1], bins[after])
    return float(max(np.abs(transform(tops)).max(), heights[summits].max()))


def _width_at(height: float, window: Window, bins: Floats, heights: Floats) -> float | None:
    """Return the main lobe's width where it first falls to `height`, or None if it never does."""
    first = int(np.argmax(heights < height))
    if first == 0:
        return None
    transform = window_transform(window)
    edge = find_root(lambda at: np.abs(transform(at)) - height, bins[first - 1], bins[first])
    return 2 * float(edge)


def _own_roll_off(window: Window) -> float | None:
    """Return the slope of a line through the side lobes' tops in dB an octave, if they fit one."""
    span = roll_off_span(window.length)
    if span is None:
        return None
    bins = np.arange(*span, SCAN_STEP_BINS)
    heights = np.abs(window_transform(window)(bins))
    # Side lobes may come in groups, as Tukey's do. Then the highest of each group is used.
    while True:
        middle = heights[1:-1]
        is_top = (middle > heights[:-2]) & (middle >= heights[2:]) & (middle > ROUNDING)
        bins, heights = bins[1:-1][is_top], middle[is_top]
        if len(bins) < 2 or bins[-1] < _LEAST_SPREAD * bins[0]:
            return None
        octaves, levels_db = np.log2(bins), to_db(heights)
        line = np.polyfit(octaves, levels_db, 1)
        if np.abs(np.polyval(line, octaves) - levels_db).max() < _STEADY_DB:
            return float(line[0])


@lru_cache(maxsize=16)
def _roll_off(window: Window) -> float | None:
    """Return how a long window's side lobes change over one octave, in dB, if measurable.

    This figure describes the shape. A short window may have too few samples to show it.
    """
    per_bin = 16
    heights = np.abs(np.fft.rfft(window.samples / window.samples.sum(), per_bin * window.length))
    # A span of two bins contains a whole side lobe of any window.
    near, far = (
        heights[per_bin * start : per_bin * (start + 2)].max()
        for start in (_ROLL_OFF_BINS, 2 * _ROLL_OFF_BINS)
    )
    return float(to_db(far / near)) if far > _FFT_ROUNDING else None
