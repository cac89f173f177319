import subprocess
import sys
from importlib.metadata import version

import mainlobe


def test_the_public_names():
    promised = {"InputError", "Scene", "Tone", "__version__", "analyze", "explorer", "find_peaks"}
    promised |= {"count_tones", "find_partials", "min_padding", "plan", "trials", "window_figures"}
    assert set(mainlobe.__all__) == promised <= set(dir(mainlobe))


def test_the_version_is_that_of_the_package():
    assert mainlobe.__version__ == version("mainlobe")


def test_importing_loads_no_heavy_package():
    script = "import sys, mainlobe; print({'panel', 'bokeh', 'scipy', 'click'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
