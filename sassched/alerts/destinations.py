"""Apprise URLs: checking them, naming them without their secrets, and sending to them."""

import hashlib
import logging
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from uuid import UUID

from sassched._errors import InputError
from sassched.alerts.senders import start_thread

if TYPE_CHECKING:
    from apprise import NotifyBase

_SEND_SECONDS = 30

# Mail and plain webhooks. In other URLs even the host may be a token.
_PLAIN = re.compile(r"(mailto|json|form|xml)s?://", re.IGNORECASE)
_PASSWORD = re.compile(r"^(\w+://[^:@/?]*):[^/?]*(?=@)|(?<=[?&])pass(?:word)?=[^&]*")
_MENTION = re.compile(r"@(?=everyone|here|channel|all|room|[!&]?\d+>)", re.IGNORECASE)


@dataclass(frozen=True)
class Destination:
    """Where alerts go. `digest` identifies it and `label` names it; unlike `url`, they hold no secret."""

    digest: str
    label: str
    url: str = field(repr=False)


def check_urls(urls: Sequence[str]) -> None:
    """Refuse a URL that Apprise cannot use, naming it by its place in the list."""
    for number, url in enumerate(urls, 1):
        if _service(url) is None:
            raise InputError(
                f"Alert URL {number} of {len(urls)} is not one that Apprise can use (it is not shown, as it "
                "may hold a secret). URLs look like mailtos://USER:PASSWORD@HOST?to=ADDRESS or json://HOST/PATH."
            )


def destinations_of(urls: Sequence[str]) -> list[Destination]:
    """The distinct destinations of these URLs.

    The password of a mail or webhook URL is no part of its digest. So it cannot be guessed from the
    digest, and the alerts that a wrong password held up go out once it is corrected.
    """
    found: dict[str, Destination] = {}
    for url in urls:
        identity = _PASSWORD.sub(r"\1", url) if _PLAIN.match(url) else url
        digest = hashlib.sha256(identity.encode()).hexdigest()
        found.setdefault(digest, Destination(digest, f"{_name(url)} ({digest[:6]})", url))
    return list(found.values())


def send(destination: Destination, alert_id: UUID, title: str, body: str) -> str | None:
    """Send plain text with its id. Returns None if it was accepted, else the reason in words of our own."""
    from apprise import OverflowMode

    service = _service(destination.url)
    if service is None:
        return "Apprise cannot use the URL"
    body += f"\n\nAlert {alert_id}"
    if _PLAIN.match(destination.url):
        _attach_id(service, alert_id)
    else:
        body = _MENTION.sub("@\N{ZERO WIDTH SPACE}", body)
        if "overflow=" not in destination.url:
            service.overflow_mode = OverflowMode.SPLIT  # a chat would refuse a long message for ever
    try:
        return start_thread(_notify, service, title, body).result(_SEND_SECONDS)
    except TimeoutError:
        return f"no answer in {_SEND_SECONDS} s"
    except Exception as fault:  # from any of Apprise's many plugins; its text may hold the URL
        return f"sending failed with {type(fault).__name__}"


def _notify(service: "NotifyBase", title: str, body: str) -> str | None:
    from apprise import Apprise, NotifyFormat, NotifyType

    with Apprise(service).notify(body, title, NotifyType.WARNING, body_format=NotifyFormat.TEXT) as result:
        return None if result else _reason(" ".join(entry.message for entry in result.logs()))


def _attach_id(mail_or_webhook: Any, alert_id: UUID) -> None:
    """Put the id where a program finds it without reading the text."""
    mail_or_webhook.headers["X-Sassched-Alert-Id"] = str(alert_id)
    if mail_or_webhook.protocol in ("json", "form"):
        mail_or_webhook.payload_extras["alert_id"] = str(alert_id)


def _reason(apprise_log: str) -> str:
    if status := re.search(r"error=(\d{3})\b", apprise_log):
        return f"refused with HTTP status {status[1]}"
    if "connection error" in apprise_log.lower():
        return "could not connect or log in, or got no answer"
    return "not accepted"


def _name(url: str) -> str:
    service = _service(url)
    if service is None:
        return "unusable URL"
    # An unescaped / or ? in a password makes Apprise take part of the login for the host.
    if _PLAIN.match(url) and not re.match(r"\w+://[^/?#@]*:[^/?#]*[/?#][^=]*@", url):
        return f"{service.service_name} at {service.host}"
    return str(service.service_name)


def _service(url: str) -> "NotifyBase | None":
    from apprise import Apprise, AppriseAsset  # slow to import, and most runs have no destination

    logging.getLogger("apprise").propagate = False  # its messages quote URLs and payloads
    warnings.filterwarnings("ignore", "'imghdr' is deprecated", DeprecationWarning)  # from its mail plugin
    try:
        # With a timeout, Apprise sends from one small pool of threads, which hanging destinations would fill.
        return Apprise.instantiate(url, asset=AppriseAsset(service_timeout=0))
    except Exception:  # some plugins' URL parsers raise
        return None
