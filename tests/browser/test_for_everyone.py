"""The keyboard, axe, themes, small screens, and browsers that fall short."""

from io import BytesIO

import pytest
from driver import (
    PHONE,
    Tab,
    assert_matches,
    assert_plots_drawn,
    colored_pixels,
    serious_violations,
)
from PIL import Image
from playwright.sync_api import expect

from mainlobe import Scene, analyze
from mainlobe.scene.parts import VIEWS

FOCUSED = "document.querySelector('#app > *').shadowRoot.activeElement"


def tab_to(tab, selector):
    for _ in range(80):
        tab.page.keyboard.press("Tab")
        if tab.page.evaluate(f"(selector) => {FOCUSED}?.matches(selector)", selector):
            assert tab.page.evaluate(f"getComputedStyle({FOCUSED}).outlineStyle") == "solid"
            return
    raise AssertionError(f"Tab never reaches {selector}")


def test_keyboard_alone(tab):
    keys = tab.page.keyboard
    tab_to(tab, "#tone-2-handle")
    for key in ("ArrowLeft", "ArrowLeft", "Shift+ArrowRight", "ArrowDown", "ArrowDown"):
        keys.press(key)
    tab_to(tab, "select#window")
    keys.press("ArrowDown")
    tab_to(tab, "#length-slider")
    keys.press("ArrowRight")
    tab_to(tab, "input#padding")
    keys.type("2,5")
    keys.press("Enter")
    scene = Scene(tones=[2000, (2240, -2)], window="hamming", length=122, padding=2.5)
    assert_matches(tab.get(), analyze(scene))

    tab_to(tab, "#save-spectrum summary")
    keys.press("Enter")
    tab_to(tab, "[value=csv]")
    with tab.page.expect_download():
        keys.press("Enter")
    assert tab.page.evaluate(f"{FOCUSED}.tagName") == "SUMMARY"
    tab_to(tab, "nav [value=windows]")
    keys.press("Space")
    expect(tab.page.locator("#card-window-levels")).to_be_visible(timeout=30_000)


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_opens_from_its_tab_passes_axe_and_fits_a_phone(tab, view):
    tab.set("trials=5")
    tab.page.get_by_role("navigation").get_by_role("button", name=VIEWS[view]).click()
    tab.set("topic=all")
    tab.settle()
    assert_plots_drawn(tab)
    assert all(
        tab.page.locator("[data-plot]").evaluate_all("(all) => all.map((one) => one.ariaLabel)")
    )
    for theme in ("dark", "light"):
        tab.page.emulate_media(color_scheme=theme)
        assert serious_violations(tab) == []
    tab.page.set_viewport_size(PHONE)
    tab.page.wait_for_function("document.documentElement.scrollWidth <= 390")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_with_a_lesson_a_menu_and_a_refusal(tab, theme):
    tab.set(f"lesson=menu&theme={theme}&tone=2000&tone=2050")
    tab.type("length", "many")
    tab.page.locator("#share summary").click()
    assert serious_violations(tab) == []
    tab.page.keyboard.press("Escape")


def test_plots_follow_the_system_theme_unless_the_link_says(tab):
    paper = "view.model.background_fill_color"
    tab.page.emulate_media(color_scheme="dark")
    tab.page.wait_for_function("matchMedia('(prefers-color-scheme: dark)').matches")
    tab.get()  # the page hears of the change in its next frame
    assert tab.plot("spectrum", paper) == "rgb(26, 33, 43)"
    corner = Image.open(BytesIO(tab.picture("spectrum"))).convert("RGB").crop((1, 1, 12, 12))
    assert corner.getcolors() == [(121, (26, 33, 43))]  # Bokeh's own panels are white
    assert colored_pixels(tab.picture("spectrum")) > 10_000
    tab.set("theme=light")
    assert tab.plot("spectrum", paper) == "rgb(255, 255, 255)"
    tab.page.emulate_media(color_scheme="light")


def test_without_webassembly_the_picture_comes_with_an_explanation(new_tab, address):
    tab = new_tab()
    tab.page.add_init_script("delete globalThis.WebAssembly")
    tab.open(address, "failed")
    expect(tab.page.locator("#status")).to_contain_text("no WebAssembly")
    expect(tab.page.locator("#tone-1-handle")).to_be_visible()


def test_without_memory_the_picture_comes_with_an_explanation(launch, address):
    small = launch("--js-flags=--wasm-max-mem-pages=100")
    tab = Tab(small, address).open(address, "failed")
    expect(tab.page.locator("#status")).to_contain_text("out of memory")
    expect(tab.page.locator("#tone-1-handle")).to_be_visible()
    small.close()


def test_the_keyboard_keeps_a_ring_that_leaves_a_zoomed_band(tab):
    tab.set("band=1950:2250")
    ring = tab.page.locator("#tone-2-handle")
    ring.focus()
    for _ in range(4):
        tab.page.keyboard.press("Shift+ArrowRight")
    assert tab.get()["tones"][1]["frequency_hz"] == 2400
    expect(ring).to_be_focused()
    assert tab.plot("spectrum", "view.model.x_range.end") > 2400


def test_a_dead_worker_restarts_with_the_scene_and_the_file(new_tab, address, tmp_path):
    tab = new_tab(keeps_heap=True)
    page = tab.page
    page.clock.install()
    (table := tmp_path / "log.csv").write_text("0\n1\n0\n-1\n" * 500)
    tab.open(f"{address}#topic=peaks").page.set_input_files("#file", table)
    tab.type("file-rate", "2 kHz")
    result = tab.set("tone=500&tone=640:-9&length=333&plots=waveform")

    def state_after(time):
        page.clock.fast_forward(time)
        page.clock.run_for(1000)
        return page.get_attribute("html", "data-state")

    def die_at_next_request(last_words):
        tab.settle()
        assert state_after("30") == "live"  # a second death in a row would not be restarted
        (worker,) = page.workers
        worker.evaluate(f"() => {{ onmessage = () => {{ {last_words} }} }}")
        with worker.expect_event("close"):
            page.evaluate("() => { mainlobe.get().catch(() => {}) }")

    def expect_scene_back():
        assert tab.wait_for("live").get() == result
        expect(page.locator(".card")).to_have_id("card-waveform")

    die_at_next_request("throw new Error('gone')")
    tab.wait_for("loading")
    expect_scene_back()

    die_at_next_request("close()")
    assert state_after("10") == "loading"
    expect_scene_back()

    die_at_next_request("postMessage({received: true}); close()")
    assert [state_after("10"), state_after("05")] == ["live", "loading"]
    expect_scene_back()
    tab.set("topic=peaks&plots=")
    expect(page.locator("#file-name")).to_have_text("log.csv")
    expect(page.locator(".verdict")).to_contain_text("500.00")
