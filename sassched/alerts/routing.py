"""Who gets which kind of alert."""

from sassched._settings import Settings
from sassched.alerts.destinations import Destination, destinations_of

_FOR_THE_PLANNER = ("changes", "digest")
# Faults that leave the planner with an old or incomplete plan. Any other kind is the engineer's alone.
_FOR_BOTH = ("stale", "held", "paused", "lost")


def urls_for(settings: Settings, *kinds: str) -> list[str]:
    """The URLs that get alerts of any of these kinds.

    `alert_urls` gets every kind. Without it, a role with no URL is covered by the other, so that no
    alert goes to nobody.
    """
    urls = list(settings.alert_urls)
    if any(kind in _FOR_THE_PLANNER + _FOR_BOTH for kind in kinds):
        urls += settings.planner_alert_urls
    if any(kind not in _FOR_THE_PLANNER for kind in kinds):
        urls += settings.engineer_alert_urls
    return [url.get_secret_value() for url in urls] or settings.destinations


def share_of(settings: Settings, destination: Destination) -> str:
    """What a destination gets, in words."""
    lots, faults = (
        destination.digest in {it.digest for it in destinations_of(urls_for(settings, kind))}
        for kind in ("changes", "failure")
    )
    return "every alert" if lots and faults else "late lots" if lots else "faults"
