"""Delivering the alerts that are pending, at least once.

A delivery's row stays locked while it is sent and is marked in the same transaction. So two deliverers
never send the same one, and one that dies leaves it pending.
"""

import logging
from collections.abc import Collection, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import URL, Engine

from sassched._threads import start_thread
from sassched.alerts.destinations import Destination, check_urls, destinations_of
from sassched.alerts.messages import Alert
from sassched.alerts.senders import send_in_background, wait_for
from sassched.alerts.sending import Attempt, send
from sassched.db import alerts as stored
from sassched.db.faults import explained

__all__ = ["DeliveryReport", "check_urls", "deliver"]

logger = logging.getLogger("sassched")

# By database and destination: its latest sender thread, and the failure that was last logged.
_senders: dict[tuple[URL, str], Future[tuple[int, str | None]]] = {}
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
    digests = [destination.digest for destination in destinations]
    if backoff:
        send_in_background()
    idle = [destination for destination in destinations if not (backoff and _is_busy(engine, destination))]
    with explained(engine):
        with engine.begin() as connection:
            unaddressed = stored.mark_logged(connection, digests)
            for alert in unaddressed:
                if alert.kind != "failure":  # the run has shown its error itself
                    level = logging.INFO if alert.good_news else logging.WARNING
                    logger.log(level, "%s\n%s", alert.title, alert.body)
            due = stored.due_destinations(connection, digests) if backoff else set(digests)
        started = {
            (engine.url, destination.digest): start_thread(
                "alerts", _send_and_log, engine, destination, backoff
            )
            for destination in idle
            if destination.digest in due
        }
        _senders.update(started)
        outcomes = wait_for(started.values())
        with engine.connect() as connection:
            pending = stored.count_pending(connection, digests)
    failures = tuple(failure for _, failure in outcomes if failure)
    return DeliveryReport(sum(sent for sent, _ in outcomes), pending, len(unaddressed), failures)


def _is_busy(engine: Engine, destination: Destination) -> bool:
    latest = _senders.get((engine.url, destination.digest))
    return latest is not None and not latest.done()


def _send_and_log(engine: Engine, destination: Destination, quiet: bool) -> tuple[int, str | None]:
    """Send a destination its pending alerts. Returns how many it accepted, and its failure if any.

    The failure is logged; with `quiet`, only if it differs from the one logged last.
    """
    sent, error = _send_pending(engine, destination)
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


def _send_pending(engine: Engine, destination: Destination) -> tuple[int, str | None]:
    """Send oldest first, and stop at the second failure, or at the first that took the full wait.

    After the first failure the others take turns, so that a message that is always refused blocks none. An
    attempt that reached some recipients does not count, as the next alert would reach them too.
    """
    sent, fruitless = 0, 0
    errors: dict[UUID, str] = {}
    while fruitless < 2 and (outcome := _send_next(engine, destination, errors)):
        alert_id, attempt = outcome
        if attempt.error:
            errors[alert_id] = attempt.error
            fruitless += not attempt.accepted
            if attempt.timed_out:
                break
        else:
            sent += 1
    return sent, next(iter(errors.values()), None)


def _send_next(
    engine: Engine, destination: Destination, failed: Collection[UUID]
) -> tuple[UUID, Attempt] | None:
    """Send one pending alert that has not just `failed`. Returns its id and how that went, or None."""
    with engine.begin() as connection:
        if (claimed := stored.claim_pending(connection, destination.digest, [*failed])) is None:
            return None
        it, accepted = claimed
        attempt = send(destination, it.alert_id, Alert(it.kind, it.title, it.body, it.good_news), accepted)
        stored.record_attempt(
            connection, it.alert_id, destination.digest, attempt.error, attempt.accepted, attempt.unanswered
        )
    return it.alert_id, attempt
