import base64
import inspect
import json
import pickle
import re
import subprocess
import sys
from importlib.metadata import version
from xml.etree import ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from calls import GOOD_CALLS, SAMPLES
from mypy import api as mypy
from scipy import signal
from surface import RECORDS, STRING

import mainlobe


def test_the_public_names():
    promised = {"InputError", "Scene", "Tone", "__version__", "analyze", "explorer", "find_peaks"}
    promised |= {"count_tones", "find_partials", "min_padding", "plan", "trials", "window_figures"}
    promised |= {"explain", "find_notes", "load", "sinusoidal_model", "spectrum", "window"}
    promised |= {"sweep"}
    promised |= {"measure", "qifft"}
    assert set(mainlobe.__all__) == promised <= set(dir(mainlobe))


def test_the_version_is_that_of_the_package():
    assert mainlobe.__version__ == version("mainlobe")


def test_importing_loads_no_heavy_package():
    script = "import sys, mainlobe; print({'panel', 'bokeh', 'scipy', 'click'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_drawing_loads_no_bokeh():
    script = "import sys, mainlobe as m; m.window_figures('hann').plot(); print(*sys.modules)"
    assert "bokeh" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()


FUNCTIONS = sorted(set(mainlobe.__all__) - {"InputError", "Tone", "__version__"})


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("wrong", ["x", object(), {"a": 1}, [[], 1], 1j, b"x", print])
def test_every_argument_refuses_a_wrong_type(name, wrong):
    function = getattr(mainlobe, name)
    for parameter in inspect.signature(function).parameters:
        with pytest.raises(mainlobe.InputError):
            function(**GOOD_CALLS[name] | {parameter: wrong})


@pytest.mark.parametrize("name", [*FUNCTIONS, "Tone"])
def test_every_parameter_is_described_and_there_is_an_example(name):
    function = getattr(mainlobe, name)
    described = " ".join(re.findall(r"^ *([\w, ]+) : ", function.__doc__, re.MULTILINE))
    assert set(re.findall(r"\w+", described)) == set(inspect.signature(function).parameters)
    assert ">>>" in function.__doc__


RESULTS = sorted(set(FUNCTIONS) - {"Scene", "explorer", "load", "qifft", "window"})


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_a_dict_a_line_a_table_and_a_picture(name, tmp_path):
    result = getattr(mainlobe, name)(**GOOD_CALLS[name])
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert len(repr(result)) < 200
    assert ET.fromstring(result._repr_html_()).findall(".//td")
    result.plot().save(tmp_path / "a.svg")
    paths = ET.parse(tmp_path / "a.svg").findall(".//{*}path")
    assert any(path.get("d") for path in paths)


def test_a_data_frame_of_peaks_keeps_the_frame():
    peaks = mainlobe.find_peaks(SAMPLES.reshape(4, -1), 8000, count=1)
    assert pd.DataFrame(peaks.to_dict())["frame"].tolist() == [0, 1, 2, 3]
    assert {len(peak) for peak in peaks} == {3}


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("origin", ["start", "center"])
def test_the_spectrum_is_the_windowed_dft(is_complex, origin):
    scene = mainlobe.Scene(snr=10, complex=is_complex, phase_origin=origin, length=50, fft_size=128)
    found, heights = mainlobe.spectrum(scene), mainlobe.window("hann", 50)
    time_s = (np.arange(50) - 24.5 * (origin == "center")) / 8000
    waves = np.exp(-2j * np.pi * np.outer(found.frequency_hz, time_s))
    sides = np.where(is_complex | (found.frequency_hz % 4000 == 0), 1, 2)
    values = 10 ** (found.level_db / 20) * np.exp(1j * np.radians(found.phase_deg))
    assert values == pytest.approx(sides * (waves @ (scene.samples() * heights)) / heights.sum())
    assert found.frequency_hz[[0, -1]].tolist() == ([-4000, 3937.5] if is_complex else [0, 4000])
    own = mainlobe.spectrum(scene.samples(), 8000, fft_size=128, phase_origin=origin)
    assert own.to_dict() == found.to_dict()


@pytest.mark.parametrize("fft_size", [128, 129])
def test_the_complex_values_are_numpys_fft(fft_size):
    real, imaginary = np.random.default_rng(1).normal(size=(2, 3, 50))
    heights = np.hamming(50)
    settings = {"window": heights, "fft_size": fft_size, "phase_origin": "start"}
    frames = real + 1j * imaginary
    expected = np.fft.fftshift(np.fft.fft(frames * heights, fft_size), 1) / heights.sum()
    found = mainlobe.spectrum(frames, 8000, **settings)
    assert found.values == pytest.approx(expected, rel=1e-12)
    expected = np.fft.rfft(real[0] * heights, fft_size) / heights.sum()
    expected[1:-1] *= 2
    found = mainlobe.spectrum(real[0], 8000, **settings)
    assert found.values == pytest.approx(expected, rel=1e-12)
    assert list(found.to_dict()) == ["frequency_hz", "level_db", "phase_deg"]
    assert not mainlobe.spectrum(np.zeros(50), 8000).values.any()


def test_a_spectrum_that_an_earlier_release_stored_has_its_complex_values():
    record = json.loads((RECORDS / "third.json").read_text("utf-8"))
    stored = pickle.loads(base64.b64decode(record["pickled results"]["spectrum"][0]))
    assert stored.values == pytest.approx(mainlobe.spectrum(STRING[:8], 16000, padding=1).values)


@pytest.mark.parametrize(
    "given", [("kaiser", 6), ("tukey", 0.3), ("gaussian", 9), ("taylor", 5, 35), ("parzen",)]
)
@pytest.mark.parametrize("sampling", ["symmetric", "periodic"])
def test_tuples_mean_what_they_do_in_scipy(given, sampling):
    expected = signal.get_window(given, 64, fftbins=sampling == "periodic")
    assert mainlobe.window(given, 64, sampling=sampling) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("sampling", ["midpoint", "periodic"])
def test_an_array_does_all_that_a_name_does(sampling):
    heights, named = mainlobe.window("blackman", 100, sampling=sampling), {"sampling": sampling}
    figures = mainlobe.window_figures("blackman", 100, **named).to_dict()
    figures["roll_off_db_per_octave"] = None  # it depends on what lies between the heights
    assert mainlobe.window_figures(heights).to_dict() == pytest.approx(figures)
    assert mainlobe.plan(heights, 8000, 200).length == mainlobe.plan("blackman", 8000, 200).length
    assert mainlobe.min_padding(heights, 1e-3).min_padding == pytest.approx(1.83, abs=0.02)
    scene, twin = (
        mainlobe.Scene(window=heights),
        mainlobe.Scene(window="blackman", length=100, **named),
    )
    assert np.array(mainlobe.analyze(scene).peaks) == pytest.approx(
        np.array(mainlobe.analyze(twin).peaks)
    )
    assert mainlobe.Scene.from_text(scene.to_text()) == scene
    assert mainlobe.explorer(scene).scene == scene
    assert len(mainlobe.find_peaks(SAMPLES[:100], 8000, window=list(heights))) == 1
    for wrong in (heights[:-1], np.arange(100), -heights, heights * np.nan):
        with pytest.raises(mainlobe.InputError, match="window"):
            mainlobe.find_peaks(SAMPLES[:100], 8000, window=wrong)


def test_counting_and_the_model_take_samples():
    scene = mainlobe.Scene(tones=[1000, 1200, 3000], snr=20)
    counted = mainlobe.count_tones(1e-6 * scene.samples())
    assert counted.probabilities == pytest.approx(
        mainlobe.count_tones(scene).probabilities, abs=1e-6
    )
    low, high = (mainlobe.Scene(tones=hz, length=8000).samples() for hz in (440, 1130))
    model = mainlobe.sinusoidal_model(low + high, 8000)
    assert np.std(model.solo(2) - high) < 0.02
    assert np.std(model.mix({2: -120}) - low) < 0.02
    assert model.tones() + model.remainder() == pytest.approx(low + high, abs=1e-5)
    assert sorted(round(np.median(one.frequency_hz)) for one in model.tracks) == [440, 1130]


def test_a_type_checker_flags_a_wrong_name(tmp_path):
    (path := tmp_path / "use.py").write_text("import mainlobe\nmainlobe.load\nmainlobe.lode\n")
    flags = ["--config-file=", "--follow-imports=skip", f"--cache-dir={tmp_path}"]
    report, _, _ = mypy.run([*flags, str(path), mainlobe.__file__])
    assert re.findall(r"use.py:(\d): error", report) == ["3"]
