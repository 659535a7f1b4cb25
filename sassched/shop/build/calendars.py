"""Weekly shifts in plant time, overtime, downtime and past stops, as down windows in seconds from now."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from sassched.problem import Calendar
from sassched.shop.inputs.cells import ANY, DAY, FAR, records
from sassched.shop.inputs.history import Stop

WEEK = 7 * DAY
Window = tuple[int, int]
Pattern = tuple[tuple[int, int, int], ...]  # ISO weekday, then start and end in seconds after its midnight


class Calendars:
    """When each machine of the shop does not work. Shifts repeat for ever, so they are unrolled on demand."""

    def __init__(
        self,
        now: datetime,
        timezone: ZoneInfo,
        shifts: pd.DataFrame,
        downtimes: pd.DataFrame,
        overtimes: pd.DataFrame,
        stops: Iterable[Stop] = (),
    ):
        """The frames are the checked tables. `stops` are past, and bear only on work begun before now."""
        self._now = int(now.timestamp())
        self._timezone = timezone
        self._off_shift: dict[tuple[Pattern, int, int], list[Window]] = {}
        self._overtime = downtime_by_machine(overtimes)
        self._stops: dict[str, list[Window]] = {}
        for stop in stops:
            start, end = span_of(stop, now)
            if start < min(end, 0):
                self._stops.setdefault(stop.machine_id, []).append((start, min(end, 0)))

        weekly = defaultdict(set)
        for row in records(shifts):
            end = row.end_time + (DAY if row.end_time <= row.start_time else 0)
            weekly[row.machine_id].add((int(row.weekday), int(row.start_time), int(end)))
        self._patterns: dict[str, Pattern] = {machine: tuple(sorted(own)) for machine, own in weekly.items()}

        self._downtime = downtime_by_machine(downtimes)
        self._coming: dict[str, list[tuple[int, int, str]]] = {}
        for row in records(downtimes[downtimes["ends_at"] > 0]):
            self._coming.setdefault(row.machine_id, []).append((*_window(row), row.reason))

    def downtime(self, machine: str) -> list[Window]:
        """Return the machine's own and the plant's downtime windows, one for each row, unmerged."""
        return downtime_of(self._downtime, machine)

    def coming_downtime(self, machine: str) -> list[tuple[int, int, str]]:
        """The start, end and reason of the machine's downtime that is not over, in order."""
        return sorted([*self._coming.get(ANY, ()), *self._coming.get(machine, ())])

    def overtime(self, machine: str) -> list[Window]:
        """Return the machine's own and the plant's overtime windows, one for each row, unmerged."""
        return downtime_of(self._overtime, machine)

    def pattern(self, machine: str) -> Pattern:
        """Return the machine's own weekly shifts, or else the plant's. With none it always works."""
        return self._patterns.get(machine) or self._patterns.get(ANY, ())

    def down(self, machine: str, since: int, until: int) -> tuple[Window, ...]:
        """The merged down windows from `since` on: downtime, stops, and time off shift up to `until`."""
        dated = [*self.downtime(machine), *self._stops.get(machine, ())]
        downtime = [(max(start, since), end) for start, end in dated if end > since]
        return Calendar(downtime + self.off_shift(machine, since, until)).windows

    def off_shift(self, machine: str, since: int, until: int) -> list[Window]:
        """The windows from `since` to `until` in which the machine has neither a shift nor overtime."""
        off: list[Window] = []
        if pattern := self.pattern(machine):
            if (pattern, since, until) not in self._off_shift:
                self._off_shift[pattern, since, until] = self._unroll(pattern, since, until)
            off = self._off_shift[pattern, since, until]
        overtime = downtime_of(self._overtime, machine)
        return _without(off, overtime) if off and overtime else off

    def after(self, machine: str, start: int, work: int) -> int:
        """Return when `work` seconds of work end on the machine, if begun at `start`.

        A result above `FAR` is not exact: it means that the work does not end within the planning limit.
        """
        since, until = min(0, start // WEEK * WEEK), WEEK
        while True:
            end = Calendar(self.down(machine, since, until)).after(start, work)
            if end <= until or end > FAR:
                return end
            until = further(end)

    def _unroll(self, pattern: Pattern, since: int, until: int) -> list[Window]:
        """Return the off-shift windows between `since` and `until`.

        Days before `since` are read too, since a night shift that began then may still be on.
        """
        first, last = (
            datetime.fromtimestamp(self._now + time, self._timezone).toordinal() for time in (since, until)
        )
        by_weekday = [[shift[1:] for shift in pattern if shift[0] % 7 == weekday] for weekday in range(7)]
        gaps, covered = [], since
        for day in range(first - 2, last + 2):
            for on_the_clock in by_weekday[day % 7]:  # day 1 of the calendar was a Monday
                start, end = (wall_moment(self._timezone, day, time) - self._now for time in on_the_clock)
                if covered < min(start, until):
                    gaps.append((covered, min(start, until)))
                covered = max(covered, end)
        return [*gaps, (covered, until)] if covered < until else gaps


def _without(windows: Sequence[Window], taken: Sequence[Window]) -> list[Window]:
    """Return what `taken` leaves of the `windows`, which are in order and apart."""
    first, last = windows[0][0], windows[-1][1]
    between = [(end, start) for (_, end), (start, _) in pairwise(windows) if end < start]
    within = [(max(start, first), min(end, last)) for start, end in taken if start < last and end > first]
    edges = [first, *(edge for window in Calendar(between + within).windows for edge in window), last]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def span_of(stop: Stop, now: datetime) -> Window:
    """The stop's start and end in seconds from now. One that goes on ends at 0."""
    start, end = (round(at.timestamp() - now.timestamp()) for at in (stop.starts_at, stop.ends_at or now))
    return start, end


def downtime_by_machine(downtimes: pd.DataFrame) -> dict[str, list[Window]]:
    """Group the checked downtime or overtime rows into windows by machine id. The plant's are under `ANY`."""
    windows: dict[str, list[Window]] = {}
    for row in records(downtimes):
        windows.setdefault(row.machine_id, []).append(_window(row))
    return windows


def _window(downtime: Any) -> Window:
    return math.floor(min(downtime.starts_at, FAR)), math.ceil(min(downtime.ends_at, FAR))


def downtime_of(by_machine: Mapping[str, list[Window]], machine: str) -> list[Window]:
    return [*by_machine.get(ANY, ()), *by_machine.get(machine, ())]


def further(time: int) -> int:
    """Return a time well past `time`, up to which to unroll shifts.

    It is a power of two weeks, at most `FAR`, so that machines with the same shifts share one cached result.
    """
    return min(FAR, WEEK << (time // WEEK).bit_length() + 1)


@lru_cache(maxsize=2**14)
def wall_moment(timezone: ZoneInfo, day: int, seconds: int) -> int:
    """The Unix time at which the plant's clocks first show this time of this day, or jump past it."""
    wall = (datetime.fromordinal(day) + timedelta(seconds=seconds)).replace(tzinfo=timezone)
    by_old_offset, by_new_offset = int(wall.timestamp()), int(wall.replace(fold=1).timestamp())
    if by_old_offset <= by_new_offset:
        return by_old_offset
    around_jump = range(by_new_offset, by_old_offset + 1)
    return around_jump[
        bisect_left(around_jump, wall, key=lambda time: datetime.fromtimestamp(time, timezone))
    ]
