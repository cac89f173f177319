"""`resynth` and `partials` hear the same string. As a script, this prints the docs' figures."""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

from mainlobe import find_partials
from mainlobe.cli import main

RATE = 32_000


def string(f0_hz, b, count, rng=None, rate=RATE):
    """One second. Partial k has amplitude 1/k; with `rng` it is uneven, and decays in noise."""
    k, time_s = np.arange(1, count + 1)[:, None], np.arange(rate) / rate
    hz = k * f0_hz * np.sqrt(1 + b * k**2)
    partials = 0.1 / k * (hz < 0.45 * rate) * np.cos(2 * np.pi * hz * time_s + k)
    if rng is None:
        return partials.sum(axis=0)
    partials *= rng.uniform(0.3, 1, k.shape) * np.exp(-(1 + hz / 1000) * time_s)
    return partials.sum(axis=0) + rng.normal(0, 1e-4, rate)


def random_string(seed):
    rng = np.random.default_rng(seed)
    f0_hz, b = 50 * 40 ** rng.random(), 0.02 * rng.random() ** rng.choice([1, 4])
    return f0_hz, b, string(f0_hz, b, rng.integers(4, 41), rng)


def resynth(samples, *flags, rate=RATE):
    """The groups that the command prints, and the sound that it writes."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as out:
        paths = [str(Path(folder, name)) for name in ("in.wav", "out.wav")]
        soundfile.write(paths[0], samples, rate, "FLOAT")
        assert main(["resynth", *paths, *flags, "--json"]) == 0
        return json.loads(out.getvalue())["groups"], soundfile.read(paths[1])[0]


def law(note):
    return note["fundamental_hz"], note["inharmonicity"] or 0.0  # null if no stretch shows


def close_to(f0_hz, b):
    return pytest.approx(f0_hz, rel=1e-3), pytest.approx(b, rel=0.03, abs=1e-5)


@pytest.mark.parametrize("count", [3, 5, 10])
def test_a_very_stiff_string_is_one_note_to_both(count):
    samples = string(1000, 0.01, count)
    found = law(find_partials(samples, RATE).to_dict())
    (group,), _ = resynth(samples)
    assert found == pytest.approx((1000, 0.01), rel=1e-3)
    assert law(group) == pytest.approx(found, rel=1e-3)
    assert group["share"] > 0.999


def test_a_very_stiff_string_needs_no_fundamental():
    groups, _ = resynth(string(300, 0.01, 10) - string(300, 0.01, 1))
    assert [law(group) for group in groups] == [close_to(300, 0.01)]


def test_the_two_agree_on_random_strings():
    compared = 0
    for seed in range(40):
        f0_hz, b, samples = random_string(seed)
        found = law(find_partials(samples, RATE).to_dict())
        if found == close_to(f0_hz, b):
            assert [law(group) for group in resynth(samples)[0]] == [close_to(*found)], seed
            compared += 1
    assert compared > 35


@pytest.mark.parametrize("high_hz", [830, 1280])
def test_two_tones_are_not_taken_for_a_very_stiff_string(high_hz):
    groups, _ = resynth(string(400, 0, 1) + string(high_hz, 0, 1) / 2)
    assert [law(group) for group in groups] == [close_to(400, 0), close_to(high_hz, 0)]


def ratio_db(signal, error):
    return 10 * np.log10(np.sum(signal**2) / np.sum(error**2))


def print_strings(count=100):
    errors, agreed = [], 0
    for seed in range(count):
        f0_hz, b, samples = random_string(seed)
        found = law(find_partials(samples, RATE).to_dict())
        if found == close_to(f0_hz, b):
            errors.append((abs(found[0] / f0_hz - 1), abs(found[1] - b)))
            agreed += [law(group) for group in resynth(samples)[0]] == [close_to(*found)]
    f0_error, b_error = np.max(errors, axis=0)
    print(f"{count} strings: partials is right on {len(errors)}, and resynth agrees on {agreed}")
    print(f"  worst errors of partials: {100 * f0_error:.4f} % in f0, {b_error:.1e} in B")


def print_pairs(count=60):
    rng, margins_db, failed = np.random.default_rng(0), [], []
    while len(margins_db) < count:
        semitones, counts = int(rng.integers(1, 20)), rng.integers(1, 11, 2)
        pair_hz = 100 * 8 ** rng.random() * np.array([1, 2 ** (semitones / 12)])
        all_hz = np.hstack(
            [hz * np.arange(1, n + 1) for hz, n in zip(pair_hz, counts, strict=True)]
        )
        if np.diff(np.sort(all_hz)).min() < 20:
            continue
        low = string(pair_hz[0], 0, counts[0])
        high = string(pair_hz[1], 0, counts[1]) * rng.uniform(0.5, 2)
        mix, margin_db = low + high + rng.normal(0, 1e-4, RATE), 0
        if len(resynth(mix)[0]) == 2:
            margin_db = min(
                ratio_db(other, resynth(mix, "--solo", solo)[1] - wanted)
                for solo, wanted, other in (("1", low, high), ("2", high, low))
            )
        margins_db.append(margin_db)
        failed += [semitones] * int(margin_db < 20)
    print(f"{count} pairs: the worse solo's error is a median {np.median(margins_db):.0f} dB down")
    print(f"  under 20 dB in {len(failed)}, at semitones {sorted(failed)}")


def print_tones():
    rng = np.random.default_rng(0)
    for count, f0_hz, rate in (
        (3, 440, 8000),
        (10, 220, 44_100),
        (60, 55, 48_000),
        (20, 55, 8000),
        (30, 110, 8000),
    ):
        clean = string(f0_hz, 0, count, rate=rate)
        tones = resynth(clean + rng.normal(0, clean.std() / 10, rate), rate=rate)[1]
        print(f"{count} partials of {f0_hz} Hz at {rate}: {ratio_db(clean, tones - clean):.1f} dB")
    time_s = np.arange(RATE) / RATE
    vibrato_s = np.sin(2 * np.pi * 5.5 * time_s) / (2 * np.pi * 5.5)
    for name, lead_s in {
        "rising by 200 Hz/s": time_s**2 / 4,
        "rising by 800 Hz/s": time_s**2,
        "vibrato of 1 %": 0.01 * vibrato_s,
        "vibrato of 3 %": 0.03 * vibrato_s,
    }.items():
        clean = sum(
            0.1 / k * np.cos(2 * np.pi * k * 400 * (time_s + lead_s) + k) for k in (1, 2, 3)
        )
        print(f"{name}: {ratio_db(clean, resynth(clean)[1] - clean):.1f} dB")


if __name__ == "__main__":
    print_strings()
    print_pairs()
    print_tones()
