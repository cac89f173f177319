"""The address, the Share menu, saved files and sound."""

import csv
import html
import json
import re
import subprocess
import sys
import wave
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from driver import assert_matches
from PIL import Image
from playwright.sync_api import expect

from mainlobe import Scene, analyze, find_peaks

SCENE = "tone=1000:-10:30&tone=1210.5:-16&window=kaiser:6&length=200"


def choose(tab, menu, item):
    tab.page.locator(f"#{menu} summary").click()
    tab.page.locator(f"#{menu}").get_by_role("button", name=item).click()


def saved(tab, menu, item):
    with tab.page.expect_download() as download:
        choose(tab, menu, item)
    return download.value.path()


def copied(tab, item):
    choose(tab, "share", item)
    expect(tab.page.locator("dialog")).to_be_visible(timeout=30_000)
    text = tab.page.input_value("dialog textarea")
    tab.page.keyboard.press("Escape")
    return text


def test_a_link_survives_mail(tab, new_tab):
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    result = tab.set(f"{SCENE}&view=bias&scale=linear")
    link = copied(tab, "Copy the link")
    expect(tab.page.locator("dialog .refusal")).to_contain_text("only on this computer")
    assert link == tab.page.url == tab.page.evaluate("navigator.clipboard.readText()")

    base, fragment = link.split("#")
    mangled = fragment.upper().replace("&", "&amp;").replace(":", "%3A") + "&utm_source=mail"
    other = new_tab().open(f"{base}?fbclid=1#{mangled}")
    assert other.get() == result
    assert other.page.url.endswith(f"#{fragment}")
    expect(other.page.locator("[aria-current]")).to_have_text("Bias")


def test_back_undoes_a_whole_drag_and_forward_redoes_it(tab):
    states = [tab.get(), tab.drag("#tone-2-handle", 80), tab.drag("#length-slider", 20)]
    for move, expected in ((-1, 1), (-1, 0), (1, 1), (1, 2)):
        tab.run("new Promise((done) => { onhashchange = done; history.go(argument) })", move)
        assert tab.get() == states[expected]


def test_a_blocked_clipboard_leaves_the_text_selected(tab):
    tab.page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(new Error()) }")
    choose(tab, "share", "Copy an iframe snippet")
    expect(tab.page.locator("dialog")).to_contain_text("blocked")
    snippet = tab.page.locator("dialog textarea").evaluate(
        "(one) => one.value.slice(one.selectionStart, one.selectionEnd)"
    )
    tab.page.keyboard.press("Escape")
    tab.page.evaluate("delete navigator.clipboard.writeText")
    assert (
        html.unescape(re.fullmatch(r'<iframe src="([^"]+)" .*</iframe>', snippet)[1])
        == f"{tab.page.url}&compact=true"
    )


@pytest.mark.parametrize(("view", "card"), [("two-tones", "spectrum"), ("bias", "map")])
def test_pictures(tab, view, card):
    tab.set(f"view={view}&plots={card}")
    tab.settle()
    with Image.open(saved(tab, f"save-{card}", "PNG")) as picture:
        assert (picture.format, picture.width) == ("PNG", 2880)
        pixels = np.asarray(picture.convert("RGB"))
    coloured = np.ptp(pixels, axis=2) > 60
    assert coloured.sum() > 5000
    drawing = ET.parse(saved(tab, f"save-{card}", "SVG")).getroot()
    assert tab.page.inner_text(f"#card-{card} h2") in "".join(drawing.itertext())
    assert "Hann window, M = 120, N = 480" in "".join(drawing.itertext())
    if card == "map":  # the third line of the heading is its colour scale
        assert len(np.unique(pixels[180][coloured[180]], axis=0)) > 50
        for end in tab.page.locator("#card-map .shades").inner_text().split():
            assert end in "".join(drawing.itertext())


def test_data_results_signal_and_script(tab):
    native = analyze(Scene.from_text(SCENE))
    tab.set(SCENE)
    rows = list(csv.DictReader(saved(tab, "save-spectrum", "CSV").read_text("utf-8").splitlines()))
    estimates = [float(row["Frequency (Hz)"]) for row in rows if row["series"] == "estimates"]
    assert estimates == pytest.approx([peak.frequency_hz for peak in native.peaks], abs=1e-9)

    results = json.loads(saved(tab, "share", "JSON").read_bytes())
    assert tab.page.url.endswith(results.pop("link"))
    assert_matches(results, native)

    with wave.open(str(saved(tab, "share", "WAV"))) as file:
        assert file.getparams()[:3] == (1, 3, 8000)
        data = file.readframes(200)
    frame = [
        int.from_bytes(data[at : at + 3], "little", signed=True) / 2**23 for at in range(0, 600, 3)
    ]
    heard = find_peaks(frame, 8000, window="kaiser:6", count=2)
    np.testing.assert_allclose(list(heard), native.peaks, atol=1e-4)

    output = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", copied(tab, "Copy as Python")]
    )
    assert repr(native.tones[1]) in output.decode()


def test_sound_plays_only_when_asked_and_neither_clicks_nor_clips(tab):
    tab.page.evaluate("""() => {
        window.played = [];
        const start = AudioBufferSourceNode.prototype.start;
        AudioBufferSourceNode.prototype.start = function () {
            played.push([this.buffer.sampleRate, [...this.buffer.getChannelData(0)]]);
            start.call(this);
        };
    }""")
    tab.set("tone=440:20&tone=444:20")
    assert tab.page.evaluate("played.length") == 0
    listen = tab.page.get_by_role("button", name="Listen")
    listen.click()
    tab.page.wait_for_function("played.length === 1")
    rate, samples = tab.page.evaluate("played[0]")
    assert 0.2 < np.abs(samples).max() < 0.5
    assert max(abs(samples[0]), abs(samples[-1])) < 1e-3
    assert find_peaks(samples, rate, padding=1, count=2).frequency_hz == pytest.approx(
        [440, 444], abs=0.02
    )
    expect(listen).to_have_attribute("aria-pressed", "false", timeout=10_000)
