"""Two things that make false peaks in a recorded frame: a constant offset, and decay."""

from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask
from mainlobe.dsp.peaks.finding import measure_peaks
from mainlobe.dsp.spectrum import Spectrum, fast_size
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.units import from_db, wrap
from mainlobe.dsp.windows.shapes import Window

LOWEST_BINS = 1.0  # less than one cycle in the frame cannot be told from an offset or a drift

_LOW_BINS = 12  # under Hann, a higher tone leaks less than 0.02 % of itself into the mean
_OFFSET_PASSES = 8
_SHAPE_LENGTH = 512  # in bins, a skirt hardly depends on M, so it is worked out at this length
_SHAPE_PADDING = 8
_MOST_SKIRTS = 64
_SKIRT_MARGIN = 1.5
_DECAYS = np.linspace(-24, 24, 193)  # in nepers across the frame; a swell is negative
_LEAST_DECAY = 0.5  # a slower one leaks much as a steady tone does
_STANDS_OUT = 5.0  # times the median magnitude: noise gets there in one FFT sample of 30 million


def constant_offset(frame: Floats) -> float:
    """The frame's DC offset. Its mean would not do: a low tone's last half cycle is in that too.

    >>> round(constant_offset(0.25 + np.cos(2 * np.pi * 2.5 * np.arange(999) / 999 + 1)), 3)
    0.25
    """
    length = len(frame)
    hann, turns = Window("hann", length), centered_times(length) / length
    offset = mean = float(frame @ hann.weights)
    for _ in range(_OFFSET_PASSES):
        peaks = measure_peaks(frame - offset, length, hann, fast_size(4 * length), count=4)
        leaked = sum(
            from_db(db) * np.cos(2 * np.pi * bins * turns + np.radians(deg)) @ hann.weights
            for bins, db, deg in peaks
            if LOWEST_BINS <= bins < min(_LOW_BINS, length / 4)
        )
        before, offset = offset, mean - float(leaked)
        if abs(offset - before) <= 1e-4 * np.ptp(frame):
            break
    return offset


def decays(frame: Floats, bins: Floats) -> Floats:
    """How fast the partial at each frequency dies away, in nepers across the frame.

    Decay moves a partial's centre of gravity toward the start, and the transform of t·x(t) over
    that of x(t) is that centre.

    >>> turns = np.arange(1000) / 1000
    >>> decays(np.exp(-3 * turns) * np.cos(2 * np.pi * 100 * turns), np.array([100.0])).round(1)
    array([3.])
    """
    length = len(frame)
    both = np.stack([frame, frame * centered_times(length) / length])
    spectrum = Spectrum(both, Window("hann", length), fast_size(2 * length))
    plain, timed = spectrum.fft[:, np.floor(bins / spectrum.step_bins + 0.499).astype(int)]
    centers = (timed * plain.conj()).real / np.maximum(np.abs(plain) ** 2, 1e-300)

    turns = centered_times(_SHAPE_LENGTH) / _SHAPE_LENGTH
    shapes = Window("hann", _SHAPE_LENGTH).weights * np.exp(-_DECAYS[:, None] * turns)
    known_centers = (shapes * turns).sum(axis=1) / shapes.sum(axis=1)
    return np.asarray(np.interp(-centers, -known_centers, _DECAYS))


def on_skirts(frame: Floats, window: Window, bins: Floats, amplitudes: Floats) -> Mask:
    """Which peaks are only ripples on the skirt of a higher partial that decays or swells.

    Decay tilts the window, and a tilted window has higher side lobes than the plain one.
    """
    short = replace(window, length=min(window.length, _SHAPE_LENGTH))
    turns = centered_times(short.length) / short.length
    rates, leakage = decays(frame, bins), np.zeros(len(bins))
    for source in np.argsort(-amplitudes)[:_MOST_SKIRTS]:
        if (
            abs(rates[source]) < _LEAST_DECAY
            or _SKIRT_MARGIN * leakage[source] > amplitudes[source]
        ):
            continue
        tilted = short.weights * np.exp(-rates[source] * turns)
        heights = np.abs(np.fft.rfft(tilted, _SHAPE_PADDING * short.length))
        outline = np.maximum.accumulate(heights[::-1])[::-1] / heights.max()
        # The distances from it and from its image. Far away, no skirt falls slower than 1/f.
        away = np.abs(wrap([bins - bins[source], bins + bins[source]], window.length))
        spill = np.interp(away * _SHAPE_PADDING, np.arange(len(outline)), outline)
        spill /= np.maximum(1, 2 * away / short.length)
        leakage += amplitudes[source] * spill.sum(axis=0) * (amplitudes < amplitudes[source])
    return _SKIRT_MARGIN * leakage > amplitudes


def noise_ceiling(frame: Floats, window: Window) -> float:
    """The amplitude that the peaks of a frame's noise stay under, if that noise is white."""
    return 2 * _STANDS_OUT * float(np.median(Spectrum(frame[None], window, len(frame)).magnitude))
