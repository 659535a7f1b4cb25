"""Delivering the alerts that are pending, at least once.

A delivery's row stays locked while it is sent and is marked in the same transaction. So two deliverers
never send the same one, and one that dies leaves it pending.
"""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from sqlalchemy import Engine, text

from sassched.alerts.destinations import Destination, check_urls, destinations_of, send
from sassched.db.faults import explained

__all__ = ["DeliveryReport", "check_urls", "deliver"]

logger = logging.getLogger("sassched")

_PENDING = """FROM sassched.alert_delivery delivery JOIN sassched.alert USING (alert_id)
    WHERE delivered_at IS NULL AND destination_digest = ANY(:digests)"""
_CLAIM = f"SELECT alert_id, title, body {_PENDING} {{}} LIMIT 1 FOR UPDATE OF delivery SKIP LOCKED"
_OLDEST = _CLAIM.format("ORDER BY created_at")
_NEWEST_UNTRIED = _CLAIM.format("AND attempts = 0 ORDER BY created_at DESC")

_RECORD = """UPDATE sassched.alert_delivery
    SET attempts = attempts + 1, last_attempt_at = clock_timestamp(), last_error = :error,
        delivered_at = CASE WHEN :accepted THEN clock_timestamp() END
    WHERE alert_id = :alert_id AND destination_digest = :digest"""

_MARK_LOGGED = """UPDATE sassched.alert SET logged_at = clock_timestamp()
    WHERE logged_at IS NULL AND NOT EXISTS (
        SELECT FROM sassched.alert_delivery delivery WHERE delivery.alert_id = alert.alert_id
            AND (delivered_at IS NOT NULL OR destination_digest = ANY(:digests)))
    RETURNING created_at, title, body"""


@dataclass(frozen=True)
class DeliveryReport:
    sent: int = 0  # messages accepted, over all destinations
    pending: int = 0  # messages still waiting for one of these destinations
    logged: int = 0  # alerts logged for want of a destination
    failures: tuple[str, ...] = ()  # one line, free of secrets, for each destination that failed


def deliver(engine: Engine, urls: Sequence[str]) -> DeliveryReport:
    """Send what is pending for these Apprise URLs, and log once each alert that none of them will get.

    A destination that fails is reported, and tried again by the next call. Only the database can raise.
    """
    destinations = destinations_of(urls)
    digests = {"digests": [destination.digest for destination in destinations]}
    with explained(engine):
        with engine.begin() as connection:
            unaddressed = sorted(connection.execute(text(_MARK_LOGGED), digests))
            for alert in unaddressed:
                logger.warning("%s\n%s", alert.title, alert.body)
        with ThreadPoolExecutor(max(1, len(destinations)), "sassched-alerts") as pool:
            outcomes = list(pool.map(partial(_drain, engine), destinations))
        with engine.connect() as connection:
            pending = connection.scalar(text(f"SELECT count(*) {_PENDING}"), digests)
    failures = tuple(failure for _, failure in outcomes if failure)
    for failure in failures:
        logger.warning("An alert was not delivered, and will be tried again. %s", failure)
    return DeliveryReport(sum(sent for sent, _ in outcomes), pending, len(unaddressed), failures)


def _drain(engine: Engine, destination: Destination) -> tuple[int, str | None]:
    """Send oldest first until one fails, so that a dead destination costs at most two timeouts.

    The newest alert is then tried too: one message that is always refused must not block all later ones.
    """
    sent = 0
    while True:
        tried, error = _attempt(engine, destination, _OLDEST)
        if not tried:
            return sent, None
        if error:
            break
        sent += 1
    tried, second_error = _attempt(engine, destination, _NEWEST_UNTRIED)
    return sent + (tried and not second_error), f"{destination.label}: {error}."


def _attempt(engine: Engine, destination: Destination, claim: str) -> tuple[bool, str | None]:
    """Whether the query found an alert to send, and why sending failed if it did."""
    with engine.begin() as connection:
        connection.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))
        alert = connection.execute(text(claim), {"digests": [destination.digest]}).first()
        if alert is None:
            return False, None
        error = send(destination, alert.title, f"{alert.body}\n\nAlert {alert.alert_id}")
        key = {"alert_id": alert.alert_id, "digest": destination.digest}
        connection.execute(text(_RECORD), key | {"error": error, "accepted": error is None})
    return True, error
