"""Each tone's error as one control of a scene takes a series of values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.units import whole_band_hz
from mainlobe.errors import InputError, SettingError
from mainlobe.labs.two_tones.diagnosis import Diagnosis
from mainlobe.labs.two_tones.judgement import Judgement, judge_together
from mainlobe.labs.two_tones.measured import band_around_tones, measure_scene
from mainlobe.results import Pictured
from mainlobe.scene import sliders
from mainlobe.scene.keys import KEYS
from mainlobe.scene.numbers import as_text, echo
from mainlobe.scene.scene import Scene, as_scene
from mainlobe.scene.tone_parts import TONE_CONTROL, TONE_PARTS
from mainlobe.scene.values import as_number, unknown
from mainlobe.steps import Progress, Steps, finish, stage

MOST_VALUES = 10_000
# Long frames take the most time, so they get one point in each octave.
_LENGTHS = tuple(one for one in sliders.LENGTHS if one < 1024 or one.bit_count() == 1)
_POINTS = 73  # so that a phase moves in steps of 5 degrees


@dataclass(frozen=True)
class Control:
    """A slider of a scene. If it is a tone's, `tone` is that tone's index and `part` its part."""

    name: str
    label: str
    unit: str
    tone: int | None = None
    part: str = ""

    @classmethod
    def of(cls, scene: Scene, given: object) -> "Control":
        """Return the control of this name, or raise an InputError if the scene has none."""
        name = as_text(given).strip().lower().replace("_", "-")
        if match := TONE_CONTROL.fullmatch(name):
            number, part = int(match[1]), match[2]
            if number > len(scene.tones):
                why = f"there is no tone {number}; choose one of the scene's {len(scene.tones)}."
                raise SettingError("control", why)
            label = f"{part.capitalize()} of tone {number}"
            return cls(name, label, TONE_PARTS[part].unit, number - 1, part)
        if name not in sliders.SWEPT:
            of_a_tone = [f"tone-1-{part}" for part in TONE_PARTS]
            raise unknown("control", as_text(given), [*of_a_tone, *sliders.SWEPT], "control")
        if name != "window-parameter":
            return cls(name, KEYS[name].label, KEYS[name].unit)
        window = scene.analysis_window
        if not (parameter := window.kind.parameter):
            why = (
                f"the {window.description} window has no parameter; choose another, such as Kaiser."
            )
            raise SettingError("control", why)
        return cls(name, f"Shape {parameter.name}", parameter.unit)

    def value_in(self, scene: Scene) -> float | None:
        """Return the control's value in a scene. Only the SNR may have none."""
        if self.tone is not None:
            return float(getattr(scene.tones[self.tone], TONE_PARTS[self.part].field))
        return {
            "length": scene.length,
            "padding": scene.padding or scene.fft_length / scene.length,
            "window-parameter": scene.analysis_window.parameter,
            "snr": scene.snr,
        }[self.name]

    def changes(self, scene: Scene, value: float) -> dict[str, Any]:
        """Return the fields of a scene that change when the control is set to a value."""
        if self.tone is not None:
            tones = list(scene.tones)
            tones[self.tone] = replace(tones[self.tone], **{TONE_PARTS[self.part].field: value})
            return {"tones": tuple(tones)}
        if self.name == "window-parameter":
            return {"window": f"{scene.analysis_window.name}:{value!r}"}
        if self.name == "padding":
            return {"padding": value, "fft_size": None}
        return {self.name: value}

    def scene_at(self, scene: Scene, value: float) -> Scene | None:
        """Return the scene with the control at a value, or None if it does not allow that."""
        try:
            return scene.replace(**self.changes(scene, value))
        except InputError:
            return None

    def slider_values(self, scene: Scene, ends: tuple[float, float] | None = None) -> list[float]:
        """Return values across the slider. For an evenly spaced one, `ends` may give its range."""
        if stops := {"length": _LENGTHS, "padding": sliders.PADDINGS}.get(self.name):
            return list(map(float, stops))
        return [
            float(f"{value:.12g}") for value in np.linspace(*ends or self._ends(scene), _POINTS)
        ]

    def _ends(self, scene: Scene) -> tuple[float, float]:
        if self.name == "snr":
            return sliders.SNR_DB[:2]
        if self.tone is None:
            parameter = scene.analysis_window.kind.parameter
            assert parameter
            return parameter.low, parameter.high
        if (part := TONE_PARTS[self.part]).slider:
            unit = scene.bin_hz**part.per_frame
            return part.slider[0] * unit, part.slider[1] * unit
        low_hz, high_hz = band_around_tones(measure_scene(scene), lobes=3)
        lowest_hz, highest_hz = whole_band_hz(scene.sample_rate, is_complex=scene.complex)
        return max(low_hz, lowest_hz), min(high_hz, highest_hz)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Pictured[Scene]):
    """The result of `sweep`. Its arrays have a row for each value and a column for each tone."""

    control: str
    values: Floats
    frequency_error_hz: Floats
    level_error_db: Floats
    status: NDArray[np.str_]

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `mainlobe sweep --json` prints."""
        return {
            "control": self.control,
            "values": self.values.tolist(),
            "frequency_error_hz": _with_nulls(self.frequency_error_hz),
            "level_error_db": _with_nulls(self.level_error_db),
            "status": self.status.tolist(),
        }


def sweep(scene: Scene, control: str, values: Iterable[float] | None = None) -> Sweep:
    """Analyse a scene at each value of one control, and return each tone's signed errors.

    Parameters
    ----------
    scene : a `Scene`, which holds the tones and the settings of the analysis.
    control : "length", "padding", "window-parameter", "snr", or a part of a tone, such as
        "tone-2-phase". The parts are frequency, level, phase, glide and decay.
    values : up to 10,000 values, in the control's unit (samples, Hz, dB, degrees, Hz/s or dB/s).
        By default they span the control's slider, without those that the scene does not allow.

    Returns
    -------
    A `Sweep`. Its `frequency_error_hz`, `level_error_db` and `status` have a row for each of its
    `values` and a column for each tone, and each row is what `analyze` gives. An error is estimate
    minus truth, or NaN if the tone has no peak. All rows have the same draw of any noise.

    >>> result = sweep(Scene(tones=[2000, 2200], length=120), "tone-2-phase", [0, 180])
    >>> result.frequency_error_hz[0].round(2), result.status.shape
    (array([-1.98,  1.98]), (2, 2))
    """
    return finish(sweep_steps(as_scene(scene, "sweep"), control, values))


def sweep_steps(scene: Scene, name: str, values: Iterable[object] | None) -> Steps[Sweep]:
    """Return `sweep` in steps."""
    control = Control.of(scene, name)
    if values is None:
        numbers = [one for one in control.slider_values(scene) if control.scene_at(scene, one)]
        if not numbers:
            raise SettingError("values", "the scene allows none on that slider; give your own.")
    else:
        numbers = _checked(values, control.unit)
    scenes = [scene.replace(**control.changes(scene, number)) for number in numbers]
    judged = yield from stage(judge_together(scenes), 0, 0.5)
    status = yield from stage(statuses(judged), 0.5, 1)
    return Sweep(
        control.name,
        np.array(numbers),
        np.array([one.errors.bins * one.scene.bin_hz for one in judged]),
        np.array([one.errors.db for one in judged]),
        status,
        _source=scene,
    )


def statuses(judged: Sequence[Judgement]) -> Steps[NDArray[np.str_]]:
    """Return the status of each tone (columns) in each scene (rows)."""
    found = np.full((len(judged), len(judged[0].scene.tones)), "", dtype="U8")
    for row, one in enumerate(judged):
        yield Progress(done := row / len(judged))
        diagnosis = Diagnosis(one)
        for tone in range(found.shape[1]):
            found[row, tone] = yield from stage(diagnosis.status(tone), done, done)
    return found


def _checked(values: Iterable[object], unit: str) -> list[float]:
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise SettingError("values", f"{echo(values)} is no list; give one, such as [0, 90].")
    given = list(islice(values, MOST_VALUES + 1))  # one extra shows that there are too many
    if not 1 <= len(given) <= MOST_VALUES:
        count = "too many" if given else "none"
        raise SettingError("values", f"{count} were given; use 1 to {MOST_VALUES:,}.")
    return [as_number(value, "values", unit) for value in given]


def _with_nulls(errors: Floats) -> list[list[float | None]]:
    return [[None if np.isnan(error) else error for error in row] for row in errors.tolist()]
