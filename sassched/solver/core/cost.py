"""What a plan costs, and which of two is better: the compiled form of `problem/objective.py`."""

from typing import Any

from sassched.problem.objective import ROUNDING
from sassched.solver.core.jit import inlined, signed
from sassched.solver.core.packed import Placement


@inlined
def lot_cost(lot: Any, finish: int) -> float:
    """What a LOT record costs if it finishes then."""
    cost: float = lot.weight * max(0, finish - lot.due)
    return cost


@inlined
def lot_slope(lot: Any, finish: int) -> float:
    """What a unit of delay adds to `lot_cost` at that finish. The searches refuse moves by it."""
    slope: float = lot.weight * (finish > lot.due)
    return slope


@inlined
def jobs_moved(before: int, now: int) -> int:
    """How many jobs count as moved off a machine that had `before` jobs of a lot and has `now`."""
    return max(0, before - now)


@inlined
def out_of_order(first: Any, second: Any) -> int:
    """1 if the previous plan had two neighbours on a machine the other way round, from their PLACEs."""
    return signed(0 < second.last < first.first)


@inlined
def change_cost(placement: Placement, moved: int, reordered: int) -> float:
    """What so many moved jobs and batches out of order cost."""
    return moved * placement.move_cost + reordered * placement.reorder_cost


@inlined
def beats(cost: float, setup_cost: float, other_cost: float, other_setup_cost: float) -> bool:
    """Whether a schedule is better than another: by cost, or with equal cost by setups."""
    noise = ROUNDING * max(1.0, cost)
    if cost > other_cost + noise:
        return False
    return cost <= other_cost - noise or setup_cost < other_setup_cost
