from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mainlobe import InputError, Scene, Tone
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS
from mainlobe.scene.link import State
from mainlobe.scene.text import join_link, split_link

FRAGMENT = "tone=440:-6&fft-size=512"


def apply_pairs(scene, pairs):
    return State(scene).with_pairs(pairs).scene


@pytest.mark.parametrize(
    "link",
    [
        FRAGMENT,
        f" #{FRAGMENT}&\n",
        f"index.html#{FRAGMENT}",
        f"index.html?{FRAGMENT}",
        f"https://example.org/dsp/?course=1#{FRAGMENT}",
        f"https://example.org/dsp/%23{FRAGMENT}",
        "#" + quote(FRAGMENT, safe=""),
        "TONE=440%3a-6&FFT_Size=512",
        "tone=440:-6&amp;amp;fft-size=512",
        "tone=440:-6&#038;fft-size=512",
        f"#{FRAGMENT}?utm_source=mail&fbclid=abc",
    ],
)
def test_links_survive_mail_and_editors(link):
    assert split_link(link) == [("tone", "440:-6"), ("fft-size", "512")]


@pytest.mark.parametrize("link", ["", "#", "index.html", "https://example.org/dsp/"])
def test_an_empty_link_is_the_default_scene(link):
    assert Scene.from_text(link) == Scene()


@pytest.mark.parametrize(
    ("link", "key", "cause"),
    [
        ("tone=%E2%88", "link", "damaged"),
        ("=440", "link", "damaged"),
        ("tone=440&" * 900, "link", "8100 characters.*8000"),
        ("lenght=80", "lenght", "Did you mean 'length'"),
        ("length=", "length", "missing"),
        ("tone=44,100", "tone", "ambiguous"),
    ],
)
def test_bad_links(link, key, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Scene.from_text(link)
    assert refusal.value.key == key


def test_pairs_apply_over_a_scene_in_any_order():
    before = Scene(window="hamming", snr=20)
    pairs = split_link("tone=−10+kHz&sample-rate=48000&complex&snr=off")
    expected = Scene(tones=[-10_000], sample_rate=48_000, complex=True, window="hamming")
    assert apply_pairs(before, pairs) == apply_pairs(before, pairs[::-1]) == expected


def test_the_later_of_padding_and_fft_size_wins():
    assert Scene.from_text("fft-size=8&padding=2").fft_length == 240
    assert Scene.from_text("padding=2&fft-size=512").fft_length == 512


def test_the_text_is_readable_and_spells_out_the_defaults():
    assert Scene(tones=[2000, (2200, -6, 90)], window="kaiser:8.6").to_text() == (
        "tone=2000&tone=2200:-6:90&sample-rate=8000&window=kaiser:8.6&length=120&padding=4"
        "&complex=false&phase-origin=center&sampling=midpoint&estimator=qifft"
        "&phase-interpolation=linear&snr=off&noise=white&seed=0"
    )


scenes = st.builds(
    Scene,
    tones=st.lists(
        st.builds(Tone, st.floats(0, 4000), st.floats(-200, 200), st.floats(-720, 720)),
        min_size=1,
        max_size=16,
    ),
    sample_rate=st.floats(8000, 1e12),
    window=st.sampled_from(list(WINDOWS)),
    length=st.integers(16, 4096),
    padding=st.floats(1, 64),
    complex=st.booleans(),
    phase_origin=st.sampled_from(["center", "start"]),
    sampling=st.sampled_from(SAMPLINGS),
    estimator=st.sampled_from(list(ESTIMATORS)),
    snr=st.none() | st.floats(-100, 300),
    noise=st.sampled_from(["white", "low", "high", "band"]),
    phase_interpolation=st.sampled_from(["linear", "quadratic", "real-imaginary"]),
    seed=st.integers(0, 10**15),
)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(scenes, scenes)
def test_a_link_restores_its_scene_over_any_other(scene, other):
    for sent in (scene, scene.replace(fft_size=5000)):
        assert apply_pairs(other, split_link(sent.to_text())) == sent


@settings(derandomize=True, deadline=None)
@given(st.text("a &#?=%+/;<>é3D").map(str.strip))
def test_any_value_survives_a_link(value):
    assert split_link(join_link([("title", value)])) == [("title", value)]
