"""mainlobe figure: a link's plots as a file for print or for slides."""

import re
from pathlib import Path

import click

from mainlobe.atomic import write_atomically
from mainlobe.cli.options import PICTURES, OutputFile, lessons_option
from mainlobe.cli.output import print_warnings
from mainlobe.errors import InputError, SettingError
from mainlobe.scene.numbers import echo, parse_number

_CM_PER_UNIT = {"cm": 1, "mm": 0.1, "in": 2.54}
_SIZE = re.compile(r"\s*([\d.,]+)\s*(cm|mm|in)?\s*[x×]\s*([\d.,]+)\s*(cm|mm|in)?\s*", re.IGNORECASE)
_SIDES_CM = (2, 100)


@click.command("figure")
@click.argument("link")
@click.option(
    "--out",
    metavar="FILE",
    type=OutputFile(PICTURES),
    required=True,
    help="A .pdf, .svg or .png file.",
)
@click.option(
    "--size",
    metavar="WxHcm",
    help="Of the whole figure, in cm, mm or in. Default: 12x7cm for one plot.",
)
@lessons_option
def command(link: str, out: Path, size: str | None, lessons: str | None) -> None:
    """Write the plots that a link shows, with a legend and a line that names the window, M and N.

    Example: mainlobe figure "length=80&plots=spectrum" --out merged.pdf --size 12x7cm
    """
    # These are imported late, so that the other commands start sooner.
    from mainlobe.lessons.course import course_settings
    from mainlobe.plotting.picture import as_printed, require_matplotlib
    from mainlobe.ui.still_figure import still_figure

    size_cm = None if size is None else _parse_size(size)
    require_matplotlib("This command")
    from mainlobe.plotting.renderers.printed import LEAST_PANEL_CM, grid_of

    if not (panels := still_figure(link, course_settings(lessons)).panels):
        raise InputError(
            "That link shows only tables. Choose a plot, as with plots=spectrum.", "link"
        )
    write_atomically(
        out.resolve(), as_printed(panels, out.suffix.lower().removeprefix("."), size_cm)
    )
    rows, columns, (width_cm, height_cm) = grid_of(len(panels), size_cm)
    if panels[1:] and (
        width_cm / columns < LEAST_PANEL_CM[0] or height_cm / rows < LEAST_PANEL_CM[1]
    ):
        advice = "Give a larger --size, or choose fewer with plots= in the link."
        print_warnings([f"The {len(panels)} plots are crowded at this size. {advice}"])
    click.echo(f"Wrote {out}")


def _parse_size(text: str) -> tuple[float, float]:
    """Return the width and the height in cm.

    >>> _parse_size("120 x 70 mm")
    (12.0, 7.0)
    """
    if not (found := _SIZE.fullmatch(text)) or not (found[2] or found[4]):
        raise SettingError("size", f"{echo(text)} is no size; write it like 12x7cm or 5x3in.")
    sides = ((found[1], found[2] or found[4]), (found[3], found[4] or found[2]))
    width, height = (
        parse_number(side, "size") * _CM_PER_UNIT[unit.lower()] for side, unit in sides
    )
    least, most = _SIDES_CM
    if not all(least <= side <= most for side in (width, height)):
        raise SettingError(
            "size",
            f"{echo(text)} cannot be drawn; keep each side from {least} to {most} cm.",
        )
    return width, height
