"""Results as files to save. Each view's saving.py lists its own. The page makes PNG from SVG."""

import csv
import io
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, astuple

import numpy as np

from mainlobe.errors import InputError
from mainlobe.io.recording import Recording
from mainlobe.io.sounds.playback import Sound
from mainlobe.labs.two_tones.listening import listening, signal_file, slice_sound
from mainlobe.labs.two_tones.separation import place
from mainlobe.plotting.picture import draw
from mainlobe.plotting.plot import Plot, Titled
from mainlobe.plotting.wording import settings_line
from mainlobe.scene.keys import RIVALS
from mainlobe.scene.parts import topics_of
from mainlobe.scene.pins import pinned
from mainlobe.scene.values import unknown
from mainlobe.ui.embed_form import embed_form
from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.protocol import Export
from mainlobe.ui.scene_result import scene_result
from mainlobe.ui.store import Store

File = tuple[str, bytes]  # name and content
Files = Mapping[str, Callable[[Store], File]]  # by the format that a request names

_TYPES = {
    "csv": "text/csv",
    "svg": "image/svg+xml",
    "json": "application/json",
    "wav": "audio/wav",
    "npy": "application/octet-stream",
    "py": "text/x-python",
    "html": "text/html",
}
# A script imports those of these modules that it uses.
_IMPORTS = {
    "math": "import math",
    "subprocess": "import subprocess",
    "sys": "import sys",
    "np": "import numpy as np",
    "mainlobe": "import mainlobe",
}


def export(
    store: Store, sheet: Sheet, files: Files, wanted: Export
) -> tuple[dict[str, str], bytes]:
    """Return the name and media type of the requested file, and its content."""
    if (doubt := store.memory.doubt) and store.display.view == "recording":
        what = doubt.key.replace("-", " ")
        raise InputError(f"There are no results yet. Give the file's {what} first.")
    if wanted.format in ("csv", "svg", "table"):
        name, content = _card_file(store, sheet, wanted)
    elif wanted.format == "embed":
        name, content = "form.html", embed_form(store, sheet).encode()
    elif wanted.format in files:
        name, content = files[wanted.format](store)
    else:
        raise unknown("export", wanted.format, [*files, "csv", "svg"], "export")
    return {"name": f"mainlobe-{name}", "type": _TYPES[name.rpartition(".")[2]]}, content


def panels_of(store: Store, sheet: Sheet) -> dict[str, Titled]:
    """Return each plot by its card's key, with its title and the line of its settings."""
    usual = sheet.settings or settings_line(store.scene)
    return {
        card.key: Titled(card.plot, card.title, card.settings or usual)
        for card in sheet.cards
        if card.plot
    }


def _card_file(store: Store, sheet: Sheet, wanted: Export) -> File:
    card = next((one for one in sheet.cards if one.key == wanted.card), None)
    if (
        card is None
        or (card.job and card.job.is_stale)
        or (wanted.format == "svg" and not card.plot)
    ):
        raise InputError("That is still being computed; save it when it is done.")
    if wanted.format == "svg":
        return f"{card.key}.svg", draw(*panels_of(store, sheet)[card.key]).svg.encode()
    if wanted.format == "csv" and card.plot:
        text = plot_csv(card.plot)
    else:
        text = "\r\n".join(table.to_csv() for table in card.tables)  # with a blank line between
    name = f"{card.key}-table" if wanted.format == "table" else card.key
    return f"{name}.csv", text.encode()


def json_file(results: Mapping[str, object]) -> File:
    """Return the results as a strict JSON file, which allows no NaN or infinity."""
    return "results.json", json.dumps(results, indent=2, allow_nan=False).encode()


def script_file(*lines: str) -> File:
    """Return the lines as a Python script file, after the imports that they need."""
    body = "".join(f"{line}\n" for line in lines)
    imports = [line for name, line in _IMPORTS.items() if re.search(rf"\b{name}\.\w", body)]
    return "script.py", "\n".join([*imports, "", body]).encode()


def path_lines(recording: Recording) -> list[str]:
    """Return script lines that set `path` to the recording's file, and say how to get that."""
    if not recording.unsaved:
        return [f"path = {'./' + recording.name!r}  # your file, in this folder"]
    path = f"./mainlobe-{recording.unsaved.name}"
    lines = ['# First put the file into this folder, with "Save these samples" under Recording.']
    if path.endswith(".npy"):
        lines.append(f"# Or make it from your array, with numpy.save({path!r}, your_array).")
    return [*lines, f"path = {path!r}"]


def reading_choices(store: Store) -> dict[str, object]:
    """Return the arguments with which `mainlobe.load` reads the recording as the page does."""
    recording, display = store.recording, store.display
    is_given = recording and recording.rate_from == "given"
    choices = {
        "channel": display.channel,
        "sample_rate": recording.sample_rate if recording and is_given else None,
        "complex": display.iq,
        "time_unit": store.memory.given.get("time-unit"),
        "sheet": store.memory.given.get("sheet"),
    }
    return {name: value for name, value in choices.items() if value}


def load_lines(store: Store, full_scale: float | None) -> list[str]:
    """Return script lines that set `samples` and `sample_rate` from the file at `path`."""
    arguments = "".join(f", {name}={value!r}" for name, value in reading_choices(store).items())
    lines = [f"samples, sample_rate = mainlobe.load(path{arguments})"]
    if full_scale:
        lines.append(f"samples /= {full_scale!r}  # the full scale")
    return lines


def closest_pair_lines(store: Store) -> list[str]:
    """Return script lines that set `pair`, `apart_hz` and `apart_deg` for the closest two tones."""
    here = place(store.measured)
    lines = [
        f"pair = {sorted([here.anchor, here.partner])}  # the closest two tones, counted from 0",
        "one, other = (scene.tones[at] for at in pair)",
        "hz, deg = other.frequency_hz - one.frequency_hz, other.phase_deg - one.phase_deg",
    ]
    if store.scene.phase_origin == "start":
        lines += [
            "middle_s = (scene.length - 1) / 2 / scene.sample_rate  # they are compared there",
            "glided_hz = (other.glide_hz_per_s - one.glide_hz_per_s) * middle_s",
            "hz, deg = hz + glided_hz, deg + 360 * (hz + glided_hz / 2) * middle_s",
        ]
    return [
        *lines,
        "apart_hz = abs(math.remainder(hz, scene.sample_rate))",
        "apart_deg = abs(math.remainder(deg, 360))",
    ]


def wav_file(sound: Sound, stem: str) -> File:
    """Return the sound as a WAV file of 24-bit samples."""
    return sound.file_name(stem), sound.to_wav()


def asked_topics(store: Store) -> list[str]:
    """Return the topics whose numbers a script prints: the verdict's, or else all of the view's."""
    topic, view = store.display.asked_topic, store.display.view
    return [topic] if topic != "all" else [] if view == "two-tones" else topics_of(view)


def _pin_lines(store: Store) -> list[str]:
    """Return script lines that analyse the scene under each pin that suits it."""
    live, entries = vars(store.scene), []
    for label, _, scene in pinned(store.state):
        if scene:
            own = {name: one for name, one in asdict(scene.settings).items() if one is not None}
            changes = [f"{name}={one!r}" for name, one in own.items() if one != live[name]]
            entries.append(f"    {label!r}: scene.replace({', '.join(changes)}),")
    if not entries:
        return []
    return [
        *("", "pins = {", *entries, "}"),
        "for label, pin in pins.items():",
        "    print(label, *mainlobe.analyze(pin).tones, sep='\\n')",
    ]


def scene_files(
    lines: Mapping[str, Callable[[Store], list[str]]],
    more_results: Callable[[Store], dict[str, object]] = lambda _: {},
) -> Files:
    """Return the files that every view of a scene offers.

    For each topic, `lines` has a function that returns that topic's part of the Python script.
    """

    def results(store: Store) -> File:
        analysis = scene_result(store)
        return json_file({"link": store.state.to_text(), **analysis, **more_results(store)})

    def script(store: Store) -> File:
        settings = asdict(store.scene) | {
            "tones": [astuple(tone)[: 3 if tone.is_steady else None] for tone in store.scene.tones]
        }
        parts = dict.fromkeys(lines[topic] for topic in asked_topics(store) if topic in lines)
        return script_file(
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
            *_pin_lines(store),
            *(line for part in parts for line in ("", *part(store))),
        )

    return {
        "json": results,
        "python": script,
        "wav": lambda store: wav_file(signal_file(store.scene), "signal"),
        "listen:slice": lambda store: wav_file(slice_sound(store.scene), "slice"),
        "listen:scene": lambda store: wav_file(listening(store.scene), "signal"),
    }


def plot_csv(plot: Plot) -> str:
    """Return CSV with a row for each point that a readout can give and each cell of an image."""
    image, words = plot.image, plot.words or {}
    no_value = [""] if image else []  # for the image's column
    rows: list[tuple[object, ...]] = [
        (series.name, x, words.get(y, y) if "y" in series.reads else "", *no_value)
        for series in plot.series
        if series.name and series.reads
        for x, y in zip(np.ravel(series.x).tolist(), np.ravel(series.y).tolist(), strict=True)
        if np.isfinite(x + y)
    ]
    if image:
        height, width = image.values.shape
        for (row, column), value in np.ndenumerate(image.values):
            x = plot.x.low + (column + 0.5) / width * (plot.x.high - plot.x.low)
            y = plot.y.low + (row + 0.5) / height * (plot.y.high - plot.y.low)
            rows.append(("map", x, y, float(value) if np.isfinite(value) else image.infinity))
    stream = io.StringIO()
    heading = ["series", plot.x.label, plot.y.label, *([image.label] if image else [])]
    # A curve and its markers share their name and their points.
    csv.writer(stream).writerows([heading, *dict.fromkeys(rows)])
    return stream.getvalue()
