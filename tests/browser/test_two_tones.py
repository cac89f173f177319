"""The opening view, driven with the mouse, a finger and the keyboard."""

import pytest
from driver import PHONE, assert_matches
from playwright.sync_api import Error, expect

from mainlobe import Scene, analyze
from mainlobe.dsp.windows.shapes import WINDOWS

X_RANGE = "[view.model.x_range.start, view.model.x_range.end]"


def test_opening_scene_matches_native_and_fits_a_laptop(tab):
    assert_matches(tab.get(), analyze(Scene()))
    for selector in (".controls", ".verdict", "#card-spectrum", "table.results"):
        box = tab.page.locator(selector).bounding_box()
        assert box["y"] + box["height"] <= 768, selector


def test_dragging_a_tone_changes_every_plot_and_the_table(tab):
    tab.settle()
    plots = ("spectrum", "close-up", "separation", "time")
    before = [tab.picture(name) for name in plots], tab.page.inner_text("table.results")
    result = tab.drag("#tone-2-handle", -110, 30)
    tab.settle()

    frequency_hz = float(tab.page.input_value("#tone-2-frequency"))
    level_db = float(tab.page.input_value("#tone-2-level"))
    assert 2060 < frequency_hz < 2100
    assert -15 < level_db < -5
    assert_matches(result, analyze(Scene(tones=[2000, (frequency_hz, level_db)])))
    assert all(tab.picture(name) != old for name, old in zip(plots, before[0], strict=True))
    assert tab.page.inner_text("table.results") != before[1]
    expect(tab.page.locator(".verdict")).to_contain_text("Merged")


def test_a_pin_follows_a_drag_is_chosen_and_is_removed(tab):
    tab.set("topic=resolve")
    tab.page.click("#pin-add")
    tab.page.select_option("#window", "blackman")
    expect(tab.page.locator(".pin.live")).to_have_text("Blackman (live)")
    tab.settle()
    assert tab.page.evaluate("document.documentElement.scrollHeight") <= 768
    tab.page.click("#panels")
    expect(tab.page.locator("#card-pin-1")).to_be_visible()
    tab.settle()
    result = tab.drag("#tone-2-handle", 40)
    frequency_hz = float(tab.page.input_value("#tone-2-frequency"))
    assert frequency_hz > 2220
    assert_matches(result["pins"][0], analyze(Scene(tones=[2000, frequency_hz])))
    tab.page.get_by_role("button", name="Hann", exact=True).press("Enter")
    expect(tab.page.locator("#window")).to_have_value("hann")
    tab.page.get_by_label("Remove the pin Blackman").click()
    assert "pins" not in tab.get()


def test_the_page_follows_during_a_drag_and_its_axes_stay(tab):
    axis = tab.plot("spectrum", X_RANGE)
    x, y = tab.center("#tone-2-handle")
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 330, y, steps=10)
    assert tab.get()["tones"][1]["frequency_hz"] > 2500
    assert tab.plot("spectrum", X_RANGE) == axis
    assert tab.center("#tone-2-handle")[0] == pytest.approx(x + 330, abs=2)
    tab.page.mouse.up()


def test_a_drag_paints_the_curves_again_but_not_the_axes(tab):
    tab.settle()
    count_paints = """["primary", "overlays"].forEach((layer) => {
        const paint = Object.getPrototypeOf(view)[`_paint_${layer}`];
        view[layer] = 0;
        view[`_paint_${layer}`] = (context) => (view[layer]++, paint.call(view, context));
    })"""
    tab.plot("spectrum", count_paints)
    x, y = tab.center("#tone-2-handle")
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    for right in (10, 20, 30):
        tab.page.mouse.move(x + right, y)
        tab.get()
    axes, curves = tab.plot("spectrum", "[view.primary, view.overlays]")
    tab.page.mouse.up()
    assert (axes, curves >= 3) == (0, True)


def test_the_newest_input_wins(tab):
    """Sixty moves made before Python can answer cost it two updates."""
    count = tab.page.evaluate("""async () => {
        const page = document.querySelector("#app > *").shadowRoot;
        const slider = page.querySelector("#tone-1-phase-slider");
        const post = Worker.prototype.postMessage;
        let edits = 0;
        Worker.prototype.postMessage = function (message, ...rest) {
            edits += message.request?.kind === "edit";
            post.call(this, message, ...rest);
        };
        for (let degrees = 1; degrees <= 60; degrees++) {
            slider.value = degrees;
            slider.dispatchEvent(new Event("input", {bubbles: true}));
        }
        await mainlobe.get();
        Worker.prototype.postMessage = post;
        return edits;
    }""")
    assert 1 <= count <= 2
    assert_matches(tab.get(), analyze(Scene(tones=[(2000, 0, 60), 2200])))


def test_window_and_length_by_their_controls(tab):
    picture = tab.picture("spectrum")
    tab.page.select_option("select#window", "kaiser")
    tab.type("window-parameter", "4,5")
    result = tab.drag("#length-slider", -30)
    length = int(tab.page.input_value("#length"))
    assert length < 100
    assert_matches(result, analyze(Scene(window="kaiser:4.5", length=length)))
    assert tab.picture("spectrum") != picture


def test_add_and_remove_tones(tab):
    tab.page.get_by_role("button", name="Add a tone").click()
    tab.page.get_by_role("button", name="Remove tone 1").click()
    assert [tone["frequency_hz"] for tone in tab.get()["tones"]] == [2200, 2400]
    expect(tab.page.locator(".handle")).to_have_count(2)


def test_zoom_and_full_band(tab):
    low, high = tab.plot("spectrum", X_RANGE)
    tab.drag("#card-spectrum .plot", 200)
    zoomed = tab.plot("spectrum", X_RANGE)
    assert low < zoomed[0] < zoomed[1] < high
    tab.page.get_by_role("button", name="Full band").click()
    tab.get()
    assert tab.plot("spectrum", X_RANGE) == [-4000, 4000]


@pytest.mark.parametrize(
    ("key", "typed", "named"),
    [
        ("tone-1-frequency", "5 kHz", "Nyquist"),
        ("tone-1-level", "NaN", "finite"),
        ("length", "44,100", "44100"),
        ("length", "<b>9</b>", "<b>9</b>"),
        ("padding", "0.5", "1 or more"),
    ],
)
def test_bad_input_is_explained_beside_its_control(tab, key, typed, named):
    assert_matches(tab.type(key, typed), analyze(Scene()))
    expect(tab.page.locator(f"#{key}-row .refusal")).to_contain_text(named)
    assert tab.page.input_value(f"#{key}") == typed


def test_set_rejects_bad_input_and_changes_nothing(tab):
    with pytest.raises(Error, match="Did you mean 'hamming'"):
        tab.set("length=80&window=haming")
    assert_matches(tab.get(), analyze(Scene()))


@pytest.mark.parametrize(
    "text",
    [
        *(f"window={name}" for name in WINDOWS),
        "tone=0&tone=4000&length=121",
        "tone=2000&tone=2000:0:180",
        "tone=-500&tone=-300:-120&complex=true&window=kaiser:18&length=501",
        "tone=2000&tone=2000.1&length=262144&padding=2",
        "snr=10&seed=3&phase-origin=start&fft-size=127",
    ],
)
def test_scenes_match_native(tab, text):
    result, native = tab.set(text), analyze(Scene.from_text(text))
    if "-120" in text:  # a millionth of the signal has six digits fewer
        assert result["peaks"] == [pytest.approx(peak.to_dict(), abs=1e-6) for peak in native.peaks]
    else:
        assert_matches(result, native)
    tab.set("band=full")
    tab.settle()


def test_a_finger_drags_a_tone_on_a_phone(tab, touch):
    tab.page.set_viewport_size(PHONE)
    tab.set("band=tones")  # by its answer, the rings have moved to their new places

    def slide(ring):
        x, y = tab.center(ring)
        for kind, left in (("Start", 0), ("Move", 20), ("Move", 50), ("End", None)):
            points = [] if left is None else [{"x": x - left, "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        return [tone["frequency_hz"] for tone in tab.get()["tones"]]

    assert 1780 < slide("#tone-1-handle")[0] < 1880
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390

    tab.set("tone=2000&tone=2060")  # the two rings now lie over each other
    first, second = slide("#tone-1-handle")
    assert (first < 1950, second) == (True, 2060)


def test_a_remedy_is_a_button_that_can_be_undone(tab):
    top = tab.page.locator("#card-spectrum").bounding_box()["y"]
    before = tab.type("length", "40")
    remedy = tab.page.get_by_role("button", name="Lengthen to")
    remedy.wait_for()
    assert tab.page.locator("#card-spectrum").bounding_box()["y"] == top
    expect(tab.page.locator(".budget[role=img]")).to_have_count(1)
    remedy.click()
    expect(tab.page.locator(".verdict")).to_contain_text("Resolved")
    expect(tab.page.get_by_role("button", name="Undo")).to_be_focused()
    tab.page.keyboard.press("Enter")
    assert tab.get() == before


@pytest.mark.parametrize("gap_ms", [0, 200])
def test_a_double_click_on_a_remedy_counts_once(tab, gap_ms):
    before = tab.set("length=40")
    tab.page.get_by_role("button", name="Lengthen to").dblclick(delay=gap_ms)
    assert tab.get()["tones"][0]["status"] == "resolved"
    tab.page.get_by_role("button", name="Undo").click()
    assert tab.get() == before
