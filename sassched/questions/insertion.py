"""The earliest that one lot can finish if the others keep their machines and their order."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, Schedule, limits, timed
from sassched.problem.capacity import jobs_within, shared_out
from sassched.problem.model import calendar_of, job_time
from sassched.problem.schedule import finishes, order_by_start, sequences_of
from sassched.problem.timing import Front, first_front, front_after, next_batch


class _Slot(NamedTuple):
    """Before the batch at `position`, the lot's jobs may run from `start` to `latest`."""

    position: int
    start: int
    latest: int


def inserted(problem: Problem, schedule: Schedule, lot: Lot, latest: Mapping[str, int]) -> Schedule | None:
    """The lot taken out and put back, in at most one batch a machine, so that it ends earliest.

    It keeps its limits on splitting. It goes ahead of a batch only if that and all later ones then end
    by their lot's time in `latest`, and keep their firm starts.

    Its places are chosen as if tools and setters were always free, on no more machines than it has tools. So
    the caller must check the ends. Returns None if a wait for those costs a firm start.
    """
    lots, sequences = {each.id: each for each in problem.lots}, sequences_of(schedule)
    ends = finishes(schedule.batches)
    latest = {**latest, **{name: ends[name] for name, each in lots.items() if each.start is not None}}
    if lot.tool:
        lot = replace(lot, max_machines=min(problem.tools[lot.tool], lot.max_machines or limits.MACHINES))
    others = {m.id: [b for b in sequences.get(m.id, ()) if b[0] != lot.id] for m in problem.machines}
    able = [
        (m, each, list(_slots(problem, m, [(lots[name], jobs) for name, jobs in others[m.id]], lot, latest)))
        for m in problem.machines
        if (each := job_time(problem, m, lot))
    ]

    def room(by: int) -> Iterator[tuple[int, int, str]]:
        """The most jobs that each machine can finish by then, with the last position that allows it."""
        for machine, each, slots in able:
            own = calendar_of(machine)
            spans = ((own.clock(s.start), own.clock(min(by, s.latest)), s.position) for s in slots)
            jobs = ((jobs_within(own, a, b, each, unbroken=lot.unbroken), place) for a, b, place in spans)
            yield *max(jobs), machine.id

    def sizes(by: int) -> dict[str, int]:
        return shared_out(lot, {name: jobs for jobs, _, name in sorted(room(by), reverse=True)}) or {}

    finish = bisect_left(range(limits.INSTANT), True, key=lambda by: bool(sizes(by)))
    positions = {name: position for _, position, name in room(finish)}
    batches = [batch for batch in schedule.batches if batch.lot != lot.id]
    turns = [(b.machine, b.lot, b.start if b.setup_start is None else b.setup_start) for b in batches]
    for name, jobs in sizes(finish).items():
        others[name].insert(positions[name], (lot.id, jobs))
        free = [0, *(batch.end for batch in batches if batch.machine == name)][positions[name]]
        turns.insert(0, (name, lot.id, free))
    try:
        return timed(problem, others, order_by_start(turns))
    except InvalidScheduleError:
        if not any(each.start is not None for each in problem.lots):
            raise
        return None


def _slots(
    problem: Problem,
    machine: Machine,
    batches: Sequence[tuple[Lot, int]],
    new: Lot,
    latest: Mapping[str, int],
) -> Iterator[_Slot]:
    """Each place in the machine's batches where the new lot could go, from the last to the first."""

    def start(front: Front) -> int:
        return next_batch(problem, machine, front, new, 1)[1].start

    def after(front: Front, lot: Lot, jobs: int) -> Front:
        return front_after(lot, next_batch(problem, machine, front, lot, jobs)[1])

    def latest_free(front: Front, lot: Lot, jobs: int, deadline: int) -> int:
        """The last moment from which a machine that holds what `front` does ends the batch in time, or -1."""

        def too_late(free: int) -> bool:
            return after(front._replace(free=free), lot, jobs).free > deadline

        return bisect_left(range(deadline), True, key=too_late) - 1

    fronts = [first_front(machine)]
    for lot, jobs in batches:
        fronts.append(after(fronts[-1], lot, jobs))
    yield _Slot(len(batches), start(fronts[-1]), limits.INSTANT)
    deadline = limits.INSTANT
    for position, (lot, jobs) in reversed(list(enumerate(batches))):
        deadline = min(deadline, latest.get(lot.id, deadline))
        front = fronts[position]
        yield _Slot(position, start(front), latest_free(after(front, new, 1), lot, jobs, deadline))
        deadline = latest_free(front, lot, jobs, deadline)
