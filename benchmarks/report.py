"""The results as Markdown."""

import os
import platform
import re
from collections.abc import Collection, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.results import Results
from benchmarks.targets import ROWS_BY_PART
from mainlobe.site.runtime import PYODIDE_VERSION

VERDICTS = {True: "met", False: "**missed**", None: ""}


def report(results: Results, parts: Collection[str], browser: str | None) -> str:
    """The targets, the raw medians, and what they were measured on."""
    targets = [
        (*cells, VERDICTS[is_met])
        for part, rows in ROWS_BY_PART.items()
        if part in parts
        for *cells, is_met in rows(results)
    ]
    raw = [
        (subject, measure, _number(results.median(measure, subject)), _spread(samples))
        for (subject, measure), samples in results.samples.items()
    ]
    software = [f"Python {platform.python_version()}", f"NumPy {version('numpy')}"]
    if browser:
        software += [f"headless Chromium {browser}", f"Pyodide {PYODIDE_VERSION}"]
        software += [f"Panel {version('panel')}", f"Bokeh {version('bokeh')}"]
    if "peaks" in parts:
        software.append(f"librosa {version('librosa')}")
    return "\n\n".join(
        [
            _table(("measure", "figure", "target", "result"), targets),
            _table(("of", "measure", "median", "range"), sorted(raw, key=lambda row: row[0])),
            f"{_processor()}, {os.cpu_count()} cores, {platform.system()}; {', '.join(software)}.",
        ]
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _spread(samples: list[float]) -> str:
    if len(samples) == 1:
        return "one run"
    return f"{_number(min(samples))} to {_number(max(samples))} in {len(samples)} runs"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    model = details.is_file() and re.search(r"model name\s*: (.*)", details.read_text())
    return model[1] if model else platform.processor() or platform.machine()
