"""What every page says about how far its plan can be trusted."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched._settings import Settings
from sassched.board.poller import Poller
from sassched.health.interventions import in_words
from sassched.health.result import Health
from sassched.shop.plan.wording import duration, moment

# The failed parts of the check that bear on the plan. Holds and pauses are known sooner from the poller.
_HEADLINES = {
    "age": "This plan is stale.",
    "plan": "This plan may be stale.",
    "standby": "This plan may be stale.",
    "serve": "Planning has a fault, so this plan may not follow the floor.",
}


class Notice(NamedTuple):
    kind: str  # fault, warning or note
    headline: str
    detail: str


def age_seconds(poller: Poller) -> float | None:
    """Return the time since the shown plan was published, if there is one."""
    shown = poller.shown
    return max(0.0, (poller.now() - shown.stored.published_at).total_seconds()) if shown else None


def notices(poller: Poller, health: Health | None, settings: Settings) -> list[Notice]:
    """Return the notices that are due, the gravest first."""
    shown, age, found = poller.shown, age_seconds(poller), []
    zone = shown.zone if shown else settings.zone
    if poller.fault:
        found.append(Notice("fault", "The database is away.", _since(poller, zone)))
    failed = {part.name: part.message for part in (health.checks if health else ()) if not part.ok}
    if age is None:
        failed.pop("plan", None)
    elif age > settings.stale_hours * 3600:  # also while the check cannot run
        failed.pop("plan", None)
        failed["age"] = f"it was published {duration(age)} ago, and no plan has followed."
    for name, headline in _HEADLINES.items():
        if name in failed:
            found.append(Notice("fault", headline, _capitalised(failed[name])))
    in_force = poller.interventions
    for intervention, kind, headline in (
        (in_force.hold, "warning", "New plans are held back."),
        (in_force.pause, "warning", "Planning is paused."),
        (in_force.restore, "note", "An earlier plan is current again."),
    ):
        if intervention:
            found.append(Notice(kind, headline, _capitalised(f"{in_words(intervention, zone)}.")))
    return found


def _since(poller: Poller, zone: ZoneInfo) -> str:
    if poller.heard_at is None or poller.shown is None:
        return "The board cannot reach it, and keeps trying."
    return (
        f"The board last reached it at {moment(poller.heard_at, zone)}, and keeps trying. "
        "This is the last plan that it read; there may be a newer one."
    )


def _capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
