import inspect
import re
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest

import mainlobe


def test_the_public_names():
    promised = {"InputError", "Scene", "Tone", "__version__", "analyze", "explorer", "find_peaks"}
    promised |= {"count_tones", "find_partials", "min_padding", "plan", "trials", "window_figures"}
    promised |= {"explain"}
    assert set(mainlobe.__all__) == promised <= set(dir(mainlobe))


def test_the_version_is_that_of_the_package():
    assert mainlobe.__version__ == version("mainlobe")


def test_importing_loads_no_heavy_package():
    script = "import sys, mainlobe; print({'panel', 'bokeh', 'scipy', 'click'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


SAMPLES = np.cos(np.arange(400))
GOOD_CALLS = {
    "Scene": {},
    "analyze": {"scene": mainlobe.Scene()},
    "count_tones": {"scene": mainlobe.Scene(length=16)},
    "explain": {"scene": mainlobe.Scene()},
    "explorer": {},
    "find_partials": {"samples": SAMPLES, "sample_rate": 8000},
    "find_peaks": {"samples": SAMPLES, "sample_rate": 8000},
    "min_padding": {"window": "hann", "max_bias": 0.01},
    "plan": {"window": "hann", "sample_rate": 8000, "separation": 200},
    "trials": {"scene": mainlobe.Scene(snr=20), "count": 1},
    "window_figures": {},
}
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
