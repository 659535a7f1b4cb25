"""One attempt to send one alert to one destination.

A message may have several parts: a copy for each recipient, and a chat's cards. An attempt skips the
parts that earlier ones got through, so that one part that is refused makes nobody get another twice.
"""

import hashlib
import re
import time
from collections.abc import Collection
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from sassched._threads import start_thread
from sassched.alerts.destinations import Destination, is_plain, service_of
from sassched.alerts.messages import Alert, with_id

_ANSWER_SECONDS = 25.0  # Apprise's 4 s are too few for a webhook that does its work before it answers
_MOST_SECONDS = 120.0  # for one part, whatever the URL says
_SPARE_SECONDS = 5.0

_MENTION = re.compile(r"@(?=everyone|here|channel|all|room|[!&]?\d+>)", re.IGNORECASE)
_MARKUP = re.compile(r"<|\](?=\()")  # starts a tag, a mention or a link's address
_BREAK = "\\g<0>\N{ZERO WIDTH SPACE}"


@dataclass(frozen=True)
class Attempt:
    """How an attempt ended."""

    error: str | None = None  # in words of our own, as Apprise's may hold the URL. None: all was accepted
    accepted: frozenset[str] = frozenset()  # digests of the parts that this attempt got through
    unanswered: bool = False  # the full wait brought no answer, so the message may have arrived
    timed_out: bool = False  # it took the full wait, for an answer or for a connection


class _Parts:
    """Makes an Apprise service skip the parts in `before`, and notes those that it gets through.

    Apprise calls `send` for each card. A plugin with several recipients asks `is_delivered` and calls
    `mark_delivered` for each, but Apprise's own record of them ends with the call.
    """

    def __init__(self, service: Any, before: Collection[str]) -> None:
        self.accepted: set[str] = set()
        self.last_progress = time.monotonic()
        self.stopped = False
        self._before, self._card, self._send = before, 0, service.send
        service.send, service.is_delivered, service.mark_delivered = self._send_card, self.has, self._add

    def has(self, recipient: object, per_message: bool = False) -> bool:
        digest = self._digest(recipient, per_message)
        return digest in self._before or digest in self.accepted

    def _add(self, recipient: object, per_message: bool = False) -> None:
        if type(recipient) is not object:  # Apprise's mark for a whole card differs between processes
            self.accepted.add(self._digest(recipient, per_message))
            self.last_progress = time.monotonic()

    def _digest(self, recipient: object, per_message: bool) -> str:
        return hashlib.sha256(ascii((None if per_message else self._card, recipient)).encode()).hexdigest()[
            :16
        ]

    def _send_card(self, **card: Any) -> bool:
        """Send one card. After one that nobody took, the rest wait, so that they arrive in order."""
        self._card, count = card["index"], len(self.accepted)
        if self.has(None):
            return True
        if not self.stopped and self._send(**card):
            self._add(None)
            return True
        self.stopped |= len(self.accepted) == count
        return False


def send(destination: Destination, alert_id: UUID, alert: Alert, accepted: Collection[str] = ()) -> Attempt:
    """Send an alert as plain text with its id, except for the parts that earlier attempts got `accepted`."""
    service = service_of(destination.url)
    if service is None:
        return Attempt("Apprise cannot use the URL")
    title, body = _prepare(service, destination.url, alert_id, with_id(alert, alert_id))
    parts = _Parts(service, accepted)
    limit = min(max(*service.request_timeout, _ANSWER_SECONDS) + _SPARE_SECONDS, _MOST_SECONDS)
    sending = start_thread("alerts", _notify, service, title, body, alert.good_news)
    while not sending.done() and (left := parts.last_progress + limit - time.monotonic()) > 0:
        wait([sending], left)
    parts.stopped = True
    got, waited = frozenset(parts.accepted), time.monotonic() - parts.last_progress
    if not sending.done():
        return Attempt(f"no answer in {limit:g} s", got, unanswered=True, timed_out=True)
    if fault := sending.exception():  # from any of Apprise's many plugins; its text may hold the URL
        return Attempt(f"sending failed with {type(fault).__name__}", got)
    if (log := sending.result()) is None:
        return Attempt(None, got)
    if waited >= _ANSWER_SECONDS and "while submitting email" not in log:  # those words: it never connected
        return Attempt(f"no answer in {waited:.0f} s", got, unanswered=True, timed_out=True)
    return Attempt(_reason(log), got, timed_out=waited >= _ANSWER_SECONDS)


def _prepare(service: Any, url: str, alert_id: UUID, alert: Alert) -> tuple[str, str]:
    """Set the service's options, where the URL does not. Returns the title and the body to give it."""
    from apprise import OverflowMode

    if not re.search(r"[?&]rto=", url, re.IGNORECASE):
        service.socket_read_timeout = _ANSWER_SECONDS
    if not is_plain(url):
        if "overflow=" not in url:
            service.overflow_mode = OverflowMode.SPLIT  # a chat would refuse a long message for ever
        # Apprise escapes the body for the chat's markup, but not the title.
        return _MARKUP.sub(_BREAK, _MENTION.sub(_BREAK, alert.title)), _MENTION.sub(_BREAK, alert.body)
    service.headers["X-Sassched-Alert-Id"] = str(alert_id)
    if service.protocol in ("json", "form"):
        service.payload_extras["alert_id"] = str(alert_id)
    if service.protocol == "mailto":
        # Apprise would send cc and bcc a copy for each `to`, and fail that copy if one of them is refused.
        service.targets += [(service.names.get(it, False), it) for it in sorted(service.cc | service.bcc)]
        service.cc, service.bcc = set(), set()
        if not re.search(r"[?&]cto=", url, re.IGNORECASE):
            service.socket_connect_timeout = _ANSWER_SECONDS  # for mail, it limits the wait for each answer
    return alert.title, alert.body


def _notify(service: Any, title: str, body: str, good_news: bool) -> str | None:
    """Returns None if the service accepted everything, else Apprise's warnings."""
    from apprise import Apprise, NotifyFormat, NotifyType

    kind = NotifyType.SUCCESS if good_news else NotifyType.WARNING
    with Apprise(service).notify(body, title, kind, body_format=NotifyFormat.TEXT) as result:
        return None if result else " ".join(entry.message for entry in result.logs())


def _reason(apprise_log: str) -> str:
    if status := re.search(r"error=(\d{3})\b", apprise_log):
        if status[1].startswith("3"):
            return f"redirected with HTTP status {status[1]}, perhaps to a login page"
        return f"refused with HTTP status {status[1]}"
    if "connection error" in apprise_log.lower():
        return "could not connect or log in, or got no answer"
    if refused := re.findall(r'Sending email to "([^"]+)" failed', apprise_log):
        return f"not accepted for {', '.join(refused)}"
    return "not accepted"
