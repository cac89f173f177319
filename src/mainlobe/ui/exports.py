"""Results to take away. Each view's saving.py lists its own; pictures are made in the page."""

import csv
import io
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, astuple

import numpy as np

from mainlobe.audio.playback import Sound
from mainlobe.errors import InputError
from mainlobe.labs.two_tones.listening import listening, signal_file
from mainlobe.scene.keys import RIVALS
from mainlobe.scene.values import unknown
from mainlobe.ui.embed_form import embed_form
from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.kit.plots import Plot
from mainlobe.ui.protocol import Export
from mainlobe.ui.store import Store

File = tuple[str, bytes]  # name and content
Files = Mapping[str, Callable[[Store], File]]  # by the format that a request names

_TYPES = {
    "csv": "text/csv",
    "json": "application/json",
    "wav": "audio/wav",
    "py": "text/x-python",
    "html": "text/html",
}


def export(
    store: Store, sheet: Sheet, files: Files, wanted: Export
) -> tuple[dict[str, str], bytes]:
    """A file's name and type, and its content."""
    if wanted.format == "csv":
        shown = next((card for card in sheet.cards if card.key == wanted.card), None)
        if shown is None or shown.plot is None or (shown.job and shown.job.is_stale):
            raise InputError("That plot is still being computed; save it when it is done.")
        name, content = f"{shown.key}.csv", plot_csv(shown.plot).encode()
    elif wanted.format == "embed":
        name, content = "form.html", embed_form(store, sheet).encode()
    elif wanted.format in files:
        name, content = files[wanted.format](store)
    else:
        raise unknown("export", wanted.format, [*files, "csv"], "export")
    return {"name": f"mainlobe-{name}", "type": _TYPES[name.rpartition(".")[2]]}, content


def json_file(results: Mapping[str, object]) -> File:
    """Strict JSON."""
    return "results.json", json.dumps(results, indent=2, allow_nan=False).encode()


def script_file(*lines: str) -> File:
    """Python source."""
    return "script.py", "".join(f"{line}\n" for line in lines).encode()


def wav_file(sound: Sound, stem: str) -> File:
    """24-bit samples."""
    return sound.file_name(stem), sound.to_wav()


def scene_files(
    more_lines: Callable[[Store], list[str]] = lambda _: [],
    more_results: Callable[[Store], dict[str, object]] = lambda _: {},
) -> Files:
    """What every view of a scene offers, with the view's own part of the script and the JSON."""

    def results(store: Store) -> File:
        analysis = store.measured.analysis.to_dict()
        return json_file({"link": store.state.to_text(), **analysis, **more_results(store)})

    def script(store: Store) -> File:
        settings = asdict(store.scene) | {
            "tones": [astuple(tone)[: 3 if tone.is_steady else None] for tone in store.scene.tones]
        }
        return script_file(
            "import mainlobe",
            "",
            "scene = mainlobe.Scene(",
            *(
                f"    {name}={value!r},"
                for name, value in settings.items()
                if value or name not in RIVALS
            ),
            ")",
            "analysis = mainlobe.analyze(scene)",
            "print(analysis.verdict)",
            "for tone in analysis.tones:",
            "    print(tone)",
            *more_lines(store),
        )

    return {
        "json": results,
        "python": script,
        "wav": lambda store: wav_file(signal_file(store.scene), "signal"),
        "listen:scene": lambda store: wav_file(listening(store.scene), "signal"),
    }


def plot_csv(plot: Plot) -> str:
    """One row for each point of each named series, and for each cell of an image."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(
        ["series", plot.x.label, plot.y.label, *([plot.image.label] if plot.image else [])]
    )
    for series in plot.series:
        points = zip(np.ravel(series.x).tolist(), np.ravel(series.y).tolist(), strict=True)
        if series.name:
            writer.writerows(
                [series.name, x, y, *([""] if plot.image else [])]
                for x, y in points
                if np.isfinite(x + y)
            )
    if plot.image:
        rows, columns = plot.image.values.shape
        for (row, column), value in np.ndenumerate(plot.image.values):
            x = plot.x.low + (column + 0.5) / columns * (plot.x.high - plot.x.low)
            y = plot.y.low + (row + 0.5) / rows * (plot.y.high - plot.y.low)
            writer.writerow(["map", x, y, float(value) if np.isfinite(value) else ""])
    return stream.getvalue()
