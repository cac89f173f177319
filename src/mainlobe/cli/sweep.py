"""mainlobe sweep: each tone's errors as one control takes a series of values."""

from pathlib import Path

import click
import numpy as np

from mainlobe.cli.options import SceneCommand, json_option, plot_option
from mainlobe.cli.output import hz_decimals, print_json, print_table, save_plot, with_progress
from mainlobe.errors import SettingError
from mainlobe.labs.two_tones.sweep import MOST_VALUES, Control, Sweep, sweep_steps
from mainlobe.plotting.sweep import error_name
from mainlobe.plotting.table import Row, Table, TableColumn
from mainlobe.scene.numbers import echo, parse_number, parse_whole
from mainlobe.scene.scene import Scene
from mainlobe.scene.values import as_number, check_range


@click.command("sweep", cls=SceneCommand)
@click.argument("control")
@click.option(
    "--values",
    metavar="LIST",
    help="Values joined by commas, or FROM:TO:COUNT. Default: the range of the slider.",
)
@plot_option
@json_option
def command(
    scene: Scene, control: str, values: str | None, plot: Path | None, as_json: bool
) -> None:
    """List each tone's signed errors as one control changes.

    CONTROL is length, padding, window-parameter, snr, or a part of a tone, such as tone-2-phase.

    Example: mainlobe sweep tone-2-phase --length 100 --values 0:180:7
    """
    numbers = None if values is None else _parse_values(values)
    if values and numbers and ":" in values and control.strip().lower() == "length":
        numbers = [round(as_number(number, "values")) for number in numbers]
    result = with_progress("Sweeping", sweep_steps(scene, control, numbers))
    save_plot(plot, result)
    if as_json:
        print_json(result.to_dict())
    else:
        print_table(_table(scene, result))


def _parse_values(text: str) -> list[object]:
    """Return the values of a list or a range.

    >>> _parse_values("0:180:3"), _parse_values("40,80")
    ([0.0, 90.0, 180.0], ['40', '80'])
    """
    if ":" not in text:
        return [*text.split(",")]
    if len(parts := text.split(":")) != 3:
        raise SettingError("values", f"{echo(text)} is no range; write FROM:TO:COUNT, as 0:180:7.")
    first, last = (parse_number(end, "values") for end in parts[:2])
    check_range(count := parse_whole(parts[2], "values"), 2, MOST_VALUES, "values", what="count")
    shares = np.linspace(0, 1, count).tolist()
    return [float(f"{first + share * (last - first):.12g}") for share in shares]


def _table(scene: Scene, result: Sweep) -> Table:
    word, shown = error_name(scene, Control.of(scene, result.control)), result.to_dict()
    columns = [
        TableColumn(result.control, ".10g"),
        TableColumn("tone"),
        TableColumn(f"{word} Hz", f"+z.{hz_decimals(scene.bin_hz)}f"),
        TableColumn(f"{word} dB", "+z.3f"),
        TableColumn("status"),
    ]
    keys = "frequency_error_hz", "level_error_db", "status"
    rows: list[Row] = [
        [value, tone + 1, *(shown[key][row][tone] for key in keys)]
        for row, value in enumerate(shown["values"])
        for tone in range(len(scene.tones))
    ]
    return Table(columns, rows)
