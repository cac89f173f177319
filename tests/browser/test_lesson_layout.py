"""How a lesson's head, terms, tables and formulas are laid out under the page's styles."""

import pytest

from mainlobe.lessons.markdown import render
from mainlobe.ui.host.assets import page_styles
from mainlobe.ui.kit.terms import with_terms

CONTENT_EDGES = """(cells) => cells.map((cell) => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    const {left, right} = range.getBoundingClientRect();
    return [left, right];
})"""


@pytest.fixture
def edges(browser):
    """Gives the left and right edge of what each cell of a text holds."""
    with browser.new_page() as page:

        def measure(text):
            markup = f'<div class="lesson"><div class="prose">{render(text).html}</div></div>'
            page.set_content(f"<!doctype html><style>{page_styles()}</style>{markup}")
            return page.locator("th, td, mtd").evaluate_all(CONTENT_EDGES)

        yield measure


def test_headings_line_up_with_their_columns(edges):
    cells = edges("| A | B | C |\n|---|---|--:|\n| Rectangular | two bins | −13.26 |")
    for column, side in enumerate((0, 0, 1)):
        assert cells[column][side] == pytest.approx(cells[column + 3][side], abs=1)


def test_aligned_rows_meet_at_their_signs(edges):
    a, equals_b, long, equals_long = edges(r"\begin{aligned} a &= b \\ xyz &= c + d \end{aligned}")
    assert a[1] == pytest.approx(long[1], abs=1)
    assert equals_b[0] == pytest.approx(equals_long[0], abs=1)


def test_a_question_mark_stays_with_the_term_before_it(browser):
    text = with_terms("What happened to the side lobes?")
    lines = "".join(f'<p style="width:{width}px">{text}</p>' for width in range(100, 300))
    with browser.new_page() as page:
        page.set_content(f"<!doctype html><style>{page_styles()}</style>{lines}")
        below = page.locator("p").evaluate_all(
            "(all) => all.map((p) => p.getBoundingClientRect().bottom"
            " - p.querySelector('.term').getBoundingClientRect().bottom)"
        )
    assert max(below) < 5


def test_the_close_button_covers_nothing_on_a_phone(tab):
    tab.page.set_viewport_size({"width": 390, "height": 844})
    tab.follow_link("lesson=beat-the-parabola")
    for width in range(360, 480, 15):
        tab.page.set_viewport_size({"width": width, "height": 844})
        place = tab.page.locator(".lesson-place").bounding_box()
        assert place["x"] + place["width"] <= tab.page.locator("#lesson-close").bounding_box()["x"]
