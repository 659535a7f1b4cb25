"""How a command ends: one message, the right exit code, and everything it started stopped."""

import contextlib
import io
import logging
import os
import signal
import sys
from collections.abc import Iterator
from typing import NoReturn

from sassched._errors import InputError, SasschedError
from sassched.cli.console import err

_INTERRUPTED = 128 + signal.SIGINT  # Typer turns KeyboardInterrupt into this exit code


@contextlib.contextmanager
def clean_exit() -> Iterator[None]:
    _prepare_streams()
    received = _interrupt_on_termination()
    try:
        yield
    except SasschedError as error:
        _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except OSError as error:
        _fail(": ".join(str(part) for part in (error.filename, error.strerror or error) if part), 1)
    except MemoryError:
        _fail("The machine ran out of memory.", 1)
    except (KeyboardInterrupt, SystemExit) as ending:
        if isinstance(ending, SystemExit) and ending.code != _INTERRUPTED:
            raise
        _stop(128 + (received[0] if received else signal.SIGINT))


@contextlib.contextmanager
def until_stopped() -> Iterator[None]:
    """Wrap a command that runs until a signal: the signal exits with 0, without waiting for threads."""
    try:
        yield
    except KeyboardInterrupt:
        _stop(0)


def _prepare_streams() -> None:
    """Make printing safe from encoding errors, and keep libraries' logs off the terminal."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger().addHandler(logging.NullHandler())


def _interrupt_on_termination() -> list[int]:
    """Make SIGTERM and SIGHUP unwind the command as Ctrl-C does. Returns the list that collects them."""
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> NoReturn:
        received.append(number)
        raise KeyboardInterrupt

    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, interrupt)
    return received


def _fail(message: str, code: int) -> NoReturn:
    err.print(f"Error: {message}", style="red")
    sys.exit(code)


def _stop(code: int) -> NoReturn:
    with contextlib.suppress(OSError):
        err.print("Stopped.")
        sys.stdout.flush()
    os._exit(code)  # a thread may still be compiling, and cannot be interrupted
