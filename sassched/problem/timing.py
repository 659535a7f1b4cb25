"""When a batch starts and ends: the rule in plain Python. `solver/core/timing.py` is its compiled form.

A machine does a batch's setup as soon as it is free. The jobs start once the setup is over and the lot is
released. Setups and jobs pause while the machine is down, so they are added up on its working clock
(`Calendar.clock`). Only an unbroken job does not pause: it waits for a stretch of work that it fits into.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sassched.problem.calendar import Calendar
from sassched.problem.model import Lot, Machine, Problem, calendar_of, job_time, setup_time
from sassched.problem.schedule import Batch, InvalidScheduleError, Sequences, Setup

FITS = 1e-9  # of a job: what the division of a stretch by a job time may lose in binary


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
    return max(1, int(jobs * each + 0.5))


def setup_before(problem: Problem, machine: Machine, front: Front, lot: Lot) -> int:
    """The working time of the setup that a batch of the lot needs after `front`."""
    change = setup_time(problem, machine, front.product, lot.product)
    return change if front.lot == lot.id else max(change, lot.lot_setup)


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
    """So many jobs of the lot, with their setup, as early as the machine can run them from `front`."""
    if (each := job_time(problem, machine, lot)) is None:
        raise InvalidScheduleError(f"lot {lot.id} may not run on machine {machine.id}")
    calendar, length = calendar_of(machine), setup_before(problem, machine, front, lot)
    first = start_on_clock(calendar.clock(front.free), length, calendar.clock(lot.release))
    first, last = (
        unbroken_run(calendar, first, each, jobs) if lot.unbroken else (first, first + run_time(each, jobs))
    )
    start = calendar.leaving(first)
    batch = Batch(machine.id, lot.id, jobs, start, calendar.reaching(last))
    if not length:
        return Setup(start, start, 0), batch
    return Setup(calendar.next_working(front.free), calendar.after(front.free, length), length), batch


def timeline(problem: Problem, sequences: Sequences) -> Iterator[tuple[Setup, Batch]]:
    """Every batch with the setup before it, machine by machine."""
    lots = {lot.id: lot for lot in problem.lots}
    if unknown := sequences.keys() - {machine.id for machine in problem.machines}:
        raise InvalidScheduleError(f"there is no machine {min(unknown)}")
    for machine in problem.machines:
        yield from _run(problem, machine, lots, sequences.get(machine.id, ()))


def _run(
    problem: Problem, machine: Machine, lots: Mapping[str, Lot], sequence: Sequence[tuple[str, int]]
) -> Iterator[tuple[Setup, Batch]]:
    front = first_front(machine)
    for lot_id, quantity in sequence:
        if (lot := lots.get(lot_id)) is None:
            raise InvalidScheduleError(f"there is no lot {lot_id}")
        setup, batch = next_batch(problem, machine, front, lot, quantity)
        if quantity < 1 or quantity % 1:
            raise InvalidScheduleError(f"lot {lot.id} has a batch of {quantity} jobs on machine {machine.id}")
        front = front_after(lot, batch)
        yield setup, batch
