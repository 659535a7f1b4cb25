"""Alerts about sassched itself: a run that failed, and a plan that has grown old.

An incident lasts until the next plan is published. Its alert's id follows from the current plan, so the
table's key keeps any number of processes from reporting it twice.
"""

import logging
import os
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import NAMESPACE_OID, UUID, uuid5
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Engine, text

from sassched.alerts import direct, messages
from sassched.alerts.delivery import deliver
from sassched.alerts.messages import Alert
from sassched.alerts.outbox import add_alert
from sassched.db.faults import DatabaseFault, explained

logger = logging.getLogger("sassched")

_STARTED = time.monotonic()
_MOST_LETTERS = 2000
_LOGIN = re.compile(r"(?<=://)\S*(?=@)|(?<=password=)\S+", re.IGNORECASE)
_PASSWORD = re.compile(r"://[^:@/]*:(\S+)@")
_VARYING = re.compile(r"\b(?:0x[0-9a-f]+|[0-9a-f]{8}-[0-9a-f-]{27}|\d+)\b")  # addresses, ids, times

_CURRENT = text("""SELECT run_id, published_at, extract(epoch FROM clock_timestamp() - published_at) AS age
    FROM sassched.plan ORDER BY plan_id DESC LIMIT 1""")
_THIS_SCHEMA = text("SELECT current_database() || ' ' || 'sassched'::regnamespace::oid")


class _Spell(NamedTuple):
    """The time since the last plan. Before the first plan, its age is that of this process."""

    id: UUID
    published_at: datetime | None
    seconds: float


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
        spell = _spell(connection)
        direct.forget(older_than=spell.seconds)
        if spell.seconds <= stale_hours * 3600:
            return False
        alert = messages.stale(published_at=spell.published_at, seconds=spell.seconds, zone=zone)
        added = add_alert(connection, uuid5(spell.id, "stale"), alert, urls)
    if added:
        deliver(engine, urls)
    return added


def _report_stored(engine: Engine, name: str, alert: Alert, urls: Sequence[str]) -> bool:
    """False if the database cannot take the alert."""
    try:
        with explained(engine), engine.begin() as connection:
            connection.execute(text("SET LOCAL lock_timeout = '10s'"))
            add_alert(connection, uuid5(_spell(connection).id, name), alert, urls)
    except DatabaseFault:
        return False
    with suppress(DatabaseFault):  # it stays pending
        deliver(engine, urls)
    return True


def _spell(connection: Connection) -> _Spell:
    if plan := connection.execute(_CURRENT).first():
        return _Spell(plan.run_id, plan.published_at, float(plan.age))
    schema = connection.execute(_THIS_SCHEMA).scalar_one()
    return _Spell(uuid5(NAMESPACE_OID, schema), None, time.monotonic() - _STARTED)


def _without_secrets(message: str, engine: Engine | None, urls: Sequence[str]) -> str:
    """sassched's own errors hold none, but the message may come from any library."""
    secrets = [
        *urls,
        *(password for url in urls for password in _PASSWORD.findall(url)),
        *(os.environ.get(name) for name in ("PGPASSWORD", "PREFECT_API_AUTH_STRING", "PREFECT_API_KEY")),
        engine.url.password if engine else None,
    ]
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        message = message.replace(secret, "***")
    return _LOGIN.sub("***", message)
