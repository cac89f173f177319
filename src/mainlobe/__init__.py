"""Explore how a spectrum shows sinusoids: windows, resolution and peak estimation.

These names are the whole public API. Importing them loads neither Panel, Bokeh nor SciPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from mainlobe.dsp.tones import Tone
from mainlobe.errors import InputError
from mainlobe.labs.two_tones.analysis import analyze
from mainlobe.scene.scene import Scene

if TYPE_CHECKING:
    from mainlobe.labs.noise.monte_carlo import trials
    from mainlobe.labs.noise.tone_count import count_tones
    from mainlobe.labs.recording.own_samples import find_peaks
    from mainlobe.labs.recording.pitch import find_partials
    from mainlobe.labs.two_tones.explanation import explain
    from mainlobe.labs.windows.planning import min_padding, plan
    from mainlobe.labs.windows.profiles import window_figures
    from mainlobe.ui.host.notebook import App

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Scene",
    "Tone",
    "__version__",
    "analyze",
    "count_tones",
    "explain",
    "explorer",
    "find_partials",
    "find_peaks",
    "min_padding",
    "plan",
    "trials",
    "window_figures",
]

# Imported when first used, since the page imports this package on its way to live.
_LAB_OF = {
    "count_tones": "noise.tone_count",
    "explain": "two_tones.explanation",
    "find_partials": "recording.pitch",
    "find_peaks": "recording.own_samples",
    "min_padding": "windows.planning",
    "plan": "windows.planning",
    "trials": "noise.monte_carlo",
    "window_figures": "windows.profiles",
}


def __getattr__(name: str) -> Any:
    if name not in _LAB_OF:
        raise AttributeError(f"module 'mainlobe' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"mainlobe.labs.{_LAB_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def explorer(scene: Scene | None = None) -> "App":
    """The interactive app: end a notebook's cell with it, or call `.servable()` for `panel serve`.

    Parameters
    ----------
    scene : what it opens on; by default two tones under a Hann window.

    >>> app = explorer(Scene(tones=[440, 466], length=800))
    >>> callable(app.servable)
    True
    """
    from mainlobe.scene.link import State
    from mainlobe.scene.scene import as_scene
    from mainlobe.ui.host.notebook import App

    return App(State() if scene is None else State(as_scene(scene, "explorer")))
