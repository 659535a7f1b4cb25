"""Reading the inputs as they stand at one moment."""

from collections.abc import Collection
from datetime import UTC, datetime

import pandas as pd
from sqlalchemy import Connection, Engine, text

from sassched.db.cells import frame_of
from sassched.db.faults import explained
from sassched.shop.snapshot import COLUMNS, Kind, Snapshot

# How each kind of column is selected. Instants beyond Python's calendar, infinity among them, move to
# its edge. A NaN would pass for an empty cell and take the default, so it is read as infinite.
_SELECTED: dict[Kind, str] = {
    "text": "{0}",
    "whole": "{0}",
    "number": "CASE WHEN {0} = 'NaN' THEN 'Infinity' ELSE {0}::text END",
    "instant": """CASE WHEN {0} IS NOT NULL THEN (1000000 * extract(epoch FROM
        least(greatest({0}, '0001-01-03 00:00+00'), '9999-12-29 00:00+00')))::bigint END""",
    "time": "extract(epoch FROM {0})::integer",
}

# History that cannot bear on a plan stays in the database. Downtime since a running job began does bear.
_WANTED = {
    "lot": """status NOT IN ('done', 'cancelled') OR lot_id IN (
        SELECT current_lot_id FROM sassched.machine UNION SELECT lot_id FROM sassched.pin)""",
    "downtime": """ends_at > least(
        CAST(:now AS timestamptz) - interval '7 days', (SELECT min(job_started_at) FROM sassched.machine))""",
}


def read_snapshot(engine: Engine, now: datetime | None) -> Snapshot:
    """Read all inputs in one read-only transaction. Without `now`, plan from the database's clock.

    Rows are sorted, so that equal contents give equal snapshots on any server.
    """
    moment, frames = read_tables(engine, COLUMNS, now)
    return Snapshot(moment, **frames)


def read_tables(
    engine: Engine, names: Collection[str], now: datetime | None = None, *, patient: bool = True
) -> tuple[datetime, dict[str, pd.DataFrame]]:
    """Some of a snapshot's tables and its moment. Runs and the watcher both read the inputs through this.

    A reader that is not `patient` gives up on a locked table before Postgres looks for a deadlock,
    so that it never makes a feeder's transaction the victim of one.
    """
    with explained(engine), engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        if not patient:
            connection.execute(text("SET LOCAL lock_timeout = '400ms'"))
        # Before the first query fixes what is seen: a feeder's TRUNCATE would else show as an empty table.
        connection.execute(text("; ".join(f"LOCK sassched.{name} IN ACCESS SHARE MODE" for name in names)))
        moment: datetime = now or connection.execute(text("SELECT clock_timestamp()")).scalar_one()
        moment = moment.astimezone(UTC).replace(microsecond=0)
        return moment, {name: _read_table(connection, name, moment) for name in names}


def _read_table(connection: Connection, name: str, now: datetime) -> pd.DataFrame:
    kinds = COLUMNS[name]
    selected = ", ".join(_SELECTED[kind].format(f"input.{column}") for column, kind in kinds.items())
    order = ", ".join(
        f'input.{column} COLLATE "C"' if kind == "text" else f"input.{column}"
        for column, kind in kinds.items()
    )
    query = f"SELECT {selected} FROM sassched.{name} input WHERE {_WANTED.get(name, 'true')} ORDER BY {order}"
    with connection.execute(text(query), {"now": now}) as result:
        assert result.cursor is not None
        rows = result.cursor.fetchall()
    return frame_of(name, {column: [row[index] for row in rows] for index, column in enumerate(kinds)})
