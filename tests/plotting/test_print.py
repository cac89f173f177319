"""Pictures for print: Matplotlib's axes, files by suffix, and the commands."""

import io
import re
import sys
from pathlib import Path

import matplotlib.style
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from mainlobe import InputError, Scene, analyze
from mainlobe.cli import main
from mainlobe.plotting.renderers.printed import printed
from mainlobe.scene.parts import TOPICS
from mainlobe.ui.still_figure import still_figure

pytestmark = pytest.mark.usefixtures("example_folder")


def test_a_result_is_drawn_on_the_users_axes_in_their_style():
    result = analyze(Scene(length=80))
    style = {"axes.prop_cycle": "cycler(color=['#112233', '#445566'])", "lines.linewidth": 4}
    with matplotlib.style.context(["dark_background", style]):
        used, other = Figure().subplots(2)
        assert result.plot(ax=used) is used
    lines = {line.get_label(): line for line in used.lines}
    assert (lines["spectrum"].get_color(), lines["spectrum"].get_linewidth()) == ("#ffffff", 4)
    assert "#445566" in {line.get_color() for line in used.lines}
    assert list(lines["estimates"].get_xdata()) == [peak.frequency_hz for peak in result.peaks]
    assert (used.get_xlabel(), len(other.lines)) == ("Frequency (Hz)", 0)
    with pytest.raises(InputError, match="one Matplotlib Axes"):
        result.plot(ax=[used])


def test_plots_on_the_same_axes_differ_in_colour_and_all_fit():
    axes = Figure().subplots()
    for hz in (2000, 500, 3000):
        analyze(Scene(tones=[hz])).plot(ax=axes)
    assert len({one.get_color() for one in axes.lines if one.get_label() == "spectrum"}) == 3
    assert axes.get_xlim()[0] < 500 < 3000 < axes.get_xlim()[1]


def test_a_plot_of_another_view_is_refused(capsys):
    assert main(["figure", "plots=rmse", "--out", "a.pdf"]) == 2
    assert "add view=noise" in capsys.readouterr().err


def test_a_saved_curve_gets_thicker_with_its_picture():
    """A stroke of fixed width is a hairline in the page's enlarged PNG."""
    assert "non-scaling-stroke" not in analyze(Scene()).plot().svg


@pytest.mark.parametrize(
    ("name", "start"),
    {"a.PDF": b"%PDF", "a.png": b"\x89PNG", "a.svg": b"<svg", "a": b"<svg"}.items(),
)
def test_a_picture_is_saved_by_its_suffix(name, start):
    analyze(Scene()).plot().save(name)
    assert Path(name).read_bytes().startswith(start)


def test_without_matplotlib_svg_works_and_the_rest_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["analyze", "--plot", "a.svg"]) == 0
    assert "Hann window, M = 120, N = 480" in Path("a.svg").read_text("utf-8")
    with pytest.raises(InputError, match=r"\[plot\]"):
        analyze(Scene()).plot().save("a.pdf")
    assert main(["analyze", "--plot", "a.pdf"]) == main(["figure", "", "--out", "a.pdf"]) == 2
    assert capsys.readouterr().err.count("pip install matplotlib") == 2
    assert not Path("a.pdf").exists()


def test_a_figure_has_its_size_its_legend_and_its_line():
    link = "https://example.edu/#v=1&length=80&window=kaiser:5&plots=spectrum&axis=radians"
    for kind in ("pdf", "svg", "png"):
        assert main(["figure", link, "--out", f"a.{kind}", "--size", "4x3in"]) == 0
    assert Image.open(io.BytesIO(Path("a.png").read_bytes())).size == (1200, 900)
    assert re.search(rb"/MediaBox \[ 0 0 288 216 \]", Path("a.pdf").read_bytes())
    drawing = Path("a.svg").read_text("utf-8")
    for words in ("Kaiser (β 5) window, M = 80, N = 320", "tone 2 alone", "radians per sample"):
        assert words in drawing
    assert min(map(float, re.findall(r"font(?:-size)?: (?:700 )?([\d.]+)px", drawing))) >= 7


@pytest.mark.parametrize("name", TOPICS)
def test_every_topic_is_drawn_and_nothing_is_cut_off(name):
    link = f"topic={name}&trials=3&{TOPICS[name].example}"
    panels = still_figure(link, {"opening": "", "lessons": ""}).panels
    pixels = np.asarray(Image.open(io.BytesIO(printed(panels, "png"))).convert("L"))
    assert min(edge.min() for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1])) == 255
    assert all(panel.settings for panel in panels)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["tone=9000"], "Nyquist"),
        (["plots=table"], "only tables"),
        (["lesson=nope"], "nope"),
        (["", "--size", "12x7"], "12x7cm"),
        (["", "--size", "900x7cm"], "2 to 100"),
        (["v=1", "--size", "2x2cm"], "no room"),
        (["", "--out", "b.doc"], ".pdf"),
        (["", "--out", "gone/b.pdf"], "folder"),
    ],
)
def test_a_bad_figure_is_one_message(arguments, named, capsys):
    assert main(["figure", "--out", "b.pdf", *arguments]) == 2
    assert named in capsys.readouterr().err
    assert not Path("b.pdf").exists()


@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "explain",
        "window hann",
        "plan --separation 200",
        "padding --max-bias 0.01",
        "trials --snr 20 --count 20",
        "measure note.wav --length 999",
        "peaks note.wav",
        "peaks note.wav --hop 0.2",
        "partials note.wav",
        "notes tune.wav",
        "resynth note.wav out.wav",
    ],
)
def test_each_command_with_a_plot_draws_it_and_prints_the_same(command, capsys):
    assert main([*command.split(), "--json"]) == 0
    plain = capsys.readouterr().out
    assert main([*command.split(), "--json", "--plot", "a.svg"]) == 0
    assert capsys.readouterr().out == plain
    assert "<path" in Path("a.svg").read_text("utf-8")
