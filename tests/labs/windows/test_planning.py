import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.fft import next_fast_len

from mainlobe import InputError, Scene, analyze
from mainlobe.dsp.spectrum import fast_size
from mainlobe.dsp.windows.shapes import WINDOWS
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


def worst_error_hz(scene, frequencies_hz, levels_db, generator):
    scene = scene.replace(
        tones=list(zip(frequencies_hz, levels_db, generator.uniform(0, 360, 2), strict=False))
    )
    result = analyze(scene)
    assert len(result.peaks) == len(frequencies_hz)
    return max(abs(tone.frequency_error_hz) for tone in result.tones)


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize(
    ("lead_db", "separation", "max_bias"), [(0, 200, 1), (20, 730, 3), (40, 90, 0.3)]
)
def test_the_verified_sizes_hold_for_both_tones(window, lead_db, separation, max_bias):
    sizes = plan(window, 8000, separation, max_bias=max_bias, level_difference=lead_db).verified
    generator = np.random.default_rng(0)
    for trial in range(24):
        scene = Scene(
            window=window, length=sizes.length, fft_size=sizes.fft_size, complex=trial % 2
        )
        low_hz, wider = (
            generator.uniform(500, 2000),
            generator.choice([1, 1, generator.uniform(1, 2)]),
        )
        levels_db = generator.permutation([0, -lead_db])
        assert (
            worst_error_hz(scene, [low_hz, low_hz + wider * separation], levels_db, generator)
            <= max_bias
        )


@pytest.mark.parametrize(("window", "lead_db"), [("hann", 0), ("hann", 40), ("rectangular", 0)])
def test_the_verified_length_is_not_wasteful(window, lead_db):
    length = plan(window, 8000, 200, level_difference=lead_db).verified.length
    scene, generator = Scene(window=window, length=round(0.6 * length)), np.random.default_rng(0)
    errors_hz = [
        worst_error_hz(scene, [1900, hz], [0, -lead_db], generator) for hz in range(2100, 2200)
    ]
    assert max(errors_hz) > 1


def test_what_cannot_be_verified_says_why():
    result = plan("rectangular", 8000, 200, level_difference=120).to_dict()
    assert result["verified"] is None
    assert "both tones" in result["note"]
    assert plan("hann", 8000, 200).to_dict()["verified"].keys() == {"length", "fft_size"}


def test_a_flat_top_is_promised_no_accuracy_that_it_lacks():
    result = plan("flattop", 8000, 200)
    assert (result.min_padding, result.fft_size) == (None, None)
    assert (
        abs(
            analyze(Scene(tones=2003, complex=True, window="flattop", length=400, fft_size=4050))
            .tones[0]
            .frequency_error_hz
        )
        > 5
    )
