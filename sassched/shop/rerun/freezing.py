"""Preparing a rerun: the old plan's next jobs are frozen, and its other batches are the search's start."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain, groupby
from operator import attrgetter

import pandas as pd

from sassched.problem import Calendar, Lot, Machine, Problem
from sassched.problem.capacity import jobs_within
from sassched.problem.firm import unkept_starts
from sassched.problem.model import calendar_of, job_time
from sassched.problem.schedule import Order, Sequences, order_by_start
from sassched.problem.splitting import conforming, is_limited, smallest_batch
from sassched.problem.timing import run_time, unbroken_run
from sassched.shop.build.calendars import downtime_by_machine, downtime_of
from sassched.shop.build.fixed import PlacedBatch
from sassched.shop.build.resources import with_resources_taken
from sassched.shop.build.setups_under_way import with_lots_set_up
from sassched.shop.build.started import with_started
from sassched.shop.build.week import Week
from sassched.shop.inputs import checks
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.making import placed
from sassched.shop.plan.model import Assignment
from sassched.shop.rerun.progress import OldBatch, batches_left
from sassched.shop.rerun.resources import freezable, giving_way, setups_in_order
from sassched.shop.rerun.under_way import with_lots_under_way


@dataclass(frozen=True, eq=False)
class OldPlan:
    """All that a rerun takes from the plan before it: its batches, and the downtime table it was built on.

    `planned_early` gives the due dates of its lots that were due after the horizon.
    """

    assignments: tuple[Assignment, ...]
    downtime: pd.DataFrame
    planned_early: Mapping[str, datetime] = field(default_factory=dict)


def continued(week: Week, snapshot: Snapshot, old: OldPlan, freeze_minutes: float) -> Week:
    """Return the week as a rerun of the `old` plan.

    Jobs that the old plan starts within `freeze_minutes` move from `problem` to `fixed`. Its other batches
    that may still run where they were become `carried`, from which the search starts. Nothing is
    frozen at the cost of a firm start, and a firm lot needs no freezing.
    """
    week = with_lots_under_way(week, snapshot, old.assignments)
    problem, window = week.problem, math.ceil(60 * freeze_minutes)
    lots = {lot.id: lot for lot in problem.lots}
    left = batches_left(week, old.assignments)
    kept = {
        m.id: [b for b in left.get(m.id, ()) if b.lot in lots and job_time(problem, m, lots[b.lot])]
        for m in problem.machines
    }
    kept = _within_limits(kept, lots)
    firsts = {name: own[0].lot for name, own in kept.items() if own}
    if not unkept_starts(served := with_lots_set_up(problem, week.setups_under_way, firsts)):
        problem = served
    week = replace(week, problem=problem)
    then = replace(snapshot, now=week.now, downtime=old.downtime)
    known = downtime_by_machine(checks.downtimes(then, kept, []))
    retimed: dict[str, list[PlacedBatch]] = {name: [] for name in kept}
    order, in_window = _order(kept), freezable(week, kept, window)
    for batch in placed(week, in_window, order):
        retimed[batch.machine].append(batch)
    busy = {job.machine for job in week.fixed} | week.setups_under_way.keys()

    def frozen_jobs(machine: Machine) -> Iterator[int]:
        """Yield the number of frozen jobs in each of the machine's first batches."""
        if machine.ready and machine.id not in busy:  # it is down
            return
        setup, ahead = week.setups_under_way.get(machine.id), kept[machine.id]
        if setup and ahead and lots[ahead[0].lot].product != setup.product:  # freezing would undo the setup
            return
        calendar, foreseen = calendar_of(machine), set(downtime_of(known, machine.id))
        stops = [stop for stop in week.calendars.downtime(machine.id) if stop[1] > 0]
        for planned, batch in zip(kept[machine.id], retimed[machine.id], strict=False):
            if max(batch.setup_start, lots[batch.lot].release) >= window:
                return
            # No job is held across or behind downtime that the old plan did not have it wait for.
            unforeseen = (stop[0] for stop in stops if stop not in foreseen or stop[0] >= planned.end)
            lot, start = lots[batch.lot], calendar.clock(batch.start)
            each, until = job_time(problem, machine, lot) or 1, calendar.clock(min([week.reach, *unforeseen]))
            fitting = jobs_within(calendar, start, until, each, unbroken=lot.unbroken)
            reached = _started_before(calendar, start, calendar.clock(window), each, lot)
            if (jobs := _cut(lot, batch.quantity, reached, fitting)) > 0:
                yield jobs
            if jobs < batch.quantity:
                return

    wanted = {
        m.id: [(batch.lot, jobs) for batch, jobs in zip(kept[m.id], frozen_jobs(m), strict=False)]
        for m in problem.machines
    }
    problem, fixed = _frozen(week, setups_in_order(week, kept, wanted), order)
    for name, own in groupby(fixed, attrgetter("machine")):
        for planned, batch in zip(kept[name], own, strict=False):
            planned.left -= batch.quantity
    return replace(
        week,
        problem=problem,
        fixed=(*week.fixed, *fixed),
        carried={name: [(b.lot, b.left) for b in own if b.left] for name, own in kept.items()},
        carried_order=_order(kept),
    )


def _order(batches: Mapping[str, Sequence[OldBatch]]) -> Order:
    return order_by_start((b.machine, b.lot, b.setup_start) for b in chain(*batches.values()) if b.left)


def _frozen(week: Week, wanted: Sequences, order: Order) -> tuple[Problem, list[PlacedBatch]]:
    """The problem that is left after freezing the `wanted` batches, and those batches.

    Those that would cost a firm start are not frozen.
    """
    while fixed := placed(week, wanted, order):
        setups = [
            (b.setup_start, week.calendars.after(b.machine, b.setup_start, b.setup_seconds))
            for b in fixed
            if week.shared.setup_crew and b.setup_seconds
        ]
        rest = _after(week.problem, fixed)
        rest = with_resources_taken(rest, week.shared, week.setups_under_way, [*week.fixed, *fixed], setups)
        if not (unkept := unkept_starts(rest)):
            return rest, fixed
        wanted = giving_way(week, fixed, unkept[0])
    return week.problem, []


def _within_limits(kept: Mapping[str, list[OldBatch]], lots: Mapping[str, Lot]) -> dict[str, list[OldBatch]]:
    """Resize the batches, in place, where progress or a new rule has left them past a limit on splitting."""
    limited: dict[str, list[OldBatch]] = {}
    for batch in chain(*kept.values()):
        if is_limited(lots[batch.lot]):
            limited.setdefault(batch.lot, []).append(batch)
    for name, own in limited.items():
        for batch, jobs in zip(own, conforming(lots[name], [(b.machine, b.left) for b in own]), strict=True):
            batch.left = jobs
    return {machine: [batch for batch in own if batch.left] for machine, own in kept.items()}


def _started_before(calendar: Calendar, start: int, end: int, each: float, lot: Lot) -> int:
    """How many jobs of a batch start between these readings of the clock, and at least one."""
    ended = jobs_within(calendar, start, end - 1, each, unbroken=lot.unbroken)
    if lot.unbroken and unbroken_run(calendar, start, each, ended + 1)[1] - run_time(each, 1) >= end:
        return max(1, ended)
    return ended + 1


def _cut(lot: Lot, size: int, wanted: int, most: int) -> int:
    """How many of a batch's `size` jobs to freeze, so that both they and the rest are of a valid size.

    That is the fewest from `wanted` on or, if those are more than `most`, as many as may be.
    """
    step, smallest = lot.batch_multiple, smallest_batch(lot)
    cuts = range(-(-smallest // step) * step, size - smallest + 1, step)
    above, within = bisect_left(cuts, wanted), bisect_right(cuts, most)
    if (jobs := cuts[above] if above < len(cuts) else size) <= most:
        return jobs
    return cuts[within - 1] if within else 0


def _after(problem: Problem, frozen: Sequence[PlacedBatch]) -> Problem:
    """Return the problem without the frozen jobs, with each machine ready when its last one ends.

    Due dates move as in `fixed.lots_after`, so no lateness is counted twice.
    """
    lasts = {batch.machine: batch for batch in frozen}
    jobs: Counter[str] = Counter()
    ends: dict[str, int] = {}
    for batch in frozen:
        jobs[batch.lot] += batch.quantity
        ends[batch.lot] = max(batch.end, ends.get(batch.lot, 0))
    machines = [
        replace(m, ready=lasts[m.id].end, product=lasts[m.id].product) if m.id in lasts else m
        for m in problem.machines
    ]
    lots = [
        replace(lot, quantity=lot.quantity - jobs[lot.id], due=max(lot.due, ends[lot.id]))
        if lot.id in ends
        else lot
        for lot in problem.lots
        if lot.quantity > jobs[lot.id]
    ]
    return with_started(
        replace(problem, machines=machines, lots=lots),
        [(batch.lot, batch.machine) for batch in frozen],
        {name: batch.lot for name, batch in lasts.items()},
    )
