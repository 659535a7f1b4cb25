"""Working time on top of the weekly shifts. No input table can hold it, so it is added to a built week."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sassched.problem import Calendar
from sassched.shop.build.calendars import Window
from sassched.shop.build.week import Week


def with_overtime(week: Week, overtime: Mapping[str, Sequence[Window]]) -> Week:
    """Return the week with each machine also working in its `overtime` windows.

    Running jobs are timed again; the due dates that depend on them are left to the caller. Call it before any
    job is frozen.
    """
    if not overtime:
        return week
    calendars = week.calendars.with_overtime(overtime)
    running = [
        replace(job, end=max(0, calendars.after(job.machine, job.start, job.run_seconds)))
        for job in week.fixed
    ]
    ready = {job.machine: job.end for job in running}
    problem = replace(
        week.problem,
        machines=[
            replace(m, ready=ready.get(m.id, m.ready), down=calendars.down(m.id, 0, week.reach))
            for m in week.problem.machines
        ],
    )
    return replace(week, problem=problem, fixed=tuple(running), calendars=calendars)


def seconds_gained(week: Week, machine: str, window: Window) -> int:
    """The working time that this overtime adds to the machine's."""
    both = week.calendars, week.calendars.with_overtime({machine: [window]})
    before, after = (Calendar(each.down(machine, *window)).working_between(*window) for each in both)
    return after - before
