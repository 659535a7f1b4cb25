"""What the watcher and the schedule ask of the published plans, and the notice that wakes them."""

import json
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast
from uuid import UUID

import pandas as pd
import psycopg
from sqlalchemy import Engine, text

from sassched._errors import SasschedError
from sassched.db.cells import frame_of
from sassched.db.faults import explained
from sassched.db.snapshots import FORMAT

_BASIS = """SELECT plan_id, published_at, table_name, read_at, format, content
    FROM (SELECT plan_id, published_at FROM sassched.plan ORDER BY plan_id DESC LIMIT 1) current
        JOIN sassched.plan_snapshot USING (plan_id) JOIN sassched.snapshot_content USING (digest)
    WHERE table_name = ANY(:names)"""

_LAST_NIGHTLY = """SELECT clock_timestamp(), (SELECT planned_from FROM sassched.plan
    WHERE trigger = 'nightly' AND planned_from <= clock_timestamp() ORDER BY plan_id DESC LIMIT 1)"""


@dataclass(frozen=True)
class Basis:
    """Some of the tables that a plan was built on."""

    plan_id: int
    published_at: datetime
    read_at: datetime
    tables: dict[str, pd.DataFrame]


def current_basis(engine: Engine, names: Collection[str]) -> Basis | None:
    """These tables of the current plan's snapshot, or None if there is no plan."""
    with explained(engine), engine.connect() as connection:
        rows = connection.execute(text(_BASIS), {"names": list(names)}).all()
    if not rows:
        return None
    if any(row.format != FORMAT for row in rows):
        raise SasschedError(f"The snapshot of plan {rows[0].plan_id} was stored by a newer sassched.")
    tables = {
        row.table_name: frame_of(row.table_name, json.loads(zlib.decompress(row.content))) for row in rows
    }
    return Basis(rows[0].plan_id, rows[0].published_at, rows[0].read_at, tables)


def database_time(engine: Engine) -> datetime:
    with explained(engine), engine.connect() as connection:
        now: datetime = connection.execute(text("SELECT clock_timestamp()")).scalar_one()
    return now


def last_nightly(engine: Engine) -> tuple[datetime, datetime | None]:
    """The database's clock, and the moment that the last nightly plan was planned from."""
    with explained(engine), engine.connect() as connection:
        now, last = connection.execute(text(_LAST_NIGHTLY)).one()
    return now, last


def has_published(engine: Engine, run_id: UUID) -> bool:
    with explained(engine), engine.connect() as connection:
        return bool(
            connection.scalar(text("SELECT true FROM sassched.plan WHERE run_id = :id"), {"id": run_id})
        )


@contextmanager
def listening(engine: Engine) -> Iterator[Callable[[float], bool]]:
    """Yields a function that waits up to so many seconds, and says whether a machine's state was written."""
    with explained(engine), engine.connect() as connection:
        driver = cast("psycopg.Connection[Any]", connection.connection.dbapi_connection)
        try:
            driver.execute("SET idle_session_timeout = 0; LISTEN sassched_machines")
            driver.commit()
            yield lambda seconds: bool([*driver.notifies(timeout=seconds, stop_after=1)])
        finally:
            connection.invalidate()  # never back to the pool while it listens
