"""Publishing a plan: all of it in one transaction, or nothing."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any
from uuid import UUID

import numpy as np
from sqlalchemy import Connection, text

from sassched import __version__
from sassched.alerts.messages import Alert
from sassched.alerts.outbox import add_alerts
from sassched.db.copying import copy_rows
from sassched.db.lock import Lock
from sassched.db.plans import PLAN_ROWS, column_names
from sassched.db.snapshots import store_snapshot
from sassched.shop.plan import Plan
from sassched.shop.snapshot import Snapshot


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
    alerts: Sequence[Alert],
    destinations: Sequence[str],
) -> int:
    """Make a plan current, with its snapshot and its alerts for the Apprise URLs, and return its id.

    LockLost leaves open whether the commit happened. That is safe to repeat under a new lock: if
    `run_id` has published already, nothing is written and the id of that plan is returned.
    """
    with lock.transaction() as connection:
        plan_id: int | None = connection.scalar(
            text("SELECT plan_id FROM sassched.plan WHERE run_id = :run_id"), {"run_id": run_id}
        )
        if plan_id is not None:
            return plan_id
        run = {"run_id": run_id, "trigger": trigger, "seed": int(seed), "version": __version__}
        records = {"settings": _json(settings), "search": _json(search)}
        plan_id = _insert_plan(connection, run | records | _totals(plan))
        for attribute, (table, kind) in PLAN_ROWS.items():
            cells = attrgetter(*(field.name for field in fields(kind)))
            rows = ((plan_id, index, *cells(row)) for index, row in enumerate(getattr(plan, attribute), 1))
            copy_rows(connection, table, ["plan_id", "ordinal", *column_names(kind)], rows)
        store_snapshot(connection, plan_id, snapshot)
        add_alerts(connection, alerts, destinations, run_id=run_id, plan_id=plan_id)
        return plan_id


def _totals(plan: Plan) -> dict[str, Any]:
    late = plan.lots("late")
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
    }


def _insert_plan(connection: Connection, values: Mapping[str, Any]) -> int:
    columns, parameters = ", ".join(values), ", ".join(f":{column}" for column in values)
    statement = text(f"INSERT INTO sassched.plan ({columns}) VALUES ({parameters}) RETURNING plan_id")
    return int(connection.execute(statement, values).scalar_one())


def _json(record: Mapping[str, Any]) -> str:
    """What JSON has no form for, such as a path or an infinite number, is kept as text."""
    loose = json.dumps(dict(record), default=lambda it: it.item() if isinstance(it, np.generic) else str(it))
    return json.dumps(json.loads(loose, parse_constant=str))
