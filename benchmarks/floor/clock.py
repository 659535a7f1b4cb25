"""Time on the simulated floor: whole seconds since a Monday midnight, and the working time among them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

MINUTE, HOUR, DAY, WEEK = 60, 3600, 86_400, 604_800
START = datetime(2027, 1, 4, tzinfo=UTC)


def instant(time: int) -> datetime:
    return START + timedelta(seconds=time)


@dataclass(frozen=True)
class Shifts:
    """All machines work `length` seconds from the time of day `opens`, on the week's first `days` days."""

    opens: int = 0
    length: int = DAY
    days: int = 7

    def worked(self, time: int) -> int:
        """The working seconds before `time`."""
        weeks, rest = divmod(time, WEEK)
        day, second = divmod(rest, DAY)
        today = min(max(second - self.opens, 0), self.length) if day < self.days else 0
        return (weeks * self.days + min(day, self.days)) * self.length + today

    def start(self, worked: int) -> int:
        """When work starts that follows `worked` working seconds: after a pause, not before it."""
        days, second = divmod(worked, self.length)
        weeks, day = divmod(days, self.days)
        return weeks * WEEK + day * DAY + self.opens + second

    def end(self, worked: int) -> int:
        """When `worked` working seconds are over: before a pause, not after it."""
        return self.start(worked - 1) + 1


ALWAYS = Shifts()
