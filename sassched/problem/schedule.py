"""The timing rules in plain Python: they time a schedule, and verify one that claims to follow them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sassched._errors import SasschedError
from sassched.problem.model import Lot, Machine, Problem, calendar_of, job_time, setup_time

# For each machine id, its (lot id, quantity) pairs in running order.
Sequences = Mapping[str, Sequence[tuple[str, int]]]


class InvalidScheduleError(SasschedError):
    """A schedule breaks a timing rule or does not make every job exactly once."""


@dataclass(frozen=True)
class Batch:
    """Some jobs of one lot, run one after another on one machine."""

    machine: str
    lot: str
    quantity: int
    start: int
    end: int


@dataclass(frozen=True)
class Schedule:
    """Batches, in running order on each machine, and their total weighted tardiness."""

    batches: tuple[Batch, ...]
    weighted_tardiness: float


@dataclass(frozen=True)
class Setup:
    """The setup before a batch. One of no `length` starts and ends when the batch starts."""

    start: int
    end: int
    length: int


def sequences_of(schedule: Schedule) -> dict[str, list[tuple[str, int]]]:
    sequences: dict[str, list[tuple[str, int]]] = {}
    for batch in schedule.batches:
        sequences.setdefault(batch.machine, []).append((batch.lot, batch.quantity))
    return sequences


def finishes(batches: Sequence[Batch]) -> dict[str, int]:
    """When each lot's last batch ends."""
    ends: dict[str, int] = {}
    for batch in batches:
        ends[batch.lot] = max(batch.end, ends.get(batch.lot, batch.end))
    return ends


def timeline(problem: Problem, sequences: Sequences) -> Iterator[tuple[Setup, Batch]]:
    """Every batch with the setup before it, machine by machine."""
    lots = {lot.id: lot for lot in problem.lots}
    if unknown := sequences.keys() - {machine.id for machine in problem.machines}:
        raise InvalidScheduleError(f"there is no machine {min(unknown)}")
    for machine in problem.machines:
        yield from _run(problem, machine, lots, sequences.get(machine.id, ()))


def timed(problem: Problem, sequences: Sequences) -> Schedule:
    """The schedule in which each machine runs its sequence as early as it can."""
    batches = tuple(batch for _, batch in timeline(problem, sequences))
    planned: Counter[str] = Counter()
    for batch in batches:
        planned[batch.lot] += batch.quantity
    for lot in problem.lots:
        if planned[lot.id] != lot.quantity:
            raise InvalidScheduleError(f"lot {lot.id} has {lot.quantity} jobs, but {planned[lot.id]} planned")
    ends = finishes(batches)
    return Schedule(batches, sum(lot.weight * max(0, ends[lot.id] - lot.due) for lot in problem.lots))


def verify(problem: Problem, schedule: Schedule) -> float:
    """The schedule's weighted tardiness, worked out afresh. Raises at the first rule that it breaks."""
    right = timed(problem, sequences_of(schedule))
    order = {machine.id: number for number, machine in enumerate(problem.machines)}
    claimed = sorted(schedule.batches, key=lambda batch: order[batch.machine])
    for batch, expected in zip(claimed, right.batches, strict=True):
        if batch != expected:
            raise InvalidScheduleError(
                f"lot {batch.lot} on machine {batch.machine} runs from {expected.start} to {expected.end}, "
                f"not from {batch.start} to {batch.end}"
            )
    if not math.isclose(schedule.weighted_tardiness, right.weighted_tardiness, rel_tol=1e-9, abs_tol=1e-9):
        raise InvalidScheduleError(
            f"the weighted tardiness is {right.weighted_tardiness}, not {schedule.weighted_tardiness}"
        )
    return right.weighted_tardiness


def _run(
    problem: Problem, machine: Machine, lots: Mapping[str, Lot], sequence: Sequence[tuple[str, int]]
) -> Iterator[tuple[Setup, Batch]]:
    calendar = calendar_of(machine)
    free, held = machine.ready, machine.product
    for lot_id, quantity in sequence:
        if (lot := lots.get(lot_id)) is None:
            raise InvalidScheduleError(f"there is no lot {lot_id}")
        if (each := job_time(problem, machine, lot)) is None:
            raise InvalidScheduleError(f"lot {lot.id} may not run on machine {machine.id}")
        if quantity < 1 or quantity % 1:
            raise InvalidScheduleError(f"lot {lot.id} has a batch of {quantity} jobs on machine {machine.id}")
        length = setup_time(problem, machine, held, lot.product)
        set_up = calendar.after(free, length)
        start = calendar.next_working(max(set_up, lot.release))
        setup = Setup(calendar.next_working(free), set_up, length) if length else Setup(start, start, 0)
        free, held = calendar.after(start, quantity * each), lot.product
        yield setup, Batch(machine.id, lot.id, quantity, start, free)
