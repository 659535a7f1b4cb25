"""Alerts about sassched itself: a run that failed, and a plan that has grown old.

An incident lasts until the next plan is published. Its alert's id follows from the current plan, so the
table's key keeps any number of processes from reporting it twice.
"""

import hashlib
import logging
import os
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import NAMESPACE_OID, UUID, uuid4, uuid5
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Engine

from sassched._settings import Settings
from sassched.alerts import direct, messages
from sassched.alerts.delivery import deliver
from sassched.alerts.messages import Alert
from sassched.alerts.outbox import add_alert
from sassched.alerts.routing import urls_for
from sassched.db import postgres
from sassched.db.alerts import close_faults, current_plan_age, open_new_fault
from sassched.db.faults import DatabaseFault, explained

logger = logging.getLogger("sassched")

_STARTED = time.monotonic()
_MOST_LETTERS = 2000
_LOCK_SECONDS = 10
_LOGIN = re.compile(r"(?<=://)\S*(?=@)|(?<=password=)\S+", re.IGNORECASE)
_PASSWORD = re.compile(r"://[^:@/]*:(\S+)@")
_VARYING = re.compile(r"\b(?:0x[0-9a-f]+|[0-9a-f]{8}-[0-9a-f-]{27}|\d+)\b")  # addresses, ids, times


class _SinceLastPlan(NamedTuple):
    """The time since the last plan or, before the first, since this process began. `id` names it."""

    id: UUID
    published_at: datetime | None
    seconds: float


def report_fault(
    engine: Engine | None, settings: Settings, kind: str, title: str, message: str, *, cause: str = ""
) -> None:
    """Alert on a fault, once until `report_cleared` is called for its kind. This never raises.

    `kind` is one word, by which `routing` chooses who is told. `title` follows "sassched: " in the subject
    line, and `message` is the body; passwords in it are masked. A fault of the same kind with another
    `cause` is reported too. If `engine` is None or cannot take the alert, it is sent directly.
    """
    try:
        message = _without_secrets(message, engine, settings.destinations)
        alert = messages.from_plant(messages.fault(kind, title, message), settings.plant_name)
        digest, urls = hashlib.sha256(ascii(cause).encode()).hexdigest(), urls_for(settings, kind)
        if engine is not None:
            with suppress(DatabaseFault):
                with explained(engine), engine.begin() as connection:
                    postgres.set_lock_timeout(postgres.driver_of(connection), _LOCK_SECONDS)
                    if not open_new_fault(connection, kind, digest, title):
                        return
                    add_alert(connection, uuid4(), alert, urls)
                with suppress(DatabaseFault):  # it stays pending
                    deliver(engine, settings.destinations)
                return
        direct.send_once(f"{kind}:{digest}", alert, urls)
    except Exception as fault:  # the caller has a fault of its own to deal with
        logger.warning("The alert about a fault could not be sent (%s).", type(fault).__name__)


def report_cleared(engine: Engine | None, settings: Settings, kind: str, message: str = "") -> None:
    """Send the all-clear for the open faults of this kind to those who were told. This never raises.

    `message` says what is well again. With no such fault it sends nothing, and costs one short query.
    """
    try:
        faults, urls = direct.end(kind), urls_for(settings, kind)

        def all_clear() -> Alert:
            alert = messages.cleared(faults, message, at=datetime.now(UTC), zone=settings.zone)
            return messages.from_plant(alert, settings.plant_name)

        if engine is not None:
            with explained(engine), engine.begin() as connection:
                postgres.set_lock_timeout(postgres.driver_of(connection), _LOCK_SECONDS)
                if not (faults := faults + close_faults(connection, [kind])):
                    return
                add_alert(connection, uuid4(), all_clear(), urls)
            deliver(engine, settings.destinations)
        elif faults:
            direct.send_once(str(uuid4()), all_clear(), urls)
    except Exception as fault:
        logger.warning("An all-clear could not be sent (%s).", type(fault).__name__)


def report_failure(
    engine: Engine | None,
    *,
    run_id: UUID | None,
    trigger: str,
    message: str,
    zone: ZoneInfo,
    urls: Sequence[str],
) -> None:
    """Store and deliver an alert about a failed run, or send it directly if it cannot be stored.

    Failures whose messages differ only in numbers count as one. This never raises.
    """
    try:
        cause = _without_secrets(message, engine, urls)[:_MOST_LETTERS]
        alert = messages.failure(run_id=run_id, trigger=trigger, cause=cause, at=datetime.now(UTC), zone=zone)
        name = f"failure {_VARYING.sub('#', cause)!a}"
        if engine is None or not _report_stored(engine, name, alert, urls):
            direct.send_once(name, alert, urls)
    except Exception as fault:  # the caller has a failure of its own to pass on
        logger.warning("The alert about a failed run could not be sent (%s).", type(fault).__name__)


def report_if_stale(engine: Engine, *, stale_hours: float, zone: ZoneInfo, urls: Sequence[str]) -> bool:
    """Store and deliver an alert if no plan has been published for too long. True if this call added one."""
    with explained(engine), engine.begin() as connection:
        since = _since_last_plan(connection)
        direct.forget(older_than=since.seconds)
        if since.seconds <= stale_hours * 3600:
            return False
        alert = messages.stale(published_at=since.published_at, seconds=since.seconds, zone=zone)
        added = add_alert(connection, uuid5(since.id, "stale"), alert, urls)
    if added:
        deliver(engine, urls)
    return added


def _report_stored(engine: Engine, name: str, alert: Alert, urls: Sequence[str]) -> bool:
    """Store the alert once for its `name` and deliver it. Returns False if the database cannot take it."""
    try:
        with explained(engine), engine.begin() as connection:
            postgres.set_lock_timeout(postgres.driver_of(connection), _LOCK_SECONDS)
            add_alert(connection, uuid5(_since_last_plan(connection).id, name), alert, urls)
    except DatabaseFault:
        return False
    with suppress(DatabaseFault):  # it stays pending
        deliver(engine, urls)
    return True


def _since_last_plan(connection: Connection) -> _SinceLastPlan:
    if plan := current_plan_age(connection):
        return _SinceLastPlan(plan.run_id, plan.published_at, plan.seconds)
    schema = postgres.schema_identity(connection)
    return _SinceLastPlan(uuid5(NAMESPACE_OID, schema), None, time.monotonic() - _STARTED)


def _without_secrets(message: str, engine: Engine | None, urls: Sequence[str]) -> str:
    """The message, which may come from any library, with passwords, keys and alert URLs masked."""
    secrets = [
        *urls,
        *(password for url in urls for password in _PASSWORD.findall(url)),
        *(os.environ.get(name) for name in ("PGPASSWORD", "PREFECT_API_AUTH_STRING", "PREFECT_API_KEY")),
        engine.url.password if engine else None,
    ]
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        message = message.replace(secret, "***")
    return _LOGIN.sub("***", message)
