"""The `mainlobe` command, with one module for each subcommand.

A subcommand parses its flags, calls a function in `labs`, and prints a table or JSON.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from mainlobe import __version__
from mainlobe.cli import (
    analyze,
    answers,
    build,
    explain,
    figure,
    measure,
    notes,
    padding,
    partials,
    peaks,
    plan,
    resynth,
    serve,
    sweep,
    trials,
    window,
)
from mainlobe.cli.output import suit_any_terminal
from mainlobe.errors import InputError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130  # 128 + SIGINT, as shells report it
_MAX_USAGE_MESSAGE = 200


@click.group(
    commands=[
        module.command
        for module in (
            analyze,
            explain,
            sweep,
            window,
            plan,
            padding,
            measure,
            peaks,
            partials,
            resynth,
            notes,
            trials,
            figure,
            answers,
            build,
            serve,
        )
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def commands() -> None:
    """Explore how a spectrum shows sinusoids. Start with: mainlobe serve"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. A failure is one message on standard error."""
    suit_any_terminal()
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        with _unwinding_on_signals(), commands.make_context("mainlobe", words) as context:
            commands.invoke(context)
    except click.exceptions.Exit as stop:  # --help and --version end this way
        return stop.exit_code
    except click.UsageError as error:
        return _fail(_usage_message(error), BAD_INPUT)
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has closed the pipe. Redirect standard output, so that
        # Python's last flush does not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:  # a full disk, a folder that may not be written
        return _fail(": ".join(map(str, filter(None, [error.filename, error.strerror or error]))))
    except MemoryError:
        return _fail("Out of memory; try a shorter frame or less padding.")
    return 0


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into exceptions, so that they clean up partial files like Ctrl-C."""

    def stop(number: int, _frame: object) -> None:
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    fatal = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _usage_message(error: click.UsageError) -> str:
    """Return Click's error on one line, with a pointer to --help in place of the usage text."""
    message = " ".join(error.format_message().split())
    if len(message) > _MAX_USAGE_MESSAGE:
        message = message[:_MAX_USAGE_MESSAGE] + "..."
    return f"{message} See '{error.ctx.command_path if error.ctx else 'mainlobe'} --help'."


def _fail(message: str, status: int = FAILED) -> int:
    click.echo(f"mainlobe: {message}", err=True)
    return status
