"""The embedded Postgres server: one for each home, shared by all commands, stopped by the last.

Three file locks in `HOME/postgres` say what is going on, and the system frees them when a process dies:
`gate.lock` is held while a command arrives or leaves, `users.lock` is shared by the commands that use
the server, and `server.lock` is inherited by every Postgres process. A pid file is never trusted alone.
"""

import fcntl
import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from psycopg import pq

from sassched._errors import SasschedError
from sassched.db.embedded import binaries

_START_SECONDS = 120  # for crash recovery, or for a server that is still stopping
_FROZEN_SECONDS = 30  # for a server that other commands use, and that answers nothing
_SILENCE_SECONDS = 3  # a live server without a socket for this long has lost it


def embedded_url(home: Path, name: str = "sassched") -> str:
    """The URL of an embedded database, for psql and the like. It answers while a command holds it open."""
    return f"postgresql://sassched@/{name}?host={_run_folder(home / 'postgres') / 'socket'}&port=5432"


@contextmanager
def embedded_server(home: Path) -> Iterator[None]:
    """Keep the server of this home running, creating and starting it if need be."""
    folder = home.absolute() / "postgres"
    with ExitStack() as stack:
        with _file_faults(folder):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid != os.geteuid():
                raise SasschedError(
                    f"The embedded database in {folder} belongs to another user. "
                    "Run as that user, or set SASSCHED_HOME to a folder of your own."
                )
            gate = stack.enter_context((folder / "gate.lock").open("a"))
            users = stack.enter_context((folder / "users.lock").open("a"))
            stack.callback(_leave, folder, gate, users)
            fcntl.flock(gate, fcntl.LOCK_EX)
            alone = _try_lock(users)
            fcntl.flock(users, fcntl.LOCK_SH)
            _ensure_running(folder, alone)
            # systemd's cleaner of /tmp leaves a locked folder alone.
            run_folder = os.open(_run_folder(folder), os.O_RDONLY)
            stack.callback(os.close, run_folder)
            fcntl.flock(run_folder, fcntl.LOCK_SH)
            fcntl.flock(gate, fcntl.LOCK_UN)
        yield


def _leave(folder: Path, gate: IO[str], users: IO[str]) -> None:
    fcntl.flock(gate, fcntl.LOCK_EX)
    fcntl.flock(users, fcntl.LOCK_UN)
    if folder.exists() and _try_lock(users):
        with _file_faults(folder):
            run_folder = _run_folder(folder)
            if _is_alive(folder):
                binaries.stop(folder, run_folder)
            shutil.rmtree(run_folder, ignore_errors=True)
            (folder / "url").unlink(missing_ok=True)
    fcntl.flock(users, fcntl.LOCK_UN)  # before the gate opens


def _ensure_running(folder: Path, alone: bool) -> None:
    run_folder, url = _run_folder(folder), embedded_url(folder.parent, "postgres")
    began = time.monotonic()
    while _is_alive(folder):
        binaries.make_run_folder(run_folder)
        answer = pq.PGconn.ping(f"{url}&connect_timeout=5".encode())
        if answer == pq.Ping.OK:
            return
        waited = time.monotonic() - began
        if waited > (_FROZEN_SECONDS if answer == pq.Ping.NO_RESPONSE and not alone else _START_SECONDS):
            raise SasschedError(f"The embedded database runs but does not answer. See {folder / 'log'}.")
        if alone and answer == pq.Ping.NO_RESPONSE and waited > _SILENCE_SECONDS:
            binaries.stop(folder, run_folder)
        time.sleep(0.05)
    shutil.rmtree(run_folder, ignore_errors=True)
    with (folder / "server.lock").open("a") as server_lock:
        fcntl.flock(server_lock, fcntl.LOCK_EX)
        binaries.start(folder, run_folder, server_lock.fileno(), _START_SECONDS)
    (folder / "url").write_text(embedded_url(folder.parent) + "\n")


def _run_folder(folder: Path) -> Path:
    """The place for the socket, whose path must be short: so neither under the home nor under TMPDIR."""
    identity = folder.stat()
    digest = hashlib.sha256(f"{identity.st_dev} {identity.st_ino}".encode()).hexdigest()
    return Path("/tmp") / f"sassched-{os.geteuid()}-{digest[:12]}"


def _is_alive(folder: Path) -> bool:
    with (folder / "server.lock").open("a") as server_lock:
        return not _try_lock(server_lock)


def _try_lock(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _file_faults(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as fault:
        raise SasschedError(
            f"Cannot run the embedded database in {folder}: {fault}. "
            "Set SASSCHED_HOME to another folder, or SASSCHED_DATABASE_URL to a Postgres server."
        ) from None
