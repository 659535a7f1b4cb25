"""`sassched board`."""

import logging
import signal
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from sassched._errors import SasschedError
from sassched.cli.console import err, out
from sassched.cli.exits import until_stopped
from sassched.cli.log import start_log
from sassched.cli.notices import say_if_embedded

if TYPE_CHECKING:
    from threading import Thread

logger = logging.getLogger("sassched")


def board(
    host: Annotated[
        str | None, Option(metavar="H", help="Listen here; 0.0.0.0 opens it to the network. [127.0.0.1]")
    ] = None,
    port: Annotated[
        int | None, Option(metavar="N", help="Listen on this port; 0 takes a free one. [8040]")
    ] = None,
    demo: Annotated[bool, Option("--demo", help="Show the demo's plan instead.")] = False,
    listener: Annotated[int | None, Option(hidden=True)] = None,  # a socket that `serve` has opened
) -> None:
    """Show the current plan in a browser, live: for the plant, each machine and each lot."""
    with until_stopped(), ExitStack() as stack:
        try:
            server = _start(stack, host, port, demo, listener)
            out.print("ready")
            server.join()
            raise SasschedError("The board's web server has ended.")
        except KeyboardInterrupt:
            if listener is not None:
                err.divert = lambda _: None  # it is for `serve` to say that it has stopped
            raise
        finally:
            for name in ("SIGINT", "SIGTERM"):  # a second signal must not cut the stopping short
                signal.signal(getattr(signal, name), signal.SIG_IGN)


def _start(
    stack: ExitStack, host: str | None, port: int | None, demo: bool, inherited: int | None
) -> "Thread":
    from sassched._settings import configured_log_format, load_settings
    from sassched.board import listening, process

    start_log(configured_log_format())
    settings = load_settings().changed("--host", board_host=host).changed("--port", board_port=port)
    start_log(settings.log_format, settings.zone)
    if inherited is not None:
        listener = process.inherited_listener(inherited)
    else:
        listener = listening.listen(settings.board_host, settings.board_port)
        if not demo:
            say_if_embedded(settings)
    stack.enter_context(listener)
    if not (listening.is_on_loopback(listener) or settings.board_password):
        logger.warning(
            "The board has no password, so anyone who can reach it sees the plan. See board_password."
        )

    from sassched.board.server import running_board
    from sassched.runs.database import current_database, demo_database

    if demo:
        settings = settings.model_copy(update={"database_url": None, "sources": {}})
    opener = partial(demo_database, settings) if demo else partial(current_database, settings)
    server = stack.enter_context(running_board(settings, opener, listener))
    out.print(f"The board: {listening.address_of(listener)}")
    return server
