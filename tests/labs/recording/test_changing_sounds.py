"""The sinusoidal model of sounds that start, glide and waver, and the frames that it chooses."""

import numpy as np
import pytest

from mainlobe import sinusoidal_model
from mainlobe.errors import InputError

RATE = 22_050
TIME = np.arange(RATE) / RATE


def snr_db(clean, actual):
    return 10 * np.log10(np.sum(clean**2) / np.sum((actual - clean) ** 2))


def partials(turns, count):
    return sum(0.2 / k * np.cos(2 * np.pi * k * turns + k) for k in range(1, count + 1))


def noise(length=RATE):
    return np.random.default_rng(2).standard_normal(length)


def falling_noise():
    frequency_hz = np.fft.rfftfreq(RATE, 1 / RATE)
    samples = np.fft.irfft(np.fft.rfft(noise()) / np.sqrt(1 + frequency_hz / 200))
    return samples / samples.std()


def test_ten_steady_partials_in_white_noise():
    clean = partials(220 * np.arange(44_100) / 44_100, 10)
    model = sinusoidal_model(clean + noise(44_100) * clean.std() / 10, 44_100)
    assert len(model.tracks) == 10
    assert snr_db(clean, model.tones()) > 38


def test_coloured_noise_is_left_out_behind_tones_and_tracked_alone():
    clean = partials(220 * TIME, 10)
    tones = sinusoidal_model(clean + falling_noise() * clean.std() / 10, RATE).tones()
    assert snr_db(clean, tones) > 30
    assert snr_db(falling_noise(), sinusoidal_model(falling_noise(), RATE).tones()) > 5


@pytest.mark.parametrize("start_s", [0.4123, 0.457])
@pytest.mark.parametrize(
    ("fundamental_hz", "count", "held"), [(440, 1, 0), (55, 20, 0), (440, 3, 1)]
)
def test_an_attack_starts_at_most_twenty_milliseconds_early(fundamental_hz, count, held, start_s):
    note = (
        partials(fundamental_hz * TIME, count) * np.exp(-3 * (TIME - start_s)) * (start_s <= TIME)
    )
    other = held * partials(300 * TIME, 1)
    tones = sinusoidal_model(note + other + 1e-4 * noise(), RATE).tones()
    assert np.abs(tones - other)[start_s - 0.02 > TIME].max() < 0.01 * np.abs(note).max()


@pytest.mark.parametrize("hiss", [0, 1e-3])
@pytest.mark.parametrize(("start_hz", "hz_per_s"), [(400, 200), (200, 8000), (10_000, -9000)])
def test_a_chirp_is_one_track(start_hz, hz_per_s, hiss):
    chirp = partials(start_hz * TIME + hz_per_s / 2 * TIME**2, 1)
    model = sinusoidal_model(chirp + hiss * noise(), RATE)
    assert len(model.tracks) == 1
    assert snr_db(chirp, model.tones()) > 45


def test_a_vibrato_gets_shorter_frames_than_a_chord_and_each_partial_is_one_track():
    sung = partials(400 * TIME + 12 / (2 * np.pi * 5.5) * np.sin(2 * np.pi * 5.5 * TIME), 8)
    chord = sum(partials(hz * TIME, 2) for hz in (110, 138.6, 164.8))
    voice, strings = (sinusoidal_model(samples, RATE) for samples in (sung, chord))
    assert voice.frame_length < strings.frame_length
    assert (len(voice.tracks), len(strings.tracks)) == (8, 6)
    assert snr_db(sung, voice.tones()) > 25


@pytest.mark.parametrize(("wanted", "used"), [(16, 17), (1001, 1001), (65_536, 3001)])
def test_a_frame_length_is_made_odd_and_fitted_into_the_sound(wanted, used):
    tone = partials(4000 * TIME[:4000], 1)
    model = sinusoidal_model(tone, RATE, frame_length=wanted)
    assert model.frame_length == used
    assert snr_db(tone, model.tones()) > 25


@pytest.mark.parametrize("wanted", [15, 65_537, 100.5, "long"])
def test_a_frame_length_may_be_refused(wanted):
    with pytest.raises(InputError, match="frame_length"):
        sinusoidal_model(TIME, RATE, frame_length=wanted)


@pytest.mark.parametrize("rate", [1e-9, 1, 1e12])
@pytest.mark.parametrize("length", [1, 17, 60, 3000])
def test_any_rate_and_length(rate, length):
    tone = np.cos(np.arange(length))
    tones = sinusoidal_model(tone, rate).tones()
    assert len(tones) == length
    assert length < 60 or snr_db(tone, tones) > 25
