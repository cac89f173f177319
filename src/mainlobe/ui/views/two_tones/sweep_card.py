"""The card that plots each tone's signed bias against one slider, with a ring that rides along."""

from dataclasses import replace

from mainlobe.dsp.units import wrap
from mainlobe.errors import InputError
from mainlobe.labs.two_tones.sweep import Control
from mainlobe.labs.two_tones.sweep_curves import SweepCurves, Swept, sweep_curves
from mainlobe.plotting.plot import Line, Plot, Points, Series, upright
from mainlobe.plotting.sweep import curve_and_dots, error_name, on_curve, sweep_plot, sweep_settings
from mainlobe.plotting.theme import DASHES, tone_color, tone_marker
from mainlobe.plotting.wording import significant, small
from mainlobe.scene.pins import pinned
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.controls import tone_stops
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.kit.html import tag
from mainlobe.ui.store import Store
from mainlobe.ui.views.two_tones.spectrum_card import spectrum_band

_STEPS = {"length": 1, "padding": 0.1}  # other rings move by a hundredth of the axis


def sweep_card(store: Store) -> Card:
    """Return the card. Its curves are slow work, which is kept while the swept slider moves."""
    scene, display = store.scene, store.display
    try:
        control = Control.of(scene, display.swept or f"tone-{len(scene.tones)}-phase")
    except InputError as error:
        why = error.labelled("This slider cannot be swept")
        return Card("sweep", "Bias against a slider", "", body=tag("p", why))
    ends = None
    if control.part:
        stops = tone_stops(scene, control.part, spectrum_band(store))
        ends = stops.low, stops.high
    swept = Swept.of(store.state, control, control.slider_values(scene, ends))
    job = store.slow(sweep_curves, swept)
    if display.play and store.memory.is_dragging:  # a slider that plays never rests for slow work
        job.work()

    curves = job.result
    if not curves or curves.control != control or curves.live_hz.shape[1] != len(scene.tones):
        curves = SweepCurves.empty(swept)
    pins = [
        (pin, curves.pins_hz[pin.slot]) for pin in pinned(store.state) if pin.slot in curves.pins_hz
    ]
    others = [errors_hz for _, errors_hz in pins]
    plot = sweep_plot(scene, control, curves.values, curves.live_hz, curves.status, others)
    lines: list[Series] = []
    for pin, errors_hz in pins:
        for at, column in enumerate(errors_hz.T):
            name, color = f"tone {at + 1}, {pin.label or 'pinned'}", tone_color(pin.slot + 2)
            line = Line(name, curves.values, column, color, 1.6, DASHES[at % len(DASHES)])
            lines += curve_and_dots(line, on_curve(errors_hz))
    tone = store.followed_tone if control.tone is None else control.tone
    dots, ring = _present_place(store, control, plot, tone)
    word = error_name(scene, control)
    title = f"{word.capitalize()} against {_in_sentence(control.label)}"
    caption = f"The {word} is the estimate minus the true frequency."
    if job.fresh and not job.is_running:
        caption += _extremes(curves, tone, scene.bin_hz)
    if word == "error":
        caption += " All points have the same draw of noise."
    return Card(
        "sweep",
        title,
        caption,
        replace(plot, series=[*plot.series, *lines, *dots]),
        f"{title}, with the ring at {ring.words}. {caption}",
        handles=[ring],
        job=job,
        settings=sweep_settings(scene, control.name),
        ring_caption="Drag the ring to move the slider.",
    )


def _in_sentence(label: str) -> str:
    return label if label.isupper() else label[0].lower() + label[1:]


def _extremes(curves: SweepCurves, tone: int, bin_hz: float) -> str:
    """Return a sentence on the lowest and the highest point of a tone's curve."""
    errors_hz = curves.live_hz[on_curve(curves.live_hz), tone]
    if not errors_hz.size:
        return " There is no stretch in which every tone has a peak of its own."
    low, high = (small(end, "Hz", of=bin_hz) for end in (errors_hz.min(), errors_hz.max()))
    reach = f"stays at {low}" if low == high else f"runs from {low} to {high}"
    return f" The curve of tone {tone + 1} {reach}."


def _present_place(
    store: Store, control: Control, plot: Plot, followed: int
) -> tuple[list[Series], Handle]:
    """Return a dot for each tone at the slider's value, and the ring around one of them."""
    value, tones = control.value_in(store.scene), store.measured.analysis.tones
    ring = Handle(
        control.label,
        plot.x.high,
        0,
        Drag(step=_STEPS.get(control.name), snaps=control.name == "length"),
        color=tone_color(followed),
        # Not the slider's own key: the page holds a ring still while edits of its key are waiting.
        edit=lambda x, _: {control.name: x},
        key="sweep",
    )
    if value is None:
        return [], replace(ring, words="off")
    if control.part == "phase" and abs(value) > 180:
        value = float(wrap(value, 360))
    dots: list[Series] = [upright(value, plot.y, "line", "solid")]
    dots += [
        Points("", value, tone.frequency_error_hz, tone_color(at), tone_marker(at), 11)
        for at, tone in enumerate(tones)
        if tone.frequency_error_hz is not None
    ]
    error_hz, words = tones[followed].frequency_error_hz, significant(value, 6, control.unit)
    mark = "no peak" if error_hz is None else ""
    return dots, replace(ring, x=value, y=error_hz or 0, mark=mark, words=words)
