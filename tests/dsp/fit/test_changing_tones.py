import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mainlobe.dsp.fit.changing_tones import Tones


@given(
    st.sampled_from([17, 256, 257, 1000, 20_001]),
    st.one_of(st.floats(-0.5, 0.5), st.just(0.25)),
    st.sampled_from([0, 0.3, -2, 40]),
    st.sampled_from([0, 0, 3, -60]),
    st.booleans(),
)
def test_the_dft_of_a_changing_tone_is_that_of_its_samples(
    length, cycles, decay, glide, is_complex
):
    time = (np.arange(length) - (length - 1) / 2) / length
    turns = cycles * length * time + glide * time**2 / 2
    samples = (1 + 2j) * np.exp(2 * np.pi * (1j * turns - decay * time - abs(decay) / 2))
    tone = Tones(np.array([[cycles * length, decay, glide, 0, 0, 0, 0]]), np.array([1 + 2j]))
    found = tone.dft(np.arange(length), length, is_complex=is_complex)
    expected = np.fft.fft(samples if is_complex else samples.real, norm="forward")
    assert found == pytest.approx(expected, abs=1e-6 if glide else 1e-10)
