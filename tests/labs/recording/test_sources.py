"""Two sources come apart. As a script, this prints the docs' figures."""

import numpy as np
import pytest

from mainlobe import sinusoidal_model

RATE = 16_000
TIME = np.arange(3 * RATE // 2) / RATE


def source(partials_hz, *, start_s=0.0, end_s=9.0, vibrato=(0, 5), tremolo=(0, 5), decay=0.0):
    """Partial k has amplitude 1/k. Vibrato and tremolo are a depth and a rate in Hz."""
    time = TIME - start_s
    warped = time + vibrato[0] * np.sin(2 * np.pi * vibrato[1] * time) / (2 * np.pi * vibrato[1])
    gate = np.clip(time / 0.01, 0, 1) * np.clip((end_s - TIME) / 0.01, 0, 1)
    gate *= 1 + tremolo[0] * np.sin(2 * np.pi * tremolo[1] * time)
    return gate * sum(
        0.2 / k * np.exp(-decay * k**0.5 * time) * np.cos(2 * np.pi * hz * warped + k)
        for k, hz in enumerate(partials_hz, start=1)
    )


def inharmonic_pair(rng):
    """Three to five partials each, and no two within 6 %."""
    while True:
        pair = [
            rng.uniform(200, 500) * np.cumprod([1, *rng.uniform(1.25, 1.9, rng.integers(2, 5))])
            for _ in range(2)
        ]
        if np.diff(np.log(np.sort(np.hstack(pair)))).min() > 0.06:
            return pair


def two_sources(kind, seed):
    rng = np.random.default_rng(seed)
    vibratos = [(rng.uniform(0.005, 0.02), rng.uniform(*hz)) for hz in ((4, 5), (5.7, 7))]
    if kind == "voices":
        low_hz, semitones = rng.uniform(150, 400), rng.integers(2, 12)
        pair = np.outer([low_hz, low_hz * 2 ** (semitones / 12)], np.arange(1, 7))
    else:
        pair = inharmonic_pair(rng)
    first, second = {
        "voices": [{"vibrato": one} for one in vibratos],
        "vibratos": [{"vibrato": one} for one in vibratos],
        "one vibrato": [{"vibrato": vibratos[0]}, {}],
        "tremolos": [{"tremolo": (0.3, hz)} for _, hz in vibratos],
        "starts": [{"decay": seed % 2}, {"decay": seed % 2, "start_s": 0.3}],
        "ends": [{}, {"end_s": 0.7}],
    }[kind]
    return source(pair[0], **first), source(pair[1], **second)


def worse_solo_db(sources):
    """How far the error lies under the source, for the source whose best solo is the worse."""
    model = sinusoidal_model(
        sum(sources) + np.random.default_rng(0).normal(0, 1e-4, len(TIME)), RATE
    )
    solos = [model.solo(number + 1) for number in range(len(model.groups))]
    errors = [min(np.sum((solo - one) ** 2) for solo in solos) / np.sum(one**2) for one in sources]
    return -10 * np.log10(max(errors))


KINDS = ("vibratos", "one vibrato", "tremolos", "starts", "ends", "voices")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_solo_holds_its_source(kind, seed):
    assert worse_solo_db(two_sources(kind, seed)) > 15


@pytest.mark.parametrize("depth", [0.003, 0.02])
def test_two_voices_a_fifth_apart_share_out_their_common_partials(depth):
    voices = [
        source(hz * np.arange(1, 9), vibrato=(depth, rate_hz))
        for hz, rate_hz in ((200, 4.6), (300, 6.2))
    ]
    assert worse_solo_db(voices) > 18


if __name__ == "__main__":
    for name in KINDS:
        found_db = np.array([worse_solo_db(two_sources(name, seed)) for seed in range(100, 130)])
        print(f"{name}: median {np.median(found_db):.0f} dB, 15 dB in {sum(found_db >= 15)}/30")
