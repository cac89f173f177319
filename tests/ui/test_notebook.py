"""The arguments of `explorer`, and the example notebook."""

import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

from mainlobe import Scene, explorer

ROOT = Path(__file__).parents[2]


def regions(app):
    return json.loads(app.__panel__().reply)["regions"]


@pytest.mark.parametrize(
    ("given", "cards"),
    [
        ({"view": "windows"}, ["window-levels", "window-figures"]),
        ({"view": "planner"}, ["planner", "plan-curve"]),
        ({"plots": "rmse"}, ["rmse"]),
        ({"plots": ["spectrum", "time"]}, ["spectrum", "time"]),
    ],
)
def test_views_and_plots(given, cards):
    assert re.findall('id="card-(.*?)"', regions(explorer(**given))["cards"]) == cards


def test_controls_lessons_and_samples(tmp_path):
    assert set(
        re.findall('data-key="(.*?)"', regions(explorer(controls=["length"]))["controls"])
    ) == {"length"}
    (path := tmp_path / "a.toml").write_text(
        'opening = "lesson=a"\n[[lesson]]\ntitle = "A"\nscene = "length=77"\n'
        'format = "markdown"\ntext = "*b*"'
    )
    app = explorer(lessons=path)
    assert (app.scene, "<em>b</em>" in regions(app)["lesson"]) == (Scene(length=77), True)
    app = explorer(samples=np.cos(np.pi / 4 * np.arange(4000)), sample_rate=800, view="peaks")
    assert "100.00" in regions(app)["verdict"]


@pytest.mark.filterwarnings("ignore")  # Jupyter's own
def test_the_example_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "file-to-frequencies.ipynb", 4)
    notebook.cells.append(
        nbformat.v4.new_code_cell("print(__import__('json').dumps(peaks.to_dict()))")
    )
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    peaks = json.loads(notebook.cells[-1].outputs[0].text)
    misses_hz = np.subtract(peaks["frequency_hz"], [49.3, 98.6, 100])
    assert (np.abs(misses_hz) < 3 * np.array(peaks["frequency_error_hz"])).all()
    assert max(peaks["frequency_error_hz"]) < 0.02
