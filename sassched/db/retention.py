"""Pruning old plans, with the snapshots, completions and alerts that only they need."""

from typing import Any

from sqlalchemy import ColumnElement, Delete, Engine, any_, delete, exists, func, select

from sassched.db import postgres
from sassched.db.faults import explained
from sassched.db.tables import (
    alert,
    alert_delivery,
    forecast,
    lot_completion,
    plan,
    plan_snapshot,
    snapshot_content,
)

_PLANS_AT_ONCE = 50


def prune(engine: Engine, days: int) -> int:
    """Delete the plans published more than `days` ago, but never the current one, and return how many.

    Alerts of that age go too, once every destination has them or, if they had none, once they are logged.
    """
    pruned, cutoff = 0, func.now() - func.make_interval(0, 0, 0, days)
    with explained(engine), engine.connect() as connection:
        while deleted := connection.execute(_delete_some_plans(cutoff)).rowcount:
            connection.commit()
            pruned += deleted
        connection.execute(_delete_settled_alerts(cutoff))
        connection.commit()
        # A run adds its plan's row before it looks for contents to reuse. This lock waits for a run that
        # has got that far and holds back the next, and no reader notices it.
        postgres.lock_tables(connection, [plan], "SHARE ROW EXCLUSIVE")
        is_used = exists().where(plan_snapshot.c.digest == snapshot_content.c.digest)
        connection.execute(delete(snapshot_content).where(~is_used))
        is_forecast = exists().where(forecast.c.lot_id == lot_completion.c.lot_id)
        connection.execute(delete(lot_completion).where(~is_forecast))
        connection.commit()
    return pruned


def _delete_some_plans(cutoff: ColumnElement[Any]) -> Delete:
    """Deletes the oldest few plans from before `cutoff`, but neither the current one nor a locked one."""
    old, current = plan.alias().c, select(func.max(plan.alias().c.plan_id)).scalar_subquery()
    some = (
        select(old.plan_id)
        .where(old.published_at < cutoff, old.plan_id < current)
        .order_by(old.plan_id)
        .limit(_PLANS_AT_ONCE)
        .with_for_update(skip_locked=True)
    )
    return delete(plan).where(plan.c.plan_id == any_(func.array(some.scalar_subquery())))


def _delete_settled_alerts(cutoff: ColumnElement[Any]) -> Delete:
    """Deletes the alerts from before `cutoff` that were delivered or, having no destination, logged.

    Alerts since the current plan stay, as they may tell why there is no newer one.
    """
    last_published = select(plan.c.published_at).order_by(plan.c.plan_id.desc()).limit(1)
    all_delivered = select(func.bool_and(alert_delivery.c.delivered_at.is_not(None))).where(
        alert_delivery.c.alert_id == alert.c.alert_id
    )
    return delete(alert).where(
        alert.c.created_at < cutoff,
        alert.c.created_at < last_published.scalar_subquery(),
        func.coalesce(all_delivered.scalar_subquery(), alert.c.logged_at.is_not(None)),
    )
