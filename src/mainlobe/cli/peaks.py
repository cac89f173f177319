"""mainlobe peaks: the sinusoids in one frame of a recording."""

import math
from typing import Any

import click

from mainlobe.audio.decoding import open_recording
from mainlobe.audio.recording import mono
from mainlobe.cli.options import FrameCommand, file_options, json_option
from mainlobe.cli.output import fixed, print_json, print_peaks
from mainlobe.labs.recording import frame_peaks as lab
from mainlobe.scene import limits
from mainlobe.scene.numbers import parse_number, parse_whole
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
    channel: int | None,
    file_rate: float | None,
    as_json: bool,
    changes: dict[str, Any],
) -> None:
    """Measure the peaks in one frame of a sound file, or of a table of numbers.

    Example: mainlobe peaks note.wav --start 0.5 --length 16384 --count 8
    """
    start_s, most = parse_number(start, "start", "s"), parse_whole(count, "count")
    check_range(start_s, 0, limits.MAX_START_S, "start", "s")
    check_range(most, 1, limits.MAX_LENGTH, "count")
    with open_recording(path, file_rate) as file:
        rate, first = file.sample_rate, round(start_s * file.sample_rate)
        length = lab.default_length(rate, file.length - first)
        if changes.get("fft_size"):
            length = min(length, parse_whole(changes["fft_size"], "fft-size", "samples"))
        suited = {"sample_rate": rate, "length": max(length, limits.MIN_LENGTH)}
        settings = Scene().settings.replace(**suited | changes)
        lab.check_frame(first, settings.length, file.length, rate)
        sound = mono(file.read(first, settings.length), channel)

    result = lab.frame_peaks(sound.samples.astype(float), settings, most)
    warnings = [warning for warning in (sound.warning, *result.warnings) if warning]
    if as_json:
        print_json(result.to_dict(first / rate) | {"warnings": warnings})
        return
    _print_report(result, first / rate)
    for warning in warnings:
        click.echo(f"mainlobe: warning: {warning}", err=True)


def _print_report(result: lab.FramePeaks, start_s: float) -> None:
    settings = result.settings
    click.echo(
        f"From {start_s:.6g} s at {settings.sample_rate:g} Hz: {settings.window}, "
        f"M = {settings.length}, N = {settings.fft_length}, "
        f"bin = {settings.bin_hz:.6g} Hz, {settings.estimator}\n"
    )
    if not result.peaks:
        click.echo("This frame has no peaks. Try another --start or a greater --length.")
        return
    decimals = max(3, 2 - math.floor(math.log10(settings.bin_hz)))
    rows = [
        [
            fixed(row["frequency_hz"], decimals),
            "-" if row["frequency_error_hz"] is None else f"{row['frequency_error_hz']:.2g}",
            row["note"],
            fixed(row["cents"], 1, signed=True),
            fixed(row["level_db"], 2),
            fixed(row["phase_deg"], 1),
        ]
        for row in result.rows()
    ]
    print_peaks(
        ["peak Hz", "std error", "note", "cents", "level dBFS", "phase deg"], rows, result.peaks
    )
