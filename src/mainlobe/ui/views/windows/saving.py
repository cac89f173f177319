"""What can be taken away from the Windows view."""

from typing import Any

from mainlobe.labs.windows.planning import plan
from mainlobe.labs.windows.profiles import window_figures
from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store


def _limits(store: Store) -> dict[str, Any]:
    display = store.display
    return {
        "separation": display.separation,
        "max_bias": display.max_bias,
        "level_difference": display.level_difference,
        "sampling": store.scene.sampling,
    }


def _lines(store: Store) -> list[str]:
    return [
        f"for name in {list(store.display.compare)!r}:",
        "    print(name, mainlobe.window_figures(name, scene.length, sampling=scene.sampling))",
        f"limits = {_limits(store)!r}",
        "print(mainlobe.plan(scene.window, scene.sample_rate, **limits))",
    ]


def _results(store: Store) -> dict[str, object]:
    scene = store.scene
    return {
        "windows": {
            name: window_figures(name, scene.length, sampling=scene.sampling).to_dict()
            for name in store.display.compare
        },
        "plan": plan(scene.window, scene.sample_rate, **_limits(store)).to_dict(),
    }


FILES = scene_files(_lines, _results)
