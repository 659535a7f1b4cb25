"""Delivering the alerts that are pending, at least once.

A delivery's row stays locked while it is sent and is marked in the same transaction. So two deliverers
never send the same one, and one that dies leaves it pending.
"""

import logging
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import URL, Engine, text

from sassched.alerts.couriers import dispatch, stay_resident, wait_for
from sassched.alerts.destinations import Destination, check_urls, destinations_of, send
from sassched.db.faults import explained

__all__ = ["DeliveryReport", "check_urls", "deliver"]

logger = logging.getLogger("sassched")

_PENDING = """FROM sassched.alert_delivery delivery JOIN sassched.alert USING (alert_id)
    WHERE delivered_at IS NULL AND destination_digest = ANY(:digests)"""
_CLAIM = f"SELECT alert_id, title, body {_PENDING} {{}} LIMIT 1 FOR UPDATE OF delivery SKIP LOCKED"
_OLDEST = _CLAIM.format("ORDER BY created_at")
_LONGEST_UNTRIED = _CLAIM.format("AND alert_id <> :refused ORDER BY last_attempt_at NULLS FIRST, created_at")

# Pauses start at 2 s and grow by a fifth to 3 minutes, so each is about a fifth of the outage so far.
# A new alert is tried at once.
_DUE = f"""SELECT destination_digest {_PENDING} GROUP BY destination_digest
    HAVING min(attempts) = 0 OR clock_timestamp() - max(last_attempt_at)
        >= least(2 * 1.2 ^ least(max(attempts) - 1, 30), 180) * interval '1 second'"""

_RECORD = """UPDATE sassched.alert_delivery
    SET attempts = attempts + 1, last_attempt_at = clock_timestamp(), last_error = :error,
        delivered_at = CASE WHEN :accepted THEN clock_timestamp() END
    WHERE alert_id = :alert_id AND destination_digest = :digest"""

_MARK_LOGGED = """UPDATE sassched.alert SET logged_at = clock_timestamp()
    WHERE logged_at IS NULL AND NOT EXISTS (
        SELECT FROM sassched.alert_delivery delivery WHERE delivery.alert_id = alert.alert_id
            AND (delivered_at IS NOT NULL OR destination_digest = ANY(:digests)))
    RETURNING created_at, kind, title, body"""

# By database and destination: its latest round of sending, and the failure that was last logged.
_rounds: dict[tuple[URL, str], Future[tuple[int, str | None]]] = {}
_logged: dict[tuple[URL, str], str] = {}


@dataclass(frozen=True)
class DeliveryReport:
    sent: int = 0  # messages accepted, over all destinations
    pending: int = 0  # messages still waiting for one of these destinations
    logged: int = 0  # alerts logged for want of a destination
    failures: tuple[str, ...] = ()  # one line, free of secrets, for each destination that failed


def deliver(engine: Engine, urls: Sequence[str], *, backoff: bool = False) -> DeliveryReport:
    """Send what is pending for these Apprise URLs, and log once each alert that none of them will get.

    A destination that fails is reported, and tried again by the next call. Only the database can raise.

    `backoff` is for a process that calls this every few seconds. Retries are then spaced, and a failure is
    logged once. In such a process no call waits more than a second for a destination: the sending goes on
    in the background, and the report counts it as pending.
    """
    destinations = destinations_of(urls)
    digests = {"digests": [destination.digest for destination in destinations]}
    if backoff:
        stay_resident()
    idle = [destination for destination in destinations if not (backoff and _is_busy(engine, destination))]
    with explained(engine):
        with engine.begin() as connection:
            unaddressed = sorted(connection.execute(text(_MARK_LOGGED), digests))
            for alert in unaddressed:
                if alert.kind != "failure":  # the run has shown its error itself
                    logger.warning("%s\n%s", alert.title, alert.body)
            due = set(connection.scalars(text(_DUE), digests) if backoff else digests["digests"])
        started = {
            (engine.url, destination.digest): dispatch(_round, engine, destination, backoff)
            for destination in idle
            if destination.digest in due
        }
        _rounds.update(started)
        outcomes = wait_for(started.values())
        with engine.connect() as connection:
            pending = connection.scalar(text(f"SELECT count(*) {_PENDING}"), digests)
    failures = tuple(failure for _, failure in outcomes if failure)
    return DeliveryReport(sum(sent for sent, _ in outcomes), pending, len(unaddressed), failures)


def _is_busy(engine: Engine, destination: Destination) -> bool:
    latest = _rounds.get((engine.url, destination.digest))
    return latest is not None and not latest.done()


def _round(engine: Engine, destination: Destination, quiet: bool) -> tuple[int, str | None]:
    """How many alerts a destination accepted, and the line that says why it took no more."""
    sent, error = _drain(engine, destination)
    key = (engine.url, destination.digest)
    if error is None:
        if sent and _logged.pop(key, None) is not None:
            logger.info("%s accepts alerts again.", destination.label)
        return sent, None
    failure = f"{destination.label}: {error}."
    if not quiet or _logged.get(key) != failure:
        logger.warning("An alert was not delivered, and will be tried again. %s", failure)
    _logged[key] = failure
    return sent, failure


def _drain(engine: Engine, destination: Destination) -> tuple[int, str | None]:
    """Send oldest first, and stop at the second failure: a dead destination costs at most two timeouts.

    After the first failure the others take turns, so that a message that is always refused blocks none.
    """
    sent, refused, first_error = 0, None, None
    while True:
        alert_id, error = _attempt(engine, destination, refused)
        if alert_id is None or (error and refused):
            return sent, first_error
        if error:
            refused, first_error = alert_id, error
        else:
            sent += 1


def _attempt(
    engine: Engine, destination: Destination, refused: UUID | None
) -> tuple[UUID | None, str | None]:
    """The alert that was tried, if one is pending, and why sending failed if it did."""
    claim = text(_LONGEST_UNTRIED if refused else _OLDEST)
    with engine.begin() as connection:
        connection.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))
        alert = connection.execute(claim, {"digests": [destination.digest], "refused": refused}).first()
        if alert is None:
            return None, None
        error = send(destination, alert.alert_id, alert.title, alert.body)
        key = {"alert_id": alert.alert_id, "digest": destination.digest}
        connection.execute(text(_RECORD), key | {"error": error, "accepted": error is None})
    return alert.alert_id, error
