"""No label lies on another or is cut off, in any topic, at any width."""

from itertools import combinations

import pytest
from driver import PHONE, in_sight

from mainlobe.scene.parts import TOPICS

SCREENS = {"phone": (390, 844), "laptop": (1280, 720), "desk": (1920, 1080)}
LINKS = {name: f"view={one.view}&topic={name}&{one.example}" for name, one in TOPICS.items()} | {
    "all": "topic=all",
    "many columns": "view=recording&topic=all&plots=tone-table,waveform,frame-peaks",
    "long numbers": "sample-rate=192000&tone=20000.125&tone=20345.678:-12.25&length=4096",
    "sweep": "topic=resolve&sweep=tone-2-phase&length=70",
    "probe at the edge": f"topic=probe&{TOPICS['probe'].example}&probe=1599.5",
    "bias at the edge": "topic=parabola&three-samples=-20,-3,-3",
}

# The ink of each text that is drawn on the canvases, and the texts that the plot was given.
DRAWN = """(() => {
    const drawn = [], {prototype} = CanvasRenderingContext2D, fill = prototype.fillText;
    prototype.fillText = function (text, x, y) {
        const ink = this.measureText(text), matrix = this.getTransform();
        const corners = [
            [x - ink.actualBoundingBoxLeft, y - ink.actualBoundingBoxAscent],
            [x + ink.actualBoundingBoxRight, y + ink.actualBoundingBoxDescent],
        ].map(([x, y]) => matrix.transformPoint({x, y}));
        const [xs, ys] = ["x", "y"].map((side) => corners.map((corner) => corner[side]));
        const box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
        const isInFrame = this.canvas === view.canvas_view.overlays.canvas;
        const {left, top, right, bottom} = (isInFrame ? view.frame : view.canvas_view).bbox;
        if (text.trim()) drawn.push({text, box, room: [left, top, right, bottom]});
        fill.call(this, text, x, y);
    };
    try { view.request_repaint(); view.repaint() } finally { prototype.fillText = fill }
    return [drawn, [...view.model.renderers.at(-1).data_source.data.text]];
})()"""

CUT_OFF = """(app) => {
    const all = (selector) => [...app.querySelectorAll(selector)].filter((one) => one.offsetWidth);
    const box = (element) => element.getBoundingClientRect();
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 1
        && b.top < a.bottom - 1;
    return [
        ...all("input[type=text], .scroll").filter((one) => one.scrollWidth > one.clientWidth + 1),
        ...all(".handle span").filter((one) => box(one).right > box(one.closest(".card")).right),
        ...all(".further > summary").filter((one) =>
            [...one.closest(".card").querySelectorAll(".brief th, h2, .menu")]
                .some((other) => meet(box(one), box(other)))),
    ].map((one) => one.ariaLabel ?? one.textContent);
}"""


def overlap(one, other):
    return all(min(one[at + 2], other[at + 2]) - max(one[at], other[at]) > 0.5 for at in (0, 1))


def is_inside(box, room):
    return all(box[at] > room[at] - 1.5 and box[at + 2] < room[at + 2] + 1.5 for at in (0, 1))


def faults(tab):
    tab.run("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    tab.settle()
    found = [f"cut off: {text}" for text in tab.page.locator(".app").evaluate(CUT_OFF)]
    for slot in tab.page.locator("[data-plot]:visible").all():
        name = slot.get_attribute("data-plot")
        tab.page.wait_for_function(
            """(slot) => {
                const view = Bokeh.index.query_one((one) => one.el?.parentNode === slot);
                return view && Math.abs(view.canvas_view.bbox.width - slot.offsetWidth) < 2;
            }""",
            arg=slot.element_handle(),
        )
        drawn, given = tab.plot(name, DRAWN)
        texts = [one["text"] for one in drawn]
        assert texts, name
        found += [f"{name}: {text} is missing" for text in given if text not in texts]
        found += [
            f"{name}: {one['text']} is cut off"
            for one in drawn
            if not is_inside(one["box"], one["room"])
        ]
        found += [
            f"{name}: {one['text']} lies on {other['text']}"
            for one, other in combinations(drawn, 2)
            if overlap(one["box"], other["box"])
        ]
    return found


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_no_label_lies_on_another_or_is_cut_off(used_tab, link):
    tab = used_tab
    tab.follow_link(f"v=1&{link}&trials=10")
    found = {}
    for present, screens in (("false", SCREENS), ("true", ("desk", "laptop"))):
        tab.set(f"present={present}")
        for screen in screens:
            width, height = SCREENS[screen]
            tab.page.set_viewport_size({"width": width, "height": height})
            found[screen, f"present={present}"] = faults(tab)
    assert {where: own for where, own in found.items() if own} == {}


def test_a_plot_is_one_tab_stop_and_has_a_name(tab):
    tab.settle()
    stops = tab.page.locator("[data-plot], [data-plot] [tabindex]")
    names = [stop.get_attribute("aria-label") for stop in stops.all()]
    assert len(names) == tab.page.locator("[data-plot]").count()
    assert all(names)


@pytest.mark.parametrize("screen", SCREENS.values(), ids=SCREENS)
def test_the_builders_copy_button_is_in_sight(tab, screen):
    tab.page.set_viewport_size({"width": screen[0], "height": min(screen[1], 600)})
    tab.page.locator("[data-action=embed]").evaluate("(button) => button.click()")
    try:
        tab.page.wait_for_selector("dialog.builder[open]")
        assert in_sight(tab.page, ".builder button:text('Copy the markup')")
    finally:
        tab.page.keyboard.press("Escape")


def test_the_loading_notice_covers_no_control(new_tab, address):
    tab = new_tab(viewport=PHONE)
    tab.context.route("**/start.pack*", lambda _: None)  # so that the notice stays
    tab.page.goto(address)
    tab.page.wait_for_selector("#picture", state="detached")
    is_clear = """() => {
        const own = document.getElementById("status").getBoundingClientRect();
        const app = document.querySelector("#app > *").shadowRoot;
        return own.height && [...app.querySelectorAll("a, button, input, select, summary")]
            .map((control) => control.getBoundingClientRect())
            .every(({left, right, top, bottom}) =>
                right <= own.left || left >= own.right || bottom <= own.top || top >= own.bottom);
    }"""
    for scrolled in (0, 200, 400):
        tab.page.evaluate(f"scrollTo(0, {scrolled})")
        tab.page.wait_for_function(is_clear)
