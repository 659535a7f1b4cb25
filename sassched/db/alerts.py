"""The stored alerts, their deliveries, and what was last reported of each lot.

Each function works in its caller's transaction. A destination is named by its digest.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import Connection, Select, delete, exists, extract, func, or_, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.exc import DBAPIError

from sassched.db import postgres
from sassched.db.stored_text import StoredText
from sassched.db.tables import INPUTS, alert, alerted_lot, open_fault, plan
from sassched.db.tables import alert_delivery as delivery

_MOST_UNANSWERED = 3
_REASON_SECONDS = 0.2


class StoredAlert(NamedTuple):
    created_at: datetime
    alert_id: UUID
    kind: str
    title: str
    body: str
    good_news: bool


class PlanAge(NamedTuple):
    plan_id: int
    published_at: datetime
    seconds: float


class OpenFault(NamedTuple):
    since: datetime
    kind: str
    title: str


_STORED = [alert.c[name] for name in StoredAlert._fields]


def insert_alert(
    connection: Connection,
    alert_id: UUID,
    plan_id: int | None,
    *,
    kind: str,
    title: str,
    body: str,
    good_news: bool,
) -> bool:
    """Store an alert. Returns False, and stores nothing, if there is one with this id already."""
    content = {"kind": kind, "title": title, "body": body, "good_news": good_news}
    statement = insert(alert).values(alert_id=alert_id, plan_id=plan_id, **content)
    statement = statement.on_conflict_do_nothing(index_elements=[alert.c.alert_id])
    return connection.scalar(statement.returning(alert.c.alert_id)) is not None


def backdate_alert(connection: Connection, alert_id: UUID, written: datetime) -> None:
    """Record that an alert was written at this earlier time."""
    connection.execute(update(alert).where(alert.c.alert_id == alert_id).values(created_at=written))


def insert_delivery(connection: Connection, alert_id: UUID, digest: str, label: str) -> None:
    """Store a pending delivery of an alert. `label` names the destination for people."""
    values = {"alert_id": alert_id, "destination_digest": digest, "destination": label}
    connection.execute(insert(delivery).values(values))


def count_pending(connection: Connection, digests: Sequence[str]) -> int:
    """How many deliveries to these destinations are pending."""
    return int(connection.execute(_pending(digests).with_only_columns(func.count())).scalar_one())


def due_destinations(connection: Connection, digests: Sequence[str]) -> set[str]:
    """Those of these destinations that have a new alert pending, or whose pause after a failure is over.

    Pauses start at 2 s and grow by a fifth to 3 minutes, so each is about a fifth of the outage so far.
    """
    seconds = func.least(2 * func.power(1.2, func.least(func.max(delivery.c.attempts) - 1, 30)), 180)
    pause = func.make_interval(0, 0, 0, 0, 0, 0, seconds)
    pause_is_over = func.max(delivery.c.last_attempt_at) <= func.clock_timestamp() - pause
    query = (
        _sendable(digests)
        .with_only_columns(delivery.c.destination_digest)
        .group_by(delivery.c.destination_digest)
        .having(or_(func.min(delivery.c.attempts) == 0, pause_is_over))
    )
    return set(connection.scalars(query))


def claim_pending(
    connection: Connection, digest: str, failed: Collection[UUID]
) -> tuple[StoredAlert, list[str]] | None:
    """Lock a pending delivery to this destination that nobody holds. Returns its alert and accepted parts.

    It is the oldest. If the alerts in `failed` have just failed, it is the other one that is longest untried.
    The lock lasts until the transaction ends, however long the sending takes.
    """
    postgres.allow_idle_transaction(connection)
    query = _sendable([digest]).add_columns(delivery.c.accepted_parts)
    if failed:
        query = query.where(alert.c.alert_id.not_in(failed)).order_by(
            delivery.c.last_attempt_at.nulls_first()
        )
    query = query.order_by(alert.c.created_at).limit(1).with_for_update(of=delivery, skip_locked=True)
    row = connection.execute(query).first()
    return (StoredAlert(*row[:-1]), row[-1]) if row else None


def record_attempt(
    connection: Connection,
    alert_id: UUID,
    digest: str,
    error: str | None,
    accepted: Collection[str] = (),
    unanswered: bool = False,
) -> None:
    """Count one attempt at a delivery, which got the parts `accepted` through. No `error`: delivered."""
    connection.execute(
        update(delivery)
        .where(delivery.c.alert_id == alert_id, delivery.c.destination_digest == digest)
        .values(
            attempts=delivery.c.attempts + 1,
            last_attempt_at=func.clock_timestamp(),
            last_error=error,
            delivered_at=func.clock_timestamp() if error is None else None,
            accepted_parts=delivery.c.accepted_parts + sorted(accepted) if error else [],
            unanswered=delivery.c.unanswered + int(unanswered),
        )
    )


def mark_logged(connection: Connection, digests: Sequence[str]) -> list[StoredAlert]:
    """Mark the alerts that nobody got and none of these destinations will get. Returns them, oldest first.

    An alert is returned only once, for the caller to log.
    """
    addressed = exists().where(
        delivery.c.alert_id == alert.c.alert_id,
        or_(delivery.c.delivered_at.is_not(None), delivery.c.destination_digest.in_(digests)),
    )
    statement = update(alert).where(alert.c.logged_at.is_(None), ~addressed)
    rows = connection.execute(statement.values(logged_at=func.clock_timestamp()).returning(*_STORED))
    return sorted((StoredAlert(*row) for row in rows), key=lambda it: (it.created_at, *it[2:]))


def current_plan_age(connection: Connection) -> PlanAge | None:
    """The current plan's id, and how long ago it was published by the server's clock. None: no plan."""
    age = extract("epoch", func.clock_timestamp() - plan.c.published_at)
    query = select(plan.c.plan_id, plan.c.published_at, age).order_by(plan.c.plan_id.desc()).limit(1)
    row = connection.execute(query).first()
    return PlanAge(row.plan_id, row.published_at, float(row[2])) if row else None


def open_new_fault(connection: Connection, kind: str, cause: str, title: str) -> bool:
    """Note that a fault is being reported. Returns False if it is open already."""
    statement = insert(open_fault).values(kind=kind, cause=cause, title=title).on_conflict_do_nothing()
    return connection.scalar(statement.returning(open_fault.c.kind)) is not None


def close_faults(
    connection: Connection, kinds: Sequence[str], *, cause: str | None = None, before: datetime | None = None
) -> list[OpenFault]:
    """Delete the open faults of these kinds, and return them. `cause` and `before` narrow the choice."""
    statement = delete(open_fault).where(open_fault.c.kind.in_(kinds))
    if cause is not None:
        statement = statement.where(open_fault.c.cause == cause)
    if before is not None:
        statement = statement.where(open_fault.c.since < before)
    rows = connection.execute(statement.returning(*(open_fault.c[name] for name in OpenFault._fields)))
    return [OpenFault(*row) for row in rows]


def fetch_reported(connection: Connection) -> dict[str, int | None]:
    """The last reported tardiness in seconds of each late lot, and None for each unplanned one."""
    return {row.lot_id: row.tardiness_seconds for row in connection.execute(select(alerted_lot))}


def store_reported(connection: Connection, reported: Mapping[str, int | None]) -> None:
    """Replace what `fetch_reported` returns."""
    connection.execute(delete(alerted_lot))
    postgres.copy_rows(connection, alerted_lot, ["lot_id", "tardiness_seconds"], reported.items())


def planned_from(connection: Connection, plan_id: int) -> datetime | None:
    """The moment that a plan starts from. None: there is no such plan."""
    start: datetime | None = connection.scalar(select(plan.c.planned_from).where(plan.c.plan_id == plan_id))
    return start


def down_reasons(connection: Connection) -> dict[str, str]:
    """Why machines are down, by id. Empty if the table is locked, as a plan must not wait for this."""
    machine, texts = INPUTS["machine"].c, StoredText(connection)
    query = select(texts.selected(machine.machine_id), texts.selected(machine.down_reason))
    savepoint = connection.begin_nested()
    try:
        postgres.set_lock_timeout(postgres.driver_of(connection), _REASON_SECONDS)
        return {
            texts.decoded(machine_id): texts.decoded(reason)
            for machine_id, reason in connection.execute(query.where(machine.down_reason != ""))
        }
    except DBAPIError as fault:
        if fault.connection_invalidated:
            raise
        return {}
    finally:
        savepoint.rollback()  # also undoes the limit


def _sendable(digests: Sequence[str]) -> Select[*tuple[Any, ...]]:
    """As `_pending`, less what a destination keeps taking without an answer, and so may well have already.

    That waits until the destination has answered another alert.
    """
    other = delivery.alias().c
    answered_since = exists().where(
        other.destination_digest == delivery.c.destination_digest,
        other.delivered_at > delivery.c.last_attempt_at,
    )
    return _pending(digests).where(or_(delivery.c.unanswered < _MOST_UNANSWERED, answered_since))


def _pending(digests: Sequence[str]) -> Select[*tuple[Any, ...]]:
    """Selects the alert of each pending delivery to one of these destinations."""
    waiting = delivery.c.delivered_at.is_(None), delivery.c.destination_digest.in_(digests)
    return select(*_STORED).select_from(delivery.join(alert)).where(*waiting)
