import numpy as np
import pytest

from mainlobe.dsp.fit.subspace import esprit, stacked_esprit


@pytest.mark.parametrize("length", [30, 46, 120])  # stretches of odd and of even width
@pytest.mark.parametrize("is_complex", [False, True])
def test_stacked_poles_are_those_of_each_frame_alone(length, is_complex):
    waves = np.exp(1j * np.outer([0.7, 1.1], np.arange(length))).sum(axis=0)
    noise = np.random.default_rng(0).normal(0, 0.5, (8, length))
    frames = noise + (waves if is_complex else waves.real)
    alone = [np.poly(esprit(frame, 4, 1e-12)) for frame in frames]
    assert np.allclose([np.poly(poles) for poles in stacked_esprit(frames, 4)], alone, atol=1e-8)
