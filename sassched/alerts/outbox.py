"""Writing alerts down, to be delivered once their transaction has committed."""

from collections.abc import Sequence
from dataclasses import asdict
from uuid import UUID, uuid5

from sqlalchemy import Connection, text

from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert

_ADD_ALERT = text("""INSERT INTO sassched.alert (alert_id, plan_id, kind, title, body)
    VALUES (:alert_id, :plan_id, :kind, :title, :body)""")
_ADD_DELIVERY = text("""INSERT INTO sassched.alert_delivery (alert_id, destination_digest, destination)
    VALUES (:alert_id, :digest, :label)""")


def add_alerts(
    connection: Connection, alerts: Sequence[Alert], urls: Sequence[str], *, run_id: UUID, plan_id: int | None
) -> None:
    """Add a run's alerts, each with an id that follows from the run and a pending delivery for each URL."""
    for index, alert in enumerate(alerts):
        key = {"alert_id": uuid5(run_id, f"{alert.kind} {index}")}
        connection.execute(_ADD_ALERT, key | {"plan_id": plan_id} | asdict(alert))
        for destination in destinations_of(urls):
            connection.execute(
                _ADD_DELIVERY, key | {"digest": destination.digest, "label": destination.label}
            )
