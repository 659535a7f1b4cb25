"""Making a whole schedule from sequences, and verifying one that claims to follow the rules."""

import math

from sassched.problem.claims import check_times
from sassched.problem.model import Problem
from sassched.problem.objective import weighted_tardiness
from sassched.problem.resources import is_coupled
from sassched.problem.schedule import (
    Batch,
    InvalidScheduleError,
    Order,
    Schedule,
    Sequences,
    finishes,
    sequences_of,
)
from sassched.problem.splitting import broken_rule, is_limited
from sassched.problem.timing import timeline


def timed(problem: Problem, sequences: Sequences, order: Order = ()) -> Schedule:
    """The schedule in which each machine runs its sequence as early as it can.

    Batches get tools and setters in the `order`, or else as they need them. Raises at a missed firm start.
    """
    return _whole(problem, tuple(batch for _, batch in timeline(problem, sequences, order)))


def _whole(problem: Problem, batches: tuple[Batch, ...]) -> Schedule:
    """The schedule of these batches, if they make each lot once, within its limits and at its firm start."""
    parts: dict[str, list[Batch]] = {lot.id: [] for lot in problem.lots}
    for batch in batches:
        parts[batch.lot].append(batch)
    for lot in problem.lots:
        own = parts[lot.id]
        if (planned := sum([batch.quantity for batch in own])) != lot.quantity:
            raise InvalidScheduleError(f"lot {lot.id} has {lot.quantity} jobs, but {planned} planned")
        if is_limited(lot) and (broken := broken_rule(lot, [(it.machine, it.quantity) for it in own])):
            raise InvalidScheduleError(f"lot {lot.id} {broken}")
        if lot.start is not None and len(own) > 1:
            raise InvalidScheduleError(f"lot {lot.id} has a firm start, so it must be one batch")
        if lot.start not in (None, own[0].start):
            raise InvalidScheduleError(
                f"lot {lot.id} starts at {own[0].start}, not at its firm start of {lot.start}"
            )
    return Schedule(batches, weighted_tardiness(problem.lots, finishes(batches)))


def verify(problem: Problem, schedule: Schedule) -> float:
    """The schedule's weighted tardiness, worked out afresh. Raises at the first rule that it breaks."""
    if is_coupled(problem) or any(batch.setup_start is not None for batch in schedule.batches):
        check_times(problem, schedule)
        right = _whole(problem, schedule.batches)
    else:
        right = _as_early_as_possible(problem, schedule)
    if not math.isclose(schedule.weighted_tardiness, right.weighted_tardiness, rel_tol=1e-9, abs_tol=1e-9):
        raise InvalidScheduleError(
            f"the weighted tardiness is {right.weighted_tardiness}, not {schedule.weighted_tardiness}"
        )
    return right.weighted_tardiness


def _as_early_as_possible(problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule timed afresh. Raises if it claims other times."""
    right = timed(problem, sequences_of(schedule))
    order = {machine.id: number for number, machine in enumerate(problem.machines)}
    claimed = sorted(schedule.batches, key=lambda batch: order[batch.machine])
    for batch, expected in zip(claimed, right.batches, strict=True):
        if batch != expected:
            raise InvalidScheduleError(
                f"lot {batch.lot} on machine {batch.machine} runs from {expected.start} to {expected.end}, "
                f"not from {batch.start} to {batch.end}"
            )
    return right
