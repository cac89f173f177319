"""mainlobe partials: the pitch of a recorded note, and the stiffness of its string."""

from pathlib import Path

import click

from mainlobe.cli.options import file_argument, file_options, json_option, plot_option, read_sound
from mainlobe.cli.output import print_json, print_table, save_plot
from mainlobe.dsp.tuning import nearest_note
from mainlobe.dsp.units import percent_of_cents
from mainlobe.io.channels import ChannelChoice
from mainlobe.io.recording import Given, Source
from mainlobe.labs.recording.find_partials import Partials, find_partials
from mainlobe.plotting.table import Table, TableColumn
from mainlobe.scene.numbers import decimals_for, in_units, parse_number, scale_for


@click.command("partials")
@file_argument("file")
@click.option(
    "--start",
    metavar="S",
    help="Where the frame starts, in seconds. Default: after the first loud note's onset.",
)
@click.option(
    "--duration",
    metavar="S",
    help="How long the frame lasts, in seconds. Default: as long as the note, up to 1 s.",
)
@file_options
@plot_option
@json_option
def command(
    file: str,
    start: str | None,
    duration: str | None,
    choice: ChannelChoice,
    given: Given,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Number a note's partials, and fit its pitch f0, vibrato and stiffness B.

    Example: mainlobe partials piano.wav
    """
    start_s = None if start is None else parse_number(start, "start", "s")
    duration_s = None if duration is None else parse_number(duration, "duration", "s")
    sound = read_sound(file, choice, given)
    note = find_partials(sound.samples, sound.sample_rate, start=start_s, duration=duration_s)
    save_plot(plot, note)
    if as_json:
        print_json(note.to_dict() | {"source": sound.source.to_dict()})
    else:
        _print_report(note, sound.source)


def _print_report(note: Partials, source: Source) -> None:
    click.echo(source)
    places = decimals_for(note.duration_s, digits=2, least=3)
    click.echo(f"Frame: {note.start_s:.{places}f} to {note.start_s + note.duration_s:.{places}f} s")
    if note.fundamental_hz is None:
        click.echo(note.note)
        return
    scale = scale_for(note.fundamental_hz, note.fundamental_hz / 1e4, least_decimals=3)
    name, cents = nearest_note(note.fundamental_hz)
    named = f" ({name}, {cents:+z.0f} cents)" if source.is_sound else ""
    click.echo(
        f"f0 = {scale.text(note.fundamental_hz)}, standard error "
        f"{(note.fundamental_error_hz or 0) / scale.size:.2g}{named}"
    )
    unit, places = ("cents", 1) if source.is_sound else ("%", 2)

    def interval(cents: float) -> float:
        return cents if source.is_sound else percent_of_cents(cents)

    if note.vibrato_rate_hz is not None:
        depth = f"{interval(note.vibrato_depth_cents or 0):z.{places - 1}f}"
        click.echo(
            f"Vibrato: {in_units(note.vibrato_rate_hz, 'Hz', 3)}, {depth} {unit} to either side"
        )
    if note.inharmonicity is not None:
        click.echo(f"B = {note.inharmonicity:.3e}, standard error {note.inharmonicity_error:.1e}")
    click.echo(f"{note.note}\n" if note.note else "")
    columns = [
        TableColumn("partial"),
        TableColumn(scale.unit, scale),
        TableColumn(source.level_unit, "z.1f"),
        TableColumn(f"stretch {unit}", f"+z.{places}f"),
        TableColumn("fitted", lambda is_fitted: "yes" if is_fitted else "no"),
    ]
    rows = [
        [one.number, one.frequency_hz, one.level_db, interval(one.stretch_cents), one.fitted]
        for one in note.partials
    ]
    print_table(Table(columns, rows))
