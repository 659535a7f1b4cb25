"""What the watcher and the schedule ask of the published plans, and the notice that wakes them."""

import json
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

import pandas as pd
from sqlalchemy import Connection, Engine, func, select

from sassched._errors import SasschedError
from sassched.db import postgres
from sassched.db.cells import frame_of
from sassched.db.faults import explained
from sassched.db.snapshots import FORMAT
from sassched.db.tables import batch, plan, plan_snapshot, snapshot_content


@dataclass(frozen=True)
class Basis:
    """Some of the input tables that a plan was built on, by name, and when they were read."""

    plan_id: int
    published_at: datetime
    read_at: datetime
    tables: dict[str, pd.DataFrame]
    ends_at: datetime | None  # of the plan's last batch


def current_basis(engine: Engine, names: Collection[str]) -> Basis | None:
    """These tables of the current plan's snapshot, or None if there is no plan."""
    current = select(plan.c.plan_id, plan.c.published_at).order_by(plan.c.plan_id.desc()).limit(1).subquery()
    link, stored = plan_snapshot.c, snapshot_content.c
    ends_at = select(func.max(batch.c.ends_at)).where(batch.c.plan_id == current.c.plan_id).label("ends_at")
    query = (
        select(current, ends_at, link.table_name, link.read_at, stored.format, stored.content)
        .select_from(plan_snapshot.join(snapshot_content).join(current, current.c.plan_id == link.plan_id))
        .where(link.table_name.in_(list(names)))
    )
    with explained(engine), engine.connect() as connection:
        rows = connection.execute(query).all()
    if not rows:
        return None
    if any(row.format != FORMAT for row in rows):
        raise SasschedError(f"The snapshot of plan {rows[0].plan_id} was stored by a newer sassched.")
    tables = {
        row.table_name: frame_of(row.table_name, json.loads(zlib.decompress(row.content))) for row in rows
    }
    return Basis(rows[0].plan_id, rows[0].published_at, rows[0].read_at, tables, rows[0].ends_at)


def database_time(engine: Engine) -> datetime:
    """The time by the database's clock."""
    with explained(engine), engine.connect() as connection:
        return postgres.clock(connection)


def current_stamp(connection: Connection) -> tuple[datetime, tuple[int, datetime] | None]:
    """The database's clock, and the current plan's id and time of publishing if there is one.

    The id alone would not do: a database that is restored from a backup gives an id a second time.
    """
    query = select(plan.c.plan_id, plan.c.published_at).order_by(plan.c.plan_id.desc()).limit(1)
    row = connection.execute(query).first()
    return postgres.clock(connection), (row.plan_id, row.published_at) if row else None


def last_nightly(engine: Engine) -> tuple[datetime, datetime | None]:
    """The database's clock, and the moment that the last nightly plan was planned from."""
    planned_from = (
        select(plan.c.planned_from)
        .where(plan.c.trigger == "nightly", plan.c.planned_from <= func.clock_timestamp())
        .order_by(plan.c.plan_id.desc())
        .limit(1)
    )
    with explained(engine), engine.connect() as connection:
        now, last = connection.execute(select(func.clock_timestamp(), planned_from.scalar_subquery())).one()
    return now, last


def last_plans(engine: Engine) -> tuple[int | None, datetime | None]:
    """The current plan's id, and the moment that the last rerun for drift was planned from."""
    drift = select(func.max(plan.c.planned_from)).where(plan.c.trigger == "drift").scalar_subquery()
    with explained(engine), engine.connect() as connection:
        plan_id, planned_from = connection.execute(
            select(select(func.max(plan.c.plan_id)).scalar_subquery(), drift)
        ).one()
    return plan_id, planned_from


def has_published(engine: Engine, run_id: UUID) -> bool:
    """Whether the run with this id has published a plan."""
    with explained(engine), engine.connect() as connection:
        return connection.scalar(select(plan.c.plan_id).where(plan.c.run_id == run_id)) is not None


@contextmanager
def listening(engine: Engine) -> Iterator[Callable[[float], bool]]:
    """Yields a function that waits up to so many seconds, and says whether a machine's state was written."""
    with explained(engine), engine.connect() as connection:
        driver = postgres.driver_of(connection)
        try:
            postgres.listen_for_machines(driver)
            yield lambda seconds: bool([*driver.notifies(timeout=seconds, stop_after=1)])
        finally:
            connection.invalidate()  # never back to the pool while it listens
