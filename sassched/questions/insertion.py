"""The earliest that one lot can finish if the others keep their machines and their order."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sassched.problem import Lot, Machine, Problem, Schedule, Sequences, limits, timed
from sassched.problem.model import calendar_of, job_time, setup_time


class _Slot(NamedTuple):
    """Before the batch at `position`, the lot's jobs may run from `start` to `latest`."""

    position: int
    start: int
    latest: int


def inserted(problem: Problem, sequences: Sequences, lot: Lot, latest: Mapping[str, int]) -> Schedule:
    """The lot taken out and put back, in at most one batch a machine, so that it ends earliest.

    It goes ahead of a batch only if that and all later ones then end by their lot's time in `latest`.
    """
    lots = {each.id: each for each in problem.lots}
    others = {m.id: [b for b in sequences.get(m.id, ()) if b[0] != lot.id] for m in problem.machines}
    able = [
        (m, each, list(_slots(problem, m, [(lots[name], jobs) for name, jobs in others[m.id]], lot, latest)))
        for m in problem.machines
        if (each := job_time(problem, m, lot))
    ]

    def room(by: int) -> Iterator[tuple[int, int, str]]:
        """The most jobs that each machine can finish by then, with the last position that allows it."""
        for machine, each, slots in able:
            between = calendar_of(machine).working_between
            jobs = ((between(s.start, max(s.start, min(by, s.latest))) // each, s.position) for s in slots)
            yield *max(jobs), machine.id

    finish = bisect_left(range(limits.INSTANT), lot.quantity, key=lambda by: sum(r[0] for r in room(by)))
    left = lot.quantity
    for jobs, position, name in sorted(room(finish), reverse=True):
        if jobs := min(jobs, left):
            others[name].insert(position, (lot.id, jobs))
            left -= jobs
    return timed(problem, others)


def _slots(
    problem: Problem,
    machine: Machine,
    batches: Sequence[tuple[Lot, int]],
    new: Lot,
    latest: Mapping[str, int],
) -> Iterator[_Slot]:
    calendar = calendar_of(machine)

    def start(free: int, held: str | None, lot: Lot) -> int:
        set_up = calendar.after(free, setup_time(problem, machine, held, lot.product))
        return calendar.next_working(max(set_up, lot.release))

    def end(free: int, held: str | None, lot: Lot, jobs: int) -> int:
        return calendar.after(start(free, held, lot), jobs * (job_time(problem, machine, lot) or 0))

    def latest_free(held: str | None, lot: Lot, jobs: int, deadline: int) -> int:
        """The last moment from which the batch still ends by the deadline, or -1."""
        return bisect_left(range(deadline), True, key=lambda free: end(free, held, lot, jobs) > deadline) - 1

    frees, helds = [machine.ready], [machine.product]
    for lot, jobs in batches:
        frees.append(end(frees[-1], helds[-1], lot, jobs))
        helds.append(lot.product)
    yield _Slot(len(batches), start(frees[-1], helds[-1], new), limits.INSTANT)
    deadline = limits.INSTANT
    for position, (lot, jobs) in reversed(list(enumerate(batches))):
        deadline = min(deadline, latest.get(lot.id, deadline))
        begins = start(frees[position], helds[position], new)
        yield _Slot(position, begins, latest_free(new.product, lot, jobs, deadline))
        deadline = latest_free(helds[position], lot, jobs, deadline)
