"""The tables of the Bias view: estimators and phase rules side by side, and the least padding."""

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.labs.bias import accuracy as lab
from mainlobe.labs.two_tones.analysis import Analysis
from mainlobe.ui.kit.cards import Card, table
from mainlobe.ui.kit.fields import button
from mainlobe.ui.kit.html import Content
from mainlobe.ui.kit.wording import fixed, small
from mainlobe.ui.store import Store


def estimators_card(store: Store) -> Card:
    """Every estimator on the current scene."""
    scene = store.scene
    job = store.slow(lab.compare_estimators, scene.replace(estimator="qifft"))
    rows: list[list[Content]] = []
    for name, estimator in ESTIMATORS.items():
        choice = button(
            "estimator",
            name,
            estimator.label,
            "quiet",
            aria_pressed=str(name == scene.estimator).lower(),
        )
        cells = ["…"] * 5
        if analysis := (job.result or {}).get(name):
            error_bins = _largest(analysis, "frequency_error_bins")
            cells = [
                small(_largest(analysis, "frequency_error_hz"), signed=False),
                small(error_bins and 100 * error_bins, signed=False),
                small(_largest(analysis, "level_error_db"), signed=False),
                small(_largest(analysis, "phase_error_deg"), signed=False),
                analysis.status
                if estimator.suits(scene.analysis_window)
                else "does not suit a flat top",
            ]
        rows.append([choice, *cells])
    return Card(
        "estimators",
        "Eight estimators on this scene",
        "The largest error among the tones. Only least squares removes one tone's pull on another.",
        body=table(
            ["Estimator", "Hz", "% of a bin", "dB", "Degrees", "Status"], rows, "Estimators"
        ),
        is_wide=True,
        job=job,
    )


def phase_rules_card(store: Store) -> Card:
    """QIFFT's phase error with each way to interpolate it."""
    job = store.slow(
        lab.compare_phase_rules,
        store.scene.replace(estimator="qifft", phase_interpolation="linear"),
    )
    rows: list[list[Content]] = [
        [
            button(
                "phase-interpolation",
                name,
                name.replace("-", " and ").capitalize(),
                "quiet",
                aria_pressed=str(name == store.scene.phase_interpolation).lower(),
            ),
            small(_largest(analysis, "phase_error_deg"), signed=False),
        ]
        for name, analysis in (job.result or {}).items()
    ]
    return Card(
        "phase-rules",
        "Three ways to read the phase",
        "They differ only where lobes overlap with unequal phases, or in noise.",
        body=table(["Interpolation", "Largest error (degrees)"], rows, "Phase interpolations"),
        job=job,
    )


def padding_tables_card(store: Store) -> Card:
    """The chapter's tables 5.3 and 5.4, computed."""
    job = store.slow(lab.padding_table, store.scene.analysis_window)
    columns = job.result or {}
    limits = [f"{percent:g} % of a bin" for percent in lab.TABLE_PERCENTS]
    limits += [f"1 Hz at {hz:g} Hz" for hz in lab.TABLE_FREQUENCIES_HZ]
    rows = [
        [limit, *(fixed(column[at], 2) for column in columns.values())]
        for at, limit in enumerate(limits)
    ]
    return Card(
        "padding-tables",
        "Least padding for QIFFT",
        "Tables 5.3 (in percent) and 5.4 (1 Hz, with a window of one period), computed here.",
        body=table(["Bias limit", *columns], rows, "Least padding"),
        job=job,
    )


def _largest(analysis: Analysis, error: str) -> float | None:
    errors = [getattr(tone, error) for tone in analysis.tones]
    return max((abs(value) for value in errors if value is not None), default=None)
