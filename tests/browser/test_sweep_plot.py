"""The sweep's ring and its axes, in the page."""

from driver import in_sight

# Moves the slider again before Python can answer, and returns once the ring has followed.
KEEP_MOVING = """async (slider) => {
  const ring = () => slider.getRootNode().querySelector("#sweep-handle").dataset.x;
  const places = new Set();
  for (let frame = 0; frame < 600 && places.size < 4; frame++) {
    slider.value = frame % 180;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    await new Promise(requestAnimationFrame);
    places.add(ring());
  }
  slider.dispatchEvent(new Event("change", { bubbles: true }));
  return places.size;
}"""


def test_the_ring_follows_the_slider_and_moves_it(tab):
    tab.follow_link("topic=resolve&sweep=tone-2-phase")
    tab.settle()  # the ring moves as the curve fills its axes
    assert in_sight(tab.page, "#card-sweep")
    assert tab.page.evaluate("document.documentElement.scrollHeight") == 768
    tab.drag("#sweep-handle", -100)
    assert -120 < float(tab.page.input_value("#tone-2-phase")) < -70
    assert tab.page.locator("#tone-2-phase-slider").evaluate(KEEP_MOVING) == 4


def test_another_slider_gets_its_own_kind_of_axis(tab):
    for control, scale in ("tone-2-phase", "LinearScale"), ("padding", "LogScale"):
        tab.follow_link(f"topic=resolve&sweep={control}")
        tab.settle()
        assert tab.plot("sweep", "view.model.x_scale.type") == scale
