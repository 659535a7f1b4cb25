"""A connection that never waits for ever, and says what it waited for.

Postgres's own timeouts need a server that runs, and TCP's keepalives are answered by the kernel of one that
is frozen. So while a statement is unanswered, a second connection looks at what its session is doing.
"""

import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from typing import Any, Self

import psycopg
from psycopg.errors import ConnectionTimeout, LockNotAvailable, QueryCanceled
from psycopg.pq import TransactionStatus

from sassched.db import sessions
from sassched.db.sessions import Activity

LOCK_SECONDS = 30.0  # for any one lock, unless the role or the URL sets lock_timeout
SILENCE_SECONDS = 15.0  # without an answer, and without a sign that the statement is being worked on
STATEMENT_SECONDS = 300.0  # for a statement that Postgres says it is working on
FIRST_LOOK_SECONDS, LOOK_SECONDS = 0.5, 3.0  # before the first look, and at most between two

_RECENT_SECONDS = 120.0
_lock_timed_out_at = -_RECENT_SECONDS


class Blocked(LockNotAvailable):
    """A statement was given up while it waited for a lock. The message names who holds it."""


class Unanswered(psycopg.OperationalError):
    """The server has stopped answering, and the connection has been closed."""


class WatchedConnection(psycopg.Connection[Any]):
    """A psycopg connection whose statements raise Blocked or Unanswered instead of waiting for ever."""

    session_pid: int | None = None  # None if unknown, as behind a pooler in transaction mode
    statement_seconds: float | None = None  # in place of STATEMENT_SECONDS
    on_blocked: Callable[[Activity], None] | None = None  # called at each look; it may raise
    _options: dict[str, Any]

    @classmethod
    def open(cls, options: dict[str, Any]) -> Self:
        """Connect with these arguments of `psycopg.connect`."""
        connection = cls.connect(**options)
        connection._options = options
        return connection

    def another(self) -> Self:
        """A new connection to the same server, even if the URL names several."""
        return self.open(self._same_server())

    def set_read_only(self, value: bool | None) -> None:
        """SQLAlchemy ends a read-only use with False, which means READ WRITE, and a standby refuses that."""
        super().set_read_only(value or None)

    def rollback(self) -> None:
        """A closed connection has nothing to roll back, and an error about that would hide why it closed."""
        if not self.closed:
            super().rollback()

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        """psycopg passes every exchange with the server through here, and wakes it ten times a second."""
        global _lock_timed_out_at
        watch = _Watch(self)
        try:
            return super().wait(watch.over(gen), *args, **kwargs)
        except (LockNotAvailable, QueryCanceled) as error:
            if isinstance(error, LockNotAvailable):
                _lock_timed_out_at = time.monotonic()
            if blocked := watch.blocked_in_words():
                raise Blocked(blocked) from None
            raise

    def _same_server(self) -> dict[str, Any]:
        place = {"host": self.info.host, "port": self.info.port, "hostaddr": self.info.hostaddr or None}
        return self._options | place | {"prepare_threshold": None}


class _Watch:
    """The watch over one exchange with the server."""

    def __init__(self, connection: WatchedConnection) -> None:
        self._connection = connection
        self._restart()

    def _restart(self) -> None:
        self._heard = self._alive = self._working_since = time.monotonic()
        # The watcher's lock timeouts are too brief for the usual first look. After one, look at once.
        hurry = self._heard - _lock_timed_out_at < _RECENT_SECONDS
        self._next_look = self._heard + (0 if hurry else FIRST_LOOK_SECONDS)
        self._look: Future[Activity | None] | None = None
        self._seen: Activity | None = None

    def over(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Pass the exchange through, and judge each wake-up at which the socket was not ready."""
        try:
            wanted, woke, quiet = next(exchange), time.monotonic(), False
            while True:
                if ready := (yield wanted):
                    quiet = False
                elif self._connection.pgconn.transaction_status == TransactionStatus.ACTIVE:  # not LISTEN
                    if not quiet or time.monotonic() - woke > LOOK_SECONDS:  # this process was suspended
                        self._restart()
                    quiet = True
                    self._judge()
                woke = time.monotonic()
                wanted = exchange.send(ready)
        except StopIteration as end:
            return end.value

    def blocked_in_words(self) -> str | None:
        """What the statement waited for at the last look, if that was a lock."""
        seen = self._look.result() if self._look and self._look.done() else None
        if not (seen and seen.blockers):
            seen = self._seen
        if not (seen and seen.blockers):
            return None
        began = datetime.now(UTC) - timedelta(seconds=time.monotonic() - self._heard)
        since = "" if seen.blockers[0].since else f", since {sessions.utc(began)} or earlier"
        return f"{seen.table or 'what it needs'} is locked by {seen.blockers_in_words()}{since}"

    def _judge(self) -> None:
        connection, now = self._connection, time.monotonic()
        if self._look and self._look.done():
            seen, self._look = self._look.result(), None
            self._next_look = now + min(max(now - self._heard, FIRST_LOOK_SECONDS), LOOK_SECONDS)
            if seen:
                self._note(seen, now)
        if self._look is None and now >= self._next_look:
            self._look = Future()
            arguments = self._look, connection._same_server(), connection.session_pid
            threading.Thread(target=_look, args=arguments, name="sassched-look", daemon=True).start()
        longest = connection.statement_seconds or STATEMENT_SECONDS
        if now - self._alive > SILENCE_SECONDS or now - self._working_since > longest:
            session = f" (Postgres pid {connection.session_pid})" if connection.session_pid else ""
            connection.pgconn.finish()
            raise Unanswered(f"it has not answered for {now - self._heard:.0f} s{session}")

    def _note(self, seen: Activity, now: float) -> None:
        self._seen = seen
        if seen.state and not seen.state.startswith("idle"):
            self._alive = now
        if seen.blockers and (on_blocked := self._connection.on_blocked):
            self._working_since = now  # the caller limits this wait
            try:
                on_blocked(seen)
            except Exception:
                with suppress(psycopg.Error):  # or the session would stay in the lock's queue
                    self._connection.cancel_safe(timeout=5)
                self._connection.pgconn.finish()
                raise


class _Observer(psycopg.Connection[Any]):
    """The connection of a look. Nobody looks at it in turn: it gets SILENCE_SECONDS for each exchange."""

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        return super().wait(gen, timeout=SILENCE_SECONDS)


def _look(result: "Future[Activity | None]", options: dict[str, Any], pid: int | None) -> None:
    """Set `result` to what the session is doing, or to None if the server does not answer."""
    unknown = Activity("unknown")
    try:
        observer = _Observer.connect(**options)
    except ConnectionTimeout:
        result.set_result(None)
    except psycopg.Error:  # a refusal, as of one connection too many, is a sign of life
        result.set_result(unknown)
    else:
        with closing(observer):
            try:
                seen = sessions.activity_of(observer, pid or 0)
                observer.rollback()
                result.set_result(seen if pid else unknown)
            except Exception as error:
                result.set_result(unknown if getattr(error, "sqlstate", None) else None)
