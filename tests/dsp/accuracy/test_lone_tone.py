"""The promised worst bias, against the estimator itself on whole frames."""

import numpy as np
import pytest

from mainlobe import Scene
from mainlobe.dsp.accuracy.lone_tone import worst_bias
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.windows.shapes import WINDOWS
from mainlobe.labs.two_tones.judgement import scene_errors
from mainlobe.steps import finish

SIZES = [
    (64, 1, "midpoint"),
    (64, 1.25, "periodic"),
    (100, 1.1, "midpoint"),
    (33, 2, "symmetric"),
    (80, 10, "midpoint"),
]


@pytest.mark.parametrize("window", [*WINDOWS, "kaiser:1", "general-hamming:0.9", "chebyshev:20"])
def test_no_tone_is_further_off_than_the_worst_bias(window):
    offsets = np.append(np.random.default_rng(0).uniform(-0.5, 0.5, 60), [0, 0.25, 0.2500001, 0.5])
    for estimator in ESTIMATORS:
        for length, padding, sampling in SIZES[: 1 if estimator == "least-squares" else None]:
            scene = Scene(
                window=window,
                length=length,
                padding=padding,
                sampling=sampling,
                estimator=estimator,
                complex=True,
            )
            step_bins = length / scene.fft_length
            bins = (7 + offsets[:, None]) * step_bins
            truth = Truth(
                bins, np.ones(bins.shape, complex), scene.analysis_window, is_complex=True
            )
            measured = np.abs(finish(scene_errors(scene, truth, truth.samples())).bins).max()
            promised = worst_bias(scene.analysis_window, 1 / step_bins, estimator)
            assert measured <= promised * (1 + 1e-6) + 1e-6, (estimator, length, padding)
            if padding >= 2:  # with less, a spike may be too narrow for these tones to hit
                assert promised <= 1.1 * measured + 1e-6, (estimator, length, padding)
