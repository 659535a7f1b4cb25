"""When a batch starts and ends: the rule in plain Python. `solver/core/timing.py` is its compiled form.

A machine does a batch's setup as soon as it is free. The jobs start once the setup is over and the lot is
released. Setups and jobs pause while the machine is down, so they are added up on its working clock
(`Calendar.clock`).
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sassched.problem.model import Lot, Machine, Problem, calendar_of, job_time, setup_time
from sassched.problem.schedule import Batch, InvalidScheduleError, Sequences, Setup


class Front(NamedTuple):
    """Where a machine stands between two batches: when it is `free`, and the `product` that it holds."""

    free: int
    product: str | None


def first_front(machine: Machine) -> Front:
    """The machine before its first batch."""
    return Front(machine.ready, machine.product)


def start_on_clock(free: Any, setup: Any, release: Any) -> Any:
    """When a batch's jobs start, on the machine's working clock. Takes numbers, or arrays of them."""
    ready = free + setup
    return np.maximum(ready, release) if isinstance(ready, np.ndarray) else max(ready, release)


def next_batch(problem: Problem, machine: Machine, front: Front, lot: Lot, jobs: int) -> tuple[Setup, Batch]:
    """So many jobs of the lot, with their setup, as early as the machine can run them from `front`."""
    if (each := job_time(problem, machine, lot)) is None:
        raise InvalidScheduleError(f"lot {lot.id} may not run on machine {machine.id}")
    calendar, length = calendar_of(machine), setup_time(problem, machine, front.product, lot.product)
    start = calendar.leaving(start_on_clock(calendar.clock(front.free), length, calendar.clock(lot.release)))
    batch = Batch(machine.id, lot.id, jobs, start, calendar.after(start, jobs * each))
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
        front = Front(batch.end, lot.product)
        yield setup, batch
