"""Explore how a spectrum shows sinusoids: windows, resolution and peak estimation.

These names are the whole public API. Importing them loads neither Panel, Bokeh nor SciPy.
"""

import importlib

from mainlobe import moved_names
from mainlobe.errors import InputError

TYPE_CHECKING = False  # not from `typing`, whose import would delay the handling of Ctrl-C
if TYPE_CHECKING:
    from mainlobe.dsp.peaks.qifft import qifft
    from mainlobe.dsp.tones import Tone
    from mainlobe.labs.noise.count_tones import count_tones
    from mainlobe.labs.noise.trials import trials
    from mainlobe.labs.recording.find_notes import find_notes
    from mainlobe.labs.recording.find_partials import find_partials
    from mainlobe.labs.recording.find_peaks import find_peaks
    from mainlobe.labs.recording.load import load
    from mainlobe.labs.recording.measure import measure
    from mainlobe.labs.recording.sinusoidal_model import sinusoidal_model
    from mainlobe.labs.spectrum import spectrum
    from mainlobe.labs.two_tones.analyze import analyze
    from mainlobe.labs.two_tones.explain import explain
    from mainlobe.labs.two_tones.sweep import sweep
    from mainlobe.labs.windows.min_padding import min_padding
    from mainlobe.labs.windows.plan import plan
    from mainlobe.labs.windows.window import window
    from mainlobe.labs.windows.window_figures import window_figures
    from mainlobe.scene.scene import Scene
    from mainlobe.ui.host.explorer import explorer

__version__ = "0.4.0"
__all__ = [
    "InputError",
    "Scene",
    "Tone",
    "__version__",
    "analyze",
    "count_tones",
    "explain",
    "explorer",
    "find_notes",
    "find_partials",
    "find_peaks",
    "load",
    "measure",
    "min_padding",
    "plan",
    "qifft",
    "sinusoidal_model",
    "spectrum",
    "sweep",
    "trials",
    "window",
    "window_figures",
]

# These are imported on first use. Importing them here would delay the page's start-up, and the
# moment from which the command can handle Ctrl-C.
_MODULE_OF = {
    "Scene": "scene.scene",
    "Tone": "dsp.tones",
    "analyze": "labs.two_tones.analyze",
    "count_tones": "labs.noise.count_tones",
    "explain": "labs.two_tones.explain",
    "explorer": "ui.host.explorer",
    "find_notes": "labs.recording.find_notes",
    "find_partials": "labs.recording.find_partials",
    "find_peaks": "labs.recording.find_peaks",
    "load": "labs.recording.load",
    "measure": "labs.recording.measure",
    "min_padding": "labs.windows.min_padding",
    "plan": "labs.windows.plan",
    "qifft": "dsp.peaks.qifft",
    "sinusoidal_model": "labs.recording.sinusoidal_model",
    "spectrum": "labs.spectrum",
    "sweep": "labs.two_tones.sweep",
    "trials": "labs.noise.trials",
    "window": "labs.windows.window",
    "window_figures": "labs.windows.window_figures",
}

moved_names.install()


def _lazily(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'mainlobe' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"mainlobe.{_MODULE_OF[name]}"), name)
    return globals()[name]


if not TYPE_CHECKING:  # a type checker would accept any name
    __getattr__ = _lazily


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
