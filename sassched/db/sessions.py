"""What Postgres's catalogs say of other sessions: who blocks whom, and whether a pooler shares sessions.

No query's text is ever read, as it may hold secrets.
"""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import psycopg

_MOST_NAMED = 3

# The sessions that a session waits for, directly or not. Those that wait for nobody come first.
_BLOCKERS = """WITH RECURSIVE blocking (pid) AS (
        SELECT unnest(pg_blocking_pids(%(pid)s))
        UNION SELECT unnest(pg_blocking_pids(pid)) FROM blocking)
    SELECT pid, application_name, coalesce(usename, backend_type), state, wait_event_type,
        coalesce(xact_start, backend_start), xact_start IS NOT NULL,
        extract(epoch FROM clock_timestamp() - state_change)::float8,
        cardinality(pg_blocking_pids(pid)) > 0 AS waits
    FROM blocking LEFT JOIN pg_stat_activity USING (pid) WHERE pid <> %(pid)s ORDER BY waits, pid"""
_STATE = """SELECT state, (SELECT relation::regclass::text FROM pg_locks
        WHERE pid = %(pid)s AND relation IS NOT NULL AND (NOT granted OR locktype = 'tuple') LIMIT 1)
    FROM pg_stat_activity WHERE pid = %(pid)s"""


@dataclass(frozen=True)
class Blocker:
    """A session that another waits for. Of another role's session, Postgres may show only the names."""

    pid: int
    application: str | None
    user: str | None
    state: str | None
    wait_type: str | None
    since: datetime | None
    in_transaction: bool
    seconds_in_state: float | None
    is_blocked: bool

    def __str__(self) -> str:
        if self.pid == 0:
            return "a prepared transaction (see pg_prepared_xacts)"
        facts = [f'application "{self.application or ""}"', f'user "{self.user or ""}"']
        if self.since:
            began = "in a transaction" if self.in_transaction else "connected"
            facts.append(f"{began} since {utc(self.since)}")
        return f"Postgres pid {self.pid} ({', '.join(facts)})"


@dataclass(frozen=True)
class Activity:
    """What a session is doing. `state` is None if there is no such session."""

    state: str | None
    table: str | None = None  # whose lock it waits for
    blockers: tuple[Blocker, ...] = ()

    def blockers_in_words(self) -> str:
        rest = len(self.blockers) - _MOST_NAMED
        return " and ".join([*map(str, self.blockers[:_MOST_NAMED]), *([f"{rest} more"] if rest > 0 else [])])


def utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def activity_of(observer: psycopg.Connection[Any], pid: int) -> Activity:
    """Look at the session `pid` from another connection, in one transaction that is left open."""
    observer.execute("SET LOCAL DateStyle = 'ISO'; SET LOCAL search_path = pg_catalog")
    state, table = observer.execute(_STATE, {"pid": pid}).fetchone() or (None, None)
    return Activity(state, table, tuple(Blocker(*row) for row in observer.execute(_BLOCKERS, {"pid": pid})))


def session_pid(driver: psycopg.Connection[Any]) -> int:
    """The pid of the session that serves this connection, in a transaction of its own."""
    ((pid,),) = driver.execute("SELECT pg_backend_pid()", prepare=False).fetchall()
    driver.rollback()
    return int(pid)


def share_sessions(one: psycopg.Connection[Any], other: psycopg.Connection[Any]) -> bool:
    """Whether a pooler moves these connections between sessions, as PgBouncer does in transaction mode.

    The order of the turns shows it both where the session used last is taken next, and where they rotate.
    """
    turns = {(driver is one, session_pid(driver)) for driver in (one, one, other, other, one, other)}
    return len(turns) != 2 or len({pid for _, pid in turns}) != 2
