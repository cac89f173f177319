"""A slider that plays, in the browser."""

from playwright.sync_api import expect


def phase(tab):
    return tab.page.input_value("#tone-2-phase-slider")


def test_play_moves_the_slider_as_one_step_of_history_until_any_input(tab):
    page, button = tab.page, tab.page.locator("#play-tone-2-phase")
    steps = "navigation.currentEntry.index"
    page.emulate_media(reduced_motion="reduce")
    try:
        tab.follow_link("topic=resolve&play=tone-2-phase")
        expect(button).to_have_attribute("aria-pressed", "false")
        assert phase(tab) == "0"
        tab.set("play=off")
        before = page.evaluate(f"navigation.entries()[{steps}].key")
        page.press("#tone-2-phase-slider", "Space")
        expect(page.locator("#tone-2-phase-slider")).not_to_have_value("0")
        expect(page.locator(".verdict")).to_have_attribute("aria-live", "off")
        address, passed = page.url, phase(tab)
        expect(page.locator("#tone-2-phase-slider")).not_to_have_value(passed)
        assert "play=tone-2-phase" in address == page.url
        page.click("input#length")
        page.wait_for_url("**sweep=tone-2-phase**")
        assert f":0:{phase(tab)}&" in page.url
        assert page.evaluate(f"navigation.entries()[{steps} - 1].key") == before
        expect(page.locator(".verdict")).to_have_attribute("aria-live", "polite")
    finally:
        page.emulate_media(reduced_motion="no-preference")
