"""A pitch is right, or there is none. As a script, this prints the docs' figures for vibrato."""

import itertools

import numpy as np
import pytest

from mainlobe import find_partials

RATE = 8000
TIME_S = np.arange(RATE) / RATE
KEYPAD = list(itertools.product((697, 770, 852, 941), (1209, 1336, 1477, 1633)))


def sine(hz):
    return np.sin(2 * np.pi * hz * TIME_S + hz)


def harmonics(hz, numbers):
    """`hz` is one pitch, or one for each sample."""
    phase = 2 * np.pi * np.cumsum(hz * np.ones(RATE)) / RATE
    return sum(np.sin(k * phase + k * k) / k for k in numbers if k * np.max(hz) < RATE / 2)


def sung_errors(seed):
    """For a random note with vibrato: the result, and its errors in cents, Hz and cents."""
    rng = np.random.default_rng(seed)
    f0_hz, rate_hz, cents = 80 * 12 ** rng.random(), rng.uniform(3, 9), 15 * 10 ** rng.random()
    hz = f0_hz * 2 ** (cents / 1200 * np.sin(2 * np.pi * rate_hz * TIME_S + seed))
    numbers = [[1], range(1, 4), range(1, 20), range(2, 9), range(1, 12, 2)][seed % 5]
    samples = harmonics(hz, numbers)
    samples += rng.normal(0, samples.std() * 10 ** -rng.uniform(0.5, 3), RATE)
    note = find_partials(samples, RATE)
    pitch_cents = 1200 * np.log2(note.fundamental_hz / f0_hz)
    errors = pitch_cents, note.vibrato_rate_hz - rate_hz, note.vibrato_depth_cents - cents
    return note, np.abs(errors), abs(note.fundamental_hz - f0_hz) / note.fundamental_error_hz


@pytest.mark.parametrize("seed", range(10))
def test_vibrato(seed):
    note, errors, sigmas = sung_errors(seed)
    assert np.all(errors < (5, 0.1, 3))
    assert sigmas < 3
    assert note.inharmonicity is None


def test_a_stiff_string_keeps_its_stiffness_under_vibrato():
    warped_s = TIME_S + 5e-4 * np.sin(2 * np.pi * 6 * TIME_S)
    k = np.arange(1, 11)[:, None]
    samples = np.sum(np.sin(2 * np.pi * k * 200 * np.sqrt(1 + 5e-4 * k**2) * warped_s) / k, axis=0)
    note = find_partials(samples, RATE)
    found = note.fundamental_hz, note.inharmonicity, note.vibrato_rate_hz
    assert found == pytest.approx((200, 5e-4, 6), rel=0.01)


def test_tremolo_is_no_vibrato():
    note = find_partials(sine(440) * (1 + 0.4 * sine(6)), RATE)
    assert (note.fundamental_hz, note.vibrato_rate_hz) == (pytest.approx(440, abs=0.1), None)


def test_a_glide_has_a_wide_error_bar():
    note = find_partials(harmonics(400 + 40 * TIME_S, [1, 2, 3]), RATE)
    assert note.fundamental_hz == pytest.approx(421, abs=1)
    assert note.fundamental_error_hz > 2
    assert "wanders" in note.note


@pytest.mark.parametrize("pair", [*KEYPAD, (440, 490), (350, 440), (440, 480), (440, 446)])
def test_two_tones_have_no_one_pitch(pair):
    note = find_partials(sine(pair[0]) + 0.8 * sine(pair[1]), RATE)
    assert (note.fundamental_hz, note.inharmonicity, note.partials) == (None, None, ())
    assert note.tones_hz == pytest.approx(pair, abs=0.2)


@pytest.mark.parametrize("numbers", [(2, 3), (3, 4, 5), (9, 10, 11), (1, 3), (3, 5, 7)])
def test_a_few_harmonics_have_their_pitch(numbers):
    note = find_partials(harmonics(200, numbers), RATE)
    assert note.fundamental_hz == pytest.approx(200, abs=0.01)


@pytest.mark.parametrize(
    ("numbers", "stray_hz", "gain"), [([1], 2754, 0.5), ([1], 905, 0.1), ([1, 2], 1370, 0.2)]
)
def test_a_stray_does_not_bend_the_pitch(numbers, stray_hz, gain):
    note = find_partials(harmonics(440, numbers) + gain * sine(stray_hz), RATE)
    assert (note.fundamental_hz, note.inharmonicity) == (pytest.approx(440, abs=0.01), None)
    strays_hz = [partial.frequency_hz for partial in note.partials if not partial.fitted]
    assert strays_hz == pytest.approx([stray_hz], abs=0.1)


@pytest.mark.parametrize("numbers", [[1], range(1, 7)])
@pytest.mark.parametrize(("hz", "decay_s", "onset_s"), [(70, 0.05, 0.3), (110, 0.12, 0.1)])
def test_a_thump_is_passed_over(hz, decay_s, onset_s, numbers):
    thump = sine(hz) * np.exp(-TIME_S / decay_s)
    note = find_partials(thump + 0.1 * (onset_s < TIME_S) * harmonics(233, numbers), RATE)
    assert note.fundamental_hz == pytest.approx(233, abs=0.1)


def test_a_thump_alone_keeps_its_pitch():
    note = find_partials(sine(70) * np.exp(-TIME_S / 0.15), RATE)
    assert note.fundamental_hz == pytest.approx(70, abs=0.1)


@pytest.mark.parametrize("end_s", [0.6, 1])
def test_a_slur_ends_the_frame(end_s):
    samples = harmonics(np.where((TIME_S > 0.4) & (end_s > TIME_S), 318, 300), [1, 2, 3])
    assert find_partials(samples, RATE).fundamental_hz == pytest.approx(300, abs=0.1)
    assert find_partials(samples, RATE, start=0.42).fundamental_hz == pytest.approx(318, abs=0.5)


def test_the_common_root_of_a_fifth_is_marked():
    note = find_partials(harmonics(200, range(1, 8)) + harmonics(300, range(1, 8)), RATE)
    assert "two notes, at 200 and 300 Hz" in note.note


@pytest.mark.parametrize("rate", [1e-9, 1, 1e7, 1e12])
def test_logs_and_oscilloscopes(rate):
    note = find_partials(np.sin(2 * np.pi * 440 * TIME_S + 2.4 * sine(5.5)), rate)
    found = np.array([note.fundamental_hz, note.vibrato_rate_hz]) * RATE / rate
    assert found == pytest.approx([440, 5.5], rel=2e-3)


if __name__ == "__main__":
    results = [sung_errors(seed) for seed in range(100)]
    cents, rate_hz, depth = np.max([errors for _, errors, _ in results], axis=0)
    print(f"worst: {cents:.1f} cents in f0, {rate_hz:.2f} Hz in rate, {depth:.1f} cents in depth")
    print(f"  {max(sigmas for *_, sigmas in results):.1f} standard errors")
