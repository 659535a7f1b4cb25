"""Reading published plans back."""

from dataclasses import fields
from typing import Any

import pandas as pd
from sqlalchemy import Connection, Engine, Table, select

from sassched._errors import InputError
from sassched.db import postgres, tables
from sassched.db.faults import explained
from sassched.db.snapshots import fetch_old_plan, fetch_snapshot, fetch_table
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import (
    Assignment,
    Change,
    Forecast,
    LotChange,
    MachineDay,
    Pause,
    Plan,
    StoredPlan,
)
from sassched.shop.rerun.freezing import OldPlan

# For each list in a Plan, its table and the class of its rows.
PLAN_ROWS: dict[str, tuple[Table, type]] = {
    "assignments": (tables.batch, Assignment),
    "forecasts": (tables.forecast, Forecast),
    "findings": (tables.finding, Finding),
    "pauses": (tables.pause, Pause),
    "load": (tables.machine_day, MachineDay),
}
_RESERVED_WORDS = {"table": "table_name", "row": "row_key", "column": "column_name"}


def column_names(kind: type) -> list[str]:
    """The columns that hold the fields of a row class, in the fields' order."""
    return [_RESERVED_WORDS.get(field.name, field.name) for field in fields(kind)]


def load_plan(engine: Engine, plan_id: int | None = None) -> StoredPlan | None:
    """The plan with this id, by default the current one. None if there is none."""
    query = select(tables.plan).order_by(tables.plan.c.plan_id.desc()).limit(1)
    if plan_id is not None:
        query = query.where(tables.has_plan_id(tables.plan, plan_id))
    with explained(engine), engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        row = connection.execute(query).first()
        if row is None:
            return None
        lists = {name: _rows(connection, row.plan_id, *stored) for name, stored in PLAN_ROWS.items()}
        change = None
        if row.previous_plan_id is not None:
            lots = _rows(connection, row.plan_id, tables.lot_change, LotChange)
            change = Change(row.previous_plan_id, row.jobs_moved, row.batches_reordered, lots)
    plan = Plan(
        row.planned_from, **lists, lots_later=row.lots_later, lots_on_hold=row.lots_on_hold, change=change
    )
    return StoredPlan(
        row.plan_id, row.trigger, row.published_at, int(row.seed), row.version, row.settings, row.search, plan
    )


def current_zone(engine: Engine) -> str | None:
    """The time zone that the current plan was made in, if there is one and this role may read it."""
    with explained(engine), engine.connect() as connection:
        if not postgres.may_read(connection, tables.plan):
            return None
        query = (
            select(tables.plan.c.settings["timezone"].astext).order_by(tables.plan.c.plan_id.desc()).limit(1)
        )
        zone: str | None = connection.scalar(query)
    return zone


def load_snapshot(engine: Engine, plan_id: int) -> Snapshot:
    """The inputs that a plan was built on."""
    with explained(engine), engine.connect() as connection:
        snapshot = fetch_snapshot(connection, plan_id)
    if snapshot is None:
        raise InputError(f"There is no plan {plan_id}.")
    return snapshot


def load_table(engine: Engine, plan_id: int, name: str) -> pd.DataFrame:
    """One of the input tables that a plan was built on."""
    with explained(engine), engine.connect() as connection:
        return fetch_table(connection, plan_id, name)


def load_old_plan(engine: Engine, plan_id: int) -> OldPlan | None:
    """What a rerun took from the plan before it, which may be pruned by now. None if it took nothing."""
    with explained(engine), engine.connect() as connection:
        return fetch_old_plan(connection, plan_id)


def _rows(connection: Connection, plan_id: int, table: Table, kind: type) -> tuple[Any, ...]:
    """A plan's rows in `table` as instances of `kind`, in the order in which they were published."""
    columns = [table.c[name] for name in column_names(kind)]
    query = select(*columns).where(table.c.plan_id == plan_id).order_by(table.c.ordinal)
    return tuple(
        kind(*(tuple(cell) if isinstance(cell, list) else cell for cell in row))
        for row in connection.execute(query)
    )
