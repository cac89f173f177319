import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.tuning import nearest_note
from mainlobe.labs.recording.frame_peaks import default_length, frame_peaks
from mainlobe.scene.scene import Scene

RATE = 48000


def tone(hz, phase=0.0, length=8192, decay=0.0):
    time = np.arange(length) - (length - 1) / 2
    return np.cos(2 * np.pi * hz * time / RATE + phase) * np.exp(-decay * time / length)


def measure(samples, **settings):
    return frame_peaks(samples, Scene(sample_rate=RATE, length=len(samples), **settings).settings)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_full_scale_reads_0_db(estimator):
    (peak,) = measure(tone(1000, 1), estimator=estimator).peaks
    assert peak == pytest.approx((1000, 0, np.degrees(1)), abs=0.8 if estimator == "bin" else 0.02)


@given(
    st.floats(30, 20000),
    st.floats(-3, 3),
    st.floats(-0.9, 0.9),
    st.sampled_from(["hann", "blackman", "blackman-harris", "kaiser:8.6"]),
)
def test_an_offset_is_no_tone_and_moves_none(hz, phase, offset, window):
    (peak,) = measure(offset + 0.01 * tone(hz, phase), window=window).peaks
    assert peak[:2] == pytest.approx((hz, -40), abs=0.02)


@pytest.mark.parametrize("phase", [0, 1, 2])
def test_a_low_tone_survives_a_short_frame(phase):
    (peak,) = measure(0.5 + tone(30, phase, 4096)).peaks
    assert peak[:2] == pytest.approx((30, 0), abs=0.1)


@pytest.mark.parametrize("offset", [0, 0.3])
def test_silence_has_no_peaks(offset):
    assert measure(np.full(1000, offset)).peaks == ()


@given(st.floats(200, 20000), st.floats(-8, 8), st.sampled_from(["hann", "hamming", "blackman"]))
def test_a_decaying_partial_is_one_peak(hz, decay, window):
    (peak,) = measure(tone(hz, decay=decay), window=window).peaks
    assert peak.frequency_hz == pytest.approx(hz, abs=0.3)


def test_a_weak_tone_beside_a_decaying_one_stays():
    peaks = measure(tone(1000, decay=3) + 0.01 * tone(1050)).peaks
    assert [peak.frequency_hz for peak in peaks] == pytest.approx([1000, 1050], abs=RATE / 8192 / 2)


def test_close_peaks_get_a_length_that_resolves_them():
    (warning,) = measure(tone(1000) + tone(1012, np.pi / 2)).warnings
    length = int(re.search(r"length of (\d+)", warning)[1])
    assert length == pytest.approx(2.3619 * RATE / 12, rel=0.1)
    assert measure(tone(1000, 0, 16384) + tone(1012, np.pi / 2, 16384)).warnings == ()


def test_only_a_strong_peak_near_0_hz_raises_a_warning():
    assert "closer to 0 Hz" in measure(tone(1000) + tone(11)).warnings[0]
    assert measure(tone(1000) + 0.01 * tone(11)).warnings == ()


def test_noise_raises_no_warning():
    samples = tone(1000) + 0.01 * np.random.default_rng(0).normal(size=8192)
    result = frame_peaks(samples, Scene(sample_rate=RATE, length=8192).settings, 500)
    assert (len(result.clear_peaks), result.warnings) == (1, ())


def test_notes_and_default_lengths():
    assert [nearest_note(hz).name for hz in (27.5, 246.94, 277.18, 4186)] == [
        *("A0", "B3", "C#4", "C8")
    ]
    assert [default_length(hz, 20000) for hz in (8000, 44100, 192000)] == [2048, 8192, 20000]
