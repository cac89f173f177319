"""mainlobe partials: the pitch of a recorded note, and the stiffness of its string."""

import click

from mainlobe.cli.options import file_options, json_option, read_sound
from mainlobe.cli.output import fixed, print_json, print_table
from mainlobe.labs.recording.pitch import Partials, find_partials


@click.command("partials")
@click.argument("file")
@file_options
@json_option
def command(file: str, channel: int | None, file_rate: float | None, as_json: bool) -> None:
    """Number a note's partials, and fit its pitch f0 and its string's stiffness B.

    Example: mainlobe partials piano.wav
    """
    sound = read_sound(file, channel, file_rate)
    note = find_partials(sound.samples, sound.sample_rate)
    if as_json:
        print_json(note.to_dict())
    else:
        _print_report(note)


def _print_report(note: Partials) -> None:
    click.echo(f"Frame: {note.start_s:.3f} to {note.start_s + note.duration_s:.3f} s")
    if note.fundamental_hz is None:
        click.echo("No pitch: no series of partials stands clear of the noise.")
        return
    click.echo(f"f0 = {note.fundamental_hz:.3f} Hz, standard error {note.fundamental_error_hz:.2g}")
    if note.inharmonicity is None:
        click.echo("B is unknown: it takes two partials or more.\n")
    else:
        click.echo(f"B = {note.inharmonicity:.3e}, standard error {note.inharmonicity_error:.1e}\n")
    print_table(
        ["partial", "Hz", "dB", "stretch cents", "fitted"],
        [
            [
                str(partial.number),
                fixed(partial.frequency_hz, 3),
                fixed(partial.level_db, 1),
                fixed(partial.stretch_cents, 1, signed=True),
                "yes" if partial.fitted else "no",
            ]
            for partial in note.partials
        ],
    )
