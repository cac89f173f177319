import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.fft import next_fast_len

from mainlobe import InputError, Scene, analyze
from mainlobe.dsp.spectrum import fast_size
from mainlobe.labs.windows.planning import min_padding, plan


@given(st.integers(1, 5_000_000))
def test_fast_sizes_are_scipys(least):
    assert fast_size(least) == next_fast_len(least, real=True)


@pytest.mark.parametrize(
    ("window", "lengths"),
    [
        ("rectangular", (40, 58, 66, 80)),
        ("hann", (80, 95, 150, 160)),
        ("blackman", (120, 122, 226, 240)),
    ],
)
def test_lengths_are_the_rules_times_forty_samples(window, lengths):
    assert plan(window, 8000, 200).length == lengths


def test_the_planned_padding_keeps_its_promise():
    result = plan("rectangular", 8000, 200, max_bias=0.1)  # 0.001 bins at M = 80
    assert result.min_padding == pytest.approx(4.063, abs=0.005)

    def worst_hz(fft_size):
        scene = Scene(window="rectangular", length=80, fft_size=fft_size, complex=True)
        tones = [analyze(scene.replace(tones=1000 + hz)).tones[0] for hz in range(25)]
        return max(abs(tone.frequency_error_hz) for tone in tones)

    assert worst_hz(result.fft_size) < 0.1 < worst_hz(310)


def test_a_window_without_zeros_is_planned_for_and_says_how():
    result = plan("hann-poisson:3", 8000, 200)
    assert result.length == (None,) * 4
    assert "no zero" in result.note
    scene = Scene(window="hann-poisson:3", length=result.planned_length)
    assert analyze(scene).status == "resolved"


def test_a_bias_out_of_reach_has_no_padding():
    assert min_padding("rectangular", 1e-15).to_dict() == {"min_padding": None, "fft_size": None}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        *[({"separation": value}, "separation") for value in (0, -1, 1e-300, 0.1, 4001, "x", None)],
        *[({"max_bias": value}, "max-bias") for value in (0, float("nan"))],
        ({"separation": 0.13, "max_bias": 1e-8}, "max-bias"),
        ({"sample_rate": 0}, "sample-rate"),
        ({"window": "han"}, "window"),
        ({"sampling": "odd"}, "sampling"),
    ],
)
def test_refusals_name_the_setting(changes, key):
    with pytest.raises(InputError) as refusal:
        plan(**{"window": "hann", "sample_rate": 8000, "separation": 200} | changes)
    assert refusal.value.key == key
