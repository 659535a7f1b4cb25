"""Running the board in this process."""

import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

import uvicorn
from starlette.types import Receive, Scope, Send

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.board.app import board_app, root_of
from sassched.board.listening import is_on_loopback
from sassched.board.poller import Opener, Poller

STOP_SECONDS = 2

logger = logging.getLogger("sassched")


@contextmanager
def running_board(settings: Settings, opener: Opener, listener: socket.socket) -> Iterator[threading.Thread]:
    """Serve the board on `listener` from a thread, which is yielded once it answers."""
    with closing(Poller(opener, embedded=settings.database_url is None)) as poller:
        poller.start()
        app, root = board_app(poller, settings, is_on_loopback(listener)), root_of(settings)

        async def answer(scope: Scope, receive: Receive, send: Send) -> None:
            try:
                await app({**scope, "root_path": root}, receive, send)
            except Exception:  # the client has had its 500
                logger.exception("The board could not make the page %r.", scope["path"])

        options = uvicorn.Config(
            answer,
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=STOP_SECONDS,
        )
        server = uvicorn.Server(options)
        thread = threading.Thread(target=server.run, args=[[listener]], name="sassched-web", daemon=True)
        thread.start()
        try:
            while not server.started:
                thread.join(0.01)
                if not thread.is_alive():
                    raise SasschedError("The board's web server did not start.")
            yield thread
        finally:
            server.should_exit = True
            thread.join(STOP_SECONDS + 1)
