import numpy as np
import pytest
from scipy import integrate, special

from mainlobe.dsp.fit.counting import log_evidence
from mainlobe.dsp.tones import centered_times


def test_laplace_step_matches_the_integral_over_frequency():
    length, times = 64, centered_times(64)
    noise = 0.3 * np.random.default_rng(0).standard_normal(2 * length).view(complex)
    samples = np.exp(2j * np.pi * 0.21 * times) + noise
    cycles = np.linspace(0, 1, 20_001)
    amplitude = np.exp(-2j * np.pi * np.outer(cycles, times)) @ samples / length
    explained = length * np.abs(amplitude) ** 2 / np.sum(np.abs(samples) ** 2)
    g = np.logspace(0, 20, 81)[:, None]
    ratios = -np.log1p(g) - length * np.log1p(-g / (1 + g) * explained)
    exact = np.log(integrate.trapezoid(np.exp(special.logsumexp(ratios, 0)) / len(g), cycles))

    best = np.argmax(explained)
    tone = amplitude[best] * np.exp(2j * np.pi * cycles[best] * times)
    whole, own, rest = (np.sum(np.abs(one) ** 2) for one in (samples, tone, samples - tone))
    only_noise = log_evidence(np.zeros(0), 0, whole, length)
    one_tone = log_evidence(np.array([own]), own, rest, length)
    assert one_tone - only_noise == pytest.approx(exact, abs=0.1)
