"""Look for a tone's harmonics beneath its own side lobes."""

from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask, Samples
from mainlobe.dsp.fit.tone_model import sum_of_tones
from mainlobe.dsp.noise.floor import STANDS_OUT, local_floor
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.windows.shapes import Window

_HARMONICS = np.arange(2, 6)
_SHIFTED = 10.0  # leakage that is this many times lower than a harmonic still shifts it
_LEAST_SHARE = 1e-5  # of the tone: a weaker harmonic is of no interest
_LEAST_BINS = 2.0  # closer harmonics lie in the main lobe
_SIDE_BINS = 48


def has_hidden_harmonic(spectrum: FrameSpectra, bins: Floats, amplitude: Floats) -> Mask:
    """Tell whether each frame's tone at `bins` has a harmonic that its own leakage hides or shifts.

    The tone is fitted and subtracted, with a little freedom to change. What is left is read through
    a window whose side lobes are far lower. A frame with no tone has NaN in `bins`.
    """
    length, has_one = spectrum.window.length, np.zeros(len(bins), bool)
    rows = np.flatnonzero((np.abs(bins) >= _LEAST_BINS) & (np.abs(bins) < length / 4))
    if not rows.size:
        return has_one
    frames, heavy = spectrum.frames[rows], Window("blackman-harris", length)
    tones = _fitted_tones(frames, bins[rows], heavy)
    rest = FrameSpectra(frames - tones, heavy, 2 * length)

    places = bins[rows, None] * _HARMONICS
    index, frame = np.rint(2 * places).astype(np.intp), np.indices(places.shape)[0]
    heights, below, above = (rest.magnitude_at(index + step, frame) for step in (0, -3, 3))
    is_seen = (np.abs(places) < length / 2) & (heights > np.maximum(below, above))
    is_seen &= heights > _LEAST_SHARE * amplitude[rows, None]
    floor = local_floor(rest, places[is_seen], _SIDE_BINS, frame[is_seen])
    is_seen[is_seen] = heights[is_seen] > STANDS_OUT * floor

    # Only the frames that have a harmonic need the spectrum of their tone.
    seen, frame = np.unique(frame[is_seen], return_inverse=True)
    around = np.rint((places[is_seen] + np.c_[-0.5:0.6:0.5]) / spectrum.step_bins).astype(np.intp)
    leakage = replace(spectrum, frames=tones[seen]).magnitude_at(around, frame).max(axis=0)
    has_one[rows[seen[frame[heights[is_seen] < _SHIFTED * leakage]]]] = True
    return has_one


def _fitted_tones(frames: Samples, bins: Floats, window: Window) -> Samples:
    """Return each frame's best tone at `bins`, whose complex amplitude is a parabola in time."""
    length, is_real = window.length, np.isrealobj(frames)
    waves = np.array([sum_of_tones(one, np.ones(1, complex), length) for one in bins[:, None]])
    powers = np.vander(centered_times(length) / length, 5, increasing=True)
    weighted, orders = powers * window.weights[:, None], np.add.outer(range(3), range(3))
    products, overlaps = (frames * waves.conj()) @ weighted[:, :3], weighted.sum(axis=0)[orders]
    if is_real:  # the tone's mirror image is fitted too
        mirrored = (waves**2 @ weighted)[:, orders]
        own = np.broadcast_to(overlaps, mirrored.shape)
        overlaps = np.block([[own, mirrored.conj()], [mirrored, own]])
        products = 2 * np.hstack([products, products.conj()])
    tones = waves * (np.linalg.solve(overlaps, products[..., None])[:, :3, 0] @ powers[:, :3].T)
    return np.asarray(tones.real if is_real else tones)
