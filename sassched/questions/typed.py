"""The times and pairs that a planner types in a question. Times are plant time."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from sassched._errors import InputError
from sassched.runs.start_time import YEARS, start_time
from sassched.shop.build.calendars import wall_moment

if TYPE_CHECKING:
    from sassched.questions.scenario import Overtime

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_UNITS = {"d": 86_400, "h": 3_600, "m": 60}
_AMOUNT = re.compile(r"(\d{1,6}(?:\.\d+)?) *(days?|d|hours?|h|minutes?|min|m) *")
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")


def moment(text: str, now: datetime, zone: ZoneInfo, place: str, *, day_ends: bool = False) -> datetime:
    """Parse a time that a planner typed. `place` names the flag in an error.

    It may be a timestamp; a day, meaning its start or, with `day_ends`, its end; a time of day, meaning the
    next one after `now`; or a day and a time, such as "friday 14:00".
    """
    if day := _day(text, now, zone):
        return datetime.fromtimestamp(wall_moment(zone, day.toordinal() + day_ends, 0), UTC)
    words, _, clock = text.strip().rpartition(" ")
    if parts := _CLOCK.fullmatch(clock):
        local, of_day = now.astimezone(zone), time(int(parts[1]), int(parts[2]))
        day = _day(words, now, zone) if words else local.date() + timedelta(days=of_day <= local.time())
        text = datetime.combine(day, of_day).isoformat() if day else text
    return start_time(text, zone, place) or now


def length(text: str, place: str) -> timedelta:
    if (span := _length(text)) is None:
        raise InputError(f"{place} should be a length of time such as 90m, 4h or 2d, not {text!r}.")
    return span


def pair(text: str, place: str, example: str) -> tuple[str, str]:
    lot_id, _, value = text.rpartition("=")
    if not lot_id or not value.strip():
        raise InputError(f"{place} should look like {example}, not {text!r}.")
    return lot_id, value


def number(text: str, place: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{place} should be a number such as 2.5, not {text!r}.") from None


def overtime(text: str, now: datetime, zone: ZoneInfo) -> "Overtime":
    """Parse `[MACHINE=]DAY` or `[MACHINE=]START..END`, where the end may be a length of time."""
    from sassched.questions.scenario import Overtime  # slow to load, and `machine down` has no use for it

    machine_id, _, when = text.rpartition("=")
    first, dots, last = when.partition("..")
    if not dots and not _day(first, now, zone):
        raise InputError(
            "--overtime should be a day, such as saturday or 2027-03-06, or a start and an end, "
            f"such as M3=2027-03-06T06:00..14:00, not {text!r}."
        )
    start = moment(first, now, zone, "The start of --overtime")
    span = _length(last)
    end = start + span if span else moment(last or first, start, zone, "The end of --overtime", day_ends=True)
    return Overtime(machine_id or None, start, end)


def _length(text: str) -> timedelta | None:
    text = text.strip().lower()
    if not text or _AMOUNT.sub("", text):
        return None
    seconds = sum(float(amount) * _UNITS[unit[0]] for amount, unit in _AMOUNT.findall(text))
    return timedelta(seconds=round(seconds)) if seconds < 10**10 else None


def _day(text: str, now: datetime, zone: ZoneInfo) -> date | None:
    """Parse a date, "today", "tomorrow" or a weekday (the next one, today included). None if it is none."""
    word, today = text.strip().lower(), now.astimezone(zone).date()
    ahead = {"today": 0, "tomorrow": 1}
    for weekday, name in enumerate(_WEEKDAYS):
        ahead[name] = ahead[name[:3]] = (weekday - today.weekday()) % 7
    if word in ahead:
        return today + timedelta(days=ahead[word])
    try:
        day = date.fromisoformat(word)
    except ValueError:
        return None
    return day if day.year in YEARS else None
