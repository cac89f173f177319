"""The files that can be saved from the Windows view."""

from mainlobe.dsp.windows.rules import RULE_LENGTH
from mainlobe.errors import InputError
from mainlobe.labs.windows.planning import plan
from mainlobe.labs.windows.profiles import compared_windows, window_figures
from mainlobe.labs.windows.trial import plan_arguments
from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store

_WIDTHS = f"""\
figures = mainlobe.window_figures(scene.window, {RULE_LENGTH}, sampling=scene.sampling)
print(figures.to_dict())"""
_RULES = f"""\
figures = mainlobe.window_figures(scene.window, {RULE_LENGTH}, sampling=scene.sampling)
print("bins apart by the orthogonal rule:", figures.main_lobe_bins and figures.main_lobe_bins / 2)
print("by the stationary point:", figures.stationary_point_bins)
print("by the side-lobe level:", figures.side_lobe_level_bins)
print("by the full main lobe:", figures.main_lobe_bins)"""


def _compared_length(store: Store) -> int:
    scene = store.scene
    return compared_windows(store.display.compare, scene.length, scene.sampling)[0].length


def _figure_lines(store: Store) -> list[str]:
    return [
        f"length = {_compared_length(store)}",
        f"for name in {list(store.display.compare)!r}:",
        "    figures = mainlobe.window_figures(name, length, sampling=scene.sampling)",
        "    print(name, figures.to_dict())",
    ]


def _plan_lines(store: Store) -> list[str]:
    return [
        "plan = mainlobe.plan(",
        *(f"    {name}={value!r}," for name, value in plan_arguments(store.state).items()),
        ")",
        'print("M by each rule:", plan.length)',
        'print(f"one tone at M = {plan.planned_length}:", end=" ")',
        'print(f"L = {plan.min_padding}, N = {plan.fft_size}")',
        "if plan.verified:",
        '    print(f"two tones: M = {plan.verified.length}, N = {plan.verified.fft_size}")',
        "print(plan.note)",
    ]


def _results(store: Store) -> dict[str, object]:
    length, sampling = _compared_length(store), store.scene.sampling
    try:
        planned = plan(**plan_arguments(store.state)).to_dict()
    except InputError:  # the planner's card shows why, and the figures are still worth saving
        planned = None
    return {
        "windows": {
            name: window_figures(name, length, sampling=sampling).to_dict()
            for name in store.display.compare
        },
        "plan": planned,
    }


FILES = scene_files(
    {
        "trade-off": _figure_lines,
        "shape": _figure_lines,
        "origin": _figure_lines,
        "width": lambda _: [_WIDTHS],
        "rules": lambda _: [_RULES],
        "planner": _plan_lines,
    },
    _results,
)
