"""The distribution derivative method (Betser, 2009): frequency, glide and decay from three FFTs.

A tone exp(a·t + b·t²) has the derivative (a + 2b·t) times itself. Integrating that by parts against
a window that ends at zero moves the derivative onto the window, and leaves a linear equation:

    a·X[w] + 2b·X[t·w] = j2πk·X[w] − X[w']

for each frequency k. Time runs from -1/2 to 1/2, so a = j2π·bins − nepers, and b = jπ·glide.

The solution's own error is then measured on a synthetic copy of the tone, and subtracted.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import Window

MOST_GLIDE_BINS, MOST_NEPERS = 64.0, 16.0  # across the frame

_END_HEIGHT = 1e-3  # a window that ends higher than this is not treated as ending at zero
_SPREAD_BINS = 0.75  # between the three frequencies whose equations are solved together
_MODEL_LENGTH = 128  # a lone tone's transform hardly depends on M beyond this
_LEAST_GAIN = 0.05  # reject a tone whose spectrum at the peak is under this share of its amplitude


class Changing(NamedTuple):
    """Tones at the frame's middle. Glide and decay are those across the whole frame."""

    bins: Floats
    value: Complexes  # two-sided
    glide_bins: Floats
    nepers: Floats
    is_sound: Mask  # False where no gliding or decaying tone fits the peak


def ddm_window(window: Window) -> Window:
    """Return this window if the method can work with it, or else a Hann window."""
    if not (window.kind.on_samples or main_lobe(window).is_flat):
        top, beside, end = window.kind.shape(np.array([0, 1e-6, 1]), window.value)
        has_corner = abs(top - beside) >= 1e-8 * top  # where there is no derivative
        if abs(end) <= _END_HEIGHT * top and not has_corner:
            return replace(window, sampling="midpoint")
    return Window("hann", window.length)


def changing_tones(spectrum: FrameSpectra, frame: Indices, index: Indices) -> Changing:
    """Return the tone, with glide and decay, at each given FFT sample of each given frame.

    >>> time = centered_times(64) / 64
    >>> chirp = np.exp(2j * np.pi * (10.3 * time + 2 * time**2) - time)[None]
    >>> spectrum = FrameSpectra(chirp, Window("hann", 64), 64)
    >>> tone = changing_tones(spectrum, np.array([0]), np.array([10]))
    >>> np.round([tone.bins[0], tone.glide_bins[0], tone.nepers[0]], 5)
    array([10.3,  4. ,  1. ])
    """
    window, step_bins = ddm_window(spectrum.window), spectrum.step_bins
    transforms, near_bins = _transforms(spectrum, frame, index)
    found, is_sound = _plausible(_solve(transforms, near_bins))

    # The equation holds for integrals, so sums leave a small error. Estimate that error by
    # measuring a synthetic copy of the tone that was found, and subtract it.
    model = replace(window, length=min(window.length, _MODEL_LENGTH))
    again = _solve(_lone_tone(found, model, near_bins), near_bins)
    found -= np.clip(again - found, -0.1, 0.1) * (model.length / window.length) ** 2
    seen = _lone_tone(found, model, near_bins)[0]
    power = np.sum(np.abs(seen) ** 2, axis=1)
    is_sound &= power > 3 * _LEAST_GAIN**2
    value = np.sum(transforms[0] * seen.conj(), axis=1) / np.maximum(power, 1e-30)
    return Changing(index * step_bins + found[0], value, found[1], found[2], is_sound)


def quick_changes(spectrum: FrameSpectra, frame: Indices, index: Indices) -> tuple[Floats, Mask]:
    """Return the uncorrected solution, which is enough in long frames, and where it is valid.

    The solution has three rows: offsets in bins from each FFT sample, glides in bins, and decays in
    nepers.
    """
    return _plausible(_solve(*_transforms(spectrum, frame, index)))


def _transforms(spectrum: FrameSpectra, frame: Indices, index: Indices) -> tuple[Complexes, Floats]:
    """Return X[w], X[t·w] and X[w'] at three frequencies, and their offsets in bins."""
    window, step_bins = ddm_window(spectrum.window), spectrum.step_bins
    near = max(1, round(_SPREAD_BINS / step_bins)) * np.arange(-1, 2)
    flat = Window("rectangular", window.length)
    transforms = np.array(
        [
            FrameSpectra(spectrum.frames * taper, flat, spectrum.fft_size).at(
                index[:, None] + near, frame[:, None]
            )
            for taper in _tapers(window)
        ]
    )
    return transforms, near * step_bins


def _plausible(found: Floats) -> tuple[Floats, Mask]:
    is_sound = (np.abs(found[1:]) < [[MOST_GLIDE_BINS], [MOST_NEPERS]]).all(axis=0)
    is_sound &= np.abs(found[0]) < 1.5 + np.abs(found[1]) / 2
    return found * is_sound, is_sound


@lru_cache(maxsize=8)
def _tapers(window: Window) -> Floats:
    """Return w, t·w and w', scaled so that the mean of w is 1."""
    time, step = centered_times(window.length) / window.length, 0.05 / window.length

    def shape(steps: float) -> Floats:
        return window.kind.shape(2 * (time + steps * step), window.value)

    heights = shape(0) - window.kind.shape(np.ones(1), window.value)
    slope = (8 * (shape(1) - shape(-1)) - (shape(2) - shape(-2))) / (12 * step)  # to fourth order
    return np.asarray(np.array([heights, time * heights, slope]) / heights.mean())


def _solve(transforms: Complexes, near_bins: Floats) -> Floats:
    """Return the least-squares solution, as rows of offsets in bins, glides and nepers."""
    plain, timed, sloped = transforms / (np.abs(transforms[0]).max(axis=1, keepdims=True) + 1e-300)
    target = 2j * np.pi * near_bins * plain - sloped
    power = np.sum(np.abs(plain) ** 2, axis=1) + 1e-30
    # First remove all that a tone of constant frequency, decaying or not, could explain.
    target_along, timed_along = (
        np.sum(one * plain.conj(), axis=1) / power for one in (target, timed)
    )
    rest = 2j * np.pi * (timed - timed_along[:, None] * plain)
    glide = np.sum((target * rest.conj()).real, axis=1) / (
        np.sum(np.abs(rest) ** 2, axis=1) + 1e-30
    )
    rate = target_along - 2j * np.pi * glide * timed_along
    return np.array([rate.imag / (2 * np.pi), glide, -rate.real])


def _lone_tone(found: Floats, window: Window, near_bins: Floats) -> Complexes:
    """Return the three transforms for tones of amplitude 1 with the `found` parameters."""
    time = centered_times(window.length) / window.length
    bins, glide, nepers = found[..., None]
    waves = np.exp(time * (2j * np.pi * (bins + glide / 2 * time) - nepers))
    atoms = _tapers(window)[:, :, None] * np.exp(-2j * np.pi * np.outer(time, near_bins))
    return np.asarray(waves @ atoms / window.length)
