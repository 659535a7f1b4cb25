"""The one advisory lock that serialises planning.

Its holder gives a sign of life every second, however long it searches. Postgres ends the session of one that
has given none for LEASE_SECONDS, as when its process is suspended. That is safe: a plan can be published only
through the session that holds the lock, so the run starts over if it ever wakes.
"""

import itertools
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace

import psycopg
from psycopg.pq import TransactionStatus
from sqlalchemy import BigInteger, Connection, Engine, func, literal, select
from sqlalchemy.exc import DBAPIError

from sassched._errors import SasschedError
from sassched.db import postgres
from sassched.db.connect import require_own_sessions
from sassched.db.faults import explained
from sassched.db.sessions import Activity, Blocker
from sassched.db.watched import WatchedConnection

PULSE_SECONDS = 1.0  # between a holder's signs of life
SUSPECT_SECONDS = 8.0  # without one, after which a waiting run says so
LEASE_SECONDS = 20.0  # without one, after which the holder's session is ended
GIVE_UP_SECONDS = 60.0  # of waiting for a holder that gives none and cannot be ended
LONG_WAIT_SECONDS = 900.0  # of waiting for holders that are at work, after which a run says so

_KEY = int.from_bytes(b"sassched")
_RUN = "sassched run"  # begins a holder's application name


class LockLost(SasschedError):
    """The planning lock is gone, so another run may have published. Start over from the lock."""

    def __init__(self, message: str = "The run lost its database connection, and with it the planning lock."):
        super().__init__(message)


@dataclass(frozen=True)
class Lock:
    """The planning lock, which lasts as long as the session of this connection."""

    connection: Connection
    in_use: threading.RLock = field(default_factory=threading.RLock)

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """A transaction that can commit only while the lock is held."""
        connection = self.connection
        if connection.closed or connection.invalidated:
            raise LockLost
        driver = postgres.driver_of(connection)
        with self.in_use, explained(connection.engine):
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
def planning_lock(
    engine: Engine, on_wait: Callable[[], None] | None = None, on_stuck: Callable[[str], None] | None = None
) -> Iterator[Lock]:
    """Hold the lock on a connection of its own. If another run has it, call `on_wait` once and wait.

    `on_stuck` is called with a message that names the holder, if it is silent or takes very long.
    """
    require_own_sessions(engine)
    with explained(engine):
        connection = engine.connect()
    lock, released, driver = Lock(connection), threading.Event(), postgres.driver_of(connection)
    try:
        with explained(engine), connection.begin():
            postgres.lease_session(connection, LEASE_SECONDS)
            postgres.set_application_name(driver, _name(0))
            key = literal(_KEY, BigInteger)
            if not connection.scalar(select(func.pg_try_advisory_lock(key))):
                if on_wait:
                    on_wait()
                postgres.set_lock_timeout(driver, 0)
                driver.on_blocked = _HolderWatch(driver, on_stuck).look
                connection.execute(select(func.pg_advisory_lock(key)))
                driver.on_blocked = None
        threading.Thread(
            target=_pulse, args=(lock, driver, released), name="sassched-lock", daemon=True
        ).start()
        yield lock
    finally:
        released.set()
        with lock.in_use:
            if not connection.invalidated:
                with suppress(DBAPIError):  # ending the session frees the lock too, but a moment later
                    connection.execute(select(func.pg_advisory_unlock_all()))
                connection.invalidate()  # never back to the pool with these settings
            connection.close()


def _name(pulse: int) -> str:
    """The holder's application name. It carries the pulse, as it is all that Postgres shows to every role."""
    return f"{_RUN}, process {os.getpid()} on {socket.gethostname()[:24]} #{pulse % 1000}"


def _pulse(lock: Lock, driver: WatchedConnection, released: threading.Event) -> None:
    with suppress(psycopg.Error):  # the run finds the lock gone when it next needs it
        for pulse in itertools.count(1):
            released.wait(PULSE_SECONDS)
            with lock.in_use:
                if released.is_set():
                    return
                if driver.pgconn.transaction_status == TransactionStatus.IDLE:
                    postgres.set_application_name(driver, _name(pulse))
                    driver.commit()


class _HolderWatch:
    """Tells a holder that is at work from one that is silent, for a run that waits."""

    def __init__(self, driver: WatchedConnection, on_stuck: Callable[[str], None] | None) -> None:
        self._driver, self._on_stuck = driver, on_stuck
        self._began = self._changed = time.monotonic()
        self._last: tuple[int, str | None] | None = None
        self._told: set[int | None] = set()

    def look(self, seen: Activity) -> None:
        holder, now = seen.blockers[0], time.monotonic()
        if (waited := now - self._began) > LONG_WAIT_SECONDS:
            said = f"A run has waited {waited:.0f} s for the planning lock, behind {_without_pulse(holder)}."
            self._tell(None, f"{said} It goes on waiting.")
        is_run = (holder.application or "").startswith(_RUN)
        if holder.is_blocked or not (is_run or holder.pid == self._holder_pid()):
            self._changed = now  # the lock's holder waits for a table, and that wait has its own limit
            return
        working = is_run and holder.state == "active" and holder.wait_type != "Client"
        if working or (holder.pid, holder.application) != self._last:
            self._last, self._changed = (holder.pid, holder.application), now
        unchanged = now - self._changed
        silence = holder.seconds_in_state if is_run and not working else None
        silence = unchanged if silence is None else silence
        held = f"The planning lock is held by {_without_pulse(holder)}"
        if silence > SUSPECT_SECONDS:
            held += f", which has given no sign of life for {silence:.0f} s."
            if unchanged > GIVE_UP_SECONDS:
                raise SasschedError(f"{held} End it with SELECT pg_terminate_backend({holder.pid}).")
            if is_run:
                held += " Its process may be suspended. Its session will be ended, and planning will go on."
            self._tell(holder.pid, held)
            if is_run and silence > LEASE_SECONDS:
                self._end(holder)

    def _holder_pid(self) -> int | None:
        with suppress(psycopg.Error), closing(self._driver.another()) as other:
            return postgres.advisory_lock_holder(other, _KEY)
        return None

    def _tell(self, about: int | None, message: str) -> None:
        if self._on_stuck and about not in self._told:
            self._told.add(about)
            self._on_stuck(message)

    def _end(self, holder: Blocker) -> None:
        """End a holder that stopped within a statement, where Postgres's limits on idling do not apply."""
        with suppress(psycopg.Error), closing(self._driver.another()) as other:  # another role may not
            postgres.end_session(other, holder.pid)


def _without_pulse(holder: Blocker) -> Blocker:
    name = holder.application or ""
    return replace(holder, application=name.rpartition(" #")[0]) if name.startswith(_RUN) else holder
