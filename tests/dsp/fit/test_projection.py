import numpy as np
import pytest
from scipy.stats import norm

from mainlobe.dsp.fit.projection import amplitude_cost, frequency_cost, log_likelihood, project


@pytest.fixture(params=[float, complex])
def samples(request):
    return np.random.default_rng(0).normal(size=48).view(request.param)[:24]


@pytest.mark.parametrize("bins", [0, 0.2, 5.3, 12])
def test_projection_and_cost_match_plain_least_squares(samples, bins):
    wave = np.exp(2j * np.pi * bins * np.arange(24) / 24)
    columns = wave[:, None] if np.iscomplexobj(samples) else np.c_[wave.real, wave.imag]
    residual = samples - columns @ np.linalg.lstsq(columns, samples, rcond=1e-9)[0]
    assert project(samples, bins).residual == pytest.approx(residual)
    assert project(samples, bins).inner_product < 1e-12
    cost = frequency_cost(samples, np.array([bins], float))
    assert cost == pytest.approx([np.sum(np.abs(residual) ** 2)])


def test_the_parabola_is_the_sum_of_squared_errors(samples):
    wave = np.exp(1j * (2 * np.pi * 3.3 * (np.arange(24) - 11.5) / 24 + 1))
    wave = wave if np.iscomplexobj(samples) else wave.real
    sizes = np.array([-1.0, 0.0, 2.0])
    expected = np.sum(np.abs(samples - sizes[:, None] * wave) ** 2, axis=1)
    assert amplitude_cost(samples, 3.3, 1)(sizes) == pytest.approx(expected)


def test_log_likelihood_is_the_gaussian_density(samples):
    is_complex = np.iscomplexobj(samples)
    expected = norm.logpdf(samples.view(float), scale=np.sqrt(0.7 / (1 + is_complex))).sum()
    cost = np.sum(np.abs(samples) ** 2)
    assert log_likelihood(cost, 24, 0.7, is_complex=is_complex) == pytest.approx(expected)
