"""Where jobs that may not pause can run. A stretch is working time from one pause to the next."""

import math
from functools import lru_cache
from itertools import pairwise

from sassched.problem import Calendar
from sassched.problem.timing import FITS
from sassched.shop.build.calendars import WEEK, Calendars, Pattern, further
from sassched.shop.inputs.cells import DAY


@lru_cache(maxsize=2**10)
def weekly_stretches(pattern: Pattern) -> tuple[int, ...]:
    """The seconds of each stretch in a week of these shifts. Empty if the machine never pauses for them.

    Adjoining shifts are one stretch, also from Sunday to Monday. The hour of a clock change does not count.
    """
    shifts = [
        (week * WEEK + weekday * DAY + start, week * WEEK + weekday * DAY + end)
        for week in (-2, -1, 0, 1, 2)
        for weekday, start, end in pattern
    ]
    return tuple(end - start for start, end in Calendar(shifts).windows if 0 <= start < WEEK)


def jobs_a_week(pattern: Pattern, each: float) -> float:
    """How many unbroken jobs of `each` seconds fit into a week of the shifts. Infinite with no pause."""
    stretches = weekly_stretches(pattern)
    return sum(_fitting(stretch, each) for stretch in stretches) if stretches else math.inf


def jobs_that_fit(calendars: Calendars, machine: str, since: int, each: float) -> float:
    """How many unbroken jobs of `each` seconds the machine can ever run from the time `since` on.

    If one fits into its weekly shifts, there is no end to them. Otherwise only stretches with overtime count.
    """
    if jobs_a_week(calendars.pattern(machine), each):
        return math.inf
    overtime = Calendar(calendars.overtime(machine))
    if not overtime.windows:
        return 0
    down = Calendar([(-1, since), *calendars.down(machine, 0, further(overtime.windows[-1][1]))]).windows
    return sum(
        _fitting(end - start, each)
        for (_, start), (end, _) in pairwise(down)
        if overtime.working_between(start, end) < end - start  # its windows are the overtime
    )


def _fitting(stretch: int, each: float) -> int:
    return int(stretch / each + FITS)
