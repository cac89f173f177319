"""Flags that several commands share. The scene's flags come from the table that links use."""

from collections.abc import Iterable
from typing import Any

import click

from mainlobe.errors import InputError
from mainlobe.scene.numbers import parse_whole
from mainlobe.scene.scene import Scene
from mainlobe.scene.text import SCENE_KEYS, SceneKey, apply_pairs, scene_pairs

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of the table."
)
lessons_option = click.option(
    "--lessons", metavar="FILE", help="A TOML file with your own lessons and opening scene."
)
runtime_option = click.option(
    "--runtime", metavar="SOURCE", help="Where to get Pyodide and the packages for the page."
)


class SceneCommand(click.Command):
    """A command that takes scene flags, and whose function gets them as one `scene`.

    `keys` names the flags to offer; by default, all of them.
    """

    def __init__(self, *args: Any, keys: Iterable[str] = SCENE_KEYS, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._keys = {SCENE_KEYS[name].field: SCENE_KEYS[name] for name in keys}
        self.params[:0] = map(_scene_option, self._keys.values())

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Click groups values by flag, but the order across flags matters: the later of --padding
        # and --fft-size wins. Its parser still knows that order.
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        keys = [self._keys[flag.name] for flag in order if flag.name in self._keys]
        pairs = [(key.name, values[key.field].pop(0) if key.metavar else "true") for key in keys]
        ctx.params["scene"] = apply_pairs(Scene(), pairs)
        return rest


def _scene_option(key: SceneKey) -> click.Option:
    names = [f"--{key.name}", key.field]
    if not key.metavar:
        return click.Option(names, is_flag=True, expose_value=False, help=key.help)
    default = " and ".join(text for name, text in scene_pairs(Scene()) if name == key.name)
    described = f"{key.help} Default: {default}." if default else key.help
    return click.Option(
        names, multiple=True, metavar=key.metavar, expose_value=False, help=described
    )


def _parse_channel(_context: click.Context, _flag: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    if (channel := parse_whole(text, "channel")) < 1:
        raise InputError(f"channel: {channel:g} does not exist; they count from 1.", "channel")
    return channel


channel_option = click.option(
    "--channel",
    metavar="N",
    callback=_parse_channel,
    help="The channel to use, counted from 1. Default: the mean of all.",
)
