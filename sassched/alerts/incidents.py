"""Alerts about sassched itself: each fault once, and an all-clear when it is over.

A fault is a row of `open_fault` while it lasts, so the table's key keeps any number of processes from
reporting it, or its end, twice. While the database is away, `direct` keeps a note in its place.
"""

import hashlib
import logging
import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from uuid import UUID, uuid4

from sqlalchemy import Connection, Engine

from sassched._settings import Settings
from sassched.alerts import direct, messages
from sassched.alerts.delivery import deliver
from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert
from sassched.alerts.outbox import add_alert
from sassched.alerts.routing import urls_for
from sassched.db import alerts as stored
from sassched.db import postgres
from sassched.db.alerts import OpenFault
from sassched.db.faults import DatabaseFault, explained

logger = logging.getLogger("sassched")

_STARTED = time.monotonic()
_ENDED_BY_A_PLAN = ("failure", "stale")
_MOST_LETTERS = 2000
_LOCK_SECONDS = 10
_LOGIN = re.compile(r"(?<=://)\S*(?=@)|(?<=password=)\S+", re.IGNORECASE)
_PASSWORD = re.compile(r"://[^:@/]*:(\S+)@")
_VARYING = re.compile(r"\b(?:0x[0-9a-f]+|[0-9a-f]{8}-[0-9a-f-]{27}|\d+)\b")  # addresses, ids, times


def report_fault(
    engine: Engine | None, settings: Settings, kind: str, title: str, message: str, *, cause: str = ""
) -> None:
    """Alert on a fault, once until `report_cleared` is called for its kind. This never raises.

    `kind` is one word, by which `routing` chooses who is told. `title` follows "sassched: " in the subject
    line, and `message` is the body; passwords in it are masked. A fault of the same kind with another
    `cause` is reported too. If `engine` is None or cannot take the alert, it is sent directly.
    """
    with _never_raising("The alert about a fault"):
        alert = messages.fault(kind, title, _without_secrets(message, engine, settings))
        _report(engine, settings, alert, _digest(cause))


def report_cleared(engine: Engine | None, settings: Settings, kind: str, message: str = "") -> None:
    """Send the all-clear for the open faults of this kind to those who were told. This never raises.

    `message` says what is well again. With no such fault it sends nothing, and costs one short transaction.
    """
    with _never_raising("An all-clear"):
        _clear(engine, settings, kind, message)


def report_failure(
    engine: Engine | None, settings: Settings, *, run_id: UUID | None, trigger: str, message: str
) -> None:
    """Alert on a failed run, as `report_fault` does. The fault lasts until a plan is published.

    Failures whose messages differ only in numbers count as one.
    """
    with _never_raising("The alert about a failed run"):
        said = _without_secrets(message, engine, settings)[:_MOST_LETTERS]
        now = datetime.now(UTC)
        alert = messages.failure(run_id=run_id, trigger=trigger, cause=said, at=now, zone=settings.zone)
        _report(engine, settings, alert, _failure_digest(message, settings))


def report_watching_again(engine: Engine, settings: Settings, failure: str) -> None:
    """Send the all-clear for the watcher's failure with this message, as no plan need follow its end."""
    with _never_raising("An all-clear"):
        _clear(engine, settings, "failure", messages.WATCHING_AGAIN, _failure_digest(failure, settings))


def clear_after_plan(engine: Engine, settings: Settings) -> None:
    """Store the all-clear for the failures and the stale spell from before the current plan, if any."""
    notes = direct.notes(settings, _ENDED_BY_A_PLAN)
    with _transaction(engine) as connection:
        if (plan := stored.current_plan_age(connection)) is None:
            return
        notes = [note for note in notes if _on_server_clock(connection, note.since) < plan.published_at]
        faults = stored.close_faults(connection, _ENDED_BY_A_PLAN, before=plan.published_at)
        _add_all_clear(connection, settings, faults, notes, messages.planning_again(plan.plan_id))
    for note in notes:
        direct.forget(settings, note)


def report_if_stale(engine: Engine, settings: Settings) -> bool:
    """Store and deliver an alert if no plan has been published for too long. True if this call added one.

    Before the first plan, the time counts from the start of this process.
    """
    clear_after_plan(engine, settings)
    with _transaction(engine) as connection:
        plan = stored.current_plan_age(connection)
        seconds = plan.seconds if plan else time.monotonic() - _STARTED
        if seconds <= settings.stale_hours * 3600:
            return False
        published_at = plan.published_at if plan else None
        alert = messages.stale(published_at=published_at, seconds=seconds, zone=settings.zone)
        added = _open(connection, settings, alert, _digest(""))
    if added:
        deliver(engine, settings.destinations)
    return added


def _report(engine: Engine | None, settings: Settings, alert: Alert, cause: str) -> None:
    """Store and deliver the alert unless its fault is open. If it cannot be stored, send it directly."""
    if engine is not None:
        with suppress(DatabaseFault):
            if alert.kind in _ENDED_BY_A_PLAN:
                clear_after_plan(engine, settings)
            if all(note.cause != cause for note in direct.notes(settings, [alert.kind])):
                with _transaction(engine) as connection:
                    added = _open(connection, settings, alert, cause)
                if added or alert.kind == "failure":  # a failed run, like any other, tries what is pending
                    _deliver(engine, settings)
                return
    named = messages.from_plant(alert, settings.plant_name)
    direct.send_once(settings, named, cause, urls_for(settings, alert.kind))


def _open(connection: Connection, settings: Settings, alert: Alert, cause: str) -> bool:
    if not stored.open_new_fault(connection, alert.kind, cause, messages.subject(alert)):
        return False
    named = messages.from_plant(messages.with_board(alert, settings.board_url), settings.plant_name)
    return add_alert(connection, uuid4(), named, urls_for(settings, alert.kind))


def _clear(
    engine: Engine | None, settings: Settings, kind: str, message: str, cause: str | None = None
) -> None:
    """End the faults of this kind, or the one with this cause. Without a database, those sent directly."""
    notes = [note for note in direct.notes(settings, [kind]) if cause in (None, note.cause)]
    if engine is not None:
        with suppress(DatabaseFault):
            with _transaction(engine) as connection:
                faults = stored.close_faults(connection, [kind], cause=cause)
                added = _add_all_clear(connection, settings, faults, notes, message)
            for note in notes:
                direct.forget(settings, note)
            if added:
                _deliver(engine, settings)
            return
    if notes:
        for note in notes:
            direct.forget(settings, note)
        destinations = destinations_of(urls_for(settings, kind))
        attempts = direct.send_now(_all_clear(settings, [*map(_fault_of, notes)], message), destinations)
        for destination, attempt in zip(destinations, attempts, strict=True):
            if attempt.error:
                logger.warning("An all-clear was not delivered. %s: %s.", destination.label, attempt.error)


def _add_all_clear(
    connection: Connection,
    settings: Settings,
    faults: Sequence[OpenFault],
    notes: Sequence[direct.Note],
    message: str,
) -> bool:
    """Add one all-clear for these faults. Returns False if there is none.

    The alerts that were sent directly are stored first, for the history and for whoever missed one.
    """
    ended = [*faults, *(_fault_of(note) for note in notes if _store_note(connection, settings, note))]
    if not ended:
        return False
    urls = urls_for(settings, *(fault.kind for fault in ended))
    return add_alert(connection, uuid4(), _all_clear(settings, ended, message), urls)


def _store_note(connection: Connection, settings: Settings, note: direct.Note) -> bool:
    """Store an alert that was sent directly. Returns False if another process has."""
    alert_id = UUID(note.id)
    if not add_alert(connection, alert_id, note.alert, urls_for(settings, note.alert.kind)):
        return False
    stored.backdate_alert(connection, alert_id, _on_server_clock(connection, min(note.since, time.time())))
    for digest, parts in note.accepted.items():
        error = None if digest in note.delivered else "not delivered while the database was away"
        stored.record_attempt(connection, alert_id, digest, error, parts)
    return True


def _on_server_clock(connection: Connection, timestamp: float) -> datetime:
    """A time of this machine by the database's clock. A slow answer is not taken for a clock that differs."""
    asked, server, answered = time.time(), postgres.clock(connection).timestamp(), time.time()
    return datetime.fromtimestamp(timestamp + server - min(max(server, asked), answered), UTC)


def _all_clear(settings: Settings, faults: Sequence[OpenFault], message: str) -> Alert:
    alert = messages.cleared(faults, message, at=datetime.now(UTC), zone=settings.zone)
    return messages.from_plant(alert, settings.plant_name)


def _fault_of(note: direct.Note) -> OpenFault:
    return OpenFault(datetime.fromtimestamp(note.since, UTC), note.alert.kind, messages.subject(note.alert))


def _deliver(engine: Engine, settings: Settings) -> None:
    with suppress(DatabaseFault):  # it stays pending
        deliver(engine, settings.destinations)


@contextmanager
def _transaction(engine: Engine) -> Iterator[Connection]:
    with explained(engine), engine.begin() as connection:
        postgres.set_lock_timeout(postgres.driver_of(connection), _LOCK_SECONDS)
        yield connection


@contextmanager
def _never_raising(what: str) -> Iterator[None]:
    """The caller has a fault of its own to pass on. The error's text may hold a secret."""
    try:
        yield
    except Exception as fault:
        logger.warning("%s could not be sent (%s).", what, type(fault).__name__)


def _digest(cause: str) -> str:
    return hashlib.sha256(ascii(cause).encode()).hexdigest()


def _failure_digest(message: str, settings: Settings) -> str:
    return _digest(_VARYING.sub("#", _without_secrets(message, None, settings)[:_MOST_LETTERS]))


def _without_secrets(message: str, engine: Engine | None, settings: Settings) -> str:
    """The message, which may come from any library, with passwords, keys and alert URLs masked."""
    urls = settings.destinations
    secrets = [
        *urls,
        *(password for url in urls for password in _PASSWORD.findall(url)),
        *(os.environ.get(name) for name in ("PGPASSWORD", "PREFECT_API_AUTH_STRING", "PREFECT_API_KEY")),
        engine.url.password if engine else None,
    ]
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        message = message.replace(secret, "***")
    return _LOGIN.sub("***", message)
