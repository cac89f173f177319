"""The first screen and the guide, as a beginner uses them."""

import pytest
from driver import PHONE, assert_matches, assert_plots_drawn, in_sight, serious_violations
from playwright.sync_api import expect

from mainlobe import Scene, analyze


def test_the_first_screen_fits_and_its_edges_set_the_length(tab):
    tab.follow_link("theme=system")
    for name in ("slice", "spectrum", "close-up", "table"):
        assert in_sight(tab.page, f"#card-{name}")
    assert in_sight(tab.page, "#padding-slider")
    assert tab.page.evaluate("document.documentElement.scrollHeight") == 768
    assert tab.page.locator("#card-spectrum .plot").bounding_box()["height"] >= 320
    expect(tab.page.locator(".verdict")).to_contain_text("Resolved: each tone is found")
    assert serious_violations(tab) == []
    axis, (x, _) = tab.plot("slice", "view.model.x_range.end"), tab.center("#slice-end-handle")
    result = tab.drag("#slice-end-handle", -60)
    length = int(tab.page.input_value("#length"))
    assert 35 < length < 50
    assert_matches(result, analyze(Scene(length=length)))
    assert tab.plot("slice", "view.model.x_range.end") == axis
    assert tab.center("#slice-end-handle")[0] == pytest.approx(x - 60, abs=3)
    expect(tab.page.locator(".verdict")).to_contain_text("Merged: the two tones merge")

    tab.page.locator("#slice-start-handle").press("Shift+ArrowLeft")
    assert_matches(tab.get(), analyze(Scene(length=length + 20)))
    tab.drag("#tone-2-handle", 40)
    expect(tab.page.locator("#card-close-up h2")).to_have_text("Close-up of tone 2")

    tab.set("tone=2000&tone=2200&tone=2400&tone=2600&tone=2800&length=262144")
    for table in (".brief .scroll", ".further .scroll"):
        box = tab.page.locator(f"#card-table {table}")
        assert box.evaluate("(box) => box.clientWidth && box.scrollWidth <= box.clientWidth")
        assert tab.page.evaluate("document.documentElement.scrollHeight") == 768
        tab.page.locator("#more-table summary").click()


def test_the_guide_reads_with_no_script(new_tab, address):
    page = new_tab(java_script_enabled=False, viewport=PHONE).page
    page.goto(f"{address}guide.html")
    assert page.locator("mainlobe-figure:has(.plot svg)").count() >= 20
    assert page.locator("mainlobe-figure .plot").first.bounding_box()["height"] > 150
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_guide_is_live_and_leads_back_to_the_explorer(new_tab, address):
    tab = new_tab(keeps_heap=True, color_scheme="dark")
    page = tab.page
    page.goto(f"{address}guide.html#a-parabola-finds-the-top")
    figure = page.locator("figure:has([scene*='topic=parabola'])")
    figure.locator("[data-state=live]").wait_for()
    expect(page.locator("[data-live=p]")).to_have_text("0.25")
    figure.locator("#alpha-handle").press("Shift+ArrowUp")
    expect(page.locator("[data-live=alpha]").first).to_have_text("−7.0")
    expect(page.locator("[data-live=p]")).to_have_text("0.07")

    # All are measured now, since a figure may go live while the one before it is on show.
    figures = page.locator("mainlobe-figure").all()
    for one, height in [(one, one.bounding_box()["height"]) for one in figures]:
        one.scroll_into_view_if_needed()
        expect(one).to_have_attribute("data-state", "live")
        expect(one.locator(".stage .card").first).to_be_visible()
        assert one.bounding_box()["height"] == pytest.approx(height, abs=1), one.get_attribute(
            "scene"
        )
    assert len(page.workers) == 1
    assert serious_violations(tab) == []

    figure.get_by_role("link", name="Open in the explorer").click()
    tab.wait_for("live")
    expect(page.locator(".verdict")).to_contain_text("p = 0.07")
    assert_plots_drawn(tab)
    expect(page.get_by_role("link", name="Guide", exact=True)).to_have_attribute(
        "href", "guide.html"
    )

    page.go_back()
    figure.scroll_into_view_if_needed()
    expect(page.locator("[data-live=p]")).to_have_text("0.07")
    figure.get_by_role("button", name="Reset").click()
    expect(page.locator("[data-live=p]")).to_have_text("0.25")
    assert tab.problems == []
