import dataclasses
import itertools
import math
import pickle

import numpy as np
import pytest

from mainlobe import InputError, Scene, Tone
from mainlobe.dsp.windows.shapes import WINDOWS


def test_defaults():
    scene = Scene()
    assert scene.tones == (Tone(2000, 0, 0), Tone(2200, 0, 0))
    assert (scene.sample_rate, scene.window, scene.length) == (8000, "hann", 120)
    assert (scene.padding, scene.fft_size, scene.fft_length) == (4, None, 480)
    assert (scene.complex, scene.snr, scene.seed) == (False, None, 0)


def test_a_scene_is_a_value():
    scene = Scene(tones=[Tone(440, -6)], length=64)
    assert len({scene, Scene(tones="440:−6", length=np.int16(64)), Scene()}) == 2
    assert pickle.loads(pickle.dumps(scene)) == scene
    with pytest.raises(dataclasses.FrozenInstanceError):
        scene.length = 80


@pytest.mark.parametrize(
    "tones",
    [440, "440", Tone(440), [(440,)], [[440, 0, 0]], ["440::"], np.array([440]), np.array(440.0)],
)
def test_ways_to_write_a_tone(tones):
    (tone,) = Scene(tones=tones).tones
    assert tone == Tone(440, 0, 0)
    assert type(tone.frequency_hz) is float


@pytest.mark.parametrize(
    ("typed", "canonical"),
    [
        ("BOXCAR", "rectangular"),
        ("rect", "rectangular"),
        ("Hanning", "hann"),
        ("blackmanharris", "blackman-harris"),
        ("Blackman Harris", "blackman-harris"),
        ("chebwin:80 dB", "chebyshev:80"),
        (" kaiser : 8,6", "kaiser:8.6"),
        (("kaiser", 8.6), "kaiser:8.6"),
    ],
)
def test_window_names_become_canonical(typed, canonical):
    assert Scene(window=typed).window == canonical


@pytest.mark.parametrize("name", WINDOWS)
def test_a_default_parameter_is_written_out(name):
    assert (":" in Scene(window=name).window) == (WINDOWS[name].parameter is not None)


def test_fft_length_is_the_exact_ceiling():
    for tenths, length in itertools.product(range(10, 60), (10, 30, 100, 101, 50_000)):
        scene = Scene(padding=tenths / 10, length=length)
        assert scene.fft_length == -(-tenths * length // 10)
    for size in range(121, 400):
        assert Scene(padding=size / 120).fft_length == size


def test_padding_and_fft_size_replace_each_other():
    scene = Scene(padding=2).replace(fft_size=512).replace(length=100)
    assert (scene.padding, scene.fft_length) == (None, 512)
    assert scene.replace(padding=3).fft_size is None


def test_the_limits_themselves_are_allowed():
    scene = Scene(tones=[(0, -200), (4000, 200)] * 8, length=262_144, padding=16, snr=300)
    assert scene.fft_length == 4_194_304
    assert Scene(tones=[-8000, 8000], complex=True, length=4, fft_size=4).fft_length == 4


@pytest.mark.parametrize(
    ("fields", "key", "cause"),
    [
        ({"tones": [4000.5]}, "tone", "4000.5 Hz is above the Nyquist frequency, 4000"),
        ({"tones": [-1]}, "tone", "negative"),
        ({"tones": [8001], "complex": True}, "tone", "-8000 to 8000"),
        ({"tones": [math.nan]}, "tone", "finite"),
        ({"tones": [Tone(1, math.inf)]}, "tone", "finite"),
        ({"tones": [(1, -201)]}, "tone", "level -201"),
        ({"tones": [(1, 2, 3, 4, 5, 6)]}, "tone", "DECAY"),
        ({"tones": [1j]}, "tone", "real number"),
        ({"tones": None}, "tone", "real number"),
        ({"tones": []}, "tone", "1 to 16"),
        ({"tones": [1] * 17}, "tone", "17 tones"),
        ({"tones": itertools.count()}, "tone", "too many"),
        ({"sample_rate": 0}, "sample-rate", "out of range"),
        ({"window": "hamm1ng"}, "window", "Did you mean 'hamming'"),
        ({"window": "hann:3"}, "window", "no parameter"),
        ({"window": "kaiser:-1"}, "window", "out of range"),
        ({"window": "dpss:3", "length": 6}, "window", "at least 7"),
        ({"length": 3}, "length", "4 to 262144"),
        ({"length": 262_145}, "length", "262145"),
        ({"length": 80.5}, "length", "whole"),
        ({"length": 10**5000}, "length", "finite"),
        ({"length": True}, "length", "real number"),
        ({"padding": 0.99}, "padding", "1 or more"),
        ({"padding": 1e308}, "padding", "4194304"),
        ({"padding": 16.01, "length": 262_144}, "padding", "use 16 or less"),
        ({"fft_size": 119}, "fft-size", "less than the window length 120"),
        ({"fft_size": 4_194_305}, "fft-size", "4194304"),
        ({"fft_size": 512, "padding": 2}, "fft-size", "give one"),
        ({"complex": "maybe"}, "complex", "true or false"),
        ({"phase_origin": "centre"}, "phase-origin", "Did you mean 'center'"),
        ({"sampling": "sym"}, "sampling", "symmetric"),
        ({"estimator": "qift"}, "estimator", "Did you mean 'qifft'"),
        ({"snr": 301}, "snr", "-100 to 300"),
        ({"noise": "pink"}, "noise", "pink"),
        ({"phase_interpolation": "cubic"}, "phase-interpolation", "cubic"),
        ({"seed": -1}, "seed", "out of range"),
    ],
)
def test_refusals_name_the_key_and_the_cause(fields, key, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Scene(**fields)
    assert refusal.value.key == key
