"""`measure` on frames whose truth is known. benchmarks/measurement.py has the large samples."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, signal

from benchmarks import measurement as bench
from mainlobe import InputError, measure

RATE = 8000
TIME = np.arange(RATE) / RATE
MIDDLE = TIME - TIME.mean()


def tone(hz, phase=0.0, time=MIDDLE):
    return np.cos(2 * np.pi * hz * time + phase)


def noisy(samples, rms=0.01):
    return samples + np.random.default_rng(1).normal(0, rms, len(samples))


def ring_down(time):
    return sum(
        np.exp(-np.pi * hz / q * time) * tone(hz, q, time) for hz, q in ((440, 200), (443, 120))
    )


def assert_tones(result, expected_hz, kind="steady"):
    assert [one.kind for one in result.tones] == [kind] * len(expected_hz)
    for one, hz in zip(result.tones, expected_hz, strict=True):
        assert abs(one.frequency_hz - hz) < 4 * one.frequency_error_hz


def test_a_gearbox_comes_apart_as_in_a_fit_to_all_the_samples():
    samples = noisy(tone(1480.3, 0.3) + 0.4 * tone(1481.5, 1))
    result = measure(samples, RATE)
    assert result.verdict == "The peak at 1480 Hz is two tones, 1.2 Hz apart."
    assert result.distortion is None

    def model(_, *values):
        rows = np.reshape(values, (2, 3))
        return sum(10 ** (db / 20) * tone(hz, np.radians(deg)) for hz, db, deg in rows)

    best, covariance = optimize.curve_fit(model, TIME, samples, [1480.3, 0, 17, 1481.5, -8, 57])
    errors = np.sqrt(covariance.diagonal())
    found = np.ravel([[one.frequency_hz, one.level_db, one.phase_deg] for one in result.tones])
    assert np.all(np.abs(found - best) < errors)
    own = [[t.frequency_error_hz, t.level_error_db, t.phase_error_deg] for t in result.tones]
    assert np.ravel(own) == pytest.approx(errors, rel=0.25)


@pytest.mark.parametrize("seconds", [1, 10])
def test_a_ring_down_gives_each_mode_its_q(seconds):
    result = measure(noisy(ring_down(np.arange(seconds * RATE) / RATE), 1e-3), RATE)
    assert_tones(result, [440, 443], "decaying")
    assert [one.q for one in result.tones] == pytest.approx([200, 120], rel=0.005)
    assert "is two decaying tones, 3 Hz apart" in result.verdict


@pytest.mark.parametrize("glide", [4, -200])
def test_a_glide_is_measured(glide):
    result = measure(noisy(tone(1000 + glide * MIDDLE / 2)), RATE)
    assert_tones(result, [1000], "gliding")
    assert result.tones[0].glide_hz_per_s == pytest.approx(glide, abs=0.01)
    assert f"{'rises' if glide > 0 else 'falls'} by {abs(glide)} Hz per second" in result.verdict


@pytest.mark.parametrize("drift", [1013 + 5 * TIME, 50 * (TIME - 0.3) ** 3 + np.exp(-8 * TIME)])
def test_drift_is_no_tone_and_hides_none(drift):
    assert_tones(measure(noisy(drift + 0.002 * tone(13), 1e-3), RATE), [13])
    assert measure(noisy(drift, 1e-3), RATE).tones == ()


@pytest.mark.parametrize(
    "all_hz",
    [[1.05], [3999.3], [1000, 1001, 1002.3], 5.3 * np.arange(1, 13), [2.3, 4.6, 6.9]],
    ids=["one cycle", "near Nyquist", "three in a lobe", "a comb", "two cycles"],
)
def test_awkward_places(all_hz):
    samples = sum(tone(hz, at * at + 1) / (at + 1) for at, hz in enumerate(all_hz))
    assert_tones(measure(noisy(samples, 1e-3), RATE), all_hz)


def test_a_tone_at_nyquist_has_no_error_bars():
    result = measure(noisy(tone(4000, 0, TIME)), RATE)
    assert [(one.frequency_hz, one.level_error_db) for one in result.tones] == [(4000, None)]
    assert "half the sample rate" in result.verdict


def test_complex_tones_keep_their_sign_and_phase_across_nyquist():
    truths = [
        bench.Truth(-3999.8, 0, 30),
        bench.Truth(-3.3, -20, -100),
        bench.Truth(3999.1, -10, 170),
    ]
    result = measure(noisy(1 + sum(bench.wave(one, RATE) for one in truths), 1e-3), RATE)
    found = [(one.frequency_hz, one.level_db, one.phase_deg) for one in result.tones]
    assert np.array(found) == pytest.approx(np.array(truths)[:, :3], abs=0.05)


BAND = signal.butter(4, [1000, 1100], "band", fs=RATE, output="sos")
IRREGULAR = {
    "a band of noise": (signal.sosfilt(BAND, noisy(0 * TIME, 1)), 1050, 100),
    "a burst": ((np.abs(MIDDLE) < 0.15) * tone(1000), 1000, 6),
    "a long sweep": (signal.chirp(TIME, 500, 1, 3000), 1750, 2250),
    "wandering mains": (tone(50, np.cumsum(np.sin(13 * TIME) * np.cos(5 * TIME)) / 100), 50, 22),
}


@pytest.mark.parametrize("name", IRREGULAR)
def test_what_no_tones_explain_is_one_entry_without_error_bars(name):
    samples, center_hz, width_hz = IRREGULAR[name]
    result = measure(noisy(samples[::-1]), RATE)
    (found,) = result.tones
    assert (found.kind, found.frequency_error_hz, found.level_error_db) == ("irregular", None, None)
    assert found.frequency_hz == pytest.approx(center_hz, abs=width_hz / 5)
    assert found.width_hz == pytest.approx(width_hz, rel=0.35)
    assert found.level_db == pytest.approx(10 * np.log10(2 * np.mean(samples**2)), abs=0.5)
    assert "is irregular" in result.verdict


def test_a_weak_harmonic_of_a_wandering_tone_is_not_called_steady():
    phase = np.cumsum(np.random.default_rng(3).normal(0, 0.02, RATE))
    result = measure(noisy(tone(500, phase) + 0.01 * tone(1500, 3 * phase)), RATE)
    assert [(one.kind, one.harmonic) for one in result.tones] == [
        ("irregular", 1),
        ("irregular", 3),
    ]


def test_the_verdict_admits_a_model_that_fits_as_well():
    verdict = measure(noisy(tone(1000) + 0.5 * tone(1000.03, 1.5), 0.03), RATE).verdict
    assert re.search("one tone that decays.*two steady tones fit about equally well", verdict)
    assert "equally" not in measure(noisy(np.exp(-3 * TIME) * tone(1000)), RATE).verdict


def counted(kind, count):
    parts = [
        bench.score(kind, colour, [(7, at) for at in range(count)]) for colour in bench.COLOURS
    ]
    return {name: np.concatenate([one[name] for one in parts]) for name in parts[-1]}


def test_noise_alone_has_no_tone():
    assert counted("noise", 30)["too many"].sum() <= 1


def test_a_random_walk_is_irregular():
    assert counted("walk", 5)["irregular"].sum() >= 14


@pytest.mark.parametrize("kind", ["steady", "decaying", "gliding", "pair", "modes"])
def test_random_tones_are_found_within_their_error_bars(kind):
    counts = counted(kind, 8)
    assert min(counts["found"].sum(), counts["right kind"].sum()) >= 23
    covered = np.concatenate([one for name, one in counts.items() if "within" in name])
    assert 0.88 <= covered.mean() < 1


@pytest.mark.parametrize("kind", bench.OWN_FRAMES)
def test_knocks_phase_walks_and_mixtures_are_accounted_for(kind):
    counts = bench.score_own(kind, [(7, at) for at in range(6)])
    assert min(map(sum, counts.values())) >= 5


def test_the_shares_are_those_of_the_parts():
    band = IRREGULAR["a band of noise"][0]
    parts = {
        "tones": tone(440.3),
        "irregular": 0.5 * band / band.std(),
        "drift": 2 * MIDDLE,
        "noise": np.random.default_rng(5).normal(0, 0.1, RATE),
    }
    result = measure(samples := sum(parts.values()), RATE)
    expected = {name: part.var() / samples.var() for name, part in parts.items()}
    assert result.to_dict()["shares"] == pytest.approx(expected, rel=0.1)
    assert sum(result.shares.values()) == pytest.approx(1)
    assert [one.share for one in result.tones] == [
        result.shares["tones"],
        result.shares["irregular"],
    ]


def test_a_rest_that_is_not_noise_is_an_entry():
    smeared = np.exp(-6 * TIME - 9 * TIME**2 + 2j * np.pi * (4 * TIME - 2 * TIME**2))
    comb = sum(tone(13.1 * at, at * at) for at in range(1, 200))
    for samples in (smeared, comb, (TIME > 0.7) * noisy(0 * TIME, 1)):
        shares = measure(samples + noisy(0 * TIME, 1e-3), RATE).shares
        assert shares["tones"] + shares["irregular"] > 0.8


@pytest.mark.parametrize("rms", [1e-2, 1e-4, 0])
def test_less_noise_never_loses_a_nearly_steady_tone(rms):
    walk = np.cumsum(np.random.default_rng(2).normal(0, 0.05 / RATE**0.5, RATE))
    result = measure(noisy(tone(1000.3, walk), rms), RATE)
    assert_tones(result, [1000.3 + (walk[-1] - walk[0]) / (2 * np.pi)])
    left = walk - np.polyval(np.polyfit(TIME, walk, 1), TIME)
    assert result.tones[0].misfit == pytest.approx(left.var(), rel=0.3)


def test_a_slightly_nonlinear_mode_gets_no_neighbours():
    envelope = np.exp(-4 * TIME)
    (mode,) = measure(noisy(envelope * tone(200, 0.5 * envelope**2), 1e-3), RATE).tones
    assert (mode.kind, mode.q) == ("decaying", pytest.approx(np.pi * 200 / 4, rel=0.05))
    assert 0 < mode.misfit < 0.05


def test_a_negligible_decay_leaves_a_tone_steady():
    (found,) = measure(noisy(10 ** (-0.004 * TIME / 20) * tone(1000), 1e-5), RATE).tones
    assert (found.kind, found.decay_db_per_s) == ("steady", pytest.approx(0.004, rel=0.02))


@pytest.mark.parametrize(("before", "after"), [(0, 0), (0, 9000), (5000, 0), (7000, 3000)])
@pytest.mark.parametrize("hum", [0, 3])
def test_a_ring_down_is_the_same_wherever_it_lies(before, after, hum):
    length = before + 1000 + after
    samples = 0.5 * bench.knock(900, 30, before, length, RATE, phase=1)
    samples += hum * tone(50, time=np.arange(length) / RATE)
    *others, mode = measure(noisy(samples, 1e-3), RATE).tones
    assert [round(one.frequency_hz) for one in others] == ([50] if hum else [])
    assert (mode.frequency_hz, mode.q) == pytest.approx((900, 30), rel=0.005)
    assert mode.start_s == pytest.approx(before / RATE)
    assert mode.start_level_db == pytest.approx(-6.02, abs=0.15)
    fall_db = mode.decay_db_per_s * ((length - 1) / 2 / RATE - mode.start_s)
    assert mode.level_db == pytest.approx(mode.start_level_db - fall_db, abs=0.1)


@pytest.mark.parametrize("shift_hz", [-2500.4, 1234.5])
def test_a_shift_in_frequency_shifts_the_answers(shift_hz):
    since = TIME - 0.4
    samples = (since >= 0) * np.exp((2j * np.pi * 700 - 90) * np.abs(since))
    samples = noisy(samples + 0.1 * np.exp(2j * np.pi * 300.3 * TIME), 1e-3)
    turned = samples * np.exp(2j * np.pi * shift_hz * TIME)
    plain, shifted = measure(samples, RATE).tones, measure(turned, RATE).tones
    assert [one.start_s for one in shifted] == [one.start_s for one in plain] == [None, 0.4]
    for one, other in zip(plain, shifted, strict=True):
        assert other.frequency_hz - shift_hz == pytest.approx(one.frequency_hz, abs=0.02)
        assert other.share == pytest.approx(one.share, rel=0.01)


def test_bursts_give_their_main_frequencies_and_hide_no_steady_tone():
    is_on = (TIME % 0.2 > 0.08) & (TIME % 0.2 < 0.16)
    keys = is_on * (tone(np.where(TIME < 0.4, 697, 770)) + tone(1209))
    result = measure(noisy(keys + 0.05 * tone(150.2), 1e-3), RATE)
    assert result._source.findings.bursts == 5  # noqa: SLF001
    assert [one.kind for one in result.tones] == ["steady", "irregular", "irregular", "irregular"]
    found_hz = [one.frequency_hz for one in result.tones]
    assert found_hz == pytest.approx([150.2, 697, 770, 1209], abs=2)


@pytest.mark.parametrize(
    "wave", [signal.square, signal.sawtooth, lambda x: 1.0 * (x % (2 * np.pi) < 0.3)]
)
def test_the_edges_of_a_periodic_wave_are_no_events(wave):
    result = measure(noisy(wave(2 * np.pi * 10 * TIME[:1000] * 8 + 1)), RATE)
    lowest = result.tones[0]
    assert (lowest.kind, lowest.frequency_hz) == ("steady", pytest.approx(80, abs=0.1))


@pytest.mark.parametrize("at", [0, 3, 200, 4000, 7990, 7999])
def test_an_outlier_changes_no_tone(at):
    samples = noisy(tone(1000.3), 1e-3)
    samples[at] += 5
    result = measure(samples, RATE)
    assert_tones(result, [1000.3])
    assert result.tones[0].glide_hz_per_s == result.tones[0].decay_db_per_s == 0


@settings(max_examples=15)
@given(st.floats(-90, 90), st.sampled_from([1e-9, 1, 1e12]), st.integers(16, 300), st.booleans())
def test_the_units_do_not_matter(power, rate, length, is_complex):
    wave = np.exp(2j * np.pi * 0.21 * np.arange(length))
    samples = noisy(wave if is_complex else wave.real, 1e-3)
    (plain,), (scaled,) = measure(samples, 1).tones, measure(10**power * samples, rate).tones
    assert scaled.frequency_hz / rate == pytest.approx(plain.frequency_hz, abs=1e-6)
    assert scaled.level_db == pytest.approx(plain.level_db + 20 * power, abs=1e-3)


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([0, 0, 1, -1, 0.3, 1e-9, 1e9]), min_size=16, max_size=70),
    st.booleans(),
)
def test_any_samples_give_strict_json_and_a_plot(values, is_complex):
    result = measure(np.array(values) * (1j if is_complex else 1), 1)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["length"] == len(values)
    assert "nan" not in replace(result).plot().svg


def test_the_noise_density_is_that_of_the_noise():
    expected_db = 10 * np.log10(0.01**2 / (RATE / 2))
    assert measure(noisy(tone(1000.3)), RATE).noise_density_db == pytest.approx(
        expected_db, abs=0.4
    )
    assert measure(np.full(99, 7.1), 1).noise_density_db is None


def test_sinad_is_that_of_matlabs_example():
    count = np.arange(160)
    figures = measure(np.cos(np.pi * count / 4) + 0.025 * np.sin(np.pi * count / 2), 1).distortion
    assert (figures.sinad_db, -figures.thd_db, figures.sfdr_db) == pytest.approx(
        [32.0412] * 3, abs=1e-4
    )
    assert figures.enob is None


def test_distortion_counts_aliased_harmonics_and_not_spurs():
    parts = {1013.7: 1, 2027.4: 1e-3, 5068.5: 3e-4, 333.3: 2e-3}
    samples = noisy(sum(2 * size * tone(hz) for hz, size in parts.items()), 2e-4)
    result = measure(samples, RATE, full_scale=4)
    assert [one.harmonic for one in result.tones] == [None, 1, 2, 5]
    assert result.tones[1].level_db == pytest.approx(-6.02, abs=0.01)
    harmonics, rest = 1e-3**2 + 3e-4**2, 2e-3**2 + 2e-4**2 / 2
    expected = -10 * np.log10([harmonics + rest, rest, 1 / harmonics, 2e-3**2])
    assert result.distortion[:4] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("amplitude", [0.99, 0.3])
@pytest.mark.parametrize("is_complex", [False, True])
def test_an_ideal_converter_has_all_its_bits(amplitude, is_complex):
    wave = amplitude * 2048 * np.exp(2j * np.pi * 1013.713 * TIME)
    result = measure(np.rint(wave if is_complex else wave.real), RATE, full_scale=2048)
    assert (result.distortion.enob, result.warnings) == (pytest.approx(12, abs=0.03), ())


@pytest.mark.parametrize(
    "rounded", [lambda x: np.rint(16384 * x), np.float32, lambda x: x.round(6)]
)
def test_rounding_without_noise_makes_no_tones(rounded):
    assert_tones(measure(rounded(tone(440)), RATE), [440])


def test_clipping_and_the_limit_on_peaks_are_named():
    (warning,) = measure(np.clip(noisy(tone(101.3)), -0.95, 0.95), RATE).warnings
    assert "clipped" in warning
    result = measure(noisy(sum(tone(50.1 * at, at * at) for at in range(1, 70))), RATE)
    kinds = [one.kind for one in result.tones]
    assert (kinds.count("steady"), "may be more" in result.warnings[0]) == (64, True)
    assert (len(kinds), result.shares["irregular"]) == (65, pytest.approx(5 / 69, rel=0.2))


@pytest.mark.parametrize(
    ("samples", "words"),
    [(np.ones(15), "16 or more"), (np.ones((2, 99)), "1-D"), (np.ones(2**22 + 1, "i1"), "a part")],
)
def test_bad_samples_are_refused(samples, words):
    with pytest.raises(InputError, match=words):
        measure(samples, 1)


def test_the_plot_shows_each_lobe_and_a_residual_at_the_noise():
    from mainlobe.plotting.measurement import model_plot

    model = measure(noisy(tone(1480.3) + 0.4 * tone(1481.5, 1)), RATE)._source  # noqa: SLF001
    series = {one.name: one for one in model_plot(model).series}
    for name, hz, db in (("tone 1", 1480.3, 0), ("tone 2", 1481.5, -7.96)):
        top = np.argmax(series[name].y)
        assert (series[name].x[top], series[name].y[top]) == pytest.approx((hz, db), abs=0.05)
    windowed = (tone(1480.3) + 0.4 * tone(1481.5, 1)) * signal.get_window("hann", RATE)
    along = np.exp(-2j * np.pi * np.outer(series["spectrum"].x[::40], TIME)) @ windowed
    assert 10 ** (series["spectrum"].y[::40] / 20) == pytest.approx(np.abs(along) / 2000, abs=1e-3)
    assert series["residual"].y.max() < -60


def test_a_dropout_is_an_entry_though_its_edges_are_no_steeper_than_the_noise():
    samples = signal.lfilter([1], [1, -1.8, 0.82], np.random.default_rng(0).normal(0, 0.001, RATE))
    samples[1200:1700] = -1
    assert measure(samples, RATE).shares["irregular"] > 0.8


def test_what_is_left_in_two_places_is_not_put_between_them():
    bursts = sum(tone(hz) * (abs(TIME - 0.3) < 0.02) for hz in (500, 3000))
    result = measure(noisy(bursts + 0.1 * tone(90)), RATE)
    assert [round(one.frequency_hz, -2) for one in result.tones] == [100, 500, 3000]


def test_a_drift_cancels_no_tone_and_close_modes_get_their_time():
    for colour, at in (("pink", 107), ("white", 58), ("white", 83), ("brown", 20)):
        counts = bench.score("modes", colour, [(77, at)])
        assert (counts["found"], counts["too many"]) == ([True], [False])


@pytest.mark.parametrize(("name", "rest"), [("drift", 30 * TIME), ("noise", noisy(0 * TIME, 2))])
def test_the_verdict_says_where_most_of_the_power_is(name, rest):
    share = round(100 * np.var(rest) / (np.var(rest) + 0.5))
    assert f"({share} %) is {name}." in measure(noisy(tone(1000) + rest), RATE).verdict


@pytest.mark.parametrize("method", ["linear", "logarithmic"])
def test_a_sweep_across_the_band_is_not_noise(method):
    result = measure(noisy(signal.chirp(TIME, 20, 1, 3900, method)), RATE)
    assert result.shares["noise"] < 0.1


def test_a_ring_down_about_a_new_level_keeps_its_start_and_its_share():
    ring = -bench.knock(500, 8, 1200, RATE, RATE, np.pi / 2)
    samples = noisy(ring + (TIME >= 0.15), 0.002)
    (mode,) = (result := measure(samples, RATE)).tones
    assert (mode.start_s, mode.q) == pytest.approx((0.15, 8), rel=0.02)
    assert mode.share == pytest.approx(np.var(ring) / np.var(samples), rel=0.1)
    assert result.shares["drift"] > 0.95


def test_clicks_are_counted_but_the_edges_of_a_wave_are_not():
    samples = noisy(tone(997))
    samples[[700, 4100, 7000]] += 1
    assert "3 clicks or bad samples" in measure(samples, RATE).verdict
    assert "click" not in measure(noisy(signal.square(2 * np.pi * 5.3 * TIME)), RATE).verdict


@pytest.mark.parametrize("start", [0, 7800])
def test_the_plot_shows_a_ring_down_at_either_end(start):
    samples = noisy(bench.knock(440, 30, start, RATE, RATE), 0.002)
    model = measure(samples, RATE)._source  # noqa: SLF001
    (_, spectrum_db), (_, residual_db) = model.curves(430, 450)
    assert spectrum_db.max() > residual_db.max() + 20


def test_mixtures_that_hide_a_knock_or_a_slow_pulse_lose_no_part():
    seeds = [(303, 14), (303, 81), (404, 173)]
    assert all(bench.score_own("mixture", seeds)["none lost"])
