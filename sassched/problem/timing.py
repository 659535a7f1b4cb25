"""When a batch starts and ends: the rule in plain Python. `solver/core/timing.py` is its compiled form.

A machine does a batch's setup as soon as it is free. The jobs start once the setup is over and the lot is
released. Setups and jobs pause while the machine is down, so they are added up on its working clock
(`Calendar.clock`). Only an unbroken job does not pause: it waits for a stretch of work that it fits into.

Where machines share tools or setters, a setup also waits for those, and batches get them in a given order.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from sassched.problem.calendar import Calendar
from sassched.problem.model import Lot, Machine, Problem, calendar_of, job_time, setup_time
from sassched.problem.resources import Bookings, is_coupled
from sassched.problem.schedule import Batch, InvalidScheduleError, Order, Sequences, Setup

FITS = 1e-9  # of a job: what the division of a stretch by a job time may lose in binary

Queue = tuple[Machine, deque[tuple[Lot, int]]]  # a machine, and the lot and the jobs of each of its batches


class Front(NamedTuple):
    """A machine between two batches: when it is `free`, and the `product` and `lot` it last ran."""

    free: int
    product: str | None
    lot: str | None = None


def first_front(machine: Machine) -> Front:
    """The machine before its first batch."""
    return Front(machine.ready, machine.product, machine.lot)


def front_after(lot: Lot, batch: Batch) -> Front:
    """The machine after this batch of the lot."""
    return Front(batch.end, lot.product, lot.id)


def run_time(each: float, jobs: int) -> int:
    """The working time of so many jobs. It is rounded once for the whole batch, and is at least 1."""
    return int(jobs * each + 0.5) or 1


def setup_before(problem: Problem, machine: Machine, front: Front, lot: Lot) -> int:
    """The working time of the setup that a batch of the lot needs after `front`."""
    change = setup_time(problem, machine, front.product, lot.product)
    return change if change >= lot.lot_setup or front.lot == lot.id else lot.lot_setup


def unbroken_run(calendar: Calendar, start: int, each: float, jobs: int) -> tuple[int, int]:
    """The clock's readings at the start and the end of jobs that may not pause, from `start` on."""
    first = None
    while (pause := calendar.next_pause(start)) is not None and (fit := (pause - start) / each + FITS) < jobs:
        if first is None and fit >= 1:
            first = start
        start, jobs = pause, jobs - int(fit)
    return start if first is None else first, start + run_time(each, jobs)


def start_on_clock(free: Any, setup: Any, release: Any) -> Any:
    """When a batch's jobs start, on the machine's working clock. Takes numbers, or arrays of them."""
    ready = free + setup
    return np.maximum(ready, release) if isinstance(ready, np.ndarray) else max(ready, release)


def next_batch(problem: Problem, machine: Machine, front: Front, lot: Lot, jobs: int) -> tuple[Setup, Batch]:
    """So many jobs of the lot, with their setup, as early as the machine can run them from `front`.

    It knows nothing of tools and setters. A firm start counts as a release: the batch may be later.
    """
    setup, start, end = times_of(
        problem, machine, front.free, setup_before(problem, machine, front, lot), lot, jobs
    )
    return setup, Batch(machine.id, lot.id, jobs, start, end)


def times_of(
    problem: Problem, machine: Machine, free: int, length: int, lot: Lot, jobs: int
) -> tuple[Setup, int, int]:
    """The setup, the start and the end of `next_batch`, given when the machine is `free` and the setup."""
    if (each := job_time(problem, machine, lot)) is None:
        raise InvalidScheduleError(f"lot {lot.id} may not run on machine {machine.id}")
    calendar, release = (
        calendar_of(machine),
        lot.release if lot.start is None else max(lot.release, lot.start),
    )
    now = calendar.clock(free)
    first = start_on_clock(now, length, calendar.clock(release)) if release > free else now + length
    first, last = (
        unbroken_run(calendar, first, each, jobs) if lot.unbroken else (first, first + run_time(each, jobs))
    )
    start = calendar.leaving(first)
    setup = (
        Setup(calendar.leaving(now), calendar.reaching(now + length), length)
        if length
        else Setup(start, start, 0)
    )
    return setup, start, calendar.reaching(last)


def timeline(problem: Problem, sequences: Sequences, order: Order = ()) -> Iterator[tuple[Setup, Batch]]:
    """Every batch with the setup before it, machine by machine.

    Batches get tools and setters in the `order`, as `in_turn` says. If that misses a firm start, the batches
    up to the firm ones go first. A batch that misses its firm start even so is given as late as it is.
    """
    if not is_coupled(problem):
        for machine, batches in queues_of(problem, sequences):
            front = first_front(machine)
            for lot, jobs in batches:
                setup, batch = next_batch(problem, machine, front, lot, jobs)
                front = front_after(lot, batch)
                yield setup, batch
        return
    firm = {lot.id: lot.start for lot in problem.lots if lot.start is not None}
    placed = list(in_turn(problem, sequences, order))
    if any(firm.get(batch.lot, batch.start) != batch.start for _, batch in placed):
        first = sorted(
            (firm[batch.lot], batch.machine, batch.lot) for _, batch in placed if batch.lot in firm
        )
        rest = [(batch.machine, batch.lot) for _, batch in placed if batch.lot not in firm]
        placed = list(in_turn(problem, sequences, [*(it[1:] for it in first), *rest]))
    numbers = {machine.id: number for number, machine in enumerate(problem.machines)}
    yield from sorted(placed, key=lambda it: numbers[it[1].machine])


def in_turn(problem: Problem, sequences: Sequences, order: Order = ()) -> Iterator[tuple[Setup, Batch]]:
    """Serial schedule generation: batch after batch books its tool and its setter as early as it can.

    The next batch is the first in `order` that is next on its machine and can have a unit of its tool. A
    batch also goes as soon as one behind it on its machine is to. Those that `order` lacks go last, the one
    that needs its setup soonest first.
    """
    queues, bookings = queues_of(problem, sequences), Bookings(problem)
    ranks = _ranks(queues, order)
    fronts = [first_front(machine) for machine, _ in queues]
    ready: list[tuple[float, int, int]] = []
    waiting: dict[str | None, list[int]] = {}  # machines, by the tool of which all units are kept

    def offer(number: int) -> None:
        (machine, batches), needed = queues[number], 0
        if batches:
            if ranks[number][0] == math.inf:
                setup, batch = next_batch(problem, machine, fronts[number], *batches[0])
                needed = batch.start - setup.length
            heapq.heappush(ready, (ranks[number][0], needed, number))

    for number, (machine, batches) in enumerate(queues):
        bookings.hand_back(machine, machine.ready, batches[0][0] if batches else None)
        offer(number)
    while ready:
        number = heapq.heappop(ready)[2]
        (machine, batches), front = queues[number], fronts[number]
        lot, jobs = batches[0]
        length = setup_before(problem, machine, front, lot)
        if (free := bookings.earliest(machine, lot, front.free, needs_setter=length > 0)) is None:
            waiting.setdefault(lot.tool, []).append(number)
            continue
        setup, start, end = times_of(problem, machine, free, length, lot, jobs)
        batch = Batch(machine.id, lot.id, jobs, start, end, setup_start=setup.start)
        batches.popleft()
        ranks[number].popleft()
        bookings.book(machine, lot, setup)
        if bookings.hand_back(machine, batch.end, batches[0][0] if batches else None):
            for other in waiting.pop(lot.tool, ()):
                offer(other)
        fronts[number] = front_after(lot, batch)
        offer(number)
        yield setup, batch


def total_setup(problem: Problem, sequences: Sequences) -> int:
    """The working time of all setups, which does not depend on when they are done."""
    total = 0
    for machine, batches in queues_of(problem, sequences):
        front = first_front(machine)
        for lot, _ in batches:
            total += setup_before(problem, machine, front, lot)
            front = Front(front.free, lot.product, lot.id)
    return total


def queues_of(problem: Problem, sequences: Sequences) -> list[Queue]:
    """Each machine of the problem with its batches. Raises at an unknown name or an impossible size."""
    lots = {lot.id: lot for lot in problem.lots}
    if unknown := sequences.keys() - {machine.id for machine in problem.machines}:
        raise InvalidScheduleError(f"there is no machine {min(unknown)}")
    return [_queue(machine, lots, sequences.get(machine.id, ())) for machine in problem.machines]


def _queue(machine: Machine, lots: Mapping[str, Lot], sequence: Sequence[tuple[str, int]]) -> Queue:
    for lot_id, quantity in sequence:
        if lot_id not in lots:
            raise InvalidScheduleError(f"there is no lot {lot_id}")
        if quantity < 1 or quantity % 1:
            raise InvalidScheduleError(f"lot {lot_id} has a batch of {quantity} jobs on machine {machine.id}")
    return machine, deque((lots[lot_id], quantity) for lot_id, quantity in sequence)


def _ranks(queues: Sequence[Queue], order: Order) -> list[deque[float]]:
    """For each batch, the first place in the order of itself and of those behind it on its machine."""
    places: dict[tuple[str, str], list[int]] = {}  # the last first
    for place, (machine_id, lot_id) in reversed(list(enumerate(order))):
        places.setdefault((machine_id, lot_id), []).append(place)
    ranks = []
    for machine, batches in queues:
        own = [left.pop() if (left := places.get((machine.id, lot.id))) else math.inf for lot, _ in batches]
        ranks.append(deque(reversed(list(accumulate(reversed(own), min)))))
    return ranks
