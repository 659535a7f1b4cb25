"""The board that `serve` keeps: a process of its own and of lower priority, so that no page delays a plan."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sassched._settings import Settings
from sassched.board.listening import address_of, listen

NICENESS = 5
RESTART_SECONDS = 5.0
STOP_SECONDS = 5.0

logger = logging.getLogger("sassched")


@contextmanager
def board_process(settings: Settings) -> Iterator[str]:
    """Keep a board running, and yield its address. Requests wait at the socket while it starts."""
    closed = threading.Event()
    with listen(settings.board_host, settings.board_port) as listener:
        keeper = threading.Thread(target=_keep, args=[listener, closed], name="sassched-board", daemon=True)
        keeper.start()
        try:
            yield address_of(listener)
        finally:
            closed.set()
            keeper.join()


def inherited_listener(descriptor: int) -> socket.socket:
    """In the board's process: return the socket from `serve`, give way to it, and stop when it has ended."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # the pipe closes however the parent ends
        os.kill(os.getpid(), signal.SIGTERM)

    os.nice(NICENESS)
    threading.Thread(target=end_with_parent, daemon=True).start()
    return socket.socket(fileno=descriptor)


def _keep(listener: socket.socket, closed: threading.Event) -> None:
    while not closed.is_set():
        try:
            ending = f"exit code {_run(listener, closed)}"
        except OSError as error:
            ending = str(error)
        if not closed.is_set():
            logger.warning("The board has ended (%s). Starting it again.", ending)
            closed.wait(RESTART_SECONDS)


def _run(listener: socket.socket, closed: threading.Event) -> int:
    """Run one process until it ends or `closed` is set, and return its exit code."""
    # This process may have found sassched by a path of its own.
    start = (
        f"import sys; sys.path.append({str(Path(__file__).parents[2])!r}); import sassched.cli as c; c.main()"
    )
    with subprocess.Popen(
        [sys.executable, "-P", "-c", start, "board", "--listener", str(listener.fileno())],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        pass_fds=[listener.fileno()],
        process_group=0,  # Ctrl-C is for the parent
    ) as process:
        while process.poll() is None and not closed.wait(0.5):
            pass
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(STOP_SECONDS)
        process.kill()
    return process.returncode
