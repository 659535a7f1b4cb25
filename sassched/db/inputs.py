"""Filling the input tables. Planning never does this."""

from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Engine

from sassched.db.cells import columns_of
from sassched.db.copying import copy_rows
from sassched.db.faults import explained
from sassched.shop.inputs.snapshot import COLUMNS, Kind, Snapshot

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def insert_snapshot(engine: Engine, snapshot: Snapshot) -> None:
    """Add every row of a snapshot to the input tables, or none."""
    with explained(engine), engine.begin() as connection:
        for name, kinds in COLUMNS.items():
            columns = columns_of(name, getattr(snapshot, name))
            cells = [for_postgres(kind, columns[column]) for column, kind in kinds.items()]
            copy_rows(connection, name, kinds, zip(*cells, strict=True))


def for_postgres(kind: Kind, cells: list[Any]) -> list[Any]:
    """A column of `columns_of` as Postgres takes it."""
    if kind == "instant":
        return [None if cell is None else _EPOCH + timedelta(microseconds=cell) for cell in cells]
    if kind == "time":
        return [None if cell is None else f"{cell // 3600}:{cell // 60 % 60}:{cell % 60}" for cell in cells]
    return cells
