"""The microphone's spectrum runs under the user's hands, and the microphone is always released."""

import io

import numpy as np
import pytest
import soundfile
from forms import TONES_HZ
from microphones import IS_RELEASED, WATCH
from playwright.sync_api import expect

from mainlobe import find_peaks

HIDE = """() => {
    Object.defineProperty(document, "hidden", {value: true, configurable: true});
    document.dispatchEvent(new Event("visibilitychange"));
    delete document.hidden;
}"""
NO_DEVICES = "void Object.defineProperty(navigator, 'mediaDevices', {configurable: true})"
BAND = "[view.model.x_range.start, view.model.x_range.end]"


@pytest.fixture(scope="module")
def live_tab(microphone_tab):
    return microphone_tab


@pytest.fixture
def live(used_tab):
    used_tab.context.grant_permissions(["microphone"])
    used_tab.page.evaluate(WATCH)
    used_tab.follow_link("v=1&topic=live&window=blackman")
    yield used_tab
    used_tab.follow_link("v=1")
    used_tab.page.evaluate("delete window.prompted; delete navigator.mediaDevices")


def start(tab):
    tab.page.click("#microphone")
    expect(tab.page.locator("#live-peaks")).to_contain_text(f"{TONES_HZ[0]:.0f} Hz")
    expect(tab.page.locator(".verdict")).to_contain_text("Live")


def expect_off(tab, why=None):
    tab.page.wait_for_function(IS_RELEASED)
    expect(tab.page.locator("#microphone")).to_have_text("● Start")
    if why:
        expect(tab.page.locator("#microphone-refusal")).to_contain_text(why)


def test_it_runs_through_a_drag_and_freezes_into_the_recording(live):
    page = live.page
    assert page.evaluate("used") == []  # the link has not turned it on
    page.dblclick("#microphone")
    expect(page.locator("#live-peaks")).to_contain_text("Two strongest peaks")
    assert page.evaluate("used.length") == 2  # one track and its context

    page.click("#save-live-spectrum summary", delay=100)
    page.wait_for_function("used[1].currentTime > 2")
    expect(page.locator("#save-live-spectrum summary")).to_be_focused()
    expect(page.locator("#save-live-spectrum")).to_have_attribute("open", "")
    assert page.evaluate("document.documentElement.scrollHeight") <= 768
    band = live.plot("live-spectrum", BAND)

    x, y = live.center("#frame-length-slider")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 100, y, steps=5)
    expect(page.locator("#live-peaks")).not_to_contain_text("Two strongest peaks")
    page.mouse.up()
    assert live.plot("live-spectrum", BAND) == band

    page.click("#microphone")
    expect(page.locator(".verdict")).to_contain_text("Frozen")
    expect_off(live)
    expect(page.locator("input#frame-length")).to_have_value("128")
    live.set("topic=peaks&frame-length=auto")
    with page.expect_download() as download:
        page.click("#save-samples")
    samples, rate = soundfile.read(io.BytesIO(download.value.path().read_bytes()))
    # A busy machine drops blocks, so most frames must be right, not all.
    peaks = find_peaks(samples[: 30 * 2048].reshape(30, -1), rate, count=1)
    assert np.median(peaks.frequency_hz) == pytest.approx(TONES_HZ[0], abs=0.1)
    assert np.median(peaks.level_db) == pytest.approx(-6, abs=0.2)
    page.click("#example")


def test_it_is_released_however_the_user_leaves(live):
    page = live.page
    start(live)
    page.evaluate(HIDE)
    expect_off(live, "hidden")
    start(live)
    page.evaluate("used.at(-2).dispatchEvent(new Event('ended'))")
    expect_off(live, "disconnected")
    for link in ("v=1&topic=peaks", "lesson=padding"):
        start(live)
        live.follow_link(link)
        page.wait_for_function(IS_RELEASED)
        live.follow_link("v=1&topic=live")
        expect(page.locator(".verdict")).to_contain_text("is off")


@pytest.mark.parametrize("way_out", ["#microphone", "nav [value=two-tones]"])
def test_a_permission_that_comes_too_late_is_not_used(live, way_out):
    live.page.evaluate("() => { window.prompted = new Promise((done) => { window.allow = done }) }")
    live.page.click("#microphone")
    expect(live.page.locator("#microphone")).to_have_text("■ Cancel")
    live.page.click(way_out)
    live.get()
    live.page.evaluate("allow()")
    live.page.wait_for_function(IS_RELEASED)


def test_a_refusal_and_an_insecure_address_are_told(live):
    live.context.clear_permissions()
    live.page.click("#microphone")
    expect(live.page.locator("#microphone-refusal")).to_contain_text("has refused")
    live.page.evaluate(NO_DEVICES)
    live.page.click("#microphone")
    expect(live.page.locator("#microphone-refusal")).to_contain_text("https")
