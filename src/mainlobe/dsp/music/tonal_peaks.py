"""The peaks of frames that may be tones, with the glide of each from the derivative method."""

from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask
from mainlobe.dsp.music.framing import Framing, fast_size
from mainlobe.dsp.noise.floor import noise_floor
from mainlobe.dsp.peaks.ddm import quick_changes
from mainlobe.dsp.spectrum import Spectrum

_MOST_PEAKS = 120
_WITHIN, _LOUD = 10 ** (-80 / 20), 10 ** (-45 / 20)  # of the frame's highest peak
_QUIETEST = 1e-7
_LOWEST_BINS = 1.5  # below this a peak lies in the main lobe of DC
_SKIRT_BINS = 3.2, 3.5, 5, 12, 40  # so far from a peak,
_SKIRT_DB = -26, -33, -42, -50, -80  # its leakage may be so high
BAND_BINS = 64
_FLOOR_SHARE = 0.2  # this much of a band lies between its partials, even for a low note
_COMPARED_FRAMES, _HALF_LOBE_BINS = 6, 2
_CLEARANCE = 2.2  # times the noise's RMS magnitude
_GLIDE_NOISE, _DECAY_NOISE = 12.0, 10.0  # what noise makes of bins and nepers, at a clearance of 1
_MOST_GLIDE_BINS, _MOST_NEPERS = 48.0, 6.0
_MODEL_TIME = ((np.arange(48) - 23.5) / 48).astype(np.float32)


class TonalPeaks(NamedTuple):
    """Peaks of several frames, in order of frame and then of frequency."""

    frame: Indices
    bins: Floats
    glide_bins: Floats  # across the frame
    amplitude: Complexes  # A·exp(jφ) at the frame's middle
    clearance: Floats  # its height over the noise's RMS magnitude


def tonal_peaks(frames: Floats, framing: Framing) -> TonalPeaks:
    """The peaks that are neither noise, nor DC, nor the leakage of another."""
    spectrum = _spectrum(frames, framing)
    frame, index, clearance = _clear_maxima(spectrum, framing)
    (offset_bins, glide_bins, nepers), is_sound = quick_changes(spectrum, frame, index)

    # A change that noise could have made is not believed: that would only let more noise in.
    is_sound &= (np.abs(glide_bins) < _MOST_GLIDE_BINS) & (np.abs(nepers) < _MOST_NEPERS)
    belief = is_sound * _belief(glide_bins * clearance / _GLIDE_NOISE)
    glide_bins = glide_bins * belief
    nepers = nepers * is_sound * _belief(nepers * clearance / _DECAY_NOISE)
    below, top, above = np.log(spectrum.magnitude[frame, index + np.c_[-1:2]] + 1e-300)
    steady_bins = spectrum.step_bins * (above - below) / (2 * (2 * top - below - above) + 1e-12)
    offset_bins = steady_bins + belief * (offset_bins - steady_bins)

    amplitude = 2 * spectrum.at(index, frame) / _response(offset_bins, glide_bins, nepers)
    bins = np.clip(index * spectrum.step_bins + offset_bins, 0.5, framing.frame_length / 2)
    return TonalPeaks(frame, bins, glide_bins, amplitude, clearance)


def band_floors(frames: Floats, framing: Framing) -> Floats:
    """The RMS magnitude between each frame's peaks, in overlapping bands from low to high."""
    return _band_floors(_spectrum(frames, framing))


def clearance_along(samples: Floats, framing: Framing, knots: Indices, hz: Floats) -> Floats:
    """Return how many times the spectrum along each row of `hz` exceeds the noise around it.

    The columns belong to the knots. Each band of noise is centred on its frequency, even near
    0 Hz, so that a slope is not read as a peak.
    """
    columns = np.linspace(0, len(knots) - 1, _COMPARED_FRAMES, dtype=int)
    length = min(framing.frame_length, len(samples))
    starts = np.clip(knots[columns] * framing.hop - length // 2, 0, len(samples) - length)
    frames = np.zeros((len(starts), framing.frame_length))
    frames[:, :length] = samples[starts[:, None] + np.arange(length)]
    spectrum, rows = _spectrum(frames, framing), np.arange(len(frames))
    bins = np.minimum(hz[:, columns] / framing.bin_hz, framing.frame_length / 2)
    reach = np.minimum(bins, BAND_BINS / 2)
    noise = noise_floor(spectrum, rows, bins - reach, bins + reach, _FLOOR_SHARE)
    heights = spectrum.magnitude[rows, np.rint(bins / spectrum.step_bins).astype(np.intp)]
    heights *= bins > _HALF_LOBE_BINS  # taking the offset out leaves a hole, with a rim beside it
    return np.asarray(heights.sum(axis=1) / (noise.sum(axis=1) + 1e-300))


def _spectrum(frames: Floats, framing: Framing) -> Spectrum:
    window = framing.window
    frames = frames - (frames * window.weights).sum(axis=1, keepdims=True)
    return Spectrum(frames, window, fast_size(1.5 * window.length))


def _band_floors(spectrum: Spectrum) -> Floats:
    frames, half = np.arange(len(spectrum.frames))[:, None], BAND_BINS / 2
    centers = np.arange(half, max(spectrum.window.length / 2 - half, half) + 1, half)
    return noise_floor(spectrum, frames, centers - half, centers + half, _FLOOR_SHARE)


def _clear_maxima(spectrum: Spectrum, framing: Framing) -> tuple[Indices, Indices, Floats]:
    """The frame, FFT sample and clearance of each."""
    magnitude = spectrum.magnitude
    inner = magnitude[:, 1:-1]
    highest = magnitude.max(axis=1)
    least = np.maximum(_WITHIN * highest, _QUIETEST)[:, None]
    is_top = (inner > magnitude[:, :-2]) & (inner >= magnitude[:, 2:]) & (inner > least)
    frame, index = np.nonzero(is_top)
    index += 1
    bins, heights = index * spectrum.step_bins, magnitude[frame, index]
    around, noise = _floors(spectrum, frame, bins, framing)
    # What only the background sets apart is taken if it is loud enough to matter.
    is_loud = heights > _LOUD * highest[frame]
    clearance = heights / np.maximum(np.where(is_loud, noise, around), _QUIETEST / 100)

    kept = np.flatnonzero((clearance > _CLEARANCE) & (bins >= _LOWEST_BINS))
    kept = kept[~_is_leakage(frame[kept], bins[kept], heights[kept])]
    kept = kept[np.lexsort((-heights[kept], frame[kept]))]
    rank = np.arange(len(kept)) - frame[kept].searchsorted(frame[kept])
    kept = np.sort(kept[rank < _MOST_PEAKS])
    return frame[kept], index[kept], clearance[kept]


def _floors(
    spectrum: Spectrum, frame: Indices, bins: Floats, framing: Framing
) -> tuple[Floats, Floats]:
    """At each peak: what lies between the peaks, and the part of that which is noise."""
    around = _band_floors(spectrum)
    noise = np.zeros_like(around)
    if framing.background:  # noise lasts through the sound, or else is white
        white = noise_floor(spectrum, np.arange(len(around)), share=_FLOOR_SHARE)
        noise = np.maximum(np.minimum(around, framing.background), white[:, None])
    count = around.shape[1]
    place = np.clip(2 * bins / BAND_BINS - 1, 0, count - 1) + frame * count
    logs = [np.log(one.ravel() + 1e-300) for one in (np.maximum(around, noise), noise)]
    at_peaks = np.exp([np.interp(place, np.arange(around.size), one) for one in logs])
    return at_peaks[0], at_peaks[1]


def _is_leakage(frame: Indices, bins: Floats, heights: Floats) -> Mask:
    """Faint peaks close to a strong one. A moving tone leaks further than a steady one."""
    leakage = np.zeros(len(bins))
    place = bins + frame * (bins.max(initial=0) + 2 * _SKIRT_BINS[-1])  # frames far apart
    for shift in range(1, _SKIRT_BINS[-1] + 1):
        apart = place[shift:] - place[:-shift]
        near = np.flatnonzero(apart < _SKIRT_BINS[-1])
        if not len(near):
            break
        share = 10 ** (np.interp(apart[near], _SKIRT_BINS, _SKIRT_DB) / 20)
        for one, other in (near, near + shift), (near + shift, near):
            leakage[one] = np.maximum(leakage[one], share * heights[other])
    return heights < leakage


def _belief(size: Floats) -> Floats:
    """0 up to a size of 1, and then rising towards 1."""
    return np.asarray(1 - 1 / np.maximum(size**2, 1))


def _response(offset_bins: Floats, glide_bins: Floats, nepers: Floats) -> Complexes:
    """What a unit tone reads, so many bins away. A short Hann frame tells as much as a long one."""
    offset, glide, decay = np.array([offset_bins, glide_bins, nepers], np.float32)[..., None]
    phase = 2 * np.pi * _MODEL_TIME * (offset + glide / 2 * _MODEL_TIME)
    size = np.exp(-decay * _MODEL_TIME) * np.cos(np.pi * _MODEL_TIME) ** 2 / 24
    response = (size * np.cos(phase)).sum(axis=1) + 1j * (size * np.sin(phase)).sum(axis=1)
    # A tone that would hardly show at its own peak is no explanation of it.
    return np.where(np.abs(response) > 0.2, response, 1)
