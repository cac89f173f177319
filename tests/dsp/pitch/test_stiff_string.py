"""The fit of the stiff-string law, against SciPy and against its own scatter."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from mainlobe.dsp.pitch.stiff_string import fit_string

NUMBER = np.arange(1, 21)
ERROR_HZ = 0.02 * NUMBER**0.5


def law(k, f0, b):
    return k * f0 * np.sqrt(1 + b * k**2)


def measured(seed):
    return law(NUMBER, 220, 4e-4) + np.random.default_rng(seed).normal(0, ERROR_HZ)


def test_values_and_errors_match_scipy():
    fit = fit_string(NUMBER, measured(0), ERROR_HZ)
    values, covariance = curve_fit(law, NUMBER, measured(0), (200, 1e-4), ERROR_HZ)
    assert [fit.fundamental_hz, fit.inharmonicity] == pytest.approx(values, rel=1e-5)
    errors = [fit.fundamental_error_hz, fit.inharmonicity_error]
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.01)


def test_the_band_is_the_scatter_of_the_curve():
    fits = [fit_string(NUMBER, measured(seed), ERROR_HZ) for seed in range(300)]
    cents = [1200 * np.log2(law(NUMBER, fit.fundamental_hz, fit.inharmonicity)) for fit in fits]
    bands = [fit.curve_cents(NUMBER)[1] for fit in fits]
    assert np.mean(bands, axis=0) == pytest.approx(np.std(cents, axis=0), rel=0.15)


def test_a_third_of_the_partials_may_stray():
    is_stray = NUMBER % 3 == 0
    fit = fit_string(NUMBER, measured(0) - NUMBER * is_stray, ERROR_HZ)
    assert (fit.is_used == ~is_stray).all()
    assert fit.inharmonicity == pytest.approx(4e-4, rel=0.01)
