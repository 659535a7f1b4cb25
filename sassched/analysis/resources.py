"""When a plan's batches hold a tool or a setter, and when there is none left for another machine."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from sassched.problem import Calendar
from sassched.shop.build.calendars import further
from sassched.shop.build.week import Week
from sassched.shop.plan.model import Assignment

CREW = None  # in place of a tool's id
Place = tuple[str, int]  # a batch's machine and position


class Use(NamedTuple):
    """One copy of a tool, or one setter, from the batch `first` to `last`. Times are seconds from now.

    A setup under way that the plan does not show has the position 0.
    """

    start: int
    end: int
    first: Place
    last: Place


class Resources:
    """The uses of each tool, and of the crew, in a plan's batches. Those are in the plan's order."""

    def __init__(self, week: Week, batches: Sequence[Assignment]) -> None:
        self.counts: dict[str | None, int] = dict(week.shared.tools.items())
        if week.shared.setup_crew:
            self.counts[CREW] = week.shared.setup_crew
        self.uses: dict[str | None, list[Use]] = defaultdict(list)
        for resource, use in _uses(week, batches) if self.counts else ():
            if resource in self.counts and use.start < use.end:
                self.uses[resource].append(use)
        for uses in self.uses.values():
            uses.sort()
        self._freed = {name: _freed(uses, self.counts[name]) for name, uses in self.uses.items()}
        self._taken = {(name, use.first) for name, uses in self.uses.items() for use in uses}

    def waited_until(self, resource: str | None, batch: Assignment, begins: int) -> int:
        """The last time up to `begins` at which the resource came free for the batch after none was left.

        It is 0 if there is no such time, or the batch does not have to take the resource.
        """
        if (resource, (batch.machine_id, batch.position)) not in self._taken:
            return 0
        freed = self._freed[resource]
        return freed[before - 1] if (before := bisect_right(freed, begins)) else 0

    def copies(self, resource: str | None) -> list[list[Use]]:
        """The uses of each copy or setter in order of time. Each takes the one that has been free longest."""
        copies: list[list[Use]] = []
        for use in self.uses[resource]:
            if len(copies) < self.counts[resource]:
                copies.append([use])
            else:
                min(copies, key=lambda uses: uses[-1].end).append(use)
        return copies


def _uses(week: Week, batches: Sequence[Assignment]) -> Iterator[tuple[str | None, Use]]:
    def time(instant: datetime) -> int:
        return max(0, (instant - week.now) // timedelta(seconds=1))

    until = further(max((time(batch.ends_at) for batch in batches), default=0))
    calendar = cache(lambda machine: Calendar(week.calendars.down(machine, 0, until)))
    hidden = dict(week.setups_under_way)
    for (machine, tool), group in groupby(batches, attrgetter("machine_id", "tool_id")):
        run = list(group)
        if machine in hidden and hidden[machine].is_shown_by(run[0].product, time(run[0].setup_starts_at)):
            del hidden[machine]
        if tool:
            places = (machine, run[0].position), (machine, run[-1].position)
            yield tool, Use(time(run[0].setup_starts_at), time(run[-1].ends_at), *places)
        for batch in run if week.shared.setup_crew else ():
            start, place = time(batch.setup_starts_at), (machine, batch.position)
            yield CREW, Use(start, calendar(machine).after(start, batch.setup_seconds), place, place)
    for machine, setup in hidden.items():
        yield CREW, Use(setup.resumes, setup.end, (machine, 0), (machine, 0))
        if tool := week.shared.tool_of.get(setup.product):
            yield tool, Use(0, setup.end, (machine, 0), (machine, 0))


def _freed(uses: Sequence[Use], count: int) -> list[int]:
    """The times at which a use ends while there are `count` or more."""
    times, in_use = [], 0
    for time, step in sorted([*((use.start, 1) for use in uses), *((use.end, -1) for use in uses)]):
        if step < 0 and in_use >= count:
            times.append(time)
        in_use += step
    return times
