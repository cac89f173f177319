"""mainlobe notes: the notes that are played in a recording, as a table, JSON or MIDI."""

from pathlib import Path

import click

from mainlobe.atomic import write_atomically
from mainlobe.cli.options import (
    OutputFile,
    file_argument,
    file_options,
    json_option,
    plot_option,
    read_sound,
)
from mainlobe.cli.output import print_json, print_table, save_plot, with_progress
from mainlobe.io.channels import ChannelChoice
from mainlobe.io.recording import Given
from mainlobe.io.sounds import midi
from mainlobe.labs.recording.find_notes import Notes
from mainlobe.labs.recording.tracked_sound import build_model
from mainlobe.plotting.table import Row, Table, TableColumn
from mainlobe.scene.numbers import scale_for


@click.command("notes")
@file_argument("file")
@click.option(
    "--midi",
    "out",
    metavar="OUT",
    type=OutputFile((".mid", ".midi")),
    help="Also write the notes to this .mid file.",
)
@file_options
@plot_option
@json_option
def command(
    *,
    file: str,
    out: Path | None,
    choice: ChannelChoice,
    given: Given,
    plot: Path | None,
    as_json: bool,
) -> None:
    """List the notes of a melody, or of chords of up to three notes.

    Example: mainlobe notes tune.wav --midi tune.mid
    """
    sound = read_sound(file, choice, given)
    model = with_progress("Tracking", build_model(sound))
    notes = model.notes
    if out:
        write_atomically(out.resolve(), midi.midi_bytes(notes))
        if lost := sum(not midi.has_key(note) for note in notes):
            click.echo(f"mainlobe: MIDI has no key for {lost} of the notes; left out.", err=True)
    save_plot(plot, Notes(notes, _source=model))
    if as_json:
        print_json(Notes(notes).to_dict() | {"source": sound.source.to_dict()})
        return
    click.echo(sound.source)
    if notes:
        all_hz = [note.fundamental_hz for note in notes]
        scale = scale_for(max(all_hz), min(all_hz) / 1000)
        starts_s, ends_s, _, names, levels_db = zip(*notes, strict=True)
        columns: dict[TableColumn, Row] = {
            TableColumn("start s", "z.3f"): starts_s,
            TableColumn("end s", "z.3f"): ends_s,
        }
        if sound.source.is_sound:
            columns[TableColumn("note")] = names
        columns[TableColumn(f"fundamental {scale.unit}", scale)] = all_hz
        columns[TableColumn(f"level {sound.source.level_unit}", "z.1f")] = levels_db
        print_table(Table.of_columns(columns))
    else:
        click.echo("No notes were found.")
