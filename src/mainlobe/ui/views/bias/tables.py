"""The tables of the Bias view: estimators and phase rules side by side, and the least padding."""

import math
from functools import partial

from mainlobe.dsp.peaks.estimators import ESTIMATORS, estimator_named
from mainlobe.labs.bias import accuracy as lab
from mainlobe.labs.two_tones.analyze import Analysis
from mainlobe.labs.two_tones.verdict import error_word
from mainlobe.plotting.table import Cell, Row, Table, TableColumn, Value
from mainlobe.plotting.wording import significant, small
from mainlobe.scene.keys import KEYS
from mainlobe.sentences import Verdict
from mainlobe.ui.kit.cards import Card, table_html
from mainlobe.ui.kit.fields import button
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store


def estimators_answer(store: Store) -> Verdict:
    """Name the best estimator, and compare it with the plain QIFFT."""
    ranking = _ranking(store).fresh
    if not ranking:
        return Verdict("", "Trying each estimator…")
    name, (_, worst_hz) = next(iter(ranking.items()))
    if math.isinf(worst_hz):
        return Verdict("None", "each loses a tone when the tones are moved between FFT samples.")
    plain_hz, bin_hz = ranking["qifft"].worst, store.scene.bin_hz
    best = small(worst_hz, "Hz", signed=False, of=bin_hz)
    if name == "qifft":
        words = f"without noise it is off by {best} at worst."
    elif math.isinf(plain_hz):
        words = f"without noise it is off by {best} at worst, where plain QIFFT loses a tone."
    else:
        plain = small(plain_hz, "Hz", signed=False, of=bin_hz)
        words = (
            f"without noise it is off by {best} at worst, where plain QIFFT is off by {plain} at "
            "worst."
        )
    return Verdict(estimator_named(name).label, words)


def padding_answer(store: Store) -> Verdict:
    """Give the least padding for the scene's own window and estimator."""
    scene, percent = store.scene, lab.TABLE_PERCENTS[-1]
    window, estimator = scene.analysis_window, estimator_named(scene.estimator).label
    job = store.slow(lab.least_padding, window, percent / 100, scene.estimator)
    if job.is_running:
        return Verdict("", "Finding the least padding…")
    if job.fresh is None:
        words = (
            f"no padding up to 1024 keeps the bias of {estimator} within {percent:g} % of a bin."
        )
    else:
        words = (
            f"padding by {job.fresh:.2f} keeps the bias of {estimator} within {percent:g} % of a "
            f"bin, and this scene pads by N/M = {significant(scene.fft_length / scene.length, 3)}."
        )
    return Verdict(window.label, words)


def _ranking(store: Store) -> Job[dict[str, lab.Standing]]:
    plain, names = store.scene.replace(estimator="qifft"), lab.rival_estimators(store.scene)
    return store.slow(lab.compare_estimators, plain, names)


def estimators_card(store: Store) -> Card:
    """Return the table of all estimators on this scene, ranked by their worst error."""
    scene, job = store.scene, _ranking(store)
    rows: list[Row] = []
    names = lab.rival_estimators(scene)
    for name in job.result if job.result and {*job.result} == {*names} else names:
        estimator = estimator_named(name)
        cells: Row = ["…"] * 5
        if job.fresh:
            analysis, worst_hz = job.fresh[name]
            cells = [
                _worst(worst_hz),
                _largest(analysis, "frequency_error_hz"),
                _largest(analysis, "level_error_db"),
                _largest(analysis, "phase_error_deg"),
                analysis.status if estimator.suits(scene.analysis_window) else "unsuited",
            ]
        rows.append([_choice("estimator", name, estimator.label, scene.estimator), *cells])
    hz = partial(_size, of=scene.bin_hz)
    columns = [
        TableColumn("Estimator"),
        TableColumn("Worst (Hz)", hz),
        TableColumn("Here (Hz)", hz),
        TableColumn("dB", _size),
        TableColumn("Degrees", _size),
        TableColumn("Status"),
    ]
    table = Table(columns, rows, "Estimators")
    caption = (
        "Ranked by the worst bias when all tones are shifted between FFT samples, without noise."
    )
    if lab.is_on_samples(scene):
        caption += " This scene is a special case: every tone lies exactly on an FFT sample."
        if job.fresh and _is_exact(job.fresh["bin"].here):
            caption += f" So “{ESTIMATORS['bin'].label}” is exact here only by luck."
    if not store.display.verdict:
        table = table.without_last_column()
    title, body = "The estimators on this scene", table_html(table)
    return Card("estimators", title, caption, body=body, tables=[table], is_wide=True, job=job)


def phase_rules_card(store: Store) -> Card:
    """Return the table of QIFFT's phase error for each way to interpolate the phase."""
    scene, labels = store.scene, KEYS["phase-interpolation"].options or {}
    plain = scene.replace(estimator="qifft", phase_interpolation="linear")
    job = store.slow(lab.compare_phase_rules, plain)
    rows: list[Row] = [
        [
            _choice("phase-interpolation", name, labels[name], scene.phase_interpolation),
            _worst(worst_deg),
            _largest(analysis, "phase_error_deg"),
        ]
        for name, (analysis, worst_deg) in (job.fresh or {}).items()
    ]
    caption = (
        f"QIFFT's largest phase {error_word(scene)}. “Worst” also tries other frequencies and "
        "phases, without noise."
    )
    columns = [
        TableColumn("Interpolation"),
        TableColumn("Worst (°)", _size),
        TableColumn("Here (°)", _size),
    ]
    table = Table(columns, rows, "Phase interpolations")
    if rows and all(columns[2].text(here) == "0" for *_, here in table.cells()):
        caption += f" At this scene's phases, all three methods have no phase {error_word(scene)}."
    title, body = "Three ways to read the phase", table_html(table)
    return Card("phase-rules", title, caption, body=body, tables=[table], is_wide=True, job=job)


def padding_tables_card(store: Store) -> Card:
    """Return the card that computes the chapter's tables 5.3 and 5.4 of the least padding."""
    job = store.slow(lab.padding_table, store.scene.analysis_window)
    limits = [Cell(one, f"{one:g} % of a bin", "% of a bin") for one in lab.TABLE_PERCENTS]
    limits += [Cell(f"1 Hz at {hz:g} Hz") for hz in lab.TABLE_FREQUENCIES_HZ]
    paddings = {TableColumn(window, ".2f"): least for window, least in (job.result or {}).items()}
    table = Table.of_columns({TableColumn("Bias limit"): limits, **paddings}, "Least padding")
    return Card(
        "padding-tables",
        "Least padding for QIFFT",
        "Smith's tables 5.3 (limits in percent) and 5.4 (1 Hz, for a window one period long), "
        "rounded up. "
        f"{store.scene.analysis_window.label} has this scene's length, and the others M = 512.",
        body=table_html(table),
        tables=[table],
        job=job,
    )


def _is_exact(analysis: Analysis) -> bool:
    errors_bins = [tone.frequency_error_bins for tone in analysis.tones]
    return all(bins is not None and abs(bins) < 1e-9 for bins in errors_bins)


def _choice(key: str, name: str, label: str, chosen: str) -> Cell:
    is_chosen = str(name == chosen).lower()
    return Cell(label, markup=button(key, name, label, "quiet", aria_pressed=is_chosen))


def _size(error: float, of: float = 100) -> str:
    return small(error, signed=False, of=of)


def _worst(error: float) -> Value:
    return "a tone is lost" if math.isinf(error) else error


def _largest(analysis: Analysis, error: str) -> Value:
    errors = [getattr(tone, error) for tone in analysis.tones]
    return _worst(max(math.inf if value is None else abs(value) for value in errors))
