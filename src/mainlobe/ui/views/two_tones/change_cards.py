"""The verdict and the phase card for tones that glide or decay."""

from functools import lru_cache

import numpy as np

from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.labs.two_tones.analyze import ToneResult, analyze
from mainlobe.labs.two_tones.measured import phase_curves
from mainlobe.labs.two_tones.verdict import how_it_changes
from mainlobe.plotting.plot import Axis, Line, Plot, frequency_axis
from mainlobe.plotting.theme import tone_color
from mainlobe.plotting.wording import fixed, small
from mainlobe.scene.scene import Scene
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.controls import tone_choice
from mainlobe.ui.store import Store

_analyzed = lru_cache(maxsize=1)(analyze)


def other_estimator(scene: Scene) -> str:
    """Return the name of the estimator that this topic compares with the scene's own."""
    return "qifft" if scene.estimator == "ddm" else "ddm"


def change_answer(store: Store) -> Verdict:
    """Describe how the followed tone changes, and how well two estimators measure it."""
    scene, tone = store.scene, store.followed_tone
    if scene.tones[tone].is_steady:
        return Verdict(
            f"Tone {tone + 1} is steady", "give it a glide or a decay, and watch its lobe."
        )

    def outcome(name: str, result: ToneResult) -> str:
        if result.frequency_error_hz is None:
            return f"{estimator_named(name).label} loses it"
        error = small(result.frequency_error_hz, "Hz", of=scene.bin_hz)
        return f"{estimator_named(name).label} is off by {error}"

    other = other_estimator(scene)
    first = outcome(scene.estimator, store.measured.analysis.tones[tone])
    second = outcome(other, _analyzed(scene.replace(estimator=other)).tones[tone])
    return Verdict(f"Tone {tone + 1} {how_it_changes(scene, tone)}", f"{first}, and {second}.")


def phase_card(store: Store) -> Card:
    """Return the card that plots the phase across the followed tone's lobe."""
    tone = store.followed_tone
    frequency_hz, total_deg, own_deg = phase_curves(store.measured, tone)
    low, high = float(own_deg.min()), float(own_deg.max())
    margin = max((high - low) / 4, 20)
    series = [
        Line("spectrum", frequency_hz, total_deg, "line", 5),
        Line(f"tone {tone + 1} alone", frequency_hz, own_deg, tone_color(tone)),
    ]
    x, y = (
        frequency_axis(*frequency_hz[[0, -1]]),
        Axis("Phase (°)", low - margin, high + margin),
    )
    return Card(
        "phase",
        "Phase across the lobe",
        "With t = 0 at the window's centre, a glide bends the phase curve and a decay tilts it.",
        Plot(x, y, series),
        f"The phase of tone {tone + 1} spans {fixed(float(np.ptp(own_deg)), 0, '°')} there.",
        tools=tone_choice(store, "Tone to follow"),
    )
