"""A whole recording at screen resolution: its outline in time, and its spectrogram."""

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.units import to_db
from mainlobe.dsp.windows.shapes import Window


def outline(samples: Floats, columns: int) -> tuple[Floats, Floats, Floats]:
    """Split the samples into columns. Return where each starts, its minimum and its maximum.

    >>> outline(np.array([1.0, -2, 3, 0]), 2)
    (array([0., 2.]), array([-2.,  0.]), array([1., 3.]))
    """
    starts = np.linspace(0, len(samples), min(columns, len(samples)), endpoint=False, dtype=np.intp)
    lowest, highest = np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts)
    return starts.astype(float), lowest, highest


def spectrogram(samples: Floats, length: int, columns: int, rows: int) -> Floats:
    """Return levels in dB: a row for each of the lowest bins, and a column for each frame."""
    centers = ((np.arange(columns) + 0.5) * len(samples) / columns).astype(np.intp)
    index = centers[:, None] + np.arange(length) - length // 2
    is_inside = (index >= 0) & (index < len(samples))
    frames = np.where(is_inside, samples[index.clip(0, len(samples) - 1)], 0.0)
    return to_db(2 * Spectrum(frames, Window("hann", length), length).magnitude[:, :rows].T)
