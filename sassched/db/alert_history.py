"""Listing the stored alerts, and giving up on or releasing those that wait."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, Connection, Engine, Text, cast, delete, exists, func, select, update

from sassched._errors import InputError
from sassched.db.alerts import OpenFault
from sassched.db.faults import explained
from sassched.db.tables import alert, open_fault
from sassched.db.tables import alert_delivery as delivery

_WAITS = delivery.c.delivered_at.is_(None)


class Entry(NamedTuple):
    """One alert and one of its destinations, if it has any."""

    alert_id: UUID
    created_at: datetime
    title: str
    dropped_at: datetime | None
    destination: str | None
    destination_digest: str | None
    attempts: int | None
    last_error: str | None
    delivered_at: datetime | None


def latest(engine: Engine, most: int, *, waiting_only: bool) -> tuple[list[Entry], int]:
    """The entries of the latest `most` alerts, oldest first, and the number of alerts without that limit."""
    wanted = [exists().where(delivery.c.alert_id == alert.c.alert_id, _WAITS)] if waiting_only else []
    chosen = select(alert).where(*wanted).order_by(alert.c.created_at.desc()).limit(most).subquery()
    query = (
        select(*((chosen.c if name in chosen.c else delivery.c)[name] for name in Entry._fields))
        .select_from(chosen.outerjoin(delivery, delivery.c.alert_id == chosen.c.alert_id))
        .order_by(chosen.c.created_at, chosen.c.alert_id, delivery.c.destination)
    )
    with explained(engine), engine.connect() as connection:
        total = connection.execute(select(func.count()).select_from(alert).where(*wanted)).scalar_one()
        return [Entry(*row) for row in connection.execute(query)], total


def open_faults(engine: Engine) -> list[OpenFault]:
    """The faults that have had an alert and no all-clear, oldest first."""
    query = select(*(open_fault.c[name] for name in OpenFault._fields)).order_by(open_fault.c.since)
    with explained(engine), engine.connect() as connection:
        return [OpenFault(*row) for row in connection.execute(query)]


def drop(engine: Engine, ids: Sequence[str], destination: str | None) -> int:
    """Delete the pending deliveries of these alerts, or with no ids of all, and return how many.

    An id, and the digest of the one `destination` to keep to, may be given by their first characters. If one
    matches nothing that waits, or several, that is an InputError and nothing is deleted.
    """
    with explained(engine), engine.begin() as connection:
        chosen: list[ColumnElement[bool]] = [_WAITS]
        if ids:
            as_text = cast(delivery.c.alert_id, Text)
            chosen.append(as_text.in_([_completed(connection, as_text, it, "alert") for it in ids]))
        if destination:
            digest = delivery.c.destination_digest
            chosen.append(digest == _completed(connection, digest, destination, "destination"))
        dropped = connection.scalars(delete(delivery).where(*chosen).returning(delivery.c.alert_id)).all()
        now = func.clock_timestamp()
        for alert_id in set(dropped):  # as logged, it is not offered to the log, and can be pruned
            marks = {"dropped_at": now, "logged_at": func.coalesce(alert.c.logged_at, now)}
            connection.execute(update(alert).where(alert.c.alert_id == alert_id).values(marks))
        return len(dropped)


def release_unanswered(engine: Engine) -> None:
    """Let the deliveries that are set aside for want of an answer be tried again."""
    with explained(engine), engine.begin() as connection:
        connection.execute(update(delivery).where(_WAITS, delivery.c.unanswered > 0).values(unanswered=0))


def _completed(connection: Connection, column: ColumnElement[str], start: str, noun: str) -> str:
    query = select(column).where(_WAITS, column.startswith(start.lower(), autoescape=True)).distinct()
    found = connection.scalars(query.limit(2)).all()
    if len(found) != 1:
        what = f"More than one {noun} starts with {start}" if found else f"Nothing waits for {noun} {start}"
        raise InputError(f"{what}. See `sassched alerts list`. Nothing was dropped.")
    return found[0]
