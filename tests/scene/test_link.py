"""Stored links keep their meaning, and a damaged one opens as far as it can."""

import html
import json
import tomllib
from dataclasses import asdict
from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mainlobe import Scene, analyze
from mainlobe.scene.keys import DISPLAY_KEYS, SCENE_KEYS
from mainlobe.scene.link import State, open_link

STORED = tomllib.loads(Path(__file__).with_name("links_v1.toml").read_text(encoding="utf-8"))[
    "link"
]
MANGLES = [str, str.upper, html.escape, quote, lambda text: f"{text}&utm_source=mail&fbclid=x"]


@pytest.mark.parametrize("mangle", MANGLES)
@pytest.mark.parametrize("link", STORED)
def test_stored_links(link, mangle):
    state, problems = open_link(f"#{mangle(link['text'])}", State())
    assert problems == []
    found_hz = [peak.frequency_hz for peak in analyze(state.scene).peaks]
    assert found_hz == pytest.approx(link["peaks_hz"], abs=1e-3)
    assert json.loads(json.dumps(asdict(state.display))).items() >= link["display"].items()


@pytest.mark.parametrize("link", STORED[:3])
def test_a_shared_link_owes_nothing_to_the_opening_scene(link):
    opening = State().with_text("tone=5&sample-rate=100&snr=3&noise=band&view=bias&scale=linear")
    assert open_link(link["text"], opening) == open_link(link["text"], State())
    assert set(open_link(link["text"], opening)[0].to_text().split("&")) >= set(
        link["text"].split("&")
    )


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ("window=han%FF", "percent"),
        ("=3", "no key"),
        ("plots=spectre", "spectrum"),
        ("v=2", "newer"),
        ("sample-rate=100", "Nyquist"),
        ("fft-size=8", "less than"),
        ("lenght=5", "length"),
        ("tone=nan", "finite"),
    ],
)
def test_a_bad_part_is_named_and_the_rest_opens(bad, named):
    state, problems = open_link(f"length=80&{bad}&view=bias", State())
    assert (state.scene, state.display.view) == (Scene(length=80), "bias")
    assert len(problems) == 1
    assert named in problems[0]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([*SCENE_KEYS, *DISPLAY_KEYS]), st.text("019:,.-e%<nahn", max_size=6)
        )
    )
)
def test_whatever_opens_reads_back_the_same(pairs):
    state, _ = open_link("&".join(map("=".join, pairs)), State())
    assert open_link(state.to_text(), State()) == (state, [])


def test_python_reads_the_scene_of_a_shared_link():
    address = f"https://example.org/week/#{STORED[1]['text']}"
    assert analyze(Scene.from_text(address)).peaks[0].frequency_hz == pytest.approx(
        1987.505, abs=1e-3
    )
