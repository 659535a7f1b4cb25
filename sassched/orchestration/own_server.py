"""The Prefect server that `serve` keeps when none is configured: on loopback, with the UI and a history."""

import itertools
import logging
import os
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from sassched.orchestration.temporary_server import HOST, start_server

RESTART_SECONDS = 60.0  # at least, between two starts after the first restart
KEPT_DAYS = 30
_LOG_LIMIT_BYTES = 1_000_000
_VACUUM = "PREFECT_SERVER_SERVICES_DB_VACUUM_"

logger = logging.getLogger("sassched")


class OwnServer:
    """A server process that can be restarted. Its socket stays bound here, so it keeps its address."""

    def __init__(self, folder: Path, listener: socket.socket) -> None:
        port = listener.getsockname()[1]
        self.address = f"http://{HOST}:{port}"
        self.auth_string = os.environ.get("PREFECT_SERVER_API_AUTH_STRING") or None
        self.log = folder / "server.log"
        self._listener = listener
        self._settings = {
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),  # else it writes into the installation
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": self.address,
            f"{_VACUUM}ENABLED": "events,flow_runs",  # finished runs, with their logs and artifacts
            f"{_VACUUM}RETENTION_PERIOD": str(KEPT_DAYS * 86_400),
        }
        self._settings |= {name: value for name, value in os.environ.items() if name.startswith(_VACUUM)}
        if self.auth_string:
            self._settings["PREFECT_SERVER_API_AUTH_STRING"] = self.auth_string
        self._lock, self._closed, self._next_start = threading.Lock(), False, 0.0
        self._process = self._start()

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def restart_if_ended(self) -> None:
        with self._lock:
            if not (self._closed or self.running) and time.monotonic() >= self._next_start:
                logger.warning("The Prefect server has ended (see %s). Starting it again.", self.log)
                self._end()
                self._next_start = time.monotonic() + RESTART_SECONDS
                self._process = self._start()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._end()

    def _start(self) -> subprocess.Popen[bytes]:
        if self.log.exists() and self.log.stat().st_size > _LOG_LIMIT_BYTES:
            self.log.replace(self.log.with_suffix(".old"))
        return start_server("lasting", self._listener, self.log, self._settings)

    def _end(self) -> None:
        with self._process:
            self._process.kill()


@contextmanager
def own_server(home: Path, port: int) -> Iterator[OwnServer]:
    """Start a server with its data under `home`, on `port` if that is free. It may not answer yet."""
    with (
        _free_folder(home) as folder,
        _listen(port) as listener,
        closing(OwnServer(folder, listener)) as server,
    ):
        yield server


@contextmanager
def _free_folder(home: Path) -> Iterator[Path]:
    """Lock and yield HOME/prefect, or HOME/prefect-2 and so on: two servers cannot share one SQLite file."""
    with ExitStack() as held:
        for number in itertools.count(1):
            folder = home / ("prefect" if number == 1 else f"prefect-{number}")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                held.enter_context(FileLock(folder / "serve.lock", timeout=0))
            except Timeout:
                continue
            break
        yield folder


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        logger.warning("Prefect cannot have port %d (%s), so it gets a free one.", port, reason)
        return socket.create_server((HOST, 0))
