import math

import numpy as np
import pytest

from mainlobe.dsp.windows.lobes import main_lobe, second_moment_width
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS, Window


@pytest.mark.parametrize(
    ("name", "width", "stationary_point"),
    [
        ("rectangular", 2, 1.4303),
        ("bartlett", 4, 2.0),
        ("hann", 4, 2.3619),
        ("hamming", 4, 2.2129),
        ("blackman", 6, 3.0267),
        ("blackman-harris", 8, 4.0895),
        ("nuttall", 8, 4.1058),
    ],
)
def test_k_and_k_star(name, width, stationary_point):
    lobe = main_lobe(Window(name, 512))
    assert lobe.width_bins == pytest.approx(width, abs=1e-8)
    assert lobe.stationary_point_bins == pytest.approx(stationary_point, abs=5e-5)


@pytest.mark.parametrize(
    ("alpha", "stationary_point"), [(1.5, 2.073), (2, 2.459), (2.5, 2.880), (3, 3.324)]
)
def test_kaiser(alpha, stationary_point):
    lobe = main_lobe(Window("kaiser", 512, math.pi * alpha))
    assert lobe.width_bins / 2 == pytest.approx(math.hypot(1, alpha), abs=1e-4)
    assert lobe.stationary_point_bins == pytest.approx(stationary_point, abs=5e-4)


@pytest.mark.parametrize("length", [4, 5, 16, 121, 4096, 262_144])
@pytest.mark.parametrize("attenuation_db", [20, 80, 140, 200])
def test_chebyshev_has_the_zero_and_extreme_of_its_polynomial(length, attenuation_db):
    order = length - 1
    stretch = math.cosh(math.acosh(10 ** (attenuation_db / 20)) / order)
    zero, extreme = np.arccos(np.cos(np.array([0.5, 1]) * np.pi / order) / stretch) * length / np.pi
    lobe = main_lobe(Window("chebyshev", length, attenuation_db))
    assert lobe.width_bins == pytest.approx(2 * zero, abs=1e-4)
    assert lobe.stationary_point_bins == pytest.approx(extreme, abs=1e-4)


def test_ripples_on_the_flat_top_do_not_count():
    lobe = main_lobe(Window("flattop", 512))
    assert lobe.width_bins == pytest.approx(10)
    assert 5 < lobe.stationary_point_bins < 6


@pytest.mark.parametrize(
    ("name", "value"), [("hann-poisson", 2), ("hann-poisson", 5), ("gaussian", 0.1)]
)
def test_a_lobe_without_zeros_has_no_width(name, value):
    assert main_lobe(Window(name, 511, value)).width_bins is None


@pytest.mark.parametrize("length", [32, 33, 120, 121, 128, 129])
def test_what_symmetry_forces_at_nyquist_is_not_the_main_lobe(length):
    lobe = main_lobe(Window("hann-poisson", length))
    assert (lobe.width_bins, lobe.stationary_point_bins) == (None, None)
    long_lobe = main_lobe(Window("hann-poisson", 4096))
    assert lobe.needed_bins == pytest.approx(long_lobe.needed_bins, rel=0.05)
    assert main_lobe(Window("hann-poisson", length, 0.5)).width_bins is None


@pytest.mark.parametrize("name", WINDOWS)
def test_rounding_error_does_not_move_the_lobe_of_the_longest_window(name):
    value = WINDOWS[name].parameter and WINDOWS[name].parameter.high
    short, long = (main_lobe(Window(name, length, value)) for length in (4096, 262_144))
    assert long.half_width_bins == pytest.approx(short.half_width_bins, rel=0.005)
    assert long.needed_bins == pytest.approx(short.needed_bins, rel=0.005)


def test_a_gaussian_has_the_second_moment_width_of_its_closed_form():
    sigma = 0.1
    expected = math.sqrt(2) / (math.pi * sigma)
    assert second_moment_width(Window("gaussian", 512, sigma)) == pytest.approx(expected)


@pytest.mark.parametrize("name", WINDOWS)
@pytest.mark.parametrize("length", [4, 5, 6, 7, 9, 16, 33, 120])
def test_k_is_the_first_zero_and_k_star_is_flat(name, length):
    parameter = WINDOWS[name].parameter
    values = [parameter.low, parameter.default, parameter.high] if parameter else [None]
    for value in [one for one in values if name != "dpss" or one < length / 2]:
        for sampling in SAMPLINGS:
            window = Window(name, length, value, sampling)
            lobe = main_lobe(window)
            assert 0 < lobe.half_width_bins <= length / 2 + 1e-6, window
            if sampling == "periodic":  # not symmetric, so its transform only comes near zero
                continue
            weights = window.samples / window.samples.sum()
            angles = 2 * np.pi * (np.arange(length) - (length - 1) / 2) / length
            inside = np.linspace(0, lobe.half_width_bins, 400)
            transform = np.cos(np.outer(inside, angles)) @ weights
            assert transform.min() > -1e-8, window
            if lobe.width_bins and abs(transform[-1]) > 1e-8:
                # A valley that just misses the axis counts, if it is 20 dB under the side lobes.
                outside = np.linspace(lobe.half_width_bins, length / 2, 2000)
                side_lobe = np.abs(np.cos(np.outer(outside, angles)) @ weights).max()
                assert lobe.half_width_bins == lobe.stationary_point_bins, window
                assert transform[-1] < 0.1 * side_lobe, window
            if lobe.stationary_point_bins:
                slope = np.sin(lobe.stationary_point_bins * angles) @ (angles * weights)
                assert abs(slope) < 1e-7, window
