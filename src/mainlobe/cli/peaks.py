"""mainlobe peaks: the sinusoids in one frame of a recording, or in one frame after another."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from mainlobe.cli.options import (
    FrameCommand,
    file_argument,
    file_options,
    json_option,
    plot_option,
    start_option,
)
from mainlobe.cli.output import (
    change_columns,
    print_json,
    print_table,
    print_warnings,
    with_progress,
)
from mainlobe.dsp.arrays import Samples
from mainlobe.io.channels import ChannelChoice
from mainlobe.io.opening import open_recording
from mainlobe.io.recording import Given, Source
from mainlobe.labs.recording import frame_peaks as lab
from mainlobe.labs.recording.following import follow, frame_starts
from mainlobe.plotting.table import Row, Table, TableColumn, peak_periods
from mainlobe.scene import limits
from mainlobe.scene.numbers import SLOW_RATE_HZ, in_units, parse_number, parse_whole, scale_for
from mainlobe.scene.scene import Scene
from mainlobe.scene.values import check_range


@click.command("peaks", cls=FrameCommand)
@file_argument("path")
@start_option
@click.option(
    "--count",
    metavar="N",
    default=str(lab.DEFAULT_COUNT),
    help=f"List the N highest peaks. Default: {lab.DEFAULT_COUNT}.",
)
@click.option(
    "--hop", metavar="S", help="Follow the peaks through the file, a frame every S seconds."
)
@file_options
@plot_option
@json_option
def command(
    path: str,
    start_s: float,
    count: str,
    hop: str | None,
    choice: ChannelChoice,
    given: Given,
    plot: Path | None,
    as_json: bool,
    changes: dict[str, Any],
) -> None:
    """Measure the peaks in one frame of a sound file, a table of numbers or an array.

    Example: mainlobe peaks note.wav --start 0.5 --length 16384 --count 8
    """
    most = parse_whole(count, "count")
    check_range(most, 1, limits.MAX_LENGTH, "count")
    hop_s = None if hop is None else parse_number(hop, "hop", "s")
    with open_recording(path, given) as file:
        rate, first = file.sample_rate, round(start_s * file.sample_rate)
        total = file.length_of(choice)
        length = lab.default_length(rate, total - first)
        if changes.get("fft_size"):
            length = min(length, parse_whole(changes["fft_size"], "fft-size", "samples"))
        suited = {"sample_rate": rate, "length": max(length, limits.MIN_LENGTH)}
        settings = Scene().settings.replace(**suited | changes)
        lab.check_frame(first, settings.length, total, rate)
        sound = file.sound(choice, first, settings.length)
        starts = [first] if hop_s is None else frame_starts(first, total, settings, hop_s)

        def read(at: int) -> Samples:
            return sound.samples if at == first else file.sound(choice, at, settings.length).samples

        results = with_progress("Measuring", follow(read, starts, settings, most, total))

    source, starts_s = sound.source, [at / rate for at in starts]
    warnings = _warnings(results, starts_s)
    if sound.warning:
        warnings.insert(0, sound.warning)
    if plot:
        from mainlobe.plotting.spectra import frames_picture  # few runs draw

        frames_picture(results, [at + _middle_s(results[0]) for at in starts_s], sound).save(plot)
    if not as_json:
        _print_report(results, starts_s, source, is_followed=hop_s is not None)
        print_warnings(warnings)
        return
    whole = results[0].to_dict(starts_s[0], source) | {"warnings": warnings}
    if hop_s is not None:
        whole["hop_s"], whole["frames"] = (
            hop_s,
            [
                {
                    "start_s": start_s,
                    "time_s": start_s + _middle_s(one),
                    "peaks": one.rows(source),
                    "warnings": list(one.all_warnings),
                }
                for one, start_s in zip(results, starts_s, strict=True)
            ],
        )
    print_json(whole)


def _middle_s(result: lab.FramePeaks) -> float:
    return (result.settings.length - 1) / 2 / result.settings.sample_rate


def _warnings(results: list[lab.FramePeaks], starts_s: list[float]) -> list[str]:
    """Return the warnings of a single frame, or those of the first among several that has any."""
    warned = [(one, at) for one, at in zip(results, starts_s, strict=True) if one.all_warnings]
    if len(results) == 1 or not warned:
        return list(results[0].all_warnings)
    first, start_s = warned[0]
    return [
        (
            f"{len(warned)} of {len(results)} frames have warnings. The first starts at "
            f"{in_units(start_s, 's', 6)}: {' '.join(first.all_warnings)}"
        )
    ]


def _print_report(
    results: list[lab.FramePeaks], starts_s: list[float], source: Source, *, is_followed: bool
) -> None:
    settings = results[0].settings
    click.echo(source)
    click.echo(
        f"From {in_units(starts_s[0], 's', 6)}: {settings.window}, M = {settings.length}, "
        f"N = {settings.fft_length}, bin = {in_units(settings.bin_hz, 'Hz', 6)}, "
        f"{settings.estimator}\n"
    )
    listed = [
        (start_s + _middle_s(one), peak, row)
        for one, start_s in zip(results, starts_s, strict=True)
        for peak, row in zip(one.peaks, one.rows(source), strict=True)
        if not (is_followed and row["is_noise"])
    ]
    if not listed:
        what = "No frame has a peak above the noise" if is_followed else "This frame has no peaks"
        click.echo(f"{what}. Try another --start or a greater --length.")
        return
    times_s, peaks, rows = zip(*listed, strict=True)
    scale = max((one.scale(least_decimals=3) for one in results), key=lambda one: one.size)

    def values(key: str) -> Row:
        return [row[key] for row in rows]

    columns: dict[TableColumn, Row] = {}
    if is_followed:
        step_s = min(np.diff(starts_s), default=2 * _middle_s(results[0]))
        time = scale_for(times_s[-1], step_s / 10, "s", least_decimals=0)
        columns[TableColumn(f"time {time.unit}", time)] = times_s
    columns[TableColumn(f"peak {scale.unit}", scale)] = values("frequency_hz")
    columns[TableColumn("std error", lambda hz: f"{hz / scale.size:.2g}")] = [
        "noise" if row["is_noise"] else row["frequency_error_hz"] for row in rows
    ]
    if source.sample_rate <= SLOW_RATE_HZ:
        columns[TableColumn("period")] = peak_periods(rows, settings.bin_hz)
    if source.center_frequency_hz is not None:
        far = scale_for(source.center_frequency_hz, settings.bin_hz / 100)
        columns[TableColumn(f"absolute {far.unit}", far)] = values("absolute_frequency_hz")
    if source.is_sound:
        columns[TableColumn("note")] = values("note")
        columns[TableColumn("cents", "+z.1f")] = values("cents")
    columns[TableColumn(f"level {source.level_unit}", "z.2f")] = values("level_db")
    columns[TableColumn("phase deg", "z.1f")] = values("phase_deg")
    print_table(Table.of_columns(columns | change_columns(peaks)))
    has_warning = any(one.errors.is_far_off.any() for one in results)
    if any(row["withheld"] for row in rows) and not has_warning:
        click.echo(f"\nA dash stands for an error bar that is withheld. {lab.WITHHELD}")
