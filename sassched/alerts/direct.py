"""Sending an alert that the database cannot take. Only this process remembers it."""

import logging
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from uuid import UUID, uuid4

from sassched.alerts.destinations import Destination, destinations_of, send
from sassched.alerts.messages import Alert
from sassched.alerts.senders import start_thread, wait_for
from sassched.db.alerts import OpenFault

logger = logging.getLogger("sassched")


@dataclass(frozen=True)
class _Unstored:
    alert: Alert
    id: UUID = field(default_factory=uuid4)
    since: float = field(default_factory=time.monotonic)
    at: datetime = field(default_factory=lambda: datetime.now(UTC))
    taken: set[str] = field(default_factory=set)  # destinations that have it or are being sent it


_by_cause: dict[str, _Unstored] = {}
_guard = threading.Lock()


def send_once(cause: str, alert: Alert, urls: Sequence[str]) -> None:
    """Send the first alert of this cause to each destination that has not accepted it yet."""
    destinations = destinations_of(urls)
    with _guard:
        unstored = _by_cause.setdefault(cause, _Unstored(alert))
        waiting = [destination for destination in destinations if destination.digest not in unstored.taken]
        unstored.taken.update(destination.digest for destination in waiting)
    wait_for([start_thread(_send, unstored, destination) for destination in waiting])


def end(kind: str) -> list[OpenFault]:
    """Forget the faults that were sent under a cause that starts with this kind, and return them."""
    with _guard:
        ended = [_by_cause.pop(cause) for cause in list(_by_cause) if cause.startswith(f"{kind}:")]
    return [OpenFault(it.at, kind, it.alert.title.partition("sassched: ")[2]) for it in ended]


def forget(*, older_than: float) -> None:
    """Forget the alerts first sent over `older_than` seconds ago, so that their causes are reported anew.

    Callers pass the age of the current plan, as publishing a plan ends the failures before it.
    """
    with _guard:
        ended = time.monotonic() - older_than
        for cause in [c for c, it in _by_cause.items() if it.alert.kind == "failure" and it.since <= ended]:
            del _by_cause[cause]


def _send(unstored: _Unstored, destination: Destination) -> None:
    if error := send(destination, unstored.id, unstored.alert.title, unstored.alert.body):
        logger.warning("An alert could be neither stored nor delivered. %s: %s.", destination.label, error)
        unstored.taken.discard(destination.digest)
