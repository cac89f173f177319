"""The tones that a model finds in a frame: their lobes, the residual, and the table."""

import csv
import io
from dataclasses import fields, replace
from functools import lru_cache

from mainlobe.dsp.measurement.parameters import LEAST_LENGTH
from mainlobe.dsp.measurement.reading import Entry, MeasuredTone
from mainlobe.io.recording import Mono, Source
from mainlobe.labs.recording import measure as lab
from mainlobe.plotting.measurement import model_plot
from mainlobe.plotting.plot import Axis, Plot, Range
from mainlobe.plotting.table import Cell, Table, TableColumn
from mainlobe.plotting.table_of_tones import HOW_TO_READ, faint_rows, noise_lines, tone_table
from mainlobe.plotting.wording import with_minus
from mainlobe.scene import limits
from mainlobe.scene.numbers import format_number, in_units
from mainlobe.ui.kit.cards import Card, table_html
from mainlobe.ui.kit.fields import action, button, segmented, tucked, zoom_buttons
from mainlobe.ui.kit.html import Content, tag
from mainlobe.ui.kit.terms import with_terms
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.frame_cards import frequency_label, zoomed_band

TOO_SHORT = f"A frame needs {LEAST_LENGTH} samples or more to be measured; choose a longer one."
_WAITING = "Measuring…"
_plot = lru_cache(maxsize=1)(model_plot)

Measuring = Job[tuple[lab.Measurement, lab.Modelled]]


def measure_job(store: Store, sound: Mono, start: int, length: int) -> Measuring | None:
    """Return the job that measures a frame, or None if the frame is too short."""
    return store.slow(lab.measure_part, sound, start, length) if length >= LEAST_LENGTH else None


def measure_answer(job: Measuring | None) -> str:
    """Return the measurement's verdict."""
    return TOO_SHORT if job is None else job.fresh[0].verdict if job.fresh else _WAITING


def measure_cards(store: Store, job: Measuring | None, source: Source) -> list[Card]:
    """Return the plot of the fit, and the table of its tones."""
    return [_plot_card(store, job, source), _table_card(job, source)]


def tones_csv(result: lab.Measurement, source: Source) -> str:
    """Return the table of tones as CSV, at full precision."""
    names = [field.name for field in fields(MeasuredTone)]
    if source.center_frequency_hz is not None:
        names.append("absolute_frequency_hz")
    writer = csv.DictWriter(stream := io.StringIO(), names)
    writer.writeheader()
    writer.writerows(lab.with_source(result, source, 0)["tones"])
    return stream.getvalue()


def _plot_card(store: Store, job: Measuring | None, source: Source) -> Card:
    nyquist_hz, label = source.sample_rate / 2, frequency_label(source)
    plot = Plot(Axis(f"{label} (Hz)", 0, nyquist_hz), Axis(f"Level ({source.level_unit})", -100, 0))
    summary, tools, line = "The spectrum, the fitted tones and the residual.", None, ""
    shape = "lobe"
    if job and job.result:  # an earlier frame's plot stays, dimmed, until the new one is ready
        model = job.result[1]
        shape = "lobe" if model.is_windowed else "line"
        band = zoomed_band(store, model.whole_band_hz) or model.telling_band_hz
        plot = _plot(model, band, source.level_unit, label)
        summary += f" They are shown from {in_units(band[0], 'Hz')} to {in_units(band[1], 'Hz')}."
        summary += f" {job.result[0].verdict}"
        tools = _tools(store, model, band)
        line = f"M = {job.result[0].length}; a fitted model, with no window or N to choose"
    return Card(
        "fitted-tones",
        "The spectrum and its tones",
        f"Each coloured {shape} is one fitted tone. The residual is what is left without them.",
        plot,
        summary,
        tools=tools,
        pointer={"zoom": "band"},
        settings=line,
        is_wide=True,
        job=job,
    )


def _tools(store: Store, model: lab.Modelled, band: Range) -> Content:
    shown = [one for one in model.findings.entries if band[0] <= one.tone.frequency_hz <= band[1]]
    tallest = max(shown, key=lambda entry: entry.mean_db, default=None)
    choices = {"tones": "Fit peaks", "full": "Full band"}
    fitted = [one for one in shown if one.tone.kind != "irregular"]
    fitted.sort(key=lambda entry: -entry.mean_db)
    scene = lab.fitted_scene(fitted[: limits.MAX_TONES], model) if fitted else None
    link = scene and f"view=two-tones&band=tones&{scene.to_text()}"
    send = button("set", link, "Open in Two tones", id="open-tones") if link else None
    return send, tucked(
        "Axes",
        segmented("band", "Band", store.display.band, choices),
        zoom_buttons("band", band, tallest.tone.frequency_hz if tallest else sum(band) / 2),
    )


def _table_card(job: Measuring | None, source: Source) -> Card:
    body: Content = tag("p", measure_answer(job))
    tables: list[Table] = []
    if job and job.fresh:
        body, tables = _report(*job.fresh, source)
    return Card(
        "tone-table",
        "Tones",
        HOW_TO_READ,
        body=body,
        tables=tables,
        tools=action("save", "tones", "Save as CSV"),
        has_own_csv=True,
        is_wide=True,
        job=job,
    )


@lru_cache(maxsize=1)
def _report(
    result: lab.Measurement, model: lab.Modelled, source: Source
) -> tuple[Content, list[Table]]:
    """Return the card's body, and the tables of its clear and its faint tones."""
    body: list[Content] = [tag("p.refusal", text, role="status") for text in result.warnings]
    folded, tables = model.findings.folded, []
    if clear := [at for at, is_faint in enumerate(folded) if not is_faint]:
        tables.append(_table(result, model, source, clear))
        body.append(table_html(tables[-1]))
    if faint := [at for at, is_faint in enumerate(folded) if is_faint]:
        tables.append(replace(_table(result, model, source, faint), label="Faint tones"))
        summary = tag("summary", faint_rows(len(faint)))
        body.append(tag("details", summary, table_html(tables[-1]), id="faint-tones"))
    body.append(tag("p.note", with_terms(with_minus(" ".join(noise_lines(result, source))))))
    return body, tables


def _table(
    result: lab.Measurement, model: lab.Modelled, source: Source, chosen: list[int]
) -> Table:
    """Return the table of some tones, with the numbers that they have in the plot."""
    tones = tone_table(replace(result, tones=tuple(result.tones[at] for at in chosen)), source)
    group_of = {entry.tone: group for group in model.findings.groups for entry in group}
    rows = [
        [at + 1, *own, Cell("", markup=_zoom(group_of[model.findings.entries[at].tone], model))]
        for at, own in zip(chosen, tones.rows, strict=True)
    ]
    return Table([TableColumn("Tone"), *tones.columns, TableColumn("Plot")], rows, tones.label)


def _zoom(group: list[Entry], model: lab.Modelled) -> Content:
    place = in_units(group[0].tone.frequency_hz, "Hz", 5)
    band = ":".join(format_number(float(f"{hz:.12g}")) for hz in model.band_around(group))
    return button("band", band, "Zoom", "quiet", aria_label=f"Zoom to the peak at {place}")
