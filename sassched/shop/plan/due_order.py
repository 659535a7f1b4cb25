"""Putting batches into the order of their due dates wherever that costs nothing that matters.

Where lots have much slack the objective hardly tells one order from another, and people expect this one.
"""

from collections.abc import Callable, Sequence
from itertools import chain, groupby
from typing import NamedTuple

from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, Schedule, timed
from sassched.problem.objective import lot_cost
from sassched.problem.resources import is_coupled
from sassched.problem.schedule import Sequences, finishes, order_of, sequences_of
from sassched.problem.timing import Front, first_front, front_after, next_batch

SAFE = 3  # uncertainties of slack, with which a lot may be made to wait
_MOST_RETIMED = 10_000  # batches over all trials, where each trial times the whole schedule

Batches = list[tuple[Lot, int]]  # lots and their jobs, in running order


class _Timed(NamedTuple):
    ends: dict[str, int]  # by lot
    setup_time: int
    front: Front


def in_due_order(problem: Problem, schedule: Schedule, due: Callable[[Lot], int]) -> Schedule:
    """The schedule with each machine's batches nearer to the order of `due`, and with no more setups."""
    lots, before = {lot.id: lot for lot in problem.lots}, sequences_of(schedule)
    after = {}
    for machine in problem.machines:
        if batches := [(lots[name], jobs) for name, jobs in before.get(machine.id, ())]:
            after[machine.id] = [(lot.id, jobs) for lot, jobs in _reordered(problem, machine, batches, due)]
    if after == before:
        return schedule
    return _where_harmless(problem, schedule, after) if is_coupled(problem) else timed(problem, after)


def _where_harmless(problem: Problem, schedule: Schedule, wanted: Sequences) -> Schedule:
    """The schedule with the `wanted` sequence on each machine where that, retimed, harms no lot anywhere.

    Each machine keeps its turns at tools and setters.
    """
    was, before = finishes(schedule.batches), sequences_of(schedule)
    latest = {lot.id: max(was[lot.id], lot.due - SAFE * lot.uncertainty) for lot in problem.lots}
    changed = [name for name in wanted if wanted[name] != before[name]]
    for name in changed[: _MOST_RETIMED // len(schedule.batches)]:
        lots = iter(wanted[name])
        order = [(machine, next(lots)[0] if machine == name else lot) for machine, lot in order_of(schedule)]
        try:
            tried = timed(problem, {**sequences_of(schedule), name: wanted[name]}, order)
        except InvalidScheduleError:  # it misses a firm start
            continue
        if all(batch.end <= latest[batch.lot] for batch in tried.batches):
            schedule = tried
    return schedule


def _reordered(problem: Problem, machine: Machine, batches: Batches, due: Callable[[Lot], int]) -> Batches:
    """First the lots within each run of one product, then those runs, and then all batches."""

    def by_due(some: Batches) -> Batches:
        return sorted(some, key=lambda batch: due(batch[0]))

    def chosen(front: Front, old: Batches, new: Batches, *, last: bool) -> Batches:
        if new == old:
            return old
        was, now = (_timed(problem, machine, front, each) for each in (old, new))
        lots = {lot.id: lot for lot, _ in old}.values()
        safe = all(now.ends[it.id] <= max(was.ends[it.id], it.due - SAFE * it.uncertainty) for it in lots)
        rises = (
            (lot_cost(it, now.ends[it.id]) - lot_cost(it, was.ends[it.id]), it, jobs) for it, jobs in old
        )
        # A split lot may end on another machine, so it gains nothing for certain.
        cheaper = sum(rise if jobs == it.quantity else max(0, rise) for rise, it, jobs in rises) <= 0
        fits = now.setup_time <= was.setup_time and (last or now.front.free <= was.front.free)
        return new if fits and (safe or cheaper) else old

    front, runs = first_front(machine), []
    for _, group in groupby(batches, key=lambda batch: batch[0].product):
        run = list(group)
        runs.append(chosen(front, run, by_due(run), last=False))
        front = _timed(problem, machine, front, runs[-1]).front
    front, batches = first_front(machine), [*chain(*runs)]
    runs.sort(key=lambda run: min(due(lot) for lot, _ in run))
    batches = chosen(front, batches, [*chain(*runs)], last=True)
    return chosen(front, batches, by_due(batches), last=True)


def _timed(problem: Problem, machine: Machine, front: Front, batches: Sequence[tuple[Lot, int]]) -> _Timed:
    ends, setup_time = {}, 0
    for lot, jobs in batches:
        setup, batch = next_batch(problem, machine, front, lot, jobs)
        front, ends[lot.id], setup_time = front_after(lot, batch), batch.end, setup_time + setup.length
    return _Timed(ends, setup_time, front)
