"""The spectrum card, with a handle to drag for each tone."""

from dataclasses import replace

from mainlobe.dsp.units import whole_band_hz
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.labs.two_tones import measured as lab
from mainlobe.labs.two_tones.verdict import plain_decimals
from mainlobe.plotting.plot import Axis, Label, Plot, Range
from mainlobe.plotting.theme import tone_color
from mainlobe.plotting.two_tones import spectrum_plot
from mainlobe.plotting.wording import fixed, round_step, significant
from mainlobe.scene import limits
from mainlobe.scene.numbers import decimals_for
from mainlobe.scene.scene import Scene
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.controls import switch
from mainlobe.ui.kit.fields import action, button, menu, segmented, tucked, zoom_buttons
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.kit.html import Content
from mainlobe.ui.store import Store

_LABEL_SHARE = 0.27  # of a phone's plot, the most that an estimate's label takes


def spectrum_band(store: Store) -> Range:
    """Return the frequency range to show. It stays the same for as long as the tones fit in it."""
    band, rate = store.display.band, store.scene.sample_rate
    if isinstance(band, tuple) and max(band[0], -rate) < min(band[1], rate):
        return max(band[0], -rate), min(band[1], rate)
    if band == "full":
        return -rate / 2, rate / 2
    widest_hz = max(
        main_lobe(one.analysis_window).half_width_bins * one.bin_hz for one in _scenes(store)
    )
    own_hz = store.measured.lobe.half_width_bins * store.scene.bin_hz
    low, high = lab.band_around_tones(store.measured, max(3, 1.5 * widest_hz / own_hz))
    # Beside the slice, refitting the band would hide how the lobes change with its length.
    lobes, widest = (0, 12) if "slice" in store.display.shown_plots else (1, 2)
    least = lab.band_around_tones(store.measured, lobes)

    def still_fits(old: Range) -> bool:
        return old[0] <= least[0] and least[1] <= old[1] and old[1] - old[0] < widest * (high - low)

    return store.steady("band", (low, high), still_fits)


def _scenes(store: Store) -> list[Scene]:
    """Return the live scene and those of the pins, which the axes must all suit."""
    if not store.display.has_pins:
        return [store.scene]
    from mainlobe.scene.pins import pinned  # not needed by the opening view

    return [store.scene, *(pin.scene for pin in pinned(store.state) if pin.scene)]


def probe_hz(store: Store) -> float:
    """Return the probe's frequency, within the band on show. It starts beside the followed tone."""
    low, high = spectrum_band(store)
    beside_hz = store.scene.tones[store.followed_tone].frequency_hz - 1.6 * store.scene.bin_hz
    wanted_hz = float(f"{beside_hz:.6g}") if store.display.probe is None else store.display.probe
    return min(max(wanted_hz, low), high)


def frequency_drag(store: Store, position: int) -> Drag:
    """Return the drag that sets a tone's frequency."""
    scene = store.scene
    reach_hz = whole_band_hz(scene.sample_rate, is_complex=scene.complex)
    return Drag(f"tone-{position + 1}-frequency", round_step(scene.bin_hz / 10), reach_hz)


def spectrum_card(store: Store) -> Card:
    """Return the card with each tone's lobe, their sum and overlap, the FFT samples and peaks."""
    scene, analysis = store.scene, store.measured.analysis
    band_hz, y, display = spectrum_band(store), _level_axis(store), store.display
    name = ""
    if display.has_pins:
        from mainlobe.scene.pins import live_label  # not needed by the opening view

        name = live_label(store.state)
    plot = spectrum_plot(store.measured, band_hz, y, is_db=display.scale == "db", name=name)
    plot = replace(plot, labels=_estimate_labels(store, plot))
    has_image = bool(lab.images_in(store.measured, band_hz))
    decimals = decimals_for(scene.bin_hz / 1e3)
    peaks = [
        f"{fixed(peak.frequency_hz, decimals, 'Hz')} at {fixed(peak.level_db, 1, 'dB')}"
        for peak in analysis.peaks
    ]
    card = Card(
        "spectrum",
        "Spectrum",
        _caption(store, has_image=has_image),
        plot,
        f"Spectrum from {plot.x.low:.6g} to {plot.x.high:.6g} Hz. "
        f"Peaks: {'; '.join(peaks) or 'none'}.",
        tools=_tools(store, band_hz),
        handles=[_handle(store, at, y) for at in range(len(scene.tones))],
        pointer={"zoom": "band"},
        is_wide=True,
        is_for_beginners=display.asked_topic == "resolve",
        values=_values(store),
    )
    if display.has_pins:
        from mainlobe.ui.views.two_tones.pin_cards import with_pins

        return with_pins(store, card, band_hz)
    return card


def _estimate_labels(store: Store, plot: Plot) -> list[Label]:
    """Return the frequencies of up to two estimates, on the outer sides of their lines."""
    peaks, decimals = store.measured.analysis.peaks, plain_decimals(store.scene)
    if len(peaks) > 2 or store.display.has_pins or store.display.asked_topic != "resolve":
        return []
    labels = []
    for peak, side in zip(peaks, ("right", "left"), strict=False):
        share = (peak.frequency_hz - plot.x.low) / (plot.x.high - plot.x.low)
        room = share if side == "right" else 1 - share
        if _LABEL_SHARE < room < 1:
            text = fixed(peak.frequency_hz, decimals, "Hz")
            labels.append(Label(f" {text} ", peak.frequency_hz, plot.y.high, "ink", side))
    return labels


def _values(store: Store) -> dict[str, str]:
    scene, gap_bins = store.scene, float(store.measured.truth.gaps.min())
    numbers = {
        "bin": scene.bin_hz,
        "padding": scene.fft_length / scene.length,
        "step": scene.sample_rate / scene.fft_length,
    }
    numbers |= {"separation": gap_bins * scene.bin_hz, "beats": gap_bins} if scene.tones[1:] else {}
    return {name: significant(value, 4) for name, value in numbers.items()}


def _level_axis(store: Store) -> Axis:
    if store.display.scale == "linear":
        loudest = max(tone.amplitude for tone in store.scene.tones)
        top = store.steady("amplitude", 2.1 * loudest, lambda old: 1.05 < old / loudest < 8)
        return Axis("Amplitude", 0, top)
    lows, highs = zip(*map(lab.level_range, _scenes(store)), strict=True)
    low, high = min(lows), max(highs)
    if store.display.asked_topic == "resolve":
        high += 8  # for the estimates' labels, above the rings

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
        return (
            "At 0 Hz or Nyquist a tone lies on its mirror image, so that FFT sample is not doubled."
        )
    if store.display.asked_topic == "resolve":
        words = "A tone alone makes one peak."
        if store.display.drag:
            words += " Drag a ring to move its tone."
        return f"{words} 0 dB is amplitude 1." if store.display.scale == "db" else words
    if has_image:
        return "Each real tone is two complex ones: it has a mirror image beyond 0 Hz and Nyquist."
    if not store.display.drag:
        return "Each tone makes a main lobe, and ✕ marks an estimate."
    if len(scene.tones) == 1:
        return "Drag the ringed tone: its lobe follows, and ✕ marks the estimate."
    return "Drag the ringed tones together: overlapping lobes move or merge the spectrum's peaks."


def _handle(store: Store, position: int, y: Axis) -> Handle:
    scene, number = store.scene, position + 1
    tone, across = scene.tones[position], frequency_drag(store, position)
    frequency_hz = store.measured.analysis.tones[position].frequency_hz
    if store.display.scale == "db":
        height = tone.level_db
        up = Drag(f"tone-{number}-level", 1, (-limits.MAX_LEVEL_DB, limits.MAX_LEVEL_DB))
    else:
        height = tone.amplitude
        up = Drag(f"tone-{number}-amplitude", round_step(y.high / 40), (y.high / 500, y.high))
    words = f"{frequency_hz:.8g} Hz, {tone.level_db:.4g} dB"
    return Handle(
        f"Tone {number}", frequency_hz, height, across, up, tone_color(position), str(number), words
    )


def _tools(store: Store, band_hz: Range) -> Content:
    display = store.display
    inside = [
        tone.frequency_hz
        for tone in store.measured.analysis.tones
        if band_hz[0] <= tone.frequency_hz <= band_hz[1]
    ]
    inside = inside or list(band_hz)
    axes = (
        switch(store, "scale"),
        segmented("band", "Band", display.band, {"tones": "Fit tones", "full": "Full band"}),
        zoom_buttons("band", band_hz, (min(inside) + max(inside)) / 2),
    )
    is_plain = display.asked_topic == "resolve"
    hint = "Keep this analysis, to compare it with another"
    return (
        button("pin-add", "", "Pin", id="pin-add", title=hint) if display.can_pin else None,
        action("listen", "scene", "Listen", aria_pressed="false"),
        menu("axes", "Axes", "Axes", axes) if is_plain else tucked("Axes", *axes),
    )
