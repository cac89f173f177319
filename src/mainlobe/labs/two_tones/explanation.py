"""Why each tone is as far off as it is, and what would help."""

from dataclasses import asdict, dataclass
from typing import Any

from mainlobe.labs.two_tones.diagnosis import Budget
from mainlobe.labs.two_tones.measured import Measured, measure
from mainlobe.labs.two_tones.remedies import Remedy, find_remedies
from mainlobe.results import Pictured
from mainlobe.scene.scene import Scene, as_scene
from mainlobe.steps import Progress, Steps, finish, patiently


@dataclass(frozen=True)
class ToneExplanation:
    """One tone. `cause` is None if it is resolved, and the last two if it has no peak."""

    frequency_hz: float
    status: str
    cause: str | None
    frequency_error_hz: float | None
    error_budget_hz: Budget | None


@dataclass(frozen=True, repr=False)
class Explanation(Pictured):
    """The result of `explain`."""

    tones: tuple[ToneExplanation, ...]
    remedies: tuple[Remedy, ...]
    verdict: str
    note: str  # for people: why there is no remedy, or empty

    def to_dict(self) -> dict[str, Any]:
        """What `mainlobe explain --json` prints."""
        tones = [
            asdict(tone)
            | {"error_budget_hz": (budget := tone.error_budget_hz) and budget._asdict()}
            for tone in self.tones
        ]
        return asdict(self) | {"tones": tones, "remedies": list(map(asdict, self.remedies))}


def explain(scene: Scene) -> Explanation:
    """Say why each tone's estimate is off, and find changes that resolve them all.

    Parameters
    ----------
    scene : the tones and how they are analysed.

    Returns
    -------
    In `tones`, each one's `status`, its `cause` and its `error_budget_hz`: the frequency error
    split into interpolation, change, mirror image, neighbours and noise. In `remedies`, up to
    three changes for `scene.replace`, each proved by running it.

    >>> result = explain(Scene(tones=[2000, (2330, -50)], window="hamming"))
    >>> result.tones[1].cause, result.remedies[0].change
    ('side-lobes', {'window': 'blackman'})
    """
    measured = measure(as_scene(scene, "explain"))
    analysis, diagnosis = measured.analysis, measured.diagnosis
    tones = tuple(
        ToneExplanation(
            tone.frequency_hz,
            tone.status,
            None if tone.status == "resolved" else diagnosis.cause(at),
            tone.frequency_error_hz,
            diagnosis.budget(at),
        )
        for at, tone in enumerate(analysis.tones)
    )
    remedies, note = finish(advice(measured))
    return Explanation(tones, remedies, analysis.verdict, note).of(scene)


def advice(measured: Measured) -> Steps[tuple[tuple[Remedy, ...], str]]:
    """The remedies, and why there are none if so."""
    if measured.analysis.status == "resolved":
        return (), "Every tone is resolved, so no remedy is needed."
    if not measured.diagnosis.gaps.all() and not measured.truth.change:
        return (), "There is no remedy: no analysis can part two tones at one frequency."
    remedies = yield from find_remedies(measured.scene)
    none = "No remedy: none of the lengths, windows and estimators tried resolves every tone."
    return remedies, "" if remedies else none


def budgets(measured: Measured) -> Steps[list[Budget | None]]:
    """Each tone's budget, as slow work."""
    found: list[Budget | None] = []
    for at in range(len(measured.scene.tones)):
        done = at / len(measured.scene.tones)
        yield Progress(done)
        found.append((yield from patiently(done, measured.diagnosis.budget, at)))
    return found
