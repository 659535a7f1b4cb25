"""The heartbeats of `serve`. Each function works in its caller's transaction, by the server's clock."""

import os
import socket
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import Connection, column, delete, func, or_, select, table
from sqlalchemy.dialects.postgresql import insert

from sassched.db.tables import heartbeat

DEAD_SECONDS = 60.0  # without a beat

_sessions = table("pg_stat_activity", column("pid"), schema="pg_catalog")


class Heartbeat(NamedTuple):
    host: str
    process_id: int
    age: timedelta  # of the last beat
    trouble: str | None

    @property
    def is_dead(self) -> bool:
        return self.age.total_seconds() > DEAD_SECONDS

    def __str__(self) -> str:
        return f"serve (process {self.process_id} on {self.host})"


def beat(connection: Connection, serve_id: UUID, started_at: datetime, trouble: str | None) -> None:
    """Record that this process is alive, and remove the rows of those that died before it started.

    One that has only lost its session for a moment writes its row again with its next beat.
    """
    row, now = heartbeat.c, func.clock_timestamp()
    latest = {"session_pid": func.pg_backend_pid(), "beat_at": now, "trouble": trouble}
    first = insert(heartbeat).values(
        serve_id=serve_id, host=socket.gethostname(), process_id=os.getpid(), started_at=started_at, **latest
    )
    connection.execute(first.on_conflict_do_update(index_elements=[row.serve_id], set_=latest))
    gone = or_(
        row.session_pid.not_in(select(_sessions.c.pid)),
        row.session_pid == func.pg_backend_pid(),  # a pooler has passed its session on
        row.beat_at < now - timedelta(seconds=DEAD_SECONDS),
    )
    connection.execute(delete(heartbeat).where(row.serve_id != serve_id, row.beat_at < started_at, gone))


def sign_off(connection: Connection, serve_id: UUID) -> None:
    """Record a clean stop."""
    connection.execute(delete(heartbeat).where(heartbeat.c.serve_id == serve_id))


def heartbeats(connection: Connection) -> list[Heartbeat]:
    """Each `serve` that runs or has died, oldest first."""
    row = heartbeat.c
    query = select(row.host, row.process_id, func.clock_timestamp() - row.beat_at, row.trouble)
    return [Heartbeat(*found) for found in connection.execute(query.order_by(row.started_at))]
