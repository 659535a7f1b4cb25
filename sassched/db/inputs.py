"""Filling the input tables from a snapshot, and looking up one lot. Planning does neither."""

from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Engine, select

from sassched.db import postgres, tables
from sassched.db.cells import columns_of
from sassched.db.faults import explained
from sassched.shop.inputs.snapshot import COLUMNS, Kind, Snapshot

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def insert_snapshot(engine: Engine, snapshot: Snapshot) -> None:
    """Add every row of a snapshot to the input tables, or none."""
    with explained(engine), engine.begin() as connection:
        for name, kinds in COLUMNS.items():
            columns = columns_of(name, getattr(snapshot, name))
            cells = [for_postgres(kind, columns[column]) for column, kind in kinds.items()]
            postgres.copy_rows(connection, tables.INPUTS[name], kinds, zip(*cells, strict=True))


def status_now(engine: Engine, lot_id: str) -> str | None:
    """A lot's status in the lot table, which also holds the finished lots that snapshots leave out.

    None if there is no such lot, or this role may not read the table.
    """
    query = select(tables.lot.c.status).where(tables.lot.c.lot_id == lot_id.encode(errors="replace").decode())
    with explained(engine), engine.connect() as connection:
        return connection.scalar(query) if postgres.may_read(connection, tables.lot) else None


def for_postgres(kind: Kind, cells: list[Any]) -> list[Any]:
    """Convert one column's cells, as `columns_of` gives them, to values that Postgres takes."""
    if kind == "instant":
        return [None if cell is None else _EPOCH + timedelta(microseconds=cell) for cell in cells]
    if kind == "time":
        return [None if cell is None else f"{cell // 3600}:{cell // 60 % 60}:{cell % 60}" for cell in cells]
    return cells
