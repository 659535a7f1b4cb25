"""Writing alerts down, to be delivered once their transaction has committed."""

from collections.abc import Sequence
from dataclasses import asdict
from uuid import UUID, uuid5
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, text

from sassched.alerts import direct, messages
from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert
from sassched.alerts.news import fetch_told, news_in, store_told, told_after
from sassched.shop.plan.model import Plan

_ADD_ALERT = text("""INSERT INTO sassched.alert (alert_id, plan_id, kind, title, body)
    VALUES (:alert_id, :plan_id, :kind, :title, :body) ON CONFLICT (alert_id) DO NOTHING RETURNING true""")
_ADD_DELIVERY = text("""INSERT INTO sassched.alert_delivery (alert_id, destination_digest, destination)
    VALUES (:alert_id, :digest, :label)""")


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
    told = fetch_told(connection)
    news = news_in(plan, told, threshold_minutes * 60)
    nightly = trigger == "nightly"
    if news or nightly:
        word = messages.digest if nightly else messages.changes
        alert = word(plan, news, plan_id=plan_id, trigger=trigger, zone=zone)
        add_alert(connection, uuid5(run_id, "plan"), alert, urls, plan_id)
    mentioned = plan.forecasts if nightly else [item.lot for item in news]
    if (now_told := told_after(plan, told, {lot.lot_id for lot in mentioned})) != told:
        store_told(connection, now_told)
    direct.forget(older_than=0)


def add_alert(
    connection: Connection, alert_id: UUID, alert: Alert, urls: Sequence[str], plan_id: int | None = None
) -> bool:
    """Add an alert with a pending delivery for each URL. False if there is one with this id already."""
    key = {"alert_id": alert_id}
    if not connection.scalar(_ADD_ALERT, key | {"plan_id": plan_id} | asdict(alert)):
        return False
    for destination in destinations_of(urls):
        connection.execute(_ADD_DELIVERY, key | {"digest": destination.digest, "label": destination.label})
    return True
