import numpy as np
import pytest

from mainlobe import Scene
from mainlobe.errors import InputError
from mainlobe.labs.noise import monte_carlo as lab
from mainlobe.labs.noise.monte_carlo import trials

ONE = Scene(tones=[(10.3, 0, 40)], sample_rate=64, length=64, padding=5, complex=True)


def over_bound(scene, count):
    tone = trials(scene, count).tones[0]
    return tone.rmse_hz / tone.bound_hz


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("snr", [5, 10, 20, 40, 60, 80])
def test_least_squares_reaches_the_bound(snr, is_complex):
    scene = ONE.replace(snr=snr, seed=snr, complex=is_complex, estimator="least-squares")
    assert over_bound(scene, 800) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("window", "snr", "expected"),
    [
        ("rectangular", 0, 1.02),
        ("rectangular", 20, 0.99),
        ("rectangular", 40, 1.26),
        ("rectangular", 60, 7.8),
        ("hann", 20, 1.55),
    ],
)
def test_qifft_against_the_bound(window, snr, expected):
    # Bias depends on where the tone lies between two FFT samples, so average over that.
    scenes = [
        ONE.replace(tones=[10 + (step + 0.5) / 100], window=window, snr=snr, seed=step)
        for step in range(20)
    ]
    ratios = [over_bound(scene, 200) for scene in scenes]
    assert np.sqrt(np.mean(np.square(ratios))) == pytest.approx(expected, rel=0.06)


def test_outliers_take_over_below_the_threshold():
    assert over_bound(ONE.replace(window="rectangular", snr=-10), 500) > 10


@pytest.mark.parametrize("estimator", ["qifft", "least-squares"])
@pytest.mark.parametrize("noise", ["white", "low"])
def test_batches_do_not_change_the_result(estimator, noise, monkeypatch):
    scene = Scene(snr=0, estimator=estimator, noise=noise)
    expected = trials(scene, 9).errors_hz
    monkeypatch.setattr(lab, "_BATCH_SAMPLES", 1)
    assert trials(scene, 9).errors_hz == pytest.approx(expected, abs=1e-6)
    assert trials(scene.replace(seed=1), 9).errors_hz != pytest.approx(expected, abs=1e-6)


def test_a_tone_without_a_peak_counts_against_the_nearest():
    scene = Scene(tones=[2000, 2000], snr=300, estimator="least-squares")
    for tone in trials(scene, 3).to_dict()["tones"]:
        assert tone["rmse_hz"] < 1e-6
        assert tone["bound_hz"] is None


def test_the_sweep_ends_with_the_same_numbers_as_trials():
    *_, (done, sweep) = lab.snr_sweep(Scene(), ("qifft", "bin"), 150)
    expected, row = trials(Scene(snr=20, estimator="bin"), 150).tones[1], lab.SNRS_DB.index(20)
    assert done == 1
    assert sweep.rmse_hz["bin"][row, 1] == pytest.approx(expected.rmse_hz)
    assert sweep.bound_hz[row, 1] == pytest.approx(expected.bound_hz)


@pytest.mark.parametrize(
    ("scene", "count", "words"),
    [
        (Scene(), 10, "need noise"),
        (Scene(snr=0), 0, "count"),
        (Scene(snr=0), 100_001, "count"),
        (Scene(snr=0), 1.5, "count"),
        ("snr=0", 1, "Scene"),
    ],
)
def test_refusals(scene, count, words):
    with pytest.raises(InputError, match=words):
        trials(scene, count)
