import numpy as np
import pytest
from scipy import linalg, signal

from mainlobe import Scene
from mainlobe.dsp.noise.generation import COLOURS, colour_density, whiten_exactly
from mainlobe.scene.signal import scene_noise

pytestmark = pytest.mark.parametrize("colour", COLOURS)


def covariance(colour, length):
    response = signal.lfilter([1], COLOURS[colour].polynomial, signal.unit_impulse(2000))
    lags = signal.correlate(response, response)[1999 : 1999 + length]
    return linalg.toeplitz(lags / lags[0])


@pytest.mark.parametrize("is_complex", [False, True])
def test_noise_has_the_stated_power_and_colour_from_the_first_sample(colour, is_complex):
    scene = Scene(length=8, snr=10, noise=colour, complex=is_complex)
    rows = scene_noise(scene, 40_000, np.random.default_rng(0))
    power = 0.1 if is_complex else 0.05
    assert rows.T @ rows.conj() / 40_000 / power == pytest.approx(covariance(colour, 8), abs=0.03)


@pytest.mark.parametrize("is_complex", [False, True])
def test_batches_do_not_change_the_noise(colour, is_complex):
    scene = Scene(snr=0, noise=colour, complex=is_complex)
    generator = np.random.default_rng(1)
    batches = np.vstack([scene_noise(scene, 10, generator), scene_noise(scene, 10, generator)])
    assert batches == pytest.approx(scene_noise(scene, 20, np.random.default_rng(1)), abs=1e-13)


@pytest.mark.parametrize("length", [4, 33, 700])
def test_whitening_gives_the_identity_covariance(colour, length):
    matrix = whiten_exactly(np.eye(length), colour).T
    np.testing.assert_allclose(
        matrix @ covariance(colour, length) @ matrix.T, np.eye(length), atol=1e-10
    )


def test_density_matches_welch(colour):
    scene = Scene(length=262_144, snr=0, noise=colour, complex=True)
    noise = scene_noise(scene, 1, np.random.default_rng(2))[0]
    cycles, density = signal.welch(noise, nperseg=256, detrend=False, return_onesided=False)
    assert density == pytest.approx(colour_density(colour, cycles), rel=0.15)
