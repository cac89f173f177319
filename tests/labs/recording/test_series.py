"""`measure` on series of lines. benchmarks/series.py has the large sample."""

import numpy as np
import pytest
from scipy import optimize, signal

from benchmarks import series as bench
from benchmarks.measurement import noise
from mainlobe import measure
from mainlobe.dsp.measurement.harmonics import even_spacing, harmonic_numbers
from mainlobe.dsp.measurement.reading import Entry, MeasuredTone, numbered
from mainlobe.labs.recording.measure import measure_frame
from mainlobe.steps import finish

LENGTH = 512
TIME = (np.arange(LENGTH) - (LENGTH - 1) / 2) / LENGTH


def tones(sizes, time=TIME):
    return sum(size * np.cos(2 * np.pi * hz * time + hz) for hz, size in sizes.items())


def noisy(samples, rms=0.01, seed=1):
    rng = np.random.default_rng(seed)
    return samples + rms * noise(rng, "white", len(samples), np.iscomplexobj(samples))


def numbers(result):
    return [one.harmonic for one in result.tones]


def test_few_cycles_agree_with_a_fit_to_all_the_samples():
    def model(time, hz, offset, slope, *rest):
        pairs = enumerate(zip(rest[::2], rest[1::2], strict=True), 1)
        waves = (size * np.cos(2 * np.pi * at * hz * time + phase) for at, (size, phase) in pairs)
        return offset + slope * time + sum(waves)

    truth = [1.7, 2, 0.5, 1, 0.4, 0.3, -1, 0.1, 2]
    samples = noisy(model(TIME, *truth))
    best, covariance = optimize.curve_fit(model, TIME, samples, truth)
    errors, result = np.sqrt(np.diag(covariance)), measure(samples, LENGTH)
    assert numbers(result) == [1, 2, 3]
    first, _, third = result.tones
    assert first.frequency_hz == pytest.approx(best[0], abs=errors[0] / 2)
    assert first.frequency_error_hz == pytest.approx(errors[0], rel=0.2)
    assert 10 ** (third.level_db / 20) == pytest.approx(best[7], abs=errors[7] / 2)
    assert np.radians(third.phase_deg) == pytest.approx(best[8], abs=errors[8] / 2)
    assert np.radians(third.phase_error_deg) == pytest.approx(errors[8], rel=0.2)


@pytest.mark.parametrize("unit", [1, 1 + 0j])
def test_the_residual_of_a_series_on_a_slope_is_the_noise(unit):
    samples = unit * (tones({2.3: 1, 4.6: 0.3, 6.9: 0.2, 130.4: 0.5}) + TIME)
    steps = measure_frame(noisy(50 * samples, 0.5), LENGTH, LENGTH, has_full_scale=False)
    powers = np.abs(finish(steps)[1].survey.residual.values) ** 2
    assert powers[1:12].mean() < 2 * np.median(powers)


@pytest.mark.parametrize("cycles", [(1.2, 1.5), (1.5, 3)])
def test_random_series_are_found(cycles):
    passed = bench.score([(7, at) for at in range(6)], cycles)
    assert passed["and numbered"].all()
    assert passed["frequency"].mean() > 0.7


def test_a_series_lists_only_the_harmonics_that_it_has():
    result = measure(noisy(tones({2.4: 1, 7.2: 0.3, 12: 0.2, 21.1: 0.1})), LENGTH)
    assert numbers(result) == [1, 3, 5, None]


def test_unrelated_slow_tones_are_found_and_are_no_series():
    result = measure(noisy(tones({3.8: 0.6, 6.2: 0.4, 14: 1}), 0.3), LENGTH)
    assert [one.frequency_hz for one in result.tones] == pytest.approx([3.8, 6.2, 14], abs=0.15)
    assert (numbers(result), result.spacing_hz) == ([None] * 3, None)


def filtered(rng):
    sections = signal.butter(4, 12 / LENGTH, output="sos")
    return signal.sosfilt(sections, rng.normal(0, 10, 4 * LENGTH))[-LENGTH:]


@pytest.mark.parametrize(
    "curve",
    [
        lambda rng: noise(rng, "pink", LENGTH),
        lambda rng: noise(rng, "brown", LENGTH),
        filtered,
        lambda rng: np.exp(-rng.uniform(1, 20) * (TIME + 0.5)),
        lambda rng: np.exp(-((TIME / rng.uniform(0.05, 0.2)) ** 2)),
        lambda rng: np.tanh(TIME / rng.uniform(0.01, 0.1)),
    ],
    ids=["pink", "brown", "filtered", "settling", "pulse", "step"],
)
def test_a_curve_that_does_not_repeat_is_no_series(curve):
    for seed in range(2):
        result = measure(noisy(curve(np.random.default_rng(seed)), 0.003), LENGTH)
        assert not any(numbers(result))


@pytest.mark.parametrize("rms", [1e-3, 1e-6])
def test_round_frequencies_are_not_aliases_of_each_other(rms):
    samples = tones({12: 1, 12.1: 1, 12.2: 1.1}, np.arange(524) / 100)
    result = measure(noisy(samples, rms), 100)
    assert numbers(result) == [None] * 3
    assert result.to_dict()["spacing_hz"] == pytest.approx(0.1, abs=1e-3)


@pytest.mark.parametrize("error", [0.01, 0.3, 3])
def test_unrelated_lines_seldom_get_a_number_or_a_spacing(error):
    rng, errors = np.random.default_rng(0), np.full(12, error)
    sets = np.sort(rng.uniform(5, 2000, (200, 12)))
    numbered = [
        harmonic_numbers(
            one, errors, -np.abs(np.arange(len(one)) - 3.1), 4096, is_complex=False
        ).any()
        for one in sets
    ]
    assert np.mean(numbered) < 0.05
    assert np.mean([even_spacing(one, errors) is not None for one in sets]) < 0.05


def test_side_bands_have_a_spacing_and_two_tones_have_none():
    bands = {101.3 + 17.4 * at: 1 / (1 + abs(at)) for at in range(-2, 3)}
    result = measure(noisy(tones(bands | {110.9: 0.2})), LENGTH)
    assert result.spacing_hz == pytest.approx(17.4, abs=0.002)
    assert measure(noisy(tones({50.2: 1, 100.4: 1})), LENGTH).spacing_hz is None


@pytest.mark.parametrize("hz", [2.3, 31.37, -31.37, 101.3])
def test_a_cubic_converter_on_i_and_q_puts_the_third_harmonic_opposite(hz):
    wave, cubic = np.exp(2j * np.pi * hz * TIME), 0.01
    result = measure(noisy(wave + cubic * (wave.real**3 + 1j * wave.imag**3), 1e-5), LENGTH)
    (third,) = (one for one in result.tones if one.harmonic == 3)
    assert third.frequency_hz == pytest.approx((256 - 3 * hz) % 512 - 256, abs=0.01)
    expected_db = 20 * np.log10(cubic / 4 / (1 + 3 * cubic / 4))
    assert result.distortion.thd_db == pytest.approx(expected_db, abs=0.02)


def test_even_harmonics_of_i_and_q_count_on_both_sides():
    wave = np.exp(2j * np.pi * 31.37 * TIME)
    result = measure(noisy(wave + 0.01 * (wave.real**2 + 1j * wave.imag**2), 1e-5), LENGTH)
    assert numbers(result) == [2, 1, 2]
    assert result.distortion.thd_db == pytest.approx(20 * np.log10(0.01 / 2), abs=0.02)


def test_full_scale_is_taken_about_the_offset():
    samples = noisy(0.5 + tones({50.3: 0.48}), 1e-4)
    assert measure(samples, LENGTH, full_scale=0.5).warnings == ()
    assert "1.2" in measure(samples, LENGTH, full_scale=0.4).warnings[0]


def test_counts_of_zero_are_not_clipping_but_a_converter_at_both_ends_is():
    counts = np.random.default_rng(0).poisson(np.maximum(tones({20.3: 40}), 0))
    assert not any("clipped" in one for one in measure(counts, LENGTH).warnings)
    codes = np.clip(np.rint(128 + tones({20.3: 150})), 0, 255)
    count = np.sum((codes == 0) | (codes == 255))
    assert f"clipped: {count} samples" in measure(codes, LENGTH).warnings[0]


def test_faint_lines_give_no_spacing():
    traces = dict.fromkeys([60.3, 90.3, 120.3, 150.3, 180.3], 1e-3)
    assert measure(noisy(tones(traces), 1e-5), LENGTH).spacing_hz == pytest.approx(30, abs=0.01)
    assert measure(noisy(tones(traces | {217.7: 1}), 1e-5), LENGTH).spacing_hz is None


def test_a_peak_that_is_wider_than_its_frequency_has_no_harmonics():
    line = MeasuredTone(-500.0, -52, frequency_error_hz=1e-3, kind="steady")
    for width_hz, expected in ((0.1, [2, 1]), (300, [None, None])):
        entries = [
            Entry(MeasuredTone(250.0, 0, width_hz=width_hz), 0, 0, None),
            Entry(line, -52, 1, None),
        ]
        found = numbered(entries, 100_000, 1, is_complex=True)
        assert [one.tone.harmonic for one in found] == expected


def test_a_weak_fundamental_of_rough_lines_is_not_lost_among_faint_ones():
    bins = np.array([68, 232.3, 355, 464.4, 696.7, 928.8, 1161.1, 1393.3])
    errors = np.array([1.6, 0.2, 2, 0.2, 0.3, 0.35, 0.45, 0.5])
    levels_db = np.array([-47.0, -6, -40, -2, 0, -14, -16, -17])
    numbers = harmonic_numbers(bins, errors, levels_db, 22050, is_complex=False)
    assert numbers.tolist() == [0, 1, 0, 2, 3, 4, 5, 6]


def test_the_two_tops_of_a_wandering_harmonic_are_not_numbered_as_aliases():
    time = np.arange(100_000) / 400
    turns = np.cumsum(50.01 + 0.025 * np.tanh(4 * np.sin(time / 9) + 3 * np.sin(time / 3.7))) / 400
    samples = np.cos(2 * np.pi * turns) + 0.02 * np.cos(6 * np.pi * turns)
    tones = measure(samples + np.random.default_rng(0).normal(0, 1e-3, len(time)), 400).tones
    assert {one.harmonic for one in tones if one.frequency_hz > 100} <= {3, None}
    assert 3 in {one.harmonic for one in tones}


def test_a_slow_tone_whose_phase_walks_gets_no_neighbours():
    from benchmarks.measurement import score_own

    assert all(score_own("phase", [(303, at) for at in (9, 36, 43, 48)])["one tone"])
