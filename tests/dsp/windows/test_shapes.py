import numpy as np
import pytest
from scipy.signal import windows as scipy_windows

from mainlobe.dsp.windows.figures import measure_window
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS, Window

LENGTHS = [4, 5, 17, 64, 255]


def hann_poisson(points, alpha):
    decay = scipy_windows.exponential(points, tau=(points - 1) / (2 * alpha)) if alpha else 1
    return scipy_windows.hann(points) * decay


def heinzel(*weights):
    return lambda n, _: scipy_windows.general_cosine(n, weights) / sum(weights)


# Each gives the symmetric window of so many points.
CURVES = {
    "rectangular": lambda n, _: scipy_windows.boxcar(n),
    "bartlett": lambda n, _: scipy_windows.bartlett(n),
    "hann": lambda n, _: scipy_windows.hann(n),
    "hamming": lambda n, _: scipy_windows.hamming(n),
    "general-hamming": scipy_windows.general_hamming,
    "blackman": lambda n, _: scipy_windows.blackman(n),
    "blackman-harris-3": lambda n, _: scipy_windows.general_cosine(
        n, [0.4243801, 0.4973406, 0.0782793]
    ),
    "blackman-harris": lambda n, _: scipy_windows.blackmanharris(n),
    "nuttall": lambda n, _: scipy_windows.nuttall(n),
    "flattop": lambda n, _: scipy_windows.flattop(n),
    "hft90d": heinzel(1, 1.942604, 1.340318, 0.440811, 0.043097),
    "hft144d": heinzel(1, 1.96760033, 1.57983607, 0.81123644, 0.22583558, 0.02773848, 0.0009036),
    "tukey": scipy_windows.tukey,
    "kaiser": scipy_windows.kaiser,
    "gaussian": lambda n, sigma: scipy_windows.gaussian(n, sigma * (n - 1) / 2),
    "hann-poisson": hann_poisson,
}


def parameters(name):
    parameter = WINDOWS[name].parameter
    return [parameter.low, parameter.default, parameter.high] if parameter else [None]


def test_every_window_has_an_oracle():
    assert {*CURVES, "chebyshev", "dpss", "taylor"} == set(WINDOWS)


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("length", LENGTHS)
def test_curves_match_scipy_in_every_sampling(name, length):
    for value in parameters(name):
        expected = {
            "midpoint": CURVES[name](2 * length + 1, value)[1::2],
            "symmetric": CURVES[name](length, value),
            "periodic": CURVES[name](length + 1, value)[:-1],
        }
        for sampling in SAMPLINGS:
            samples = Window(name, length, value, sampling).samples
            np.testing.assert_allclose(samples, expected[sampling], rtol=0, atol=1e-13)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize("length", LENGTHS)
@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_chebyshev_and_dpss_match_scipy_and_ignore_sampling(length, sampling):
    for value in parameters("chebyshev"):
        samples = Window("chebyshev", length, value, sampling).samples
        np.testing.assert_allclose(samples, scipy_windows.chebwin(length, value), atol=1e-10)
    for value in [nw for nw in parameters("dpss") if nw < length / 2]:
        expected = scipy_windows.dpss(length, value)
        samples = Window("dpss", length, value, sampling).samples
        np.testing.assert_allclose(samples, expected / expected.max(), atol=1e-10)


@pytest.mark.parametrize(("level_db", "count"), [(20, 4), (30, 4), (40, 7), (100, 31)])
def test_taylor_matches_scipy_and_reaches_its_level(level_db, count):
    window = Window("taylor", 255, level_db)
    expected = scipy_windows.taylor(255, count, level_db)
    np.testing.assert_allclose(window.samples, expected, atol=1e-12)
    assert measure_window(window).side_lobe_db == pytest.approx(-level_db, abs=0.6)


# Heinzel, Rüdiger and Schilling (2002): side lobe, ENBW, and the width at -3.00 dB, which is
# 0.1 % less than that at half power.
@pytest.mark.parametrize(
    ("name", "figures"),
    [("hft90d", (-90.2, 3.8832, 3.8320)), ("hft144d", (-144.1, 4.5386, 4.4697))],
)
def test_the_flat_tops_have_their_published_figures(name, figures):
    found = measure_window(Window(name, 1000, sampling="periodic"))
    assert found.side_lobe_db == pytest.approx(figures[0], abs=0.1)
    assert (found.enbw_bins, found.half_power_bins) == pytest.approx(figures[1:], rel=1.1e-3)


# Harris (1978), table 1.
@pytest.mark.parametrize(
    ("name", "gain", "bins"), [("rectangular", 1, 1.21), ("hann", 0.5, 2), ("hamming", 0.54, 1.81)]
)
def test_coherent_gain_and_the_6_db_width(name, gain, bins):
    found = measure_window(Window(name, 512))
    assert (found.coherent_gain, found.half_amplitude_bins) == pytest.approx((gain, bins), abs=6e-3)
