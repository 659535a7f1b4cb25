"""The plan that a rerun starts from, and what it costs to depart from it."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sassched.problem import Problem, Sequences
from sassched.solver.core.groups import Group
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import BATCH, PLACE, Packed, Placement


@dataclass(frozen=True)
class Previous:
    """Each machine's batches in the previous plan. The costs are in units of weighted tardiness.

    Batches of lots or machines that the problem lacks, or that may no longer run where they were, are left
    out, and so are a lot's last jobs if it now has fewer. Jobs with no batch may go anywhere for free.
    """

    sequences: Sequences
    move_cost: float  # for each job that leaves its machine
    reorder_cost: float  # for each batch that directly follows one that it was to precede
    repair: bool = False  # search by batch moves alone, which keep more of how the plan fits together


def kept_batches(problem: Problem, group: Group, previous: Previous) -> Array:
    """The previous plan's BATCH rows that still hold in this group."""
    numbers = {problem.lots[whole].id: own for own, whole in enumerate(group.lots.tolist())}
    left, rows = group.packed.lots["quantity"].tolist(), []
    for machine, whole in enumerate(group.machines.tolist()):
        for lot_id, quantity in previous.sequences.get(problem.machines[whole].id, ()):
            lot = numbers.get(lot_id)
            if (
                lot is not None
                and group.packed.job_time[lot, machine]
                and (jobs := min(quantity, left[lot])) > 0
            ):
                left[lot] -= jobs
                rows.append((machine, lot, jobs))
    return np.array(rows, BATCH)


def with_placement(packed: Packed, kept: Array, previous: Previous) -> Packed:
    """The packed problem in which departing from the `kept` batches has a cost."""
    if not len(kept) or not (previous.move_cost or previous.reorder_cost):
        return packed
    placement = np.zeros(packed.job_time.shape, PLACE)
    for rank, (machine, lot, quantity) in enumerate(kept.tolist(), start=1):
        place = placement[lot, machine]
        place["away"], place["first"], place["last"] = place["away"] + quantity, place["first"] or rank, rank
    jobs = placement["away"].sum(axis=1, dtype=np.int64)
    return packed._replace(
        placement=Placement(placement, jobs, float(previous.move_cost), float(previous.reorder_cost))
    )


def departures(before: Sequences, after: Sequences) -> tuple[int, int]:
    """How many jobs have left their machine, and how many batches are out of order. In plain Python."""
    moved = reordered = 0
    for machine, old in before.items():
        new = after.get(machine, ())
        away: Counter[str] = Counter()
        for lot, quantity in old:
            away[lot] += quantity
        for lot, quantity in new:
            away[lot] -= quantity
        moved += (+away).total()
        last = {lot: rank for rank, (lot, _) in enumerate(old)}
        first = {lot: rank for rank, (lot, _) in reversed(list(enumerate(old)))}
        reordered += sum(first.get(a, -1) > last.get(b, len(old)) for (a, _), (b, _) in pairwise(new))
    return moved, reordered
