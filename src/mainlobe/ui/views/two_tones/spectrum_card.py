"""The spectrum card, with a handle to drag for each tone."""

from collections.abc import Callable

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.units import from_db, to_db
from mainlobe.labs.two_tones import measured as lab
from mainlobe.scene import limits
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.controls import switch
from mainlobe.ui.kit.fields import action, segmented, tucked, zoom_buttons
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.kit.plots import Area, Axis, Line, Plot, Points, Range, Series
from mainlobe.ui.kit.theme import DASHES, tone_color, tone_marker
from mainlobe.ui.kit.wording import decimals_for, fixed, round_step, significant
from mainlobe.ui.store import Store

# web/page/help.js shows it until it is dismissed or followed.
_HINT = tag(
    "p.hint",
    "Drag a ring to move its tone.",
    action("dismissHint", "", "✕", class_="quiet", aria_label="Dismiss this hint"),
    id="hint",
)


def spectrum_band(store: Store) -> Range:
    """The frequencies on show. Once framed, they stay put for as long as the tones fit."""
    band, rate = store.display.band, store.scene.sample_rate
    if isinstance(band, tuple) and max(band[0], -rate) < min(band[1], rate):
        return max(band[0], -rate), min(band[1], rate)
    if band == "full":
        return -rate / 2, rate / 2
    shortest = min((store.scene.length, *store.display.overlay))
    low, high = lab.band_around_tones(store.measured, max(3, 1.5 * store.scene.length / shortest))
    least = lab.band_around_tones(store.measured, lobes=1)

    def still_fits(old: Range) -> bool:
        return old[0] <= least[0] and least[1] <= old[1] and old[1] - old[0] < 2 * (high - low)

    return store.steady("band", (low, high), still_fits)


def spectrum_card(store: Store, band_hz: Range) -> Card:
    """The sum, each tone's lobe, their overlap, the FFT samples and the peaks."""
    scene, analysis = store.scene, store.measured.analysis
    shown = lab.spectrum_curves(store.measured, band_hz)
    curves, is_db = shown.curves, store.display.scale == "db"
    scaled: Callable[[Floats], Floats] = to_db if is_db else np.abs
    x, y = Axis("Frequency (Hz)", *band_hz), _level_axis(store)
    lobe_hz = curves.lobe_bins * scene.bin_hz

    series: list[Series] = []
    others = [length for length in store.display.overlay if length != scene.length]
    for order, length in enumerate(others):
        other_hz, other = lab.other_length_curve(scene, length, band_hz)
        series.append(
            Line(
                f"M = {length}",
                other_hz,
                scaled(other),
                tone_color(order + 2),
                2,
                DASHES[(order + 1) % 4],
            )
        )
    for position, lobe in enumerate(map(scaled, [] if others else curves.lobes)):
        series.append(Area(f"tone {position + 1} alone", lobe_hz, lobe, tone_color(position)))
        series.append(Line("", lobe_hz, lobe, tone_color(position), 1))
    images = {} if others else lab.images_in(store.measured, band_hz)
    for position, image_hz in images.items():
        color, tone = tone_color(position), scene.tones[position]
        name, top = f"image of tone {position + 1}", tone.level_db if is_db else tone.amplitude
        series.append(Line(name, lobe_hz, scaled(curves.images[position]), color, 1.4, "dashed"))
        series.append(Points("", image_hz, top, color, tone_marker(position), 10, is_hollow=True))
    if images or (len(scene.tones) > 1 and not others):
        series.append(Area("overlap", lobe_hz, scaled(curves.overlap([*images])), "muted", 0.35))
    series.append(
        Line(
            f"M = {scene.length}" if others else "spectrum",
            curves.bins * scene.bin_hz,
            scaled(curves.total),
        )
    )
    if scene.snr is not None:
        noise_hz, noise = lab.noise_curve(scene, band_hz)
        name = f"noise, RMS at {significant(scene.snr, 4, 'dB')} SNR"
        series.append(Line(name, noise_hz, scaled(noise), "tone-5", 2, "dotted"))
    if shown.samples.size:
        series.append(
            Points("FFT samples", shown.sample_bins * scene.bin_hz, scaled(shown.samples), size=3)
        )
    handles = []
    for position, (tone, result) in enumerate(zip(scene.tones, analysis.tones, strict=True)):
        at = result.frequency_hz, tone.level_db if is_db else tone.amplitude
        series.append(Line("", [at[0]] * 2, [y.low, at[1]], tone_color(position), 1.2, "dashed"))
        # Hollow and large, so that an estimate in the right place shows inside it.
        name, color, marker = f"tone {position + 1}", tone_color(position), tone_marker(position)
        series.append(Points(name, *at, color, marker, 16, is_hollow=True, in_legend=False))
        handles.append(_handle(store, position, at, y))
    levels_db = [peak.level_db for peak in analysis.peaks]
    estimates = (
        [peak.frequency_hz for peak in analysis.peaks],
        levels_db if is_db else from_db(levels_db),
    )
    series.append(Points("estimates", *estimates, marker="x", size=10))

    decimals = decimals_for(scene.bin_hz / 1e3)
    peaks = [
        f"{fixed(peak.frequency_hz, decimals, 'Hz')} at {fixed(peak.level_db, 1, 'dB')}"
        for peak in analysis.peaks
    ]
    return Card(
        "spectrum",
        "Spectrum",
        _caption(store, has_image=bool(images)),
        Plot(x, y, series),
        f"Spectrum from {x.low:.6g} to {x.high:.6g} Hz. Peaks: {'; '.join(peaks) or 'none'}.",
        tools=_tools(store, band_hz),
        overlay=(_HINT, handles) if store.display.drag else None,
        pointer={"zoom": "band"},
        is_wide=True,
    )


def _level_axis(store: Store) -> Axis:
    if store.display.scale == "linear":
        loudest = max(tone.amplitude for tone in store.scene.tones)
        top = store.steady("amplitude", 2.1 * loudest, lambda old: 1.05 < old / loudest < 8)
        return Axis("Amplitude", 0, top)
    low, high = lab.level_range(store.measured)

    def still_fits(old: Range) -> bool:
        return (
            low - 20 <= old[0] <= low
            and high - 10 <= old[1] <= high + 30
            and old[1] > 3 + max(tone.level_db for tone in store.scene.tones)
        )

    return Axis("Level (dB)", *store.steady("levels", (low, high), still_fits))


def _caption(store: Store, *, has_image: bool) -> str:
    scene = store.scene
    if not scene.complex and any(
        tone.frequency_hz % (scene.sample_rate / 2) == 0 for tone in scene.tones
    ):
        return "At 0 Hz and Nyquist a tone lies on its own image, so that sample is not doubled."
    if has_image:
        return "Each real tone is two complex ones: it has a mirror image beyond 0 Hz and Nyquist."
    if not store.display.drag:
        return "Each tone makes a main lobe, and ✕ marks an estimate."
    if len(scene.tones) == 1:
        return "Drag the ringed tone: its lobe follows, and ✕ marks the estimate."
    return "Drag the ringed tones together: overlapping lobes move or merge the spectrum's peaks."


def _handle(store: Store, position: int, at: Range, y: Axis) -> Html:
    scene, is_db = store.scene, store.display.scale == "db"
    tone, key = scene.tones[position], f"tone-{position + 1}"
    return tag(
        "div.handle",
        tag("span", str(position + 1)),
        id=f"{key}-handle",
        role="slider",
        tabindex=0,
        aria_label=f"Tone {position + 1}: left and right move it, up and down change its level",
        aria_valuemin=-scene.sample_rate / 2 if scene.complex else 0,
        aria_valuemax=scene.sample_rate / 2,
        aria_valuenow=at[0],
        aria_valuetext=f"{at[0]:.8g} Hz, {tone.level_db:.4g} dB",
        data_x=at[0],
        data_y=at[1],
        data_x_key=f"{key}-frequency",
        data_y_key=f"{key}-level" if is_db else f"{key}-amplitude",
        data_x_step=round_step(scene.bin_hz / 10),
        data_y_step=1 if is_db else round_step(y.high / 40),
        data_y_min=-limits.MAX_LEVEL_DB if is_db else y.high / 500,
        data_y_max=limits.MAX_LEVEL_DB if is_db else y.high,
        style=f"color:var(--{tone_color(position)})",
    )


def _tools(store: Store, band_hz: Range) -> Content:
    display = store.display
    inside = [
        tone.frequency_hz
        for tone in store.measured.analysis.tones
        if band_hz[0] <= tone.frequency_hz <= band_hz[1]
    ]
    inside = inside or list(band_hz)
    return (
        action("listen", "scene", "Listen", aria_pressed="false"),
        tucked(
            "Axes",
            switch(store, "scale"),
            segmented("band", "Band", display.band, {"tones": "Fit tones", "full": "Full band"}),
            zoom_buttons("band", band_hz, (min(inside) + max(inside)) / 2),
        ),
    )
