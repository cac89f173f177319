"""About 95 % of true values lie within two standard errors."""

import numpy as np
import pytest
from scipy.signal import lfilter

from mainlobe import find_peaks


def coverage(length=512, snr_db=20, count=500, tones=(0.21,), colour=0.0, kind=np.real, **how):
    generator = np.random.default_rng(1)
    cycles = np.add(tones, generator.uniform(0, 2 / length, (count, 1)))
    turns = generator.uniform(0, 1, cycles.shape)
    times = np.arange(length) - (length - 1) / 2 * ("phase_origin" not in how)
    clean = np.exp(2j * np.pi * (cycles[..., None] * times + turns[..., None])).sum(axis=1)
    white = generator.normal(size=(count, length, 2)) @ [1, 1j] / 2**0.5
    noise = lfilter([1], [1, -colour], white) * 10 ** (-snr_db / 20)
    peaks = find_peaks(kind(clean + noise), 1, count=len(tones), **how)
    misses = (
        (peaks.frequency_hz - cycles.ravel()) / peaks.frequency_error_hz,
        peaks.level_db / peaks.level_error_db,
        ((peaks.phase_deg - 360 * turns.ravel() + 180) % 360 - 180) / peaks.phase_error_deg,
    )
    return np.mean(np.abs(misses) < 2, axis=1)


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"snr_db": 0},
        {"snr_db": 45},
        {"length": 64},
        {"kind": np.asarray},
        {"window": "rectangular"},
        {"window": "blackman-harris", "phase_origin": "start"},
        {"padding": 1, "snr_db": 5},
        {"estimator": "jacobsen", "padding": 1},
        {"estimator": "least-squares", "length": 128, "tones": (0.2, 0.207), "count": 200},
        {"colour": 0.9, "length": 2048, "tones": (0.08, 0.4), "snr_db": 30, "count": 250},
        {"tones": np.arange(1, 20) * 0.025, "count": 40, "window": "blackman", "length": 1024},
    ],
    ids="-".join,
)
def test_two_standard_errors_cover_the_truth(case):
    assert coverage(**case) == pytest.approx(0.955, abs=0.03)


@pytest.mark.parametrize("estimator", ["qifft", "bin"])
def test_where_bias_rules_the_errors_still_cover(estimator):
    assert coverage(snr_db=80, estimator=estimator, count=100)[0] >= 0.95


def test_an_offset_has_no_standard_errors():
    found = find_peaks(5 + np.cos(np.arange(200)), 1).to_dict()
    assert [error is None for error in found["frequency_error_hz"]] == [True, False]
