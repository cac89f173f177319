"""Frames that are analysed together."""

import numpy as np
import pytest

from mainlobe import Scene, find_peaks
from mainlobe.dsp.measurement import drift
from mainlobe.dsp.peaks import uncertainty
from mainlobe.labs.recording.find_peaks import ERROR_KEYS
from mainlobe.labs.recording.following import follow
from mainlobe.labs.recording.frame_peaks import frame_peaks
from mainlobe.steps import finish


@pytest.mark.parametrize("estimator", ["qifft", "ddm"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_a_frame_has_the_same_peaks_among_others_as_alone(is_complex, estimator):
    random, time = np.random.default_rng(0), np.arange(512) / 512
    frames = np.exp(2j * np.pi * random.uniform(2, 200, (7, 1)) * time)
    frames += random.normal(0, 1e-3, frames.shape)
    frames[1] += 5 * time**2
    frames[2] = 0
    frames[3] = 1e-6 * frames[3] * np.exp(-3 * time)
    frames[4] += 3 + np.cos(15 * time)
    frames = frames if is_complex else frames.real
    settings = Scene().settings.replace(sample_rate=512, length=512, estimator=estimator)
    together = finish(follow(frames.__getitem__, list(range(7)), settings, 5, 9999, 5))
    assert [bool(one.peaks) for one in together] == [True, True, False, True, True, True, True]
    for found, frame in zip(together, frames, strict=True):
        alone = frame_peaks(frame, settings, 5, 9999)
        np.testing.assert_allclose(found.peaks, alone.peaks, rtol=1e-7)
        np.testing.assert_allclose(found.errors, alone.errors, rtol=1e-6)
        assert found.all_warnings == alone.all_warnings


@pytest.mark.parametrize("estimator", ["qifft", "least-squares"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_standard_errors_do_not_depend_on_the_other_frames(is_complex, estimator, monkeypatch):
    monkeypatch.setattr(uncertainty, "_BLOCK_SAMPLES", 3 * 512)
    random, time = np.random.default_rng(1), np.arange(512) / 512
    bins = np.array([[4.2, 8.4], [-9.3, -20.1], [100.3, 103.1], [0, 30.4], [60.2, 200.7]])
    tones = np.exp(2j * np.pi * bins[..., None] * time)
    frames = np.zeros((10, 512), complex)  # the second block is silent
    frames[[0, 1, 6, 8, 9]] = tones[:, 0] + 0.3 * tones[:, 1] + random.normal(0, 1e-3, (5, 512))
    frames = frames if is_complex else frames.real
    together = find_peaks(frames, 512, count=2, estimator=estimator)
    alone = [find_peaks(frame, 512, count=2, estimator=estimator) for frame in frames]
    assert np.isfinite(together.frequency_error_hz).sum() >= 4
    for key in (*ERROR_KEYS, "is_noise"):
        expected = np.concatenate([getattr(one, key) for one in alone])
        np.testing.assert_allclose(getattr(together, key), expected, rtol=1e-5)


def test_drift_fits_match_numpy_even_where_columns_repeat():
    random = np.random.default_rng(2)
    columns, data = random.normal(size=(4, 20, 5)), random.normal(size=(4, 20, 1))
    columns[1, :, 3] = columns[1, :, 0]
    columns[2, :, 4] = 0
    columns[3] = np.eye(20, 5) - 1e3 * np.eye(20, 5, 1)  # nearly singular, with no small pivot
    expected = [np.linalg.lstsq(*pair, rcond=1e-10)[0] for pair in zip(columns, data, strict=True)]
    np.testing.assert_allclose(drift.stacked_fits(columns, data), expected, atol=1e-10)


@pytest.mark.parametrize("length", [16, 96, 512])
def test_seeking_no_tones_in_quiet_frames_changes_no_drift(length, monkeypatch):
    random, time = np.random.default_rng(3), np.arange(length) / length
    sizes = 10 ** random.uniform(-1, 2, (2, 80, 1)) / np.sqrt(length)
    frames = random.normal(size=(80, length)) + sizes[0] * time**2
    frames += sizes[1] * np.cos(2 * np.pi * random.uniform(1, 24, (80, 1)) * time + 1)
    quick = drift.drifts(frames)
    monkeypatch.setattr(drift, "_is_quiet", lambda frames: False)
    assert any(trend.degree for trend in quick)
    for trend, full in zip(quick, drift.drifts(frames), strict=True):
        assert trend.degree == full.degree
        np.testing.assert_allclose(trend.samples, full.samples, atol=1e-9)


def test_no_tones_are_fitted_where_the_lowest_bins_hold_only_noise(monkeypatch):
    monkeypatch.setattr(drift, "stacked_fits", lambda *_: pytest.fail("A tone was fitted."))
    frames = 5 + np.cos(0.9 * np.arange(512)) + np.random.default_rng(5).normal(0, 0.01, (20, 512))
    assert [trend.degree for trend in drift.drifts(frames)] == [0] * 20


@pytest.mark.parametrize("is_complex", [False, True])
def test_only_the_frames_with_a_hidden_harmonic_are_warned_of_one(is_complex):
    random, time = np.random.default_rng(4), np.arange(512) / 512
    waves = np.exp(2j * np.pi * np.c_[[0, 200.3, 5.3, 5.3, 30.2, 5.3, 6.4]] * time)
    frames = waves + np.c_[[0, 0, 0, 1e-3, 0.5, 1e-3, 0]] * waves**2
    frames += random.normal(0, 1e-5, frames.shape)
    frames[0] = 0
    frames = frames if is_complex else frames.real
    settings = Scene().settings.replace(sample_rate=512, length=512)
    found = finish(follow(frames.__getitem__, list(range(7)), settings, 5, 9999))
    warned = [row for row, one in enumerate(found) if "Harmonics" in " ".join(one.warnings)]
    assert warned == [3, 5]
