"""mainlobe measure: the tones in a recording, with error bars and a verdict."""

from dataclasses import replace
from pathlib import Path

import click

from mainlobe.cli.options import file_argument, file_options, json_option, plot_option, start_option
from mainlobe.cli.output import print_json, print_table, print_warnings, save_plot, with_progress
from mainlobe.io.channels import ChannelChoice
from mainlobe.io.opening import open_recording
from mainlobe.io.recording import Given, Source
from mainlobe.labs.recording import measure as lab
from mainlobe.labs.recording.frame_peaks import check_frame
from mainlobe.plotting.table_of_tones import HOW_TO_READ, faint_rows, noise_lines, tone_table
from mainlobe.scene import limits
from mainlobe.scene.numbers import in_units, parse_whole


@click.command("measure")
@file_argument("path")
@start_option
@click.option(
    "--length",
    metavar="M",
    help=f"The frame's samples. Default: the rest of the file, up to {limits.MAX_MEASURED}.",
)
@file_options
@plot_option
@json_option
def command(
    *,
    path: str,
    start_s: float,
    length: str | None,
    choice: ChannelChoice,
    given: Given,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Fit the tones in a file, and say what they are. It needs no window, padding or count.

    Example: mainlobe measure note.wav --start 0.25
    """
    wanted = None if length is None else parse_whole(length, "length", "samples")
    with open_recording(path, given) as file:
        rate, total = file.sample_rate, file.length_of(choice)
        first = round(start_s * rate)
        count = lab.default_measured_length(total - first) if wanted is None else wanted
        check_frame(first, min(count, limits.MIN_LENGTH), total, rate)
        lab.check_length(count)
        check_frame(first, count, total, rate)
        # A compressed file's length may be an estimate, so read it to its end if all is wanted.
        sound = file.sound(choice, first, None if (first, count) == (0, total) else count)

    steps = lab.measure_frame(
        sound.samples[:count], rate, total, has_full_scale=bool(sound.source.full_scale)
    )
    result, model = with_progress("Measuring", steps)
    warnings = list(result.warnings)
    if sound.warning:
        warnings.insert(0, sound.warning)
    if wanted is None and first + count < total:
        warnings.append(
            f"Only {count:,} samples, the limit, were measured; --start moves the frame."
        )
    result = replace(result, verdict=model.findings.verdict(first / rate), warnings=tuple(warnings))
    save_plot(plot, result)
    if as_json:
        found = lab.with_source(result, sound.source, first / rate)
        for tone in found["tones"]:
            if tone["start_s"] is not None:
                tone["start_s"] += first / rate
        print_json(found)
    else:
        _print_report(result, model.findings.folded, sound.source, first / rate)
        print_warnings(warnings)


def _print_report(
    result: lab.Measurement, folded: list[bool], source: Source, start_s: float
) -> None:
    bin_hz = in_units(result.sample_rate / result.length, "Hz", 6)
    click.echo(source)
    click.echo(f"From {in_units(start_s, 's', 6)}: M = {result.length}, bin = {bin_hz}\n")
    click.echo(f"{result.verdict}\n")
    if result.tones:
        shown = [tone for tone, is_faint in zip(result.tones, folded, strict=True) if not is_faint]
        print_table(tone_table(replace(result, tones=tuple(shown)), source, start_s))
        if any(folded):
            click.echo(f"\nThe table leaves out {faint_rows(sum(folded))}; --json lists all.")
        click.echo(f"\n{HOW_TO_READ}")
    for line in noise_lines(result, source):
        click.echo(line)
