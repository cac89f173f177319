import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mainlobe.dsp.measurement.converter import clipped_count, rounding_step

COUNT = np.arange(8000)
CYCLES = st.one_of(st.floats(0.002, 0.49), st.sampled_from([1 / 48, 1 / 100, 1 / 8, 1 / 4]))


@given(CYCLES, st.sampled_from([2.0**-7, 2.0**-15, 1e-4, 1e-12]), st.sampled_from([0, 0.003]))
def test_a_whole_sinusoid_is_not_clipped_however_it_is_rounded(cycles, step, noise):
    wave = np.cos(2 * np.pi * cycles * COUNT) + np.random.default_rng(0).normal(0, noise, 8000)
    assert clipped_count(step * np.rint(wave / step)) == 0


@given(st.floats(0.002, 0.2), st.floats(0.5, 0.97))
def test_clipped_samples_are_counted(cycles, limit):
    wave = np.cos(2 * np.pi * cycles * COUNT) + np.random.default_rng(0).normal(0, 0.003, 8000)
    assert clipped_count(np.clip(wave, -limit, limit)) == np.sum(np.abs(wave) >= limit)


@pytest.mark.parametrize("step", [2.0**-15, 1e-6, 0.0039])
def test_the_step_of_rounding_is_found(step):
    assert rounding_step(step * np.rint(np.cos(COUNT) / step)) == pytest.approx(step)


def test_a_few_exact_values_are_no_grid():
    assert (
        rounding_step(np.cos(2 * np.pi * COUNT / 48)) == rounding_step(np.sign(COUNT % 9 - 4)) == 0
    )
