"""mainlobe build: write the explorer as a static site."""

from pathlib import Path

import click

from mainlobe.cli.options import lessons_option, runtime_option
from mainlobe.errors import InputError, SettingError


@click.command("build")
@click.option("--out", metavar="DIR", default="site", help="The folder to write. Default: site.")
@click.option(
    "--single-file", is_flag=True, help="Write only DIR/mainlobe.html, which needs no network."
)
@click.option(
    "--scorm", is_flag=True, help="Write only DIR/mainlobe-scorm.zip, for a course system."
)
@lessons_option
@runtime_option
def command(
    out: str, single_file: bool, scorm: bool, lessons: str | None, runtime: str | None
) -> None:
    """Write the explorer as a folder for any static host, as one file, or as a SCORM package."""
    if not out.strip():  # an unset shell variable must not select the current folder
        raise SettingError("out", "the folder's name is empty; give one such as site.")
    if scorm and single_file:
        raise InputError("Give only one of --scorm and --single-file.", "scorm")

    from mainlobe.site.builder import build_site  # imported late: it loads Panel and Bokeh

    page = build_site(
        Path(out).expanduser(), runtime, lessons=lessons, single_file=single_file, scorm=scorm
    )
    click.echo(f"Built {page}")
