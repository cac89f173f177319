"""The markup from which web/page/handles.js moves a ring."""

import re

from settling import Session

from mainlobe.plotting.plot import Axis, Plot
from mainlobe.ui.kit.cards import Card, card_html
from mainlobe.ui.kit.handles import Drag, Handle


def attributes(handle):
    plot = Plot(Axis("M", 4, 504), Axis("SNR", -20, 80))
    markup = card_html(Card("a", "A", "", plot, handles=[handle]))
    return dict(
        re.findall(r'([\w-]+)(?:="(.*?)")?', re.search('<div class="handle" (.*?)>', markup)[1])
    )


def test_a_handle_takes_its_reach_and_its_step_from_its_axis():
    found = attributes(Handle("Window edge", 120, 0, across=Drag("length", snaps=True)))
    wanted = {"id": "window-edge-handle", "data-x-key": "length", "data-x-step": "5.0"}
    wanted |= {"data-x-min": "4", "data-x-max": "504", "data-x-snaps": "", "aria-valuenow": "120"}
    assert wanted.items() <= found.items()
    assert "data-y-key" not in found


def test_a_handle_that_moves_only_up_is_a_vertical_slider():
    found = attributes(Handle("SNR", 120, 10, up=Drag("snr", 2, (0, 40))))
    wanted = {"aria-orientation": "vertical", "aria-valuenow": "10", "aria-valuemax": "40"}
    assert wanted.items() <= found.items()
    assert "data-x-key" not in found


def test_a_locked_figure_has_no_handles_even_in_a_drag():
    app = Session("drag=false")
    assert "handle" not in app.regions["cards"]
    app.ask(kind="edit", values={"length": "90"}, dragging=True, brief=True)
    assert "handle" not in app.answer["card"]
