"""One frame of a recording: its spectrum, and the table of its peaks."""

import csv
import io
import math
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.finding import CHANGE_KEYS
from mainlobe.dsp.tuning import nearest_note
from mainlobe.dsp.units import whole_band_hz
from mainlobe.errors import InputError
from mainlobe.io.recording import Mono, Source
from mainlobe.labs.recording import frame_peaks as lab
from mainlobe.labs.recording.find_peaks import ERROR_KEYS
from mainlobe.plotting.plot import Axis, Line, Plot, Points, Range, frequency_axis
from mainlobe.plotting.table import Cell, Row, Table, TableColumn, Value, peak_periods
from mainlobe.plotting.wording import fixed, scaled, settings_line, time_text
from mainlobe.scene import limits
from mainlobe.scene.numbers import SLOW_RATE_HZ, in_units, scale_for
from mainlobe.scene.scene import Settings
from mainlobe.ui.kit.cards import Card, table_html
from mainlobe.ui.kit.fields import action, button, segmented, tucked, zoom_buttons
from mainlobe.ui.kit.html import Content, tag
from mainlobe.ui.store import Store

_COLUMNS = ("frequency_hz", "note", "cents", "level_db", "phase_deg", *ERROR_KEYS, *CHANGE_KEYS)
_MARKS = ("is_noise", "withheld")


def frame_cards(store: Store, sound: Mono, start: int, length: int) -> list[Card]:
    """Return the spectrum and peak cards for the `length` samples that begin at `start`."""
    result = frame_result(store, sound, start, length)
    return [_spectrum_card(store, result, sound.source), _table_card(store, result, sound.source)]


def frame_answer(store: Store, sound: Mono, start: int, length: int) -> str:
    """Return a sentence that gives the frame's strongest peak."""
    result, source = frame_result(store, sound, start, length), sound.source
    frame = f"the frame at {time_text(start / sound.sample_rate, 3)}"
    if not result.peaks:
        return f"{frame} has no peaks."
    if not result.clear_peaks:
        return f"no peak of {frame} stands out from the spectrum around it."
    frequency_hz, level_db, _ = strongest = max(result.clear_peaks, key=lambda peak: peak.level_db)
    beside = f" ({nearest_note(frequency_hz).name})" if source.is_sound else ""
    if frequency_hz and (periods := _periods(result, source, most_digits=4)):
        beside = f" (period {periods[result.peaks.index(strongest)].text})"
    if source.center_frequency_hz is not None:
        beside = f" from the centre, or {_absolute(frequency_hz, result, source)}"
    return (
        f"the strongest peak in {frame} is {scaled(frequency_hz, result.scale())}{beside}, "
        f"at {fixed(level_db, 1, source.level_unit)}."
    )


def frame_peaks_csv(store: Store, sound: Mono, start: int, length: int) -> str:
    """Return the table of peaks as CSV, at full precision."""
    names = list(_COLUMNS)
    if sound.source.center_frequency_hz is not None:
        names.append("absolute_frequency_hz")
    writer = csv.DictWriter(stream := io.StringIO(), [*names, *_MARKS])
    writer.writeheader()
    writer.writerows(frame_result(store, sound, start, length).rows(sound.source))
    return stream.getvalue()


def _absolute(frequency_hz: float, result: lab.FramePeaks, source: Source) -> str:
    center_hz = source.center_frequency_hz or 0
    return scaled(center_hz + frequency_hz, scale_for(center_hz, result.settings.bin_hz / 100))


def _periods(result: lab.FramePeaks, source: Source, most_digits: int = 6) -> list[Cell]:
    """Return each peak's period if the data are slow, and else none."""
    if source.sample_rate > SLOW_RATE_HZ:
        return []
    return peak_periods(result.rows(source), result.settings.bin_hz, most_digits)


def frame_result(store: Store, sound: Mono, start: int, length: int) -> lab.FramePeaks:
    """Return the peaks of a frame, with a warning for each setting that had to be changed."""
    return peaks_in(
        store, sound.samples[start : start + length], sound.sample_rate, len(sound.samples)
    )


def peaks_in(store: Store, frame: Samples, sample_rate: float, available: int) -> lab.FramePeaks:
    """Return the same for any samples, which are part of `available` ones."""
    settings, changes = suited_settings(store, sample_rate, len(frame))
    return _measured(
        frame.tobytes(), frame.dtype.str, settings, store.display.count, available, changes
    )


def suited_settings(
    store: Store, sample_rate: float, length: int
) -> tuple[Settings, tuple[str, ...]]:
    """Return the chosen settings adapted to a frame, and a sentence on each change."""
    chosen, changes = store.scene.settings, []
    estimator = estimator_named(chosen.estimator)
    # No step may take longer than the largest FFT, or it would freeze the page for many seconds.
    if estimator.cost(length, length, limits.MAX_TONES) > limits.MAX_FFT_SIZE:
        chosen = chosen.replace(estimator="qifft")
        changes.append(
            f"QIFFT is used instead: {estimator.label.lower()} is too slow at M = {length}."
        )
    try:
        settings = lab.frame_settings(chosen, sample_rate, length)
    except InputError as error:  # some windows need more samples than this frame has
        settings = lab.frame_settings(chosen.replace(window="hann"), sample_rate, length)
        changes.append(error.labelled("Hann is used in place of this window"))
    return settings, tuple(changes)


@lru_cache(maxsize=1)  # keyed by the frame's bytes, so that a closed recording can be freed
def _measured(
    frame: bytes,
    dtype: str,
    settings: Settings,
    count: int,
    available: int,
    changes: tuple[str, ...],
) -> lab.FramePeaks:
    result = lab.frame_peaks(np.frombuffer(frame, dtype), settings, count, available)
    return replace(result, warnings=changes + result.warnings)


_curve = lru_cache(maxsize=1)(lab.FramePeaks.curve)  # other cards' slow work causes many redraws


def zoomed_band(store: Store, whole_hz: Range) -> Range | None:
    """Return the band that the user has chosen, or None if it is to fit the peaks."""
    band, (least_hz, most_hz) = store.display.band, whole_hz
    if isinstance(band, tuple) and max(band[0], least_hz) < min(band[1], most_hz):
        return max(band[0], least_hz), min(band[1], most_hz)
    return whole_hz if band == "full" else None


def frequency_label(source: Source) -> str:
    """Return the name of a frequency axis, without its unit."""
    return "Frequency" if source.center_frequency_hz is None else "Frequency from the centre"


def _band(store: Store, result: lab.FramePeaks) -> Range:
    is_complex = np.iscomplexobj(result.samples)
    least_hz, nyquist_hz = whole_band_hz(result.settings.sample_rate, is_complex=is_complex)
    if (zoomed := zoomed_band(store, (least_hz, nyquist_hz))) or not result.clear_peaks:
        return zoomed or (least_hz, nyquist_hz)
    low, high = result.clear_peaks[0].frequency_hz, result.clear_peaks[-1].frequency_hz
    margin = max(12 * result.settings.bin_hz, (high - low) / 12)
    return store.steady("frame-band", (max(least_hz, low - margin), min(nyquist_hz, high + margin)))


def _spectrum_card(store: Store, result: lab.FramePeaks, source: Source) -> Card:
    low, high = _band(store, result)
    curve_hz, curve_db = _curve(result, low, high)
    shown = [peak for peak in result.clear_peaks if low <= peak.frequency_hz <= high]
    levels_db = [peak.level_db for peak in shown]
    highest_db = max([*levels_db, curve_db.max(initial=-400)]) if result.peaks else -10
    top = 10 * math.ceil(highest_db / 10 + 0.3)
    bottom = min(top - 90, 10 * math.floor(min(levels_db, default=top) / 10 - 1))
    y = Axis(f"Level ({source.level_unit})", *store.steady("frame-levels", (bottom, top)))
    series = [
        Line("spectrum", curve_hz, curve_db, width=1.2),
        Points("peaks", [peak.frequency_hz for peak in shown], levels_db, "tone-2", "x", 11),
    ]
    tallest = max(shown, key=lambda peak: peak.level_db, default=None)
    center_hz = tallest.frequency_hz if tallest else (low + high) / 2
    band = f"{in_units(low, 'Hz', 6)} to {in_units(high, 'Hz', 6)}"
    summary = f"Spectrum of the frame from {band}. Peaks: {len(shown)}"
    return Card(
        "frame-spectrum",
        "Spectrum of the frame",
        "Each ✕ is a peak that is neither leakage nor noise. Drag across the plot to zoom.",
        Plot(frequency_axis(low, high, frequency_label(source)), y, series),
        summary + (f", the highest at {scaled(center_hz, result.scale())}." if tallest else "."),
        tools=tucked(
            "Axes",
            segmented(
                "band", "Band", store.display.band, {"tones": "Fit peaks", "full": "Full band"}
            ),
            zoom_buttons("band", (low, high), center_hz),
        ),
        pointer={"zoom": "band"},
        settings=settings_line(result.settings),
        is_wide=True,
    )


def _table_card(store: Store, result: lab.FramePeaks, source: Source) -> Card:
    clear, noise = _tables(result, source)
    body: list[Content] = [tag("p.refusal", text, role="status") for text in result.warnings]
    if not result.peaks:
        body.append(tag("p", "This frame has no peaks. Choose another, or a longer one."))
    if clear.rows:
        body.append(table_html(clear))
    if count := len(noise.rows):
        summary = tag("summary", f"{count} {'maxima' if count > 1 else 'maximum'} of the noise")
        body.append(tag("details", summary, table_html(noise), id="noise-maxima"))
    if store.recording and result.errors.is_far_off.any():
        why = "Some of these are not one steady tone, or are shifted by a neighbour. "
        body.append(tag("p.note", why, button("topic", "measure", "Measure them", "quiet")))
    reference = (
        "A full-scale sinusoid reads 0 dBFS."
        if source.full_scale
        else f"A sinusoid of amplitude {f'1 {source.unit}'.strip()} reads 0 dB."
    )
    return Card(
        "frame-peaks",
        "Peaks",
        f"{reference} One bin, fs/M, is {in_units(result.settings.bin_hz, 'Hz', 4)}.",
        body=body,
        tables=[table for table in (clear, noise) if table.rows],
        tools=action("save", "peaks", "Save as CSV"),
        has_own_csv=True,
    )


@lru_cache(maxsize=1)
def _tables(result: lab.FramePeaks, source: Source) -> tuple[Table, Table]:
    """Return the table of the clear peaks, and that of the maxima of noise."""
    scale, center_hz = result.scale(), source.center_frequency_hz
    columns = [TableColumn(scale.unit, scale)]
    periods = _periods(result, source)
    if periods:
        columns.append(TableColumn("Period"))
    if source.is_sound:
        columns += [
            TableColumn("Note"),
            TableColumn("Cents", partial(fixed, decimals=1, signed=True)),
        ]
    elif center_hz is not None:
        columns.append(TableColumn("Absolute", unit="Hz"))
    columns += [TableColumn(source.level_unit, "z.2f"), TableColumn("Phase", "z.1f", "°")]
    clear: list[Row] = []
    noise: list[Row] = []
    for at, (frequency_hz, level_db, phase_deg) in enumerate(result.peaks):
        is_noise, send = result.errors.is_noise[at], None
        if not is_noise and len(clear) + 1 < len(result.clear_peaks):
            link = f"view=two-tones&band=tones&{lab.pair_scene(result, len(clear)).to_text()}"
            label = (
                f"Open with the next: {scale.text(frequency_hz)} and the next peak, in Two tones"
            )
            send = button("set", link, "Open with the next", aria_label=label, title=label)
        row: list[Value | Cell] = [frequency_hz]
        if periods:
            row.append(periods[at])
        if source.is_sound:
            row += nearest_note(frequency_hz)
        elif center_hz is not None:
            row.append(Cell(center_hz + frequency_hz, _absolute(frequency_hz, result, source)))
        row += [level_db, phase_deg]
        if is_noise:
            noise.append(row)
        else:
            clear.append([*row, Cell("", markup=send)])
    return (
        Table([*columns, TableColumn("Two tones")], clear, "Peaks of the frame"),
        Table(columns, noise, "Maxima of the noise"),
    )
