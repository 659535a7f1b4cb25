"""From a schedule of the week's Problem to the Plan."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from operator import attrgetter

from sassched.problem import Batch, Calendar, Schedule, Sequences, verify
from sassched.problem.claims import as_scheduled
from sassched.problem.model import calendar_of, job_time
from sassched.problem.objective import rank_outcome, setup_cost, tardiness
from sassched.problem.resources import is_coupled
from sassched.problem.schedule import Order, order_of, sequences_of
from sassched.problem.timing import FITS, run_time, timeline
from sassched.shop.build.calendars import Window, further
from sassched.shop.build.fixed import PlacedBatch
from sassched.shop.build.obstacles import FIRM_START_LOST, NO_STRETCH_LEFT, TOO_LONG
from sassched.shop.build.week import Week
from sassched.shop.inputs.cells import FAR
from sassched.shop.plan.load import pauses_and_load
from sassched.shop.plan.model import Assignment, Forecast, Plan


def make_plan(week: Week, schedule: Schedule) -> Plan:
    """The fixed batches and the schedule's batches, and a forecast for every lot of the week.

    Raises InvalidScheduleError if the schedule breaks a timing rule.
    """
    verify(week.problem, schedule)
    sequences, order = sequences_of(schedule), order_of(schedule)
    unplanned = dict(week.unplanned)
    batches = placed(week, sequences, order, schedule)
    while lost := _lost(week, batches):
        unplanned |= lost
        sequences = {
            machine: [(lot, quantity) for lot, quantity in sequence if lot not in lost]
            for machine, sequence in sequences.items()
        }
        batches = placed(week, sequences, order)
    batches = _joined(sorted([*week.fixed, *batches], key=attrgetter("machine")))
    batches = list(_with_setups_under_way(week, batches))
    pauses, load = pauses_and_load(week, batches)
    return Plan(
        planned_from=week.now,
        assignments=tuple(_assignments(week, batches)),
        forecasts=tuple(_forecasts(week, batches, unplanned)),
        findings=week.findings,
        lots_later=week.lots_later,
        lots_on_hold=week.lots_on_hold,
        pauses=pauses,
        load=load,
    )


def rank_plan(week: Week, plan: Plan) -> tuple[int, float]:
    """A sort key for plans of the week, the best first."""
    second = timedelta(seconds=1)
    ends = {lot.lot_id: (lot.finishes_at - week.now) // second for lot in plan.forecasts if lot.finishes_at}
    # A setup under way is done in every plan, though only some show it.
    begun = sum(
        setup.seconds
        for batch in plan.assignments
        if batch.position == 1
        and (setup := week.setups_under_way.get(batch.machine_id))
        and setup.is_shown_by(batch.product, (batch.setup_starts_at - week.now) // second)
    )
    setups = setup_cost(week.problem, plan.setup_seconds - begun, len(plan.assignments))
    return rank_outcome(map(week.target, week.lots), ends, setups)


def placed(
    week: Week, sequences: Sequences, order: Order = (), schedule: Schedule | None = None
) -> list[PlacedBatch]:
    """The sequences, timed. A machine that works past its unrolled shifts gets more, and is timed again.

    Batches get tools and setters in the `order`. If the sequences are those of a verified `schedule`, they
    keep its times as long as no more shifts are needed.
    """
    problem = week.problem
    lots = {lot.id: lot for lot in problem.lots}
    reach = {machine.id: week.reach for machine in problem.machines}
    while True:
        if schedule and problem is week.problem and is_coupled(problem):
            timed = list(as_scheduled(problem, schedule))
        else:
            timed = list(timeline(problem, sequences, order))
        ends = {batch.machine: batch.end for _, batch in timed}
        if not (short := {name for name, end in ends.items() if reach[name] < min(end, FAR)}):
            break
        reach |= {name: further(ends[name]) for name in short}
        machines = [
            replace(m, down=week.calendars.down(m.id, 0, reach[m.id])) if m.id in short else m
            for m in problem.machines
        ]
        problem = replace(problem, machines=machines)
    by_id, batches = {machine.id: machine for machine in problem.machines}, []
    for setup, batch in timed:
        lot, calendar = lots[batch.lot], calendar_of(by_id[batch.machine])
        each = job_time(problem, by_id[batch.machine], lot)
        idle = tuple(_idle(calendar, batch, each)) if lot.unbroken and each else ()
        batches.append(
            PlacedBatch(
                machine=batch.machine,
                lot=batch.lot,
                product=lot.product,
                quantity=batch.quantity,
                setup_start=setup.start,
                start=batch.start,
                end=batch.end,
                setup_seconds=setup.length,
                run_seconds=calendar.working_between(batch.start, batch.end)
                - sum(calendar.working_between(*window) for window in idle),
                idle=idle,
            )
        )
    return batches


def _idle(calendar: Calendar, batch: Batch, each: float) -> Iterator[Window]:
    """The times before pauses that are too short for the next of the batch's unbroken jobs."""
    start, end = calendar.clock(batch.start), calendar.clock(batch.end)
    while (pause := calendar.next_pause(start)) is not None and pause < end:
        jobs = int((pause - start) / each + FITS)
        if (free := start + (jobs and run_time(each, jobs))) < pause:
            yield calendar.leaving(free), calendar.reaching(pause)
        start = pause


def _joined(batches: Sequence[PlacedBatch]) -> list[PlacedBatch]:
    """Neighbours of one lot, such as frozen jobs and the next ones, as one. A running job stays apart."""
    joined: list[PlacedBatch] = []
    for batch in batches:
        last = joined[-1] if joined else None
        if last and not last.running and (last.machine, last.lot) == (batch.machine, batch.lot):
            quantity, seconds = last.quantity + batch.quantity, last.run_seconds + batch.run_seconds
            idle = (*last.idle, (last.end, batch.start), *batch.idle)
            joined[-1] = replace(last, quantity=quantity, end=batch.end, run_seconds=seconds, idle=idle)
        else:
            joined.append(batch)
    return joined


def _with_setups_under_way(week: Week, batches: Sequence[PlacedBatch]) -> Iterator[PlacedBatch]:
    """The batches, with the rest of each setup under way added to the first batch, if it is for that.

    That batch may need a further setup. If it has to wait for a setter in between, the two stay apart.
    """
    for machine, (first, *others) in groupby(batches, attrgetter("machine")):
        setup = week.setups_under_way.get(machine)
        if (
            setup
            and setup.is_shown_by(first.product, setup.resumes)
            and not (first.setup_seconds and first.setup_start >= week.calendars.after(machine, setup.end, 1))
        ):
            first = replace(
                first, setup_start=setup.resumes, setup_seconds=setup.seconds + first.setup_seconds
            )
        yield first
        yield from others


def _lost(week: Week, batches: Sequence[PlacedBatch]) -> dict[str, str]:
    """The reasons for the lots that never end or, with more shifts unrolled, miss their firm start."""
    if endless := _first_past_far(batches, coupled=is_coupled(week.problem)):
        return {name: NO_STRETCH_LEFT if name in week.unbroken else TOO_LONG for name in endless}
    return {it.lot: FIRM_START_LOST for it in batches if week.firm.get(it.lot, it.start) != it.start}


def _first_past_far(batches: Sequence[PlacedBatch], *, coupled: bool) -> set[str]:
    """On each machine, or on all `coupled` ones, the first lot that ends too late to plan for."""
    firsts = {batch.machine: batch for batch in reversed(batches) if batch.end > FAR}.values()
    if firsts and coupled:  # the others may only be waiting for its tool
        return {min(firsts, key=attrgetter("setup_start")).lot}
    return {batch.lot for batch in firsts}


def _assignments(week: Week, batches: Sequence[PlacedBatch]) -> Iterator[Assignment]:
    for machine, own in groupby(batches, attrgetter("machine")):
        for position, batch in enumerate(own, start=1):
            yield Assignment(
                machine_id=machine,
                position=position,
                lot_id=batch.lot,
                product=batch.product,
                quantity=batch.quantity,
                setup_starts_at=week.at(batch.setup_start),
                starts_at=week.at(batch.start),
                ends_at=week.at(batch.end),
                setup_seconds=batch.setup_seconds,
                run_seconds=batch.run_seconds,
                running=batch.running,
                tool_id=week.shared.tool_of.get(batch.product),
            )


def _forecasts(
    week: Week, batches: Sequence[PlacedBatch], unplanned: Mapping[str, str]
) -> Iterator[Forecast]:
    finishes = {batch.lot: batch.end for batch in sorted(batches, key=attrgetter("end"))}
    for lot in week.lots:
        about = lot.id, lot.product, lot.jobs_left, lot.weight, lot.due_at
        if lot.id in unplanned:
            yield Forecast(*about, "unplanned", reason=unplanned[lot.id])
        else:
            late_by = tardiness(lot, finishes[lot.id])
            yield Forecast(*about, "late" if late_by else "on_time", week.at(finishes[lot.id]), late_by)
