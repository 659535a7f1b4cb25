"""Apprise URLs: checking them, and naming them without their secrets."""

import hashlib
import logging
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sassched._errors import InputError
from sassched._settings import Settings

if TYPE_CHECKING:
    from apprise import NotifyBase

# Mail and plain webhooks. In other URLs even the host may be a token.
_PLAIN = re.compile(r"(mailto|json|form|xml)s?://", re.IGNORECASE)
_PASSWORD = re.compile(r"^(\w+://[^:@/?]*):[^/?]*(?=@)|(?<=[?&])pass(?:word)?=[^&]*")


@dataclass(frozen=True)
class Destination:
    """Where alerts go. `digest` identifies it and `label` names it; unlike `url`, they hold no secret."""

    digest: str
    label: str
    url: str = field(repr=False)


def check_urls(settings: Settings) -> None:
    """Refuse a URL that Apprise cannot use, naming it by its setting and its place in that list."""
    for name in ("alert_urls", "planner_alert_urls", "engineer_alert_urls"):
        urls = getattr(settings, name)
        for number, url in enumerate(urls, 1):
            if service_of(url.get_secret_value()) is None:
                raise InputError(
                    f"Alert URL {number} of {len(urls)} in {name} is not one that Apprise can use (it is not "
                    "shown, as it may hold a secret). URLs look like "
                    "mailtos://USER:PASSWORD@HOST?to=ADDRESS or json://HOST/PATH."
                )


def destinations_of(urls: Sequence[str]) -> list[Destination]:
    """The distinct destinations of these URLs.

    The password of a mail or webhook URL is no part of its digest. So it cannot be guessed from the
    digest, and the alerts that a wrong password held up go out once it is corrected.
    """
    found: dict[str, Destination] = {}
    for url in urls:
        identity = without_password(url) if is_plain(url) else url
        digest = hashlib.sha256(identity.encode()).hexdigest()
        found.setdefault(digest, Destination(digest, f"{_name(url)} ({digest[:6]})", url))
    return list(found.values())


def is_plain(url: str) -> bool:
    """Whether the URL is for mail or a plain webhook, which take any text of any length."""
    return _PLAIN.match(url) is not None


def without_password(url: str) -> str:
    """The URL less the password in its login or its query. Other secrets stay, so don't show it."""
    return _PASSWORD.sub(r"\1", url)


def _name(url: str) -> str:
    service = service_of(url)
    if service is None:
        return "unusable URL"
    # An unescaped / or ? in a password makes Apprise take part of the login for the host.
    if _PLAIN.match(url) and not re.match(r"\w+://[^/?#@]*:[^/?#]*[/?#][^=]*@", url):
        return f"{service.service_name} at {service.host}"
    return str(service.service_name)


def service_of(url: str) -> "NotifyBase | None":
    """A new Apprise service for the URL, or None if Apprise cannot use it."""
    from apprise import Apprise, AppriseAsset  # slow to import, and most runs have no destination

    logging.getLogger("apprise").propagate = False  # its messages quote URLs and payloads
    warnings.filterwarnings("ignore", "'imghdr' is deprecated", DeprecationWarning)  # from its mail plugin
    try:
        # With a timeout, Apprise sends from one small pool of threads, which hanging destinations would fill.
        # If it followed a redirect, a login page's 200 would count as a delivery.
        return Apprise.instantiate(url, asset=AppriseAsset(service_timeout=0, http_redirects=False))
    except Exception:  # some plugins' URL parsers raise
        return None
