import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from mainlobe.dsp.fit.least_squares import fit_frames, fit_tones
from mainlobe.steps import finish

both_kinds = pytest.mark.parametrize("is_complex", [False, True])


def fitted(samples, count):
    return finish(fit_tones(samples, count))


def frame(length, bins, amplitude, is_complex):
    times = np.arange(length) - (length - 1) / 2
    samples = np.exp(2j * np.pi * np.outer(times, bins) / length) @ np.array(amplitude, complex)
    return samples if is_complex else samples.real


@both_kinds
@pytest.mark.parametrize("length", [64, 65, 4097, 262_144])
@pytest.mark.parametrize(
    ("bins", "amplitude"),
    [
        ([10.3, 10.4], [1, 1j]),
        ([10.0, 10.1], [1, -1]),
        ([0.7], [np.exp(1j)]),
        ([10.3, 13.1], [1, 1e-6]),
    ],
)
def test_clean_tones_come_back(length, bins, amplitude, is_complex):
    fit = fitted(frame(length, bins, amplitude, is_complex), len(bins))
    assert fit.bins == pytest.approx(bins, abs=1e-6)
    assert fit.amplitude == pytest.approx(amplitude, rel=1e-5)
    assert np.abs(fit.residual).max() < 1e-9


@pytest.mark.parametrize("length", [16, 17, 2048, 2049])
def test_real_tones_at_dc_and_nyquist(length):
    samples = 0.5 + (-1.0) ** np.arange(length) + frame(length, [4.2], [1j], False)
    fit = fitted(samples, 4)
    assert fit.bins == pytest.approx([0, 4.2, length / 2], abs=1e-8)
    assert np.abs(fit.amplitude) == pytest.approx([0.5, 1, 1])


@both_kinds
@pytest.mark.parametrize("length", [64, 5000])
def test_fewer_tones_where_the_data_hold_fewer(length, is_complex):
    fit = fitted(frame(length, [9.2, 9.2], [1, 1j], is_complex), 2)
    assert fit.amplitude == pytest.approx([1 + 1j])
    assert fitted(frame(length, [9.2], [0], is_complex), 2).bins.size == 0
    assert fitted(frame(length, [9.2], [1], is_complex), 0).bins.size == 0


@both_kinds
def test_no_more_unknowns_than_samples(is_complex):
    samples = frame(4, [0.3, 0.9, 1.6], [1, 2j, 1], is_complex)
    assert 1 <= len(fitted(samples, 16).bins) <= (2 if is_complex else 1)


@both_kinds
@pytest.mark.parametrize("bins", [[0.0], [9.2, 9.2], [9.2, 9.25]])
def test_noise_does_not_make_huge_opposing_tones(bins, is_complex):
    generator = np.random.default_rng(1)
    for _ in range(30):
        samples = frame(64, bins, np.ones(len(bins)), is_complex) + generator.normal(0, 0.1, 64)
        assert np.abs(fitted(samples, len(bins)).amplitude).max() < 5


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.sampled_from([48, 101, 1500]), st.integers(1, 5), st.booleans())
def test_the_fit_is_no_worse_than_the_truth(seed, length, count, is_complex):
    generator = np.random.default_rng(seed)
    bins = 1 + np.cumsum(generator.uniform(1, 4, count))
    noise = generator.normal(0, 0.1, length)
    samples = frame(length, bins, np.exp(7j * generator.random(count)), is_complex) + noise
    fit = fitted(samples, count)
    assert np.linalg.norm(fit.residual) <= np.linalg.norm(noise)
    assert frame(length, fit.bins, fit.amplitude, is_complex) + fit.residual == pytest.approx(
        samples
    )


@pytest.mark.parametrize("length", [64, 1100])
def test_a_cluster_at_dc(length):
    bins = [0, 0.164, 0.685, length / 2 - 0.588]
    fit = fitted(frame(length, bins, [0.84, -1, 0.01j, -0.01], False), 4)
    assert fit.bins == pytest.approx(bins, abs=1e-4)


@both_kinds
@pytest.mark.parametrize("seed", range(10))
def test_scipy_cannot_improve_the_fit(seed, is_complex):
    generator = np.random.default_rng(seed)
    samples = frame(80, [9.2, 9.9, 20], [1, 0.5j, 0.1], is_complex) + generator.normal(0, 0.05, 80)
    fit = fitted(samples, 3)

    def residual(values):
        bins, real, imaginary = values.reshape(3, -1)
        left = samples - frame(80, bins, real + 1j * imaginary, is_complex)
        return np.concatenate([left.real, left.imag])

    start = np.concatenate([fit.bins, fit.amplitude.real, fit.amplitude.imag])
    best = least_squares(residual, start + 1e-3, method="lm", xtol=1e-14, ftol=1e-14)
    assert best.x == pytest.approx(start, abs=1e-6)


@both_kinds
@pytest.mark.parametrize("bins", [[30.2], [30, 33], [30, 30.6], [0.4, 20, 21.5]])
@pytest.mark.parametrize("deviation", [0, 1e-4, 0.2, 1, 5])
def test_frames_fitted_together_are_as_fitted_alone(bins, deviation, is_complex):
    noise = np.random.default_rng(0).normal(0, deviation, (12, 120))
    frames = frame(120, bins, np.exp(1j * np.arange(len(bins))), is_complex) + noise
    found, _, row = finish(fit_frames(frames, np.full(12, len(bins))))
    same = [
        found[row == at] == pytest.approx(fitted(samples, len(bins)).bins, abs=1e-4)
        for at, samples in enumerate(frames)
    ]
    # Where noise rules, valleys are many and alike, and two searches may end in different ones.
    assert sum(same) >= (12 if deviation < 1 else 11)
