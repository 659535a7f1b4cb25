"""How far a standby is behind its primary, as far as any role can tell on the standby itself."""

from typing import NamedTuple

from sqlalchemy import Connection, text

_STATE = """SELECT pg_is_wal_replay_paused(),
    EXISTS (SELECT FROM pg_stat_wal_receiver WHERE coalesce(status, 'streaming') = 'streaming'),
    coalesce(pg_last_wal_receive_lsn() - '0/0', 0)::bigint, (pg_last_wal_replay_lsn() - '0/0')::bigint,
    extract(epoch FROM clock_timestamp() - pg_last_xact_replay_timestamp())::float8
    WHERE pg_is_in_recovery()"""


class Standby(NamedTuple):
    is_paused: bool
    is_streaming: bool
    received: int  # bytes of the write-ahead log
    replayed: int
    seconds_since_commit: float | None  # of the last transaction replayed; None if none since its start


def standby_state(connection: Connection) -> Standby | None:
    """The state of replication, or None if the server is no standby."""
    row = connection.execute(text(_STATE)).first()
    return Standby(*row) if row else None
