"""The curves of the page's sweep: the live analysis and each pin, against one slider."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats
from mainlobe.labs.two_tones.judgement import Judgement, judge_together
from mainlobe.labs.two_tones.sweep import Control, statuses
from mainlobe.scene.link import State
from mainlobe.scene.pins import pinned
from mainlobe.scene.scene import Scene
from mainlobe.steps import Progress, Steps, stage

_LIVE = -1  # the slot of the scene itself
_SETTINGS_AT_ONCE = 4  # values between two pictures; each needs a window or an FFT of its own


@dataclass(frozen=True)
class Swept:
    """A state to sweep. Two are equal if they differ only in the swept value and in no curve."""

    control: Control
    values: tuple[float, ...]
    rest: tuple[object, ...]
    state: State = field(compare=False)

    @classmethod
    def of(cls, state: State, control: Control, values: list[float]) -> "Swept":
        """Return the sweep of a state over these values."""
        fields = state.scene.__getstate__() | control.changes(state.scene, 0)
        rest = (*fields.values(), state.display.pins, state.display.overlay)
        return cls(control, tuple(values), rest, state)


class SweepCurves(NamedTuple):
    """Errors in Hz, with a row for each value and a column for each tone; NaN if there is none."""

    control: Control
    values: Floats
    live_hz: Floats
    pins_hz: dict[int, Floats]  # by slot
    status: NDArray[np.str_]  # of the live analysis; "" where there is none yet

    @classmethod
    def empty(cls, swept: Swept) -> "SweepCurves":
        """Return the curves before any point is measured."""
        shape = len(swept.values), len(swept.state.scene.tones)
        errors_hz, status = np.full(shape, np.nan), np.full(shape, "", dtype="U8")
        return cls(swept.control, np.array(swept.values), errors_hz, {}, status)


def sweep_curves(swept: Swept) -> Steps[SweepCurves]:
    """Return the curves. They are filled in place, and shown as they grow."""
    curves, count = SweepCurves.empty(swept), len(swept.values)
    errors_hz = {_LIVE: curves.live_hz}
    at_once = _SETTINGS_AT_ONCE if swept.control.tone is None else count
    judged: dict[Scene, Judgement] = {}  # a pin that holds the swept setting is measured once
    for start in range(0, count, at_once):
        done, scenes = start / count, dict[int, dict[int, Scene]]()
        for row in range(start, min(start + at_once, count)):
            yield Progress(done)
            for slot, scene in _scenes_at(swept, swept.values[row]).items():
                scenes.setdefault(slot, {})[row] = scene
        for slot, rows in scenes.items():
            new = [scene for scene in dict.fromkeys(rows.values()) if scene not in judged]
            found = yield from stage(judge_together(new), done, done)
            judged.update(zip(new, found, strict=True))
            if slot not in errors_hz:
                errors_hz[slot] = curves.pins_hz[slot] = np.full_like(curves.live_hz, np.nan)
            for row, scene in rows.items():
                errors_hz[slot][row] = judged[scene].errors.bins * scene.bin_hz
        yield Progress(done, curves)  # the statuses may take longer
        if live := scenes.get(_LIVE):
            steps = statuses([judged[scene] for scene in live.values()])
            curves.status[[*live]] = yield from stage(steps, done, min(done + at_once / count, 1))
    return curves


def _scenes_at(swept: Swept, value: float) -> dict[int, Scene]:
    """Return, by slot, the scenes that the page shows when the slider is at this value."""
    if not (live := swept.control.scene_at(swept.state.scene, value)):
        return {}
    pins = pinned(State(live, swept.state.display))
    return {_LIVE: live} | {pin.slot: pin.scene for pin in pins if pin.scene}
