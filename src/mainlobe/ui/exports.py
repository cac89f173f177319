"""Results to take away. Pictures are made in the page, by web/page/pictures.js."""

import csv
import io
import json
from dataclasses import astuple, fields

import numpy as np

from mainlobe.errors import InputError
from mainlobe.labs.two_tones.analysis import analyze
from mainlobe.labs.two_tones.listening import listening, signal_file
from mainlobe.labs.windows.planning import plan
from mainlobe.labs.windows.profiles import window_figures
from mainlobe.scene.link import State
from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.kit.plots import Plot
from mainlobe.ui.store import Store

_TYPES = {"csv": "text/csv", "json": "application/json", "wav": "audio/wav", "py": "text/x-python"}


def export(store: Store, sheet: Sheet, what: str, card: str | None) -> tuple[dict[str, str], bytes]:
    """A file's name and type, and its content."""
    name, content = _make(store, sheet, what, card)
    return {"name": f"mainlobe-{name}", "type": _TYPES[name.rpartition(".")[2]]}, content


def _make(store: Store, sheet: Sheet, what: str, card: str | None) -> tuple[str, bytes]:
    if what == "csv":
        shown = next((one for one in sheet.cards if one.key == card), None)
        if shown is None or shown.plot is None or (shown.job and shown.job.is_stale):
            raise InputError("That plot is still being computed; save it when it is done.")
        return f"{card}.csv", plot_csv(shown.plot).encode()
    if store.display.view == "recording":
        from mainlobe.ui.views.recording.saving import recording_export

        return recording_export(store, what)
    if what == "json":
        return "results.json", json.dumps(results(store.state), indent=2, allow_nan=False).encode()
    if what == "python":
        return "script.py", python_script(store.state).encode()
    sound = listening(store.scene) if what.startswith("listen:") else signal_file(store.scene)
    return sound.file_name("signal"), sound.to_wav()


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


def results(state: State) -> dict[str, object]:
    """What `mainlobe analyze --json` prints, with the link, and the Windows view's figures."""
    scene, display = state.scene, state.display
    found: dict[str, object] = {"link": state.to_text(), **analyze(scene).to_dict()}
    if display.view == "windows":
        found["windows"] = {
            name: window_figures(name, scene.length, sampling=scene.sampling).to_dict()
            for name in display.compare
        }
        found["plan"] = plan(
            scene.window,
            scene.sample_rate,
            display.separation,
            max_bias=display.max_bias,
            sampling=scene.sampling,
        ).to_dict()
    return found


def python_script(state: State) -> str:
    """A script that prints the numbers of the open view."""
    scene, display = state.scene, state.display
    settings = {field.name: getattr(scene, field.name) for field in fields(scene)}
    settings["tones"] = [astuple(tone) for tone in scene.tones]
    lines = [
        "import mainlobe",
        "",
        "scene = mainlobe.Scene(",
        *(f"    {name}={value!r}," for name, value in settings.items() if value is not None),
        ")",
        "analysis = mainlobe.analyze(scene)",
        "print(analysis.verdict)",
        "for tone in analysis.tones:",
        "    print(tone)",
    ]
    sampling = "sampling=scene.sampling"
    if display.view == "windows":
        lines += [
            f"for name in {list(display.compare)!r}:",
            f"    print(name, mainlobe.window_figures(name, scene.length, {sampling}))",
            f"limits = dict(separation={display.separation!r}, max_bias={display.max_bias!r})",
            f"print(mainlobe.plan(scene.window, scene.sample_rate, **limits, {sampling}))",
        ]
    elif display.view == "bias":
        lines += [
            "for bins in (0.01, 0.001):",
            "    print(bins, mainlobe.min_padding(scene.window, bins))",
        ]
    elif display.view == "noise":
        from mainlobe.ui.views.noise.view import STAND_IN_SNR_DB

        lines += [
            *([f"scene = scene.replace(snr={STAND_IN_SNR_DB})"] if scene.snr is None else []),
            f"print(mainlobe.trials(scene, {display.trials}).to_dict())",
            "print(mainlobe.count_tones(scene), mainlobe.count_tones(scene, whiten=True))",
        ]
    return "\n".join(lines) + "\n"
