"""What a person does to automatic planning: pausing it, resuming it, and restoring an earlier plan."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from sqlalchemy import Connection, Engine

from sassched._errors import InputError
from sassched._settings import Settings
from sassched.alerts.delivery import deliver
from sassched.alerts.incidents import report_cleared
from sassched.alerts.outbox import announce
from sassched.db import interventions, postgres
from sassched.db.faults import explained
from sassched.db.lock import planning_lock
from sassched.db.plans import load_plan, load_snapshot
from sassched.db.publishing import republish
from sassched.runs.run import Run
from sassched.service import guarding, notices
from sassched.service.planning import update_report_folder
from sassched.shop.build.week import build_week
from sassched.shop.plan.model import RESTORE
from sassched.shop.plan.wording import moment
from sassched.shop.rerun.changes import change_from


def pause(engine: Engine, settings: Settings, by: str, reason: str, until: datetime | None = None) -> None:
    """Stop unattended runs from publishing, and alert. It takes the place of a pause that is in force."""
    with explained(engine), engine.begin() as connection:
        if until and until <= postgres.clock(connection):
            raise InputError(f"--until is {moment(until, settings.zone)}, which has passed.")
        _begin_pause(connection, by, reason, until)
    notices.tell_now(engine, settings)


def resume(engine: Engine, settings: Settings, by: str, reason: str | None) -> bool:
    """End the pause with an all-clear, and wake the watcher. Returns False if there was no pause."""
    with explained(engine), engine.begin() as connection:
        interventions.end_expired_pause(connection)
        if ended := interventions.end(connection, "pause", by, reason):
            postgres.wake_watchers(connection)
    if ended:
        words = f"Automatic planning was resumed by {by}{f': {reason}' if reason else '.'}"
        report_cleared(engine, settings, "paused", " ".join(words.split()))
    return ended


def restore(
    engine: Engine,
    settings: Settings,
    plan_id: int,
    by: str,
    reason: str,
    on_wait: Callable[[], None] | None = None,
) -> int:
    """Publish a copy of an earlier plan, and return the copy's id.

    Automatic planning is paused in the same transaction, or the watcher would replace the copy at once.
    `on_wait` is called if a run has to finish first.
    """
    with planning_lock(engine, on_wait) as lock:
        current, earlier = load_plan(engine), load_plan(engine, plan_id)
        if current is None or earlier is None:
            known = f"The current plan is {current.id}." if current else "No plan has been published yet."
            raise InputError(f"There is no plan {plan_id}. {known}")
        if earlier.id == current.id:
            raise InputError(f"Plan {plan_id} is current already. `sassched pause` keeps it so.")
        snapshot = load_snapshot(engine, plan_id)
        week = build_week(
            snapshot,
            timezone=settings.zone,
            horizon_days=earlier.settings.get("horizon_days", settings.horizon_days),
            planned_early=earlier.planned_early,
        )
        plan = replace(earlier.plan, change=change_from(current.id, current.plan, week, earlier.plan))
        run = Run(engine, settings, trigger=RESTORE)
        with lock.transaction() as connection:
            copy_id = republish(connection, replace(earlier, plan=plan), snapshot, run.id)
            interventions.begin(connection, "restore", by, reason, restored_plan_id=plan_id)
            _begin_pause(connection, by, f"to keep the restored plan {plan_id}", None)
            announce(connection, plan, settings, plan_id=copy_id, run_id=run.id, trigger=RESTORE)
    guarding.end_hold(engine, settings, f"plan {plan_id} was restored")
    notices.tell_now(engine, settings)
    deliver(engine, settings.destinations)
    update_report_folder(run, copy_id)
    return copy_id


def _begin_pause(connection: Connection, by: str, reason: str, until: datetime | None) -> None:
    interventions.end_expired_pause(connection)
    interventions.end(connection, "pause", by, "another pause took its place")
    interventions.begin(connection, "pause", by, reason, until=until)
