"""Writing alerts down, to be delivered once their transaction has committed."""

from collections.abc import Sequence
from dataclasses import asdict
from uuid import UUID, uuid5

from sqlalchemy import Connection

from sassched._settings import Settings
from sassched.alerts import messages
from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert
from sassched.alerts.news import news_in, reported_after
from sassched.alerts.routing import urls_for
from sassched.alerts.stops import MachineNews, machine_news
from sassched.db import alerts as stored
from sassched.db.snapshots import fetch_table
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Plan


def announce(
    connection: Connection,
    plan: Plan,
    settings: Settings,
    *,
    plan_id: int,
    run_id: UUID,
    trigger: str,
    snapshot: Snapshot | None = None,
) -> None:
    """Add the alert about a plan, if it has news. Call this in the transaction that publishes the plan.

    With the plan's `snapshot`, the message leads with the machines that have stopped or come back.
    """
    reported, threshold = stored.fetch_reported(connection), settings.alert_threshold_minutes * 60
    news = news_in(plan, reported, threshold)
    nightly = trigger == "nightly"
    if news or nightly:
        machines = _machine_news(connection, plan, settings, snapshot) if snapshot else []
        about = messages.Occasion(plan_id, trigger, settings.zone, machines, settings.board_url)
        alert = (
            messages.digest(plan, news, about, threshold) if nightly else messages.changes(plan, news, about)
        )
        named = messages.from_plant(alert, settings.plant_name)
        add_alert(connection, uuid5(run_id, "plan"), named, urls_for(settings, alert.kind), plan_id)
    mentioned = {lot.lot_id for lot in (plan.forecasts if nightly else [item.lot for item in news])}
    if (now_reported := reported_after(plan, reported, mentioned, threshold)) != reported:
        stored.store_reported(connection, now_reported)


def add_alert(
    connection: Connection, alert_id: UUID, alert: Alert, urls: Sequence[str], plan_id: int | None = None
) -> bool:
    """Add an alert with a pending delivery for each URL. False if there is one with this id already."""
    if not stored.insert_alert(connection, alert_id, plan_id, **asdict(alert)):
        return False
    for destination in destinations_of(urls):
        stored.insert_delivery(connection, alert_id, destination.digest, destination.label)
    return True


def _machine_news(
    connection: Connection, plan: Plan, settings: Settings, snapshot: Snapshot
) -> list[MachineNews]:
    if plan.change is None:
        return []
    before = plan.change.previous_plan_id
    if (read_before := stored.planned_from(connection, before)) is None:
        return []
    return machine_news(
        snapshot,
        max((batch.ends_at for batch in plan.assignments), default=plan.planned_from),
        machine_before=fetch_table(connection, before, "machine"),
        downtime_before=fetch_table(connection, before, "downtime"),
        read_before=read_before,
        reasons={} if "machine" in settings.sources else stored.down_reasons(connection),
    )
