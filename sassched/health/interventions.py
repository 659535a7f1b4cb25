"""Holds, pauses and restored plans in words, and whether they fail the check."""

from datetime import timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import Engine

from sassched.db.interventions import Intervention, Interventions, current_interventions
from sassched.health.result import Check
from sassched.shop.plan.wording import moment

REMINDER = timedelta(hours=4)  # between two alerts about one pause; after it, an open-ended one is overdue


def in_words(found: Intervention, zone: ZoneInfo) -> str:
    """Return one line, without a full stop, that says what is in force, since when, by whom and why."""
    since, until = moment(found.started_at, zone), found.until and moment(found.until, zone)
    if found.kind == "hold":
        words = f"new plans are held back since {since}, at most until {until} if nothing changes"
    elif found.kind == "pause":
        words = f"automatic planning was paused by {found.started_by} at {since}"
        words += f", until {until}" if until else ""
    else:
        words = f"plan {found.restored_plan_id} was restored as plan {found.plan_id}"
        words += f" by {found.started_by} at {since}"
    return " ".join(f"{words}: {found.reason}".split()).rstrip(".")


def sentences(found: Interventions, zone: ZoneInfo) -> list[str]:
    """Return a sentence for each of the hold, the pause and the restore that is in force."""
    lines = (in_words(each, zone) for each in (found.hold, found.pause, found.restore) if each)
    return [f"{line[0].upper()}{line[1:]}." for line in lines]


def check_interventions(engine: Engine, zone: ZoneInfo) -> list[Check]:
    """Return a part of the check for a hold, which fails, and one for a pause.

    A pause fails once it has had no end for so long that it may have been forgotten.
    """
    found, checks = current_interventions(engine), []
    if hold := found.hold:
        checks.append(Check("hold", False, f"{in_words(hold, zone)}.", "HELD"))
    if pause := found.pause:
        overdue = pause.until is None and pause.read_at - pause.started_at > REMINDER
        checks.append(Check("pause", not overdue, f"{in_words(pause, zone)}.", "PAUSED", noteworthy=True))
    return checks
