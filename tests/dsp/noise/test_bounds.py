import numpy as np
import pytest
from scipy.linalg import solve_toeplitz

from mainlobe.dsp.noise.bounds import tone_bounds
from mainlobe.dsp.noise.generation import COLOURS, colour_density


def frequency_bounds(*arguments, **settings):
    return tone_bounds(*arguments, **settings).bins


@pytest.mark.parametrize(
    ("length", "is_complex", "tolerance"),
    [(4, True, 1e-9), (65, True, 1e-9), (20_000, False, 1e-3)],
)
def test_closed_form_for_one_tone(length, is_complex, tolerance):
    snr = 50
    variance = 9 / snr / (1 if is_complex else 2)
    bins = np.array([0.23 * length])
    bound = frequency_bounds(bins, np.array([3j]), length, variance, is_complex=is_complex)
    expected = (6 if is_complex else 12) / (snr * length * (length**2 - 1))
    assert (2 * np.pi * bound[0] / length) ** 2 / expected == pytest.approx(1, rel=tolerance)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("colour", "length"), [*((one, 40) for one in COLOURS), ("low", 9000)])
def test_against_a_numerical_fisher_matrix(colour, length, is_complex):
    times, values = np.arange(length) - (length - 1) / 2, np.array([5.2, 5.9, 1, 0.3, 0.4, 2])

    def model(values):
        bins, size, phase = values.reshape(3, 2)
        samples = np.exp(1j * (2 * np.pi * np.outer(times, bins) / length + phase)) @ size
        return samples if is_complex else samples.real

    slopes = np.array([model(values + step) - model(values - step) for step in 1e-6 * np.eye(6)])
    slopes /= 2e-6
    covariance = 0.1 * np.fft.ifft(colour_density(colour, np.arange(20_000) / 20_000)).real[:length]
    fisher = (1 + is_complex) * (slopes.conj() @ solve_toeplitz(covariance, slopes.T)).real
    amplitude = values[2:4] * np.exp(1j * values[4:])
    found = frequency_bounds(
        values[:2], amplitude, length, 0.1, is_complex=is_complex, colour=colour
    )
    assert found == pytest.approx(np.sqrt(np.linalg.inv(fisher).diagonal()[:2]), rel=1e-5)


@pytest.mark.parametrize("singular", [[0.0], [32.0], [9.0, 9.0]])
def test_only_singular_tones_have_no_bound(singular):
    bins = np.array([20.0, *singular])
    found = frequency_bounds(bins, np.exp(1j * np.arange(len(bins))), 64, 1, is_complex=False)
    assert np.isnan(found).tolist() == [False] + [True] * len(singular)
