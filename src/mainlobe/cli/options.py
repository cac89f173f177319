"""Flags that several commands share. The scene's flags are made from the keys of a link."""

from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Any, ClassVar

import click

from mainlobe.io.channels import ChannelChoice, channel_number_or_name, only_real
from mainlobe.io.doubt import as_given
from mainlobe.io.opening import read_channel
from mainlobe.io.recording import Given, Mono
from mainlobe.io.sounds.writing import checked_target
from mainlobe.scene import limits
from mainlobe.scene.keys import SCENE_KEYS, Key, changes_of
from mainlobe.scene.numbers import parse_number
from mainlobe.scene.scene import Scene, Settings, pairs_of
from mainlobe.scene.values import as_full_scale, check_range

PICTURES = (".pdf", ".svg", ".png")

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of the table."
)
runtime_option = click.option(
    "--runtime", metavar="SOURCE", help="Where to get Pyodide and the packages for the page."
)


def _note_input(context: click.Context, _flag: click.Parameter, text: str | None) -> str | None:
    if text is not None:
        context.meta.setdefault("inputs", []).append(Path(text))
    return text


def file_argument(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return the argument FILE. Like every input it is eager, so it is known before any output."""
    return click.argument(name, metavar="FILE", is_eager=True, callback=_note_input)


lessons_option = click.option(
    "--lessons",
    metavar="FILE",
    is_eager=True,
    callback=_note_input,
    help="A TOML file with your own lessons and opening scene.",
)


class OutputFile(click.Path):
    """A file to write. It is checked before the work starts, so that a mistake costs no time."""

    def __init__(self, suffixes: Collection[str]) -> None:
        super().__init__()
        self._suffixes = suffixes

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        assert ctx
        outputs = ctx.meta.setdefault("outputs", [])
        path = checked_target(value, self._suffixes, ctx.meta.get("inputs", []), outputs)
        outputs.append(path)
        return path


def _check_plot(_context: click.Context, _flag: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() != ".svg":
        from mainlobe.plotting.picture import require_matplotlib  # few commands draw

        require_matplotlib(f"A {path.suffix[1:].upper()} file")
    return path


plot_option = click.option(
    "--plot",
    metavar="FILE",
    type=OutputFile(PICTURES),
    callback=_check_plot,
    help="Also draw the result, as .svg, .pdf or .png.",
)


class SceneCommand(click.Command):
    """A command that takes the scene's flags, and whose function gets them as one `scene`."""

    defaults: ClassVar[Scene | Settings] = Scene()
    other_defaults: ClassVar[dict[str, str]] = {}  # for the help

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._keys = {key.field: key for key in SCENE_KEYS.values()}
        self.params[:0] = [
            self._option(key) for key in SCENE_KEYS.values() if hasattr(self.defaults, key.field)
        ]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Click groups values by flag, but the order across flags matters: of --padding and
        # --fft-size, the later one applies. Get that order from Click's parser.
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        keys = [self._keys[flag.name] for flag in order if flag.name in self._keys]
        pairs = [(key.name, values[key.field].pop(0) if key.metavar else "true") for key in keys]
        ctx.params |= self.arguments(changes_of(pairs)[0])
        return rest

    def arguments(self, changes: dict[str, Any]) -> dict[str, Any]:
        """Return the keyword arguments that the command's function gets for these flags."""
        return {"scene": Scene(**changes)}

    def _option(self, key: Key) -> click.Option:
        names = [f"--{key.name}", key.field]
        if not key.metavar:
            return click.Option(names, is_flag=True, expose_value=False, help=key.help)
        default = " and ".join(text for name, text in pairs_of(self.defaults) if name == key.name)
        default = self.other_defaults.get(key.name, default)
        described = f"{key.help} Default: {default}." if default else key.help
        return click.Option(
            names, multiple=True, metavar=key.metavar, expose_value=False, help=described
        )


class FrameCommand(SceneCommand):
    """A command that takes the flags of `Settings`, and whose function gets them as `changes`.

    They cannot become `Settings` until the file has supplied the sample rate and the length.
    """

    defaults = Scene().settings
    other_defaults: ClassVar = {"length": "about 0.2 s, or what the file has left"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params = [flag for flag in self.params if flag.name != "sample_rate"]

    def arguments(self, changes: dict[str, Any]) -> dict[str, Any]:
        return {"changes": changes}


def _parse_start(_context: click.Context, _flag: click.Parameter, text: str) -> float:
    start_s = parse_number(text, "start", "s")
    check_range(start_s, 0, limits.MAX_START_S, "start", "s")
    return start_s


start_option = click.option(
    "--start",
    "start_s",
    metavar="S",
    default="0",
    callback=_parse_start,
    help="Where the frame starts, in seconds. Default: 0.",
)


def file_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the flags of a command that reads a recording. It gets `choice` and `given`."""

    @click.option(
        "--channel",
        metavar="N|NAME",
        help="The channel or the column of data, by its name or counted from 1. "
        "Default: a sound's mean, or a table's first signal.",
    )
    @click.option(
        "--sample-rate",
        "file_rate",
        metavar="HZ",
        help="For a table or an array, in place of the rate that it states or that its times give.",
    )
    @click.option(
        "--time-unit", metavar="UNIT", help="The unit of a table's times, from ns to years."
    )
    @click.option("--sheet", metavar="N|NAME", help="The sheet of a workbook that has several.")
    @click.option(
        "--complex",
        "as_complex",
        is_flag=True,
        help="Read the channel as I, and the next one as Q.",
    )
    @click.option("--full-scale", metavar="AMPLITUDE", help="The amplitude that is to read 0 dBFS.")
    @wraps(function)
    def with_choice(
        channel: str | None, as_complex: bool, full_scale: str | None, **rest: Any
    ) -> None:
        amplitude = None if full_scale is None else as_full_scale(full_scale)
        given = as_given(rest.pop("file_rate"), rest.pop("time_unit"), rest.pop("sheet"))
        choice = ChannelChoice(channel_number_or_name(channel), as_complex, amplitude)
        function(choice=choice, given=given, **rest)

    return with_choice


def read_sound(path: str, choice: ChannelChoice, given: Given) -> Mono:
    """Return one whole, real channel of a file, and print any warning about it."""
    sound = only_real(read_channel(path, choice, given))
    if sound.warning:
        click.echo(f"mainlobe: {sound.warning}", err=True)
    return sound
