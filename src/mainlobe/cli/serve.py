"""mainlobe serve: build the explorer and open it in a browser."""

import click

from mainlobe.cli.options import lessons_option, runtime_option


@click.command("serve")
@click.option(
    "--port",
    metavar="N",
    type=click.IntRange(0, 65535),
    help="The port on 127.0.0.1. Default: 8000, or a free one if that is taken.",
)
@click.option("--no-open", is_flag=True, help="Print the address, but do not open a browser.")
@lessons_option
@runtime_option
def command(port: int | None, no_open: bool, lessons: str | None, runtime: str | None) -> None:
    """Build the explorer if needed, serve it on this computer and open it."""
    from mainlobe.site.builder import build_site  # imported late: it loads Panel and Bokeh
    from mainlobe.site.cache import cache_dir
    from mainlobe.site.server import serve

    folder = cache_dir() / "site"
    build_site(folder, runtime, lessons=lessons)
    serve(folder, port, not no_open)
