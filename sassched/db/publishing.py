"""Publishing a plan: all of it in one transaction, or nothing."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from datetime import datetime
from operator import attrgetter
from typing import Any
from uuid import UUID

import numpy as np
from sqlalchemy import Connection, Table, Text, delete, exists, func, literal, select
from sqlalchemy.dialects.postgresql import ARRAY, insert

from sassched import __version__
from sassched._errors import InputError
from sassched.db import postgres, tables
from sassched.db.closed_lots import forget_closed_lots
from sassched.db.lock import Lock
from sassched.db.plans import PLAN_ROWS, column_names
from sassched.db.snapshots import store_old_plan, store_snapshot
from sassched.shop.inputs.history import LearnedTime
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import RESTORE, LotChange, Plan, StoredPlan
from sassched.shop.rerun.freezing import OldPlan


def publish(
    lock: Lock,
    plan: Plan,
    *,
    snapshot: Snapshot,
    trigger: str,
    seed: int,
    settings: Mapping[str, Any],
    search: Mapping[str, Any],
    run_id: UUID,
    old: OldPlan | None = None,
    announce: Callable[[Connection, int], object] | None = None,
) -> int:
    """Make a plan current, with all that it was built on, and return its id.

    `announce` gets the connection and that id, and writes the plan's alerts in the same transaction.

    LockLost leaves open whether the commit happened. That is safe to repeat under a new lock: if
    `run_id` has published already, nothing is written and the id of that plan is returned.
    """
    with lock.transaction() as connection:
        plan_id: int | None = connection.scalar(
            select(tables.plan.c.plan_id).where(tables.plan.c.run_id == run_id)
        )
        if plan_id is not None:
            return plan_id
        run = {"run_id": run_id, "trigger": trigger, "seed": int(seed), "version": __version__}
        records = {"settings": _json(settings), "search": _json(search)}
        plan_id = _insert_plan(connection, run | records | _totals(plan))
        _insert_lists(connection, plan_id, plan)
        store_snapshot(connection, plan_id, snapshot)
        _replace_learned_times(connection, plan_id, snapshot.learned_times)
        _note_completions(connection, plan_id, snapshot.completions)
        forget_closed_lots(connection, snapshot.now)
        if old:
            store_old_plan(connection, plan_id, snapshot.now, old)
        if announce:
            announce(connection, plan_id)
        return plan_id


def republish(connection: Connection, earlier: StoredPlan, snapshot: Snapshot, run_id: UUID) -> int:
    """Make a copy of a stored plan current, and return the copy's id. Call this under the planning lock.

    As the newest plan is always the current one, all that reads plans follows. The copy shares the plan's
    stored inputs, of which `snapshot` is the content, and can be replayed as the plan can.
    """
    run = {"run_id": run_id, "trigger": RESTORE, "seed": earlier.seed, "version": earlier.version}
    records = {"settings": earlier.settings, "search": earlier.search | {"trigger": earlier.searched_for}}
    plan_id = _insert_plan(connection, run | records | _totals(earlier.plan))
    _insert_lists(connection, plan_id, earlier.plan)
    link = tables.plan_snapshot
    links = select(literal(plan_id), link.c.table_name, link.c.read_at, link.c.digest)
    copy = insert(link).from_select(link.c.keys(), links.where(link.c.plan_id == earlier.id))
    if not connection.execute(copy.returning(link.c.table_name)).all():
        raise InputError(f"Plan {earlier.id} has just been pruned.")
    _replace_learned_times(connection, plan_id, snapshot.learned_times)
    return plan_id


def _insert_lists(connection: Connection, plan_id: int, plan: Plan) -> None:
    for attribute, (table, kind) in PLAN_ROWS.items():
        _insert_rows(connection, plan_id, table, kind, getattr(plan, attribute))
    if plan.change:
        _insert_rows(connection, plan_id, tables.lot_change, LotChange, plan.change.lots)


def _insert_rows(
    connection: Connection, plan_id: int, table: Table, kind: type, rows: Iterable[object]
) -> None:
    cells = attrgetter(*(field.name for field in fields(kind)))
    numbered = (
        (plan_id, index, *(list(cell) if isinstance(cell, tuple) else cell for cell in cells(row)))
        for index, row in enumerate(rows, 1)
    )
    postgres.copy_rows(connection, table, ["plan_id", "ordinal", *column_names(kind)], numbered)


def _replace_learned_times(connection: Connection, plan_id: int, times: Iterable[LearnedTime]) -> None:
    """Make these the rows of the view current_job_times. Earlier plans keep theirs in their snapshots."""
    names = [field.name for field in fields(LearnedTime)]
    cells = attrgetter(*names)
    connection.execute(delete(tables.learned_time))
    rows = ((plan_id, *cells(time)) for time in times)
    postgres.copy_rows(connection, tables.learned_time, ["plan_id", *names], rows)


def _note_completions(connection: Connection, plan_id: int, completions: Mapping[str, datetime]) -> None:
    """Store when forecast lots were completed, and drop that of lots that this plan has open again.

    The view forecast_accuracy needs this where lots come from a source, which no view can read.
    """
    known, forecast = tables.lot_completion, tables.forecast.c
    open_lots = select(forecast.lot_id).where(forecast.plan_id == plan_id)
    connection.execute(delete(known).where(known.c.lot_id.in_(open_lots)))
    if not completions:
        return
    arrays = literal([*completions], ARRAY(Text)), literal([*completions.values()], ARRAY(tables.Instant))
    reported = func.unnest(*arrays).table_valued("lot_id", "completed_at").render_derived()
    were_forecast = select(reported).where(exists().where(forecast.lot_id == reported.c.lot_id))
    statement = insert(known).from_select(["lot_id", "completed_at"], were_forecast)
    connection.execute(
        statement.on_conflict_do_update(
            index_elements=[known.c.lot_id],
            set_={"completed_at": statement.excluded.completed_at},
            where=known.c.completed_at != statement.excluded.completed_at,
        )
    )


def _totals(plan: Plan) -> dict[str, Any]:
    late, change = plan.lots("late"), plan.change
    return {
        "planned_from": plan.planned_from,
        "total_tardiness_seconds": plan.tardiness_seconds,
        "weighted_tardiness_seconds": sum(lot.weight * (lot.tardiness_seconds or 0) for lot in late),
        "setup_seconds": plan.setup_seconds,
        "on_time_lots": len(plan.lots("on_time")),
        "late_lots": len(late),
        "unplanned_lots": len(plan.lots("unplanned")),
        "lots_later": plan.lots_later,
        "lots_on_hold": plan.lots_on_hold,
        "previous_plan_id": change and change.previous_plan_id,
        "jobs_moved": change and change.jobs_moved,
        "batches_reordered": change and change.batches_reordered,
    }


def _insert_plan(connection: Connection, values: Mapping[str, Any]) -> int:
    statement = insert(tables.plan).values(dict(values)).returning(tables.plan.c.plan_id)
    return int(connection.execute(statement).scalar_one())


def _json(record: Mapping[str, Any]) -> Any:
    """The record in JSON's types. Any other value, such as a path or an infinite number, becomes text."""
    loose = json.dumps(dict(record), default=lambda it: it.item() if isinstance(it, np.generic) else str(it))
    return json.loads(loose, parse_constant=str)
