"""The running spectrum of the microphone, and its two strongest peaks.

The verdict is read aloud whenever it changes, so the numbers that change stand in the card.
"""

from collections.abc import Sequence

from mainlobe.dsp.peaks.curves import magnitude_curve, samples_between
from mainlobe.dsp.peaks.finding import Peak
from mainlobe.dsp.units import to_db
from mainlobe.labs.recording.live import (
    KEPT_S,
    RANGE_DB,
    LiveFrame,
    LiveSound,
    usual_length,
)
from mainlobe.plotting.plot import Axis, Label, Line, Plot, Points, Range, Series, frequency_axis
from mainlobe.plotting.theme import tone_color
from mainlobe.plotting.wording import fixed, settings_line
from mainlobe.scene.numbers import decimals_for, in_a_row, in_units
from mainlobe.scene.scene import Settings
from mainlobe.sentences import Verdict
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Card, Sheet, on_show, sentence
from mainlobe.ui.kit.fields import action, button, refusal_note, segmented, tucked, zoom_buttons
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.frame_cards import suited_settings, zoomed_band

_UNHEARD = LiveSound(48_000, is_on=False)  # the usual rate, until the microphone tells its own
_LENGTHS = (*(eighths << octave for octave in range(4, 12) for eighths in range(8, 16)), 32_768)
_LEVELS = Axis("Level (dBFS)", -110, 5)  # all that a microphone gives, so it never has to move
_MOST_DOTS = 150
_CAPTION = (
    f"The numbers leave out noise, side lobes, and peaks more than {RANGE_DB} dB below the "
    "strongest. One peak may hold several tones, and an unsteady tone may give several peaks."
)


def live_sheet(store: Store) -> Sheet:
    """Return the topic's controls, verdict and card."""
    settings = live_settings(store)[0]

    def cards(*_controls: object) -> list[Card]:
        return on_show(store.display, {"live-spectrum": lambda: live_card(store)})

    length = controls.setting(store, "frame-length", _LENGTHS, settings.length)
    return Sheet(
        {
            "window": controls.settings(store, "window"),
            "frame": {"frame-length": length},
            "estimator": controls.settings(store, "padding"),
            "single": controls.settings(store, "axis"),
        },
        sentence(store, lambda: live_answer(store))[0],
        cards(),
        dragged=cards,
        sampling=(settings.sample_rate, settings.length),
    )


def live_settings(store: Store) -> tuple[Settings, list[str]]:
    """Return the settings for the live frame, and a sentence on each that had to be changed."""
    live = store.memory.live or _UNHEARD
    wanted = store.display.frame_length or usual_length(live.sample_rate)
    most = round(KEPT_S * live.sample_rate)
    if not live.is_on and len(live.samples) >= usual_length(live.sample_rate):
        most = len(live.samples)
    settings, changes = suited_settings(store, live.sample_rate, min(wanted, most))
    shortened = [f"M is {most}, since no more samples are kept."] if wanted > most else []
    return settings, [*changes, *shortened]


def live_answer(store: Store) -> Verdict:
    """Return a sentence that says whether the microphone is on, and what was kept."""
    live = store.memory.live or _UNHEARD
    if live.is_on:
        return Verdict("Live", "make two tones, and shorten M until their lobes merge.")
    if not live.is_kept:
        place = (
            "goes to the Python behind this page" if store.is_native else "stays on this computer"
        )
        advice = f"press Start to see your sound, which {place}."
        if "microphone" in store.memory.refused:
            advice = "the note under the Start button says why."
        return Verdict("The microphone is off", advice)
    settings = live_settings(store)[0]
    peaks = live.readable_peaks(settings, _band(store, live))
    found = _in_words(peaks, _decimals(live, settings))
    seconds = in_units(len(live.samples) / live.sample_rate, "s", 2)
    return Verdict("Frozen", f"{found}, and the last {seconds} are now the recording.")


def live_card(store: Store) -> Card:
    """Return the newest frame's spectrum, with the button that starts and freezes it."""
    live, (settings, changes) = store.memory.live or _UNHEARD, live_settings(store)
    low, high = band = _band(store, live)
    frame, decimals = live.frame(settings), _decimals(live, settings)
    peaks = live.readable_peaks(settings, band)
    waiting = "Waiting for a whole frame" if live.is_on else "Press Start"
    if frame:
        waiting = "" if live.samples.any() else "Only silence: is the microphone muted?"
    labels = [Label(waiting, (low + high) / 2, -45, align="center")] if waiting else []
    series = _series(frame, band, settings) if frame else []
    lasts = in_units(settings.length / settings.sample_rate, "s", 3)
    sizes = (
        f"At {in_units(settings.sample_rate, 'Hz')} the frame lasts {lasts}, and a bin is "
        f"{in_units(settings.bin_hz, 'Hz', 3)}."
    )
    spans = f"from {in_units(low, 'Hz', 6)} to {in_units(high, 'Hz', 6)}"
    summary = f"Spectrum of the microphone {spans}: {_in_words(peaks, decimals)}."
    bands = {"tones": "Fit peaks", "full": "Full band"}
    has_way_on = live.is_kept and not store.display.compact
    return Card(
        "live-spectrum",
        "Spectrum of the microphone",
        f"{sizes} {_CAPTION}" if store.memory.live else _CAPTION,
        Plot(frequency_axis(low, high), _LEVELS, series, labels),
        summary if frame else "An empty plot for the spectrum of the microphone.",
        body=[
            tag(
                "div.live-row",
                action("microphone", "", "● Start", id="microphone", data_on=live.is_on),
                _readout(peaks, decimals) if frame else None,
                button("topic", "measure", "Measure it", id="measure-it") if has_way_on else None,
                id="live-row",
            ),
            refusal_note(store, "microphone"),
            [tag("p.refusal", text) for text in changes],
        ],
        tools=tucked(
            "Axes",
            segmented("band", "Band", store.display.band, bands),
            zoom_buttons("band", band, (low + high) / 2),
        ),
        pointer={"zoom": "band"},
        settings=settings_line(settings),
        is_wide=True,
    )


def _band(store: Store, live: LiveSound) -> Range:
    nyquist_hz = live.sample_rate / 2
    low, high = live.band_hz
    return zoomed_band(store, (0, nyquist_hz)) or (low, min(high, nyquist_hz))


def _decimals(live: LiveSound, settings: Settings) -> int:
    """Return the decimals that show a tenth of a bin, or a hundredth once the picture is still."""
    return decimals_for(settings.bin_hz / (10 if live.is_on else 100))


def _in_words(peaks: Sequence[Peak], decimals: int) -> str:
    if not peaks:
        return "this band has no clear peak"
    places = in_a_row([fixed(peak.frequency_hz, decimals, "Hz") for peak in peaks])
    if len(peaks) == 1:
        return f"this band has one peak, at {places}"
    return f"the strongest peaks in this band are at {places}"


def _readout(peaks: Sequence[Peak], decimals: int) -> Html:
    """Return the peaks in large type. Each has its own place, so that nothing shifts."""
    entries = [
        tag(
            "span",
            tag("b", fixed(peak.frequency_hz, decimals, "Hz")),
            " ",
            fixed(peak.level_db, 0, "dBFS"),
            style=f"color:var(--{tone_color(position)})",
        )
        for position, peak in enumerate(peaks)
    ]
    count = ("No clear peak", "One peak", "Two strongest peaks")[len(peaks)]
    return tag("p", tag("strong", count), entries, id="live-peaks")


def _series(frame: LiveFrame, band: Range, settings: Settings) -> list[Series]:
    spectrum, bin_hz = frame.spectrum, settings.bin_hz
    band_bins = band[0] / bin_hz, band[1] / bin_hz
    bins, heights = magnitude_curve(spectrum, *band_bins)
    series: list[Series] = [Line("spectrum", bins * bin_hz, to_db(2 * heights))]
    if len(index := samples_between(spectrum, *band_bins)) <= _MOST_DOTS:
        hz, levels_db = index * spectrum.step_bins * bin_hz, to_db(2 * spectrum.magnitude_at(index))
        series.append(Points("FFT samples", hz, levels_db, "muted", size=4))
    series.append(Points("QIFFT estimate", [], [], marker="x"))  # so that the legend holds still
    series += [
        Points("peak", hz, db, tone_color(position), "x", 13, in_legend=False)
        for position, (hz, db, _) in enumerate(frame.strongest(*band))
    ]
    return series
