import numpy as np
import pytest
from scipy.signal import windows as scipy_windows

from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS, Window

LENGTHS = [4, 5, 17, 64, 255]


def hann_poisson(points, alpha):
    decay = scipy_windows.exponential(points, tau=(points - 1) / (2 * alpha)) if alpha else 1
    return scipy_windows.hann(points) * decay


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
    "kaiser": scipy_windows.kaiser,
    "gaussian": lambda n, sigma: scipy_windows.gaussian(n, sigma * (n - 1) / 2),
    "hann-poisson": hann_poisson,
}


def parameters(name):
    parameter = WINDOWS[name].parameter
    return [parameter.low, parameter.default, parameter.high] if parameter else [None]


def test_every_window_has_an_oracle():
    assert {*CURVES, "chebyshev", "dpss"} == set(WINDOWS)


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
