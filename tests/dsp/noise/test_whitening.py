import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from mainlobe.dsp.noise import whitening


@pytest.mark.parametrize("polynomial", [[1], [1, -0.8], [1, -1.2, 0.7], [1, 0.5j, 0.3 - 0.2j]])
def test_filter_and_its_order_are_recovered(polynomial):
    white = np.random.default_rng(0).standard_normal(8000)
    if np.iscomplexobj(polynomial):
        white = white.view(complex)
    noise = signal.lfilter([1], polynomial, white)
    assert whitening.fit_filter(noise) == pytest.approx(np.array(polynomial), abs=0.04)


def test_rough_filter_ignores_a_strong_tone():
    noise = signal.lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal(1024))
    polynomial = whitening.rough_filter(noise + 100 * np.cos(2 * np.arange(1024)))
    assert polynomial == pytest.approx([1, -0.7, 0], abs=0.15)


@given(st.floats(0, 0.5), st.integers(8, 200))
def test_no_resonance_is_narrower_than_two_bins(cycles, length):
    polynomial = whitening.fit_filter(np.cos(2 * np.pi * cycles * np.arange(length)))
    radius = np.abs(np.roots(polynomial)).max(initial=0)
    assert radius <= np.exp(-2 * np.pi / length) + 0.005  # repeated roots are found roughly
