"""The one advisory lock that serialises planning."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psycopg
from sqlalchemy import BigInteger, Connection, Engine, func, literal, select
from sqlalchemy.exc import DBAPIError

from sassched._errors import SasschedError
from sassched.db import postgres
from sassched.db.faults import explained

_KEY = int.from_bytes(b"sassched")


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
        driver = postgres.driver_of(connection)
        with explained(connection.engine):
            try:
                with connection.begin():
                    if not postgres.holds_advisory_lock(connection, _KEY):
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
            postgres.allow_long_session(connection)  # it waits for the lock, then idles through a search
            key = literal(_KEY, BigInteger)
            if not connection.scalar(select(func.pg_try_advisory_lock(key))):
                if on_wait:
                    on_wait()
                connection.execute(select(func.pg_advisory_lock(key)))
        yield Lock(connection)
    finally:
        if not connection.invalidated:
            with suppress(DBAPIError):  # ending the session frees the lock too, but a moment later
                connection.execute(select(func.pg_advisory_unlock_all()))
            connection.invalidate()  # never back to the pool with these settings
        connection.close()
