"""Preparing a rerun: the old plan's next jobs are frozen, and its other batches are the search's start."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import pandas as pd

from sassched.problem import Machine, Problem
from sassched.problem.model import calendar_of, job_time
from sassched.shop.build.calendars import downtime_by_machine, downtime_of
from sassched.shop.build.fixed import PlacedBatch
from sassched.shop.build.setups_under_way import with_lots_set_up
from sassched.shop.build.week import Week
from sassched.shop.inputs import checks
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.making import placed
from sassched.shop.plan.model import Assignment
from sassched.shop.rerun.progress import OldBatch, batches_left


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
    that may still run where they were become `carried`, from which the search starts.
    """
    problem, window = week.problem, math.ceil(60 * freeze_minutes)
    lots = {lot.id: lot for lot in problem.lots}
    left = batches_left(week, old.assignments)
    kept = {
        m.id: [b for b in left.get(m.id, ()) if b.lot in lots and job_time(problem, m, lots[b.lot])]
        for m in problem.machines
    }
    firsts = {name: own[0].lot for name, own in kept.items() if own}
    problem = with_lots_set_up(problem, week.setups_under_way, firsts)
    week = replace(week, problem=problem)
    then = replace(snapshot, now=week.now, downtime=old.downtime)
    known = downtime_by_machine(checks.downtimes(then, kept, []))
    retimed: dict[str, list[PlacedBatch]] = {name: [] for name in kept}
    in_window = {name: [(b.lot, b.left) for b in own if b.start < window] for name, own in kept.items()}
    for batch in placed(week, in_window):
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
            each = batch.run_seconds // batch.quantity
            fitting = calendar.working_between(batch.start, min([week.reach, *unforeseen])) // each
            reached = max(1, math.ceil(calendar.working_between(batch.start, window) / each))
            if (jobs := min(batch.quantity, fitting, reached)) > 0:
                yield jobs
            if jobs < batch.quantity:
                return

    frozen = {m.id: _take(kept[m.id], list(frozen_jobs(m))) for m in problem.machines}
    fixed = placed(week, frozen)
    return replace(
        week,
        problem=_after(problem, fixed) if fixed else problem,
        fixed=(*week.fixed, *fixed),
        carried={name: [(b.lot, b.left) for b in own if b.left] for name, own in kept.items()},
    )


def _take(batches: Sequence[OldBatch], counts: Sequence[int]) -> list[tuple[str, int]]:
    """Remove `counts` jobs from the first batches, in place. Returns the (lot, jobs) that were removed."""
    for batch, jobs in zip(batches, counts, strict=False):
        batch.left -= jobs
    return [(batch.lot, jobs) for batch, jobs in zip(batches, counts, strict=False)]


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
    return replace(problem, machines=machines, lots=lots)
