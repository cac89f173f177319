"""The pixels that Chromium prints, from a browser whose theme is dark."""

import numpy as np
import pypdfium2
import pytest
from driver import BRIEF_VISIT, Tab, hosted
from playwright.sync_api import expect

SMALL = "v=1&length=60&plots=spectrum&controls=length"
SCALE = 2


@pytest.fixture(scope="module")
def dark_browser(launch):
    """Playwright's own dark theme would apply to paper too, which a user's does not."""
    with launch("--blink-settings=preferredColorScheme=0", BRIEF_VISIT, whole=True) as launched:
        yield launched


def printed(page):
    """The text on the paper, and the grey levels of each picture and of the start of a title."""
    text, pictures, lines = "", [], []
    with pypdfium2.PdfDocument(page.pdf(format="A5")) as document:
        for sheet in document:
            words = sheet.get_textpage()
            text += words.get_text_range()
            grey = np.asarray(sheet.render(scale=SCALE).to_pil().convert("L"))
            images = sheet.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
            pictures += [cut(grey, image.get_bounds()) for image in images]
            if found := words.search("Spectrum", match_case=True).get_next():
                lines.append(cut(grey, words.get_charbox(found[0])))
    return " ".join(text.split()), pictures, lines


def cut(grey, bounds):
    left, bottom, right, top = (round(SCALE * edge) for edge in bounds)
    assert 0 <= left < right <= grey.shape[1]
    return grey[len(grey) - top : len(grey) - bottom, left:right]


def assert_legible(page, plot_count):
    """Each plot is dark on white: the labels of both its axes, and its curve. So is its title."""
    _, pictures, titles = printed(page)
    assert len(pictures) == plot_count
    for grey in pictures:
        height, width = grey.shape
        assert np.median(grey) > 230
        assert np.count_nonzero(grey[: -height // 5, : width // 20] < 170) > 30
        assert np.count_nonzero(grey[-height // 12 :, width // 5 :] < 170) > 30
        assert np.count_nonzero(grey[: -height // 5, width // 5 :] < 70) > 100
    assert titles
    assert all(title.min() < 90 for title in titles)


def test_a_changed_figure_of_the_guide_prints_long_after_it_was_seen(dark_browser, address):
    tab = Tab(dark_browser, address, color_scheme="null")
    page = tab.page
    with tab.context:
        page.goto(f"{address}guide.html")
        figures = page.locator("mainlobe-figure")
        changed = figures.first
        changed.scroll_into_view_if_needed()
        changed.evaluate("(figure, scene) => figure.set(scene)", f"topic=all&{SMALL}")
        expect(changed.locator(".app")).to_have_css("color-scheme", "dark")
        for later in figures.all()[1:8]:
            later.scroll_into_view_if_needed()
            expect(later).to_have_attribute("data-state", "live")
        expect(changed.locator("canvas").first).to_have_attribute("width", "0")
        page.add_style_tag(content="@media print { main > :not(#figure-1) { display: none } }")
        assert_legible(page, 1)
        expect(changed.locator("canvas")).to_have_count(2)
        expect(changed.locator(".app")).to_have_css("color-scheme", "dark")
        assert tab.problems == []


def test_a_course_page_prints_the_figures_that_were_never_seen(dark_browser, address, tmp_path):
    gap = '<div style="height: 3000px"></div>'
    figure = f'<mainlobe-figure scene="{SMALL}&theme=dark">Two tones.</mainlobe-figure>'
    head = f"""<!doctype html><link rel="icon" href="data:,">
        <style>body {{ max-width: 700px }} @media print {{ div {{ display: none }} }}</style>
        <script src="{address}figure.js"></script>"""
    (tmp_path / "index.html").write_text(head + gap + figure + gap + figure)
    with hosted(tmp_path) as origin:
        tab = Tab(dark_browser, address, origin, color_scheme="null")
        page, live = tab.page, tab.page.locator("[data-state=live]")
        with tab.context:
            page.goto(origin)
            assert printed(page)[0].count("Two tones. This figure had not loaded yet.") == 2
            expect(live).to_have_count(2)
            assert_legible(page, 2)

            # A figure that goes live has the others drawn, with no print to ask for it.
            page.evaluate(
                "(markup) => document.body.insertAdjacentHTML('afterbegin', markup)",
                figure + gap + figure,
            )
            page.evaluate("scrollTo(0, 0)")
            expect(live).to_have_count(4)
            assert_legible(page, 4)
            assert tab.problems == []


def test_the_explorer_prints_in_light_colours(tab):
    tab.follow_link(f"{SMALL}&theme=dark")
    tab.settle()
    assert_legible(tab.page, 1)
    assert tab.plot("spectrum", "view.model.background_fill_color") == "rgb(26, 33, 43)"
