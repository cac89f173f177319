"""Every result draws itself, also after it has been copied or stored."""

import base64
import dataclasses
import io
import pickle
import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from bokeh.core.validation import check_integrity
from bokeh.embed import json_item
from bokeh.models import LogScale
from bokeh.palettes import viridis
from bokeh.plotting import figure
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image as Bitmap

import mainlobe
from mainlobe import Scene
from mainlobe.plotting.picture import draw
from mainlobe.plotting.plot import Axis, Image, Plot, Points
from mainlobe.plotting.theme import LIGHT_COLORS, SYMBOLS, shade_colors
from mainlobe.ui.host import assets

TONE = np.cos(0.35 * np.arange(2000))
RESULTS = {
    "analyze": lambda: mainlobe.analyze(Scene()),
    "explain": lambda: mainlobe.explain(Scene()),
    "sweep": lambda: mainlobe.sweep(Scene(length=70), "tone-2-phase"),
    "trials": lambda: mainlobe.trials(Scene(snr=20), 10),
    "count_tones": lambda: mainlobe.count_tones(Scene(snr=20)),
    "spectrum": lambda: mainlobe.spectrum(Scene()),
    "find_peaks": lambda: mainlobe.find_peaks(TONE, 8000),
    "peaks of frames": lambda: mainlobe.find_peaks(TONE.reshape(4, -1), 8000),
    "measure": lambda: mainlobe.measure(TONE[:400], 8000),
    "find_partials": lambda: mainlobe.find_partials(TONE, 8000),
    "find_notes": lambda: mainlobe.find_notes(TONE, 8000),
    "sinusoidal_model": lambda: mainlobe.sinusoidal_model(TONE, 8000),
    "window_figures": lambda: mainlobe.window_figures("hann"),
    "plan": lambda: mainlobe.plan("hann", 8000, 200, level_difference=20),
    "min_padding": lambda: mainlobe.min_padding("hann", 0.001),
}


def texts(picture):
    return list(ET.fromstring(picture.svg).itertext())


@pytest.mark.parametrize("name", RESULTS)
def test_a_copy_has_the_same_numbers_and_the_same_plot(name):
    result = RESULTS[name]()
    assert "<path" in result.plot().svg
    assert "var(" not in result.plot().svg
    for copy in (dataclasses.replace(result), pickle.loads(pickle.dumps(result))):
        assert (copy.to_dict(), copy.plot()) == (result.to_dict(), result.plot())
    assert "_source" not in dataclasses.asdict(result)


@pytest.mark.parametrize("name", RESULTS)
def test_a_bokeh_figure_holds_all_of_the_plot(name):
    picture = RESULTS[name]().plot()
    plot, drawn = picture.panels[0].plot, picture.bokeh()
    assert isinstance(drawn, figure)
    assert json_item(drawn)["doc"]["roots"]
    issues = check_integrity(drawn.references())
    assert issues.error + issues.warning == []
    assert len(drawn.renderers) == len(plot.series) > 0
    assert (drawn.x_range.start, drawn.y_range.end) == (plot.x.low, plot.y.high)
    assert isinstance(drawn.y_scale, LogScale) == plot.y.is_log
    names = [item.label.value for legend in drawn.legend for item in legend.items]
    assert names == list(plot.legend)


def test_a_bokeh_figure_has_the_results_numbers():
    result = RESULTS["analyze"]()
    data = result.plot().bokeh().select_one({"name": "estimates"}).data_source.data
    assert list(zip(data["x"], data["y"], strict=True)) == [
        peak[:2] for peak in map(tuple, result.peaks)
    ]


def test_a_bokeh_figure_has_an_image_and_its_scale():
    shades = np.array([[0.0, 0.5], [1.0, 0.2]])
    plot = Plot(Axis("x", 1, 3), Axis("y", 0, 1), image=Image("Level", shades, shades, ("a", "b")))
    drawn = draw(plot).bokeh()
    assert drawn.renderers[0].data_source.data["image"][0].tolist() == shades.tolist()
    assert (drawn.renderers[0].glyph.dw, drawn.right[0].title) == (2, "Level")


@pytest.mark.parametrize("name", RESULTS)
def test_each_label_names_one_curve_in_a_colour_of_its_own(name):
    result, axes, labels = RESULTS[name](), Figure().subplots(), ["a", r"$\beta$", "c"]
    axes.plot([], [], label="the user's own")
    for label in labels:
        assert result.plot(ax=axes, label=label) is axes
    curves, names = axes.get_legend_handles_labels()
    assert names == ["the user's own", *labels]
    assert len({to_hex(curve.get_color()) for curve in curves}) == 4
    assert all(np.isfinite(curve.get_ydata()).any() for curve in curves[1:])
    assert len(axes.lines) == (7 if name == "find_peaks" else 4)  # that keeps its marks
    assert [*axes.patches, *axes.texts] == []
    assert "mine" in [text.strip() for text in texts(result.plot(label="mine"))]


def test_the_labelled_curve_of_an_analysis_is_its_spectrum():
    scene = Scene(tones=[1000, (1500, -10)], window="hamming", padding=64)
    (curve,) = mainlobe.analyze(scene).plot(Figure().subplots(), label="a").lines
    fft, (hz, level_db) = mainlobe.spectrum(scene), curve.get_data()
    expected = np.interp(hz, fft.frequency_hz, np.abs(fft.values))
    assert 10 ** (level_db / 20) == pytest.approx(expected, abs=2e-3)


def test_a_plan_shows_its_sizes_and_a_padding_its_value():
    plan = RESULTS["plan"]()
    sizes = f"M = {plan.verified.length}, N = {plan.verified.fft_size}, verified"
    assert sizes in texts(plan.plot())
    assert any("least padding, 2.3" in text for text in texts(RESULTS["min_padding"]().plot()))


@pytest.mark.parametrize(
    "make",
    [
        lambda: mainlobe.plan("flattop", 1e-6, 5e-7, max_bias=1e-12),
        lambda: mainlobe.plan("hann-poisson:5", 1e12, 1e10, max_bias=1e11, level_difference=200),
        lambda: mainlobe.min_padding("flattop", 1e-9),
        lambda: mainlobe.min_padding("hann", 0.1, estimator="dtft-peak"),
    ],
)
def test_odd_plans_are_drawn(make):
    assert not re.search("nan|inf", " ".join(texts(make().plot())))


def test_a_result_without_its_source_says_so():
    bare = dataclasses.replace(RESULTS["min_padding"](), _source=None)
    assert any("Compute it again" in text for text in texts(bare.plot()))


def test_an_image_has_its_first_row_lowest_and_a_colour_scale():
    shades = np.array([[0.0, 0.5], [1.0, 7.0]])
    image = Image("Level", shades, shades, ("quiet", "<loud>"))
    picture = draw(Plot(Axis("x", 0, 1), Axis("y", 0, 1), image=image), "A & B")
    assert {"A & B", "Level: quiet", "<loud>"} <= {*texts(picture)}
    cells = base64.b64decode(re.findall('base64,(.*?)"', picture.svg)[-1])
    pixels = np.asarray(Bitmap.open(io.BytesIO(cells)).convert("RGB")).reshape(-1, 3)
    assert [row.tobytes() for row in pixels] == [shade_colors()[at] for at in (63, 63, 0, 32)]


def test_the_shades_are_viridis():
    theirs = [list(bytes.fromhex(color[1:])) for color in viridis(64)]
    assert np.abs(np.subtract(list(map(list, shade_colors())), theirs)).max() < 20


def test_each_marker_has_its_own_shape():
    x = Axis("x", 0, 1)
    drawn = {draw(Plot(x, x, [Points("", 0, 0, marker=name)])).svg for name in (*SYMBOLS, "x")}
    assert len(drawn) == len(SYMBOLS) + 1


def test_saved_pictures_have_the_colours_of_the_light_page():
    page = dict(re.findall(r"--([\w-]+): [^#;]*(#\w+)", assets.read("styles/theme.css")))
    assert LIGHT_COLORS.items() <= page.items()


def test_labelled_curves_all_cross_the_shared_axes():
    axes = Figure().subplots()
    for name in ("rectangular", "flattop"):
        mainlobe.analyze(mainlobe.Scene(window=name)).plot(axes, label=name)
    low, high = axes.get_xlim()
    assert all(line.get_xdata()[0] <= low and high <= line.get_xdata()[-1] for line in axes.lines)
