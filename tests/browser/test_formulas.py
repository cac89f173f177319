"""Typing a formula in the page."""


def test_a_formula_is_drawn_while_it_is_typed_and_a_mistake_keeps_the_plot(tab):
    page = tab.page
    tab.follow_link("v=1&topic=resolve")
    page.select_option("#window", label="Your own…")
    field = page.locator("#window-formula")
    field.click()
    page.keyboard.press("Control+End")
    page.keyboard.type("  + 0.25 ")
    page.wait_for_url("**/*0.25*")
    tab.settle()
    assert field.input_value() == "0.5 + 0.5*cos(pi*x)  + 0.25 "
    link = page.url
    page.keyboard.type("x")
    assert "no operator between '0.25' and 'x'" in page.inner_text("#window-formula-refusal")
    assert page.url == link
    # The deepest formula that is allowed must not overflow the stack of the page's Python.
    field.fill("(" * 80 + "7" + ")" * 80)
    page.keyboard.press("Enter")
    page.wait_for_url("**/*%287%29*")
    assert "\n" not in field.input_value()
    assert not page.locator("#window-formula-refusal").count()
