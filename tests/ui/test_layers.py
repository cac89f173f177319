"""What the page is sent of a plot."""

import json

import numpy as np

from mainlobe.plotting.plot import Axis, Image, Label, Line, Plot
from mainlobe.ui.kit.layers import encoded


def read(column, arrays):
    return np.frombuffer(arrays[slice(*column["span"])], column["dtype"]).reshape(column["shape"])


def test_columns_read_back_and_equal_ones_are_sent_once():
    x, axis = np.linspace(0, 1, 50), Axis("Time (s)", np.int64(0), np.float32(1))
    image = Image("Level", np.arange(6.0).reshape(2, 3), np.zeros((2, 3)), ("low", "high"))
    plots, arrays = encoded(
        {
            "curves": Plot(axis, axis, [Line("a", x, x**2), Line("b", x, x**3)]),
            "map": Plot(axis, axis, labels=[Label("here", np.int64(1), 0)], image=image),
        }
    )
    plots = json.loads(json.dumps(plots))
    lines = plots["curves"]["layers"]["lines"]
    assert lines["xs"][0] == lines["xs"][1]
    assert np.array_equal(read(lines["xs"][1], arrays), x)
    assert np.array_equal(read(lines["ys"][1], arrays), (x**3).astype(np.float32))
    assert np.array_equal(read(plots["map"]["layers"]["image"]["values"][0], arrays), image.values)
    assert len(arrays) == 50 * (8 + 4 + 4) + 6 * (1 + 4)
