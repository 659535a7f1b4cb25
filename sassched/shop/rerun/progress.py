"""What is left of a published plan, given the jobs that have been done or started since."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache

from sassched.problem import Calendar
from sassched.problem.capacity import jobs_within
from sassched.shop.build.week import Week
from sassched.shop.plan.model import Assignment

_SECOND = timedelta(seconds=1)


@dataclass
class OldBatch:
    """A batch with the times that it was planned for, in seconds from now. `left` jobs are still to start."""

    machine: str
    lot: str
    setup_start: int
    setup_seconds: int
    start: int
    end: int
    job_seconds: float
    unbroken: bool
    was_running: bool
    quantity: int
    left: int


def batches_left(week: Week, assignments: Iterable[Assignment]) -> dict[str, list[OldBatch]]:
    """Return what is still to start of the old plan's `assignments`, by machine and in running order."""
    by_machine: dict[str, list[OldBatch]] = {}
    for batch in old_batches(week, assignments):
        if batch.left:
            by_machine.setdefault(batch.machine, []).append(batch)
    return by_machine


def old_batches(week: Week, assignments: Iterable[Assignment]) -> list[OldBatch]:
    """Return the old plan's batches of the week's lots, with the jobs that are done or running taken off."""
    batches = [
        OldBatch(
            machine=batch.machine_id,
            lot=batch.lot_id,
            setup_start=(batch.setup_starts_at - week.now) // _SECOND,
            setup_seconds=batch.setup_seconds,
            start=(batch.starts_at - week.now) // _SECOND,
            end=(batch.ends_at - week.now) // _SECOND,
            job_seconds=max(1, batch.run_seconds) / batch.quantity,
            unbroken=batch.lot_id in week.unbroken,
            was_running=batch.running,
            quantity=batch.quantity,
            left=batch.quantity,
        )
        for batch in assignments
    ]
    by_lot: dict[str, list[OldBatch]] = defaultdict(list)
    for batch in batches:
        by_lot[batch.lot].append(batch)
    running: dict[str, dict[str, int]] = defaultdict(dict)
    for job in week.fixed:
        if job.running:
            running[job.lot][job.machine] = job.start
    since, until = min((b.start for b in batches), default=0), max((b.end for b in batches), default=0)

    @cache
    def calendar(machine: str) -> Calendar:
        return Calendar(week.calendars.down(machine, since, until))

    for lot in week.lots:
        _take_progress(by_lot[lot.id], lot.jobs_left, running[lot.id], calendar)
    of_week = {lot.id for lot in week.lots}
    return [batch for batch in batches if batch.lot in of_week]


def _take_progress(
    batches: Sequence[OldBatch],
    jobs_left: int,
    running: Mapping[str, int],
    calendar: Callable[[str], Calendar],
) -> None:
    """Lower `left` in one lot's batches by its done and running jobs, in place.

    `jobs_left` is the lot's unfinished jobs, running ones included. `running` gives the start of each running
    job by machine, and `calendar` returns a machine's calendar.
    """
    # A machine that runs the lot keeps one job back from those that count as done: that is the running one.
    lasts = {batch.machine: batch for batch in batches if batch.machine in running}
    for last in lasts.values():
        last.left -= 1
    # One that is still on the job it had in the old plan has finished nothing since.
    stalled = {b.machine for b in batches if b.was_running and running.get(b.machine) == b.start}
    for last_resort in (False, True):
        if (done := sum(batch.left for batch in batches) + len(running) - jobs_left) > 0:
            _take_earliest([b for b in batches if (b.machine in stalled) == last_resort], done, calendar)
    for machine, last in lasts.items():
        last.left += 1
        next(batch for batch in batches if batch.machine == machine and batch.left).left -= 1


def _take_earliest(batches: Sequence[OldBatch], jobs: int, calendar: Callable[[str], Calendar]) -> None:
    """Remove the `jobs` jobs that were planned to end first from the batches, in place; at most all."""

    def ended(batch: OldBatch, time: int) -> int:
        if time >= batch.end:
            return batch.left
        own = calendar(batch.machine)
        jobs = jobs_within(
            own, own.clock(batch.start), own.clock(time), batch.job_seconds, unbroken=batch.unbroken
        )
        return min(batch.left, jobs)

    if not batches:
        return
    times = range(min(batch.start for batch in batches), max(batch.end for batch in batches) + 1)
    enough = times.start + bisect_left(times, jobs, key=lambda time: sum(ended(b, time) for b in batches))
    before = [ended(batch, enough - 1) for batch in batches]
    ties = jobs - sum(before)
    for batch, surely in zip(batches, before, strict=True):
        more = min(ties, ended(batch, enough) - surely)
        batch.left -= surely + more
        ties -= more
