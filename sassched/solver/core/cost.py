"""What a plan costs, and which of two is better: the compiled form of `problem/objective.py`."""

import math
from typing import Any

from sassched.problem.objective import ROUNDING
from sassched.solver.core.jit import inlined, signed
from sassched.solver.core.packed import Placement


@inlined
def lot_cost(lot: Any, finish: int) -> float:
    """What a LOT record costs if it finishes then."""
    late_by: float = max(0, finish - lot.due)
    if lot.variance:
        lateness = float(finish - lot.due)
        late_by = (lateness + math.sqrt(lateness * lateness + lot.variance)) / 2
    cost: float = lot.weight * late_by
    return cost


@inlined
def lot_slope(lot: Any, finish: int) -> float:
    """What a unit of delay adds to `lot_cost` at that finish. The searches refuse moves by it."""
    chance = 1.0 if finish > lot.due else 0.0
    if lot.variance:
        lateness = float(finish - lot.due)
        chance = (1 + lateness / math.sqrt(lateness * lateness + lot.variance)) / 2
    slope: float = lot.weight * chance
    return slope


@inlined
def jobs_moved(before: int, now: int) -> int:
    """How many jobs count as moved off a machine that had `before` jobs of a lot and has `now`."""
    return max(0, before - now)


@inlined
def out_of_order(rank: int, place: Any) -> int:
    """1 if the previous plan had the batch of this PLACE ahead of the one of that `rank`, and else 0."""
    return signed(0 < place.last < rank)


@inlined
def rank_after(placement: Placement, rank: int, place: Any) -> int:
    """The rank that the next batch is held against, once a batch of this PLACE has followed one of `rank`."""
    return signed(place.first if place.first or placement.neighbours_only else rank)


@inlined
def change_cost(placement: Placement, moved: int, reordered: int) -> float:
    """What so much moved work and so many batches out of order cost."""
    return moved * placement.move_cost + reordered * placement.reorder_cost


@inlined
def beats(cost: float, setup_cost: float, other_cost: float, other_setup_cost: float) -> bool:
    """Whether a schedule is better than another: by cost, or with equal cost by setups."""
    noise = ROUNDING * max(1.0, cost)
    if cost > other_cost + noise:
        return False
    return cost <= other_cost - noise or setup_cost < other_setup_cost
