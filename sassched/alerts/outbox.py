"""Writing alerts down, to be delivered once their transaction has committed."""

from collections.abc import Sequence
from dataclasses import asdict
from uuid import UUID, uuid5
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from sassched.alerts import direct, messages
from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert
from sassched.alerts.news import news_in, reported_after
from sassched.db import alerts as stored
from sassched.shop.plan.model import Plan


def announce(
    connection: Connection,
    plan: Plan,
    *,
    plan_id: int,
    run_id: UUID,
    trigger: str,
    zone: ZoneInfo,
    threshold_minutes: float,
    urls: Sequence[str],
) -> None:
    """Add a run's one message, if it has one. Call this in the transaction that publishes the plan."""
    reported = stored.fetch_reported(connection)
    news = news_in(plan, reported, threshold_minutes * 60)
    nightly = trigger == "nightly"
    if news or nightly:
        compose = messages.digest if nightly else messages.changes
        alert = compose(plan, news, plan_id=plan_id, trigger=trigger, zone=zone)
        add_alert(connection, uuid5(run_id, "plan"), alert, urls, plan_id)
    mentioned = plan.forecasts if nightly else [item.lot for item in news]
    if (now_reported := reported_after(plan, reported, {lot.lot_id for lot in mentioned})) != reported:
        stored.store_reported(connection, now_reported)
    direct.forget(older_than=0)


def add_alert(
    connection: Connection, alert_id: UUID, alert: Alert, urls: Sequence[str], plan_id: int | None = None
) -> bool:
    """Add an alert with a pending delivery for each URL. False if there is one with this id already."""
    if not stored.insert_alert(connection, alert_id, plan_id, **asdict(alert)):
        return False
    for destination in destinations_of(urls):
        stored.insert_delivery(connection, alert_id, destination.digest, destination.label)
    return True
