"""The `mainlobe` command and `python -m mainlobe` start here, before any slow import."""

import signal
import sys
import threading

_RETRY_S = 0.01


def main() -> int:
    """Run the command line and return its exit status. Ctrl-C ends it quietly at any moment."""
    is_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # it may be set to ignore
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = _repeat_lost_interrupt
    try:
        from mainlobe import cli

        return cli.main()
    except BaseException:
        if is_interrupted:  # a compiled module that is interrupted while loading raises ImportError
            return 128 + signal.SIGINT
        raise


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Send Ctrl-C again if Python dropped it, as it does in a decoder's read callback."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(_RETRY_S, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)


if __name__ == "__main__":
    sys.exit(main())
