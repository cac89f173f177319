"""mainlobe peaks: the sinusoids in one frame of a recording."""

from typing import Any

import click

from mainlobe.audio.channels import Choice
from mainlobe.audio.decoding import open_recording
from mainlobe.audio.recording import Source
from mainlobe.cli.options import FrameCommand, file_options, json_option
from mainlobe.cli.output import fixed, print_json, print_peaks
from mainlobe.labs.recording import frame_peaks as lab
from mainlobe.scene import limits
from mainlobe.scene.numbers import in_units, parse_number, parse_whole, scale_for
from mainlobe.scene.scene import Scene
from mainlobe.scene.values import check_range


@click.command("peaks", cls=FrameCommand)
@click.argument("path", metavar="FILE")
@click.option(
    "--start", metavar="S", default="0", help="Where the frame starts, in seconds. Default: 0."
)
@click.option(
    "--count",
    metavar="N",
    default=str(lab.DEFAULT_COUNT),
    help=f"List the N highest peaks. Default: {lab.DEFAULT_COUNT}.",
)
@file_options
@json_option
def command(
    path: str,
    start: str,
    count: str,
    choice: Choice,
    file_rate: float | None,
    as_json: bool,
    changes: dict[str, Any],
) -> None:
    """Measure the peaks in one frame of a sound file, a table of numbers or an array.

    Example: mainlobe peaks note.wav --start 0.5 --length 16384 --count 8
    """
    start_s, most = parse_number(start, "start", "s"), parse_whole(count, "count")
    check_range(start_s, 0, limits.MAX_START_S, "start", "s")
    check_range(most, 1, limits.MAX_LENGTH, "count")
    with open_recording(path, file_rate) as file:
        rate, first = file.sample_rate, round(start_s * file.sample_rate)
        total = file.length_of(choice)
        length = lab.default_length(rate, total - first)
        if changes.get("fft_size"):
            length = min(length, parse_whole(changes["fft_size"], "fft-size", "samples"))
        suited = {"sample_rate": rate, "length": max(length, limits.MIN_LENGTH)}
        settings = Scene().settings.replace(**suited | changes)
        lab.check_frame(first, settings.length, total, rate)
        sound = file.sound(choice, first, settings.length)

    result = lab.frame_peaks(sound.samples, settings, most)
    warnings = [warning for warning in (sound.warning, *result.warnings) if warning]
    if as_json:
        print_json(result.to_dict(first / rate, sound.source) | {"warnings": warnings})
        return
    _print_report(result, first / rate, sound.source)
    for warning in warnings:
        click.echo(f"mainlobe: warning: {warning}", err=True)


def _print_report(result: lab.FramePeaks, start_s: float, source: Source) -> None:
    settings = result.settings
    click.echo(source)
    click.echo(
        f"From {in_units(start_s, 's', 6)}: {settings.window}, M = {settings.length}, "
        f"N = {settings.fft_length}, bin = {in_units(settings.bin_hz, 'Hz', 6)}, "
        f"{settings.estimator}\n"
    )
    if not result.peaks:
        click.echo("This frame has no peaks. Try another --start or a greater --length.")
        return
    rows, scale = result.rows(source), result.scale(least_decimals=3)
    errors = [row["frequency_error_hz"] for row in rows]
    columns = {
        f"peak {scale.unit}": [scale.number(row["frequency_hz"]) for row in rows],
        "std error": ["-" if hz is None else f"{hz / scale.size:.2g}" for hz in errors],
    }
    if source.center_frequency_hz is not None:
        scale = scale_for(source.center_frequency_hz, settings.bin_hz / 100)
        columns[f"absolute {scale.unit}"] = [
            scale.number(row["absolute_frequency_hz"]) for row in rows
        ]
    if source.is_sound:
        columns["note"] = [row["note"] for row in rows]
        columns["cents"] = [fixed(row["cents"], 1, signed=True) for row in rows]
    columns[f"level {source.level_unit}"] = [fixed(row["level_db"], 2) for row in rows]
    columns["phase deg"] = [fixed(row["phase_deg"], 1) for row in rows]
    print_peaks(
        list(columns), [list(row) for row in zip(*columns.values(), strict=True)], result.peaks
    )
