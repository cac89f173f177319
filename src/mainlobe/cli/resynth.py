"""mainlobe resynth: write a recording's sinusoids, the remainder without them, or a new mix."""

from pathlib import Path

import click

from mainlobe.atomic import replacing
from mainlobe.cli.options import (
    OutputFile,
    file_argument,
    file_options,
    json_option,
    plot_option,
    read_sound,
)
from mainlobe.cli.output import print_json, print_table, save_plot, with_progress
from mainlobe.dsp.levels import within_ceiling
from mainlobe.dsp.transcription.grouping import MOST_GROUPS
from mainlobe.errors import SettingError
from mainlobe.io.channels import ChannelChoice
from mainlobe.io.recording import Given
from mainlobe.io.sounds.writing import FORMATS, checked_rate, write
from mainlobe.labs.recording import tracked_sound as lab
from mainlobe.labs.recording.sinusoidal_model import SinusoidalModel, as_frame_length
from mainlobe.plotting.table import Table, TableColumn
from mainlobe.scene.numbers import echo, parse_whole, scale_for
from mainlobe.scene.values import as_gain, check_range, choose


@click.command("resynth")
@file_argument("file")
@click.argument("out", type=OutputFile(FORMATS))
@click.option(
    "--part",
    metavar="tones|remainder|mix",
    help="What to write. Default: tones, or mix with --gain or --solo.",
)
@click.option(
    "--gain", "gains", multiple=True, metavar="GROUP:DB", help="Raise or lower a group; repeat it."
)
@click.option("--solo", metavar="GROUP", help="Write this group alone.")
@click.option(
    "--frame-length", metavar="SAMPLES", help="16 to 65536. Default: chosen from the sound."
)
@file_options
@plot_option
@json_option
def command(
    *,
    file: str,
    out: Path,
    part: str | None,
    gains: tuple[str, ...],
    solo: str | None,
    frame_length: str | None,
    choice: ChannelChoice,
    given: Given,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Rebuild a recording from its sinusoids. OUT is a .wav, .flac, .aiff, .ogg or .mp3 file.

    Example: mainlobe resynth duet.wav quieter.wav --gain 2:-12
    """
    gains_db = dict(map(_parse_gain, gains))
    soloed = 0 if solo is None else _parse_group(solo, "solo")
    part = _choose_part(part, is_mixed=bool(gains_db or soloed))
    wanted_length = as_frame_length(frame_length, "frame-length")
    container, encoding, ceiling_db = FORMATS[out.suffix.lower()]
    sound = read_sound(file, choice, given)
    rate = checked_rate(sound.sample_rate, container, encoding)
    if rate != sound.sample_rate:
        click.echo(f"mainlobe: a sound file's rate is whole, so it says {rate} Hz.", err=True)

    with replacing(out.resolve()) as partial:
        model = with_progress("Tracking", lab.build_model(sound, wanted_length))
        for number in gains_db:
            model.check_group(number, "gain")
        in_order = tuple(gains_db.get(number, 0) for number in range(1, MOST_GROUPS + 1))
        if part == "mix":
            mix = with_progress("Synthesising", lab.render_mix(model, in_order, soloed))
            samples, down_db = within_ceiling(mix, ceiling_db)
        else:
            tones = with_progress("Synthesising", lab.render_tones(model))
            samples, down_db = lab.part_to_save(sound, tones, part, ceiling_db)
        with_progress("Writing", write(partial, samples, rate, container, encoding))

    if down_db:
        aim = "it does not clip" if part == "mix" else "tones and remainder add up without clipping"
        click.echo(f"mainlobe: made quieter by {down_db} dB so that {aim}.", err=True)
    groups = [
        {"group": number, **group._asdict(), "gain_db": in_order[number - 1]}
        for number, group in enumerate(model.groups, start=1)
    ]
    save_plot(plot, SinusoidalModel(model, _source=model))
    if as_json:
        print_json(
            {
                "part": part,
                "sample_rate": sound.sample_rate,
                "length": len(samples),
                "frame_length": model.framing.frame_length,
                "tracks": len(model.tracks),
                "groups": groups,
                "solo": soloed or None,
                "turned_down_db": down_db,
                "source": sound.source.to_dict(),
            }
        )
    else:
        seconds = len(samples) / sound.sample_rate
        click.echo(sound.source)
        click.echo(f"Wrote the {part}: {seconds:.2f} s at {sound.sample_rate} Hz.")
        click.echo(f"Frames: {model.framing.frame_length:,} samples.")
        _print_groups(model, in_order)


def _print_groups(model: lab.TrackedSound, gains_db: tuple[float, ...]) -> None:
    click.echo(f"Tracks: {len(model.tracks):,}. Groups: {len(model.groups)}.")
    all_hz = [group.fundamental_hz for group in model.groups] or [1]
    scale = scale_for(max(all_hz), min(all_hz) / 1000)
    columns = [
        TableColumn("group"),
        TableColumn(f"fundamental {scale.unit}", scale),
        TableColumn("energy", ".1%"),
        TableColumn("gain dB", "+z.1f"),
    ]
    rows = [
        [number, group.fundamental_hz, group.share, gains_db[number - 1]]
        for number, group in enumerate(model.groups, start=1)
    ]
    if rows:
        click.echo()
        print_table(Table(columns, rows))


def _parse_group(text: str, key: str) -> int:
    number = parse_whole(text, key)
    check_range(number, 1, MOST_GROUPS, key, what="group")
    return number


def _parse_gain(text: str) -> tuple[int, float]:
    group, colon, level = text.partition(":")
    if not colon:
        raise SettingError("gain", f"{echo(text)} is not GROUP:DB; write it like 2:-12.")
    return _parse_group(group, "gain"), as_gain(level, "gain")


def _choose_part(text: str | None, *, is_mixed: bool) -> str:
    if text is None:
        return "mix" if is_mixed else "tones"
    part = choose(text, ("tones", "remainder", "mix"), "part")
    if is_mixed and part != "mix":
        raise SettingError("part", f"--gain and --solo make a mix; leave out --part {part}.")
    return part
