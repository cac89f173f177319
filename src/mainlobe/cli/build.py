"""mainlobe build: write the explorer as a static site."""

from pathlib import Path

import click

from mainlobe.cli.options import runtime_option
from mainlobe.errors import InputError


@click.command("build")
@click.option("--out", metavar="DIR", default="site", help="The folder to write. Default: site.")
@runtime_option
def command(out: str, runtime: str | None) -> None:
    """Write the explorer as a folder that any static host can serve."""
    if not out.strip():  # an unset shell variable must not come to mean the current folder
        raise InputError("out: the folder's name is empty; give one such as site.", "out")

    from mainlobe.site.builder import build_site  # here, as it brings in Panel and Bokeh

    click.echo(f"Built {build_site(Path(out).expanduser(), runtime)}")
