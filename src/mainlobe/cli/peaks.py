"""mainlobe peaks: the sinusoids in one frame of a recording."""

from collections.abc import Callable
from typing import Any

import click

from mainlobe.audio.decoding import open_recording
from mainlobe.audio.header import MAX_SECONDS
from mainlobe.audio.recording import mono
from mainlobe.cli.options import channel_option, json_option
from mainlobe.cli.output import fixed, print_json, print_table
from mainlobe.dsp.music.notes import nearest_note
from mainlobe.labs.recording import frame_peaks as lab
from mainlobe.scene import limits
from mainlobe.scene.numbers import parse_number, parse_whole
from mainlobe.scene.scene import Scene
from mainlobe.scene.text import SCENE_KEYS, apply_pairs
from mainlobe.scene.values import check_range

_DEFAULTS = {
    "window": "hann",
    "length": "about 0.2 s, or what the file has left",
    "padding": "4",
    "fft-size": "",
    "estimator": "qifft",
    "sampling": "midpoint",
    "phase-origin": "center",
}


def _scene_options(function: Callable[..., None]) -> Callable[..., None]:
    """Scene flags, left as text: they can be checked only once the file has set the length."""
    for name, default in reversed(_DEFAULTS.items()):
        key = SCENE_KEYS[name]
        described = f"{key.help} Default: {default}." if default else key.help
        function = click.option(f"--{name}", metavar=key.metavar, help=described)(function)
    return function


@click.command("peaks")
@click.argument("path", metavar="FILE")
@click.option("--start", metavar="S", default="0", help="Where the frame starts, in seconds.")
@click.option(
    "--count",
    metavar="N",
    default=str(lab.DEFAULT_COUNT),
    help=f"List the N highest peaks. Default: {lab.DEFAULT_COUNT}.",
)
@channel_option
@_scene_options
@json_option
def command(
    path: str, start: str, count: str, channel: int | None, as_json: bool, **flags: Any
) -> None:
    """Measure the peaks in one frame of a WAV, FLAC, Ogg or MP3 file.

    Example: mainlobe peaks note.wav --start 0.5 --length 16384 --count 8
    """
    start_s, most = parse_number(start, "start", "s"), parse_whole(count, "count")
    check_range(start_s, 0, MAX_SECONDS, "start", "s")
    check_range(most, 1, limits.MAX_LENGTH, "count")
    # Click hands the flags over in the order typed, so the later of padding and fft-size wins.
    pairs = [(name.replace("_", "-"), text) for name, text in flags.items() if text is not None]
    with open_recording(path) as file:
        rate, first = file.sample_rate, round(start_s * file.sample_rate)
        length = lab.default_length(rate, file.length - first)
        if flags["fft_size"] is not None:
            length = min(length, parse_whole(flags["fft_size"], "fft-size", "samples"))
        opening = Scene(tones=0.0, sample_rate=rate, length=max(length, limits.MIN_LENGTH))
        scene = apply_pairs(opening, pairs)
        lab.check_frame(first, scene.length, file.length, rate)
        sound = mono(file.read(first, scene.length), channel)

    result = lab.frame_peaks(sound.samples.astype(float), scene, most)
    warnings = [warning for warning in (sound.warning, *result.warnings) if warning]
    if as_json:
        frame = {"start_s": first / rate, "length": scene.length, "fft_size": scene.fft_length}
        print_json({"peaks": result.rows(), "sample_rate": rate, **frame, "warnings": warnings})
        return
    _print_report(result, first / rate)
    for warning in warnings:
        click.echo(f"mainlobe: warning: {warning}", err=True)


def _print_report(result: lab.FramePeaks, start_s: float) -> None:
    scene = result.scene
    click.echo(
        f"From {start_s:.6g} s at {scene.sample_rate:g} Hz: {scene.window}, M = {scene.length}, "
        f"N = {scene.fft_length}, bin = {scene.bin_hz:.6g} Hz, {scene.estimator}\n"
    )
    if not result.peaks:
        click.echo("This frame has no peaks. Try another --start or a greater --length.")
        return
    rows = []
    for frequency_hz, level_db, phase_deg in result.peaks:
        name, cents = nearest_note(frequency_hz)
        note = [name, fixed(cents, 1, signed=True)]
        rows.append([fixed(frequency_hz, 3), *note, fixed(level_db, 2), fixed(phase_deg, 1)])
    print_table(["peak Hz", "note", "cents", "level dBFS", "phase deg"], rows)
