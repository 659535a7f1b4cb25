"""The plan that a rerun starts from, as arrays."""

import numpy as np

from sassched.problem import Problem
from sassched.problem.objective import Previous
from sassched.problem.splitting import conforming
from sassched.solver.core.groups import Group
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import BATCH, PLACE, Packed, Placement


def kept_batches(problem: Problem, group: Group, previous: Previous) -> Array:
    """The previous plan's BATCH rows that still hold in this group, within the limits on splitting."""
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
    return _within_limits(problem, group, np.array(rows, BATCH))


def _within_limits(problem: Problem, group: Group, batches: Array) -> Array:
    """Resize the batches of each lot that has limits on splitting, to keep those and to hold all its jobs."""
    if not group.packed.rules.any_limited:
        return batches
    rows_by_lot: dict[int, list[int]] = {}
    for row in np.flatnonzero(group.packed.rules.lots["limited"][batches["lot"]]).tolist():
        rows_by_lot.setdefault(int(batches["lot"][row]), []).append(row)
    for lot, rows in rows_by_lot.items():
        parts = [
            (problem.machines[group.machines[machine]].id, jobs)
            for machine, _, jobs in batches[rows].tolist()
        ]
        batches["quantity"][rows] = conforming(problem.lots[group.lots[lot]], parts)
    kept: Array = batches[batches["quantity"] > 0]
    return kept


def with_placement(problem: Problem, group: Group, kept: Array, previous: Previous) -> Packed:
    """The group's packed problem in which departing from the `kept` batches has a cost."""
    if not len(kept) or not (previous.move_cost or previous.reorder_cost):
        return group.packed
    places = np.zeros(group.packed.job_time.shape, PLACE)
    for rank, (machine, lot, quantity) in enumerate(kept.tolist(), start=1):
        place = places[lot, machine]
        place["away"], place["first"], place["last"] = place["away"] + quantity, place["first"] or rank, rank
    placement = Placement(
        places=places,
        jobs=places["away"].sum(axis=1, dtype=np.int64),
        work=np.array([previous.work.get(problem.lots[lot].id, 1) for lot in group.lots.tolist()], np.int64),
        move_cost=float(previous.move_cost),
        reorder_cost=float(previous.reorder_cost),
        neighbours_only=previous.neighbours_only,
    )
    return group.packed._replace(placement=placement)
