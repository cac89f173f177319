"""The `least-squares` estimator for many frames: each is fitted on its own."""

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Samples
from mainlobe.dsp.fit.least_squares import fit_tones


def fit_frames(frames: Samples, counts: Indices) -> tuple[Floats, Complexes, Indices]:
    """The frequency in bins, the amplitude and the frame of every tone fitted."""
    fits = [fit_tones(samples, int(count)) for samples, count in zip(frames, counts, strict=True)]
    return (
        np.concatenate([fit.bins for fit in fits]),
        np.concatenate([fit.amplitude for fit in fits]).astype(complex),
        np.repeat(np.arange(len(fits)), [len(fit.bins) for fit in fits]),
    )
