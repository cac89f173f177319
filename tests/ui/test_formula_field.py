"""Typed windows and estimators in the page."""

import html
import re

import numpy as np
import pytest
from settling import Session
from sweep import FEW_TRIALS, SCENE_PAGES, visit

from mainlobe import Scene

HANN = "0.5 + 0.5*cos(pi*x)"
PARABOLA = "(alpha - gamma) / (2*(alpha - 2*beta + gamma))"


def field(app, key):
    markup = "".join(app.regions.values())
    return html.unescape(re.search(f'<textarea id="{key}-formula".*?>(.*?)</textarea>', markup)[1])


def text(app, region):
    return html.unescape(re.sub("<.*?>", "", app.regions[region]))


@pytest.mark.parametrize(
    ("link", "key", "formula"),
    [
        ("window=hann", "window", HANN),
        ("window=kaiser:5", "window", "i0(5*sqrt(1 - x^2)) / i0(5)"),
        ("window=chebyshev", "window", HANN),
        ("topic=planner&window=bartlett", "window", "1 - abs(x)"),
        ("topic=trade-off&compare=hann,rectangular", "compare-2", "1"),
        ("estimator=qifft", "estimator", PARABOLA),
        ("estimator=bin", "estimator", "0"),
    ],
)
def test_your_own_ends_the_menu_and_starts_with_the_present_formula(link, key, formula):
    app = Session(link)
    markup = "".join(app.regions.values())
    assert "<textarea" not in markup
    assert re.search(f'<select id="{key}".*?</select>', markup)[0].endswith(
        "Your own…</option></select>"
    )
    assert field(app.edit(key, "formula"), key) == formula
    assert field(Session(app.answer["link"]), key) == formula


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("window", "1 + x", "Window: the window is lopsided"),
        ("window", "</textarea><b>", "Window: '<' has no meaning here"),
        ("estimator", "log(alpha - beta)", "Estimator: the offset is not a number"),
    ],
)
def test_a_mistake_is_shown_in_place_and_the_last_good_plot_stays(key, typed, words):
    app = Session("v=1").edit(key, "formula")
    link, arrays = app.answer["link"], app.arrays
    app.edit(f"{key}-formula", typed)
    assert (app.answer["link"], app.arrays, field(app, key)) == (link, arrays, typed)
    assert words in text(app, "controls")
    assert "refusal" not in app.edit(f"{key}-formula", "formula:0.25").regions["controls"]
    assert getattr(app.store.scene, key) == "formula:0.25"


@pytest.mark.parametrize(
    "typed",
    [
        "formula:0.5+0.5*cos(pi*x)",
        "formula:0.5%2B0.5*cos(pi*x)",
        "formula%3A0.5+%2B+0.5+*+cos(pi*x)",
    ],
)
def test_a_plus_in_a_link_adds_unless_a_program_wrote_it_for_a_space(typed):
    assert Scene.from_text(f"window={typed}").window.replace(" ", "") == "formula:0.5+0.5*cos(pi*x)"


@pytest.mark.parametrize("page", sorted({*SCENE_PAGES}))
def test_every_page_works_with_both_typed(page):
    app = Session("v=1")
    own = f"formula:{HANN}"
    link = f"{page}&{FEW_TRIALS}&window={own}&compare={own},formula:1&estimator=formula:{PARABOLA}"
    assert not visit(app, lambda: app.ask(kind="open", text=link))
    assert (app.store.scene.window, app.store.memory.notices) == (own, ())


def test_formulas_that_are_shown_together_have_names_of_their_own():
    app = Session("topic=trade-off&compare=formula:1,hann,formula:1-x^2")
    names = [line.name for line in app.explorer.shown["window-levels"].series]
    assert names[:3] == ["Your window 1", "Hann", "Your window 3"]
    app = Session(f"window=formula:{HANN}").edit("pin-add", "").edit("window-formula", "1 - x^2")
    assert f"Your window 1: w = {HANN}" in text(app, "cards")
    assert "Your window 2 (live)" in text(app, "cards")
    assert field(app.edit("pin-live-0", ""), "window") == HANN


def test_the_bias_plot_and_the_tables_show_a_typed_estimator_beside_the_qifft():
    link = "length=80&padding=1&estimator=formula:0.1&trials=3"
    app, plain = (
        Session(f"topic=interpolation&{link}"),
        Session("topic=interpolation&length=80&padding=1"),
    )
    own, rival = app.explorer.shown["frequency-bias"].series[:2]
    assert (own.name, rival.name) == ("Your estimator", "QIFFT")
    assert own.y == pytest.approx(100 * (0.1 - own.x))
    assert np.array_equal(rival.y, plain.explorer.shown["frequency-bias"].series[0].y)
    assert "worst near offset −0.50" in text(app, "cards")
    assert re.search(
        r"at most 60\.[01] %.*QIFFT is off by at most 1\.61 %",
        text(app, "verdict").replace("\xa0", " "),
    )
    assert "Your estimator" in text(Session(f"topic=estimators&{link}").settle(), "cards")
    noisy = Session(f"topic=limit&{link}&estimators=qifft,formula:0").settle()
    names = {line.name for line in noisy.explorer.shown["rmse"].series}
    assert names >= {"QIFFT", "Your estimator 1", "Your estimator 2"}


def test_a_window_with_n_counted_from_the_middle_gets_a_word_of_warning():
    warning = "higher at its ends"
    assert warning in text(Session("window=formula:0.54+0.46*cos(2*pi*n/M)"), "controls")
    assert warning not in text(Session("window=formula:0.54-0.46*cos(2*pi*n/M)"), "controls")
    assert warning not in text(Session("window=formula:1"), "controls")


def test_an_offset_with_the_wrong_sign_gets_a_word_of_warning():
    link = "window=rectangular&padding=1&estimator=formula:"
    from_a_book = "real((left - right)/(2*middle - left - right))"
    assert "wrong sign" in text(Session(link + from_a_book), "controls")
    for formula in ("real((right - left)/(2*middle + left + right))", PARABOLA, "0", "-0.1"):
        assert "wrong sign" not in text(Session(link + formula), "controls")


def test_an_offset_that_is_too_large_gets_a_word_of_warning():
    def said(formula):
        controls = text(Session(f"padding=1&estimator=formula:{formula}"), "controls")
        return "too large" in controls, "cut off" in controls

    assert said(PARABOLA) == said("0") == (False, False)
    assert said("(alpha - gamma)/(alpha - 2*beta + gamma)") == (True, False)
    assert said("(alpha - gamma)/2*(alpha - 2*beta + gamma)") == (True, True)


def test_a_formula_with_a_mistake_waits_while_other_controls_are_used():
    app = Session("window=formula:1&estimator=formula:0").edit("window-formula", "2x")
    app.edit("length", "90").edit("padding", "none").edit("estimator-formula", "(").edit(
        "seed", "2"
    )
    assert (field(app, "window"), field(app, "estimator")) == ("2x", "(")
    assert text(app, "controls").count("no operator") == 1
    assert "no operator" not in app.edit("window", "hann").regions["controls"]
    assert field(app.edit("topic", "change"), "estimator") == "0"


def test_the_menus_go_on_offering_the_last_formula():
    def offered(app, key):
        menu = re.search(f'<select id="{key}".*?</select>', app.regions["controls"])[0]
        return re.findall('value="([^"]*)">Your last formula', menu)

    app = Session("v=1").edit("window", "formula").edit("window-formula", "1 - x^4")
    assert offered(app, "window") == offered(app, "estimator") == []
    assert offered(app.edit("window", "hamming"), "window") == ["formula:1 - x^4"]
    (last,) = offered(app.edit("view", "windows"), "compare-4")
    assert field(app.edit("compare-4", last), "compare-4") == "1 - x^4"
