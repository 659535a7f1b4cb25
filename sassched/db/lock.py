"""The one advisory lock that serialises planning."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

import psycopg
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError

from sassched._errors import SasschedError
from sassched.db.faults import explained

_KEY = {"key": int.from_bytes(b"sassched")}

# The session waits for the lock and then idles through a search, whatever time limits its role has.
# The keepalives make the server free the lock of a machine that vanished.
_SESSION = """
    SET statement_timeout = 0; SET lock_timeout = 0; SET idle_session_timeout = 0;
    SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"""

_HELD = """SELECT true FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid() AND granted
    AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = :key"""


class LockLost(SasschedError):
    """The planning lock is gone, so another run may have published. Start over from the lock."""

    def __init__(self, message: str = "The run lost its database connection, and with it the planning lock."):
        super().__init__(message)


@dataclass(frozen=True)
class Lock:
    """The planning lock, which lasts as long as the session of this connection."""

    connection: Connection

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """A transaction that can commit only while the lock is held."""
        connection = self.connection
        if connection.closed or connection.invalidated:
            raise LockLost
        driver = cast("psycopg.Connection[Any]", connection.connection.dbapi_connection)
        with explained(connection.engine):
            try:
                with connection.begin():
                    if not connection.scalar(text(_HELD), _KEY):
                        raise LockLost
                    yield connection
            except (DBAPIError, psycopg.Error):
                if driver.closed:
                    raise LockLost from None
                raise


@contextmanager
def planning_lock(engine: Engine, on_wait: Callable[[], None] | None = None) -> Iterator[Lock]:
    """Hold the lock on a connection of its own. If another run has it, call `on_wait` once and wait."""
    with explained(engine):
        connection = engine.connect()
    try:
        with explained(engine), connection.begin():
            connection.execute(text(_SESSION))
            if not connection.scalar(text("SELECT pg_try_advisory_lock(:key)"), _KEY):
                if on_wait:
                    on_wait()
                connection.execute(text("SELECT pg_advisory_lock(:key)"), _KEY)
        yield Lock(connection)
    finally:
        if not connection.invalidated:
            with suppress(DBAPIError):  # ending the session frees the lock too, but a moment later
                connection.execute(text("SELECT pg_advisory_unlock_all()"))
            connection.invalidate()  # never back to the pool with these settings
        connection.close()
