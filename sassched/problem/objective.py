"""What a plan costs, and which of two is better: the rules in plain Python.

`solver/core/cost.py` is their compiled form. Costs are in time units at weight 1.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, Protocol

from sassched.problem.model import Lot, Problem
from sassched.problem.schedule import Order, Schedule, Sequences, finishes, sequences_of
from sassched.problem.timing import total_setup

ROUNDING = 1e-11  # costs that differ by less than this share are equal


class Due(Protocol):
    """What tardiness needs of a lot, be it a problem's or the shop's."""

    @property
    def id(self) -> str: ...
    @property
    def due(self) -> int: ...
    @property
    def weight(self) -> float: ...


class Target(NamedTuple):
    """What a lot's cost depends on: the fields of `Lot` with these names."""

    id: str
    due: int
    weight: float
    uncertainty: float = 0


@dataclass(frozen=True)
class Previous:
    """Each machine's batches in the previous plan. The costs are in units of weighted tardiness.

    Batches of lots or machines that the problem lacks, or that may no longer run where they were, are left
    out, and so are a lot's last jobs if it now has fewer. Jobs with no batch may go anywhere for free.
    """

    sequences: Sequences
    move_cost: float  # for each unit of `work` that leaves its machine
    reorder_cost: float  # for each batch that follows one that it was to precede
    repair: bool = False  # search by batch moves alone, which keep more of how the plan fits together
    work: Mapping[str, int] = field(default_factory=dict)  # of one job, by lot; 1 for a lot that is not here
    # Whether a batch that is new to a machine hides the order of the two around it. If so, a one-job batch
    # can dodge the cost of reordering.
    neighbours_only: bool = True
    order: Order = ()  # in which its batches got setters and tools


class Score(NamedTuple):
    """How good a schedule is to a search. `setup_cost` only breaks ties in `cost`."""

    cost: float
    setup_cost: float

    def beats(self, other: "Score") -> bool:
        if abs(self.cost - other.cost) > ROUNDING * max(1.0, self.cost):
            return self.cost < other.cost
        return self.setup_cost < other.setup_cost


def tardiness(lot: Due, finish: int) -> int:
    """How late the lot is if it finishes then."""
    return max(0, finish - lot.due)


def weighted_tardiness(lots: Iterable[Due], ends: Mapping[str, int]) -> float:
    """The figure that results and plans report, from each lot's finish by id."""
    return sum(lot.weight * tardiness(lot, ends[lot.id]) for lot in lots)


def lot_cost(lot: Lot | Target, finish: int) -> float:
    """What the lot costs if it finishes then. It must be convex in `finish` and never fall.

    With x = finish − due and s = uncertainty, it is weight × (x + √(x² + s²)) / 2. At s = 0 that is weighted
    tardiness. Else it is the expected tardiness of a finish that strays by Student's t with two degrees of
    freedom: mostly by less than s, and now and then, as after a breakdown, by far more.
    """
    if not lot.uncertainty:
        return lot.weight * tardiness(lot, finish)
    return lot.weight * (finish - lot.due + math.hypot(finish - lot.due, lot.uncertainty)) / 2


def lot_slope(lot: Lot | Target, finish: int) -> float:
    """What a unit of delay adds to `lot_cost` at that finish."""
    if not lot.uncertainty:
        return lot.weight * (finish > lot.due)
    return lot.weight * (1 + (finish - lot.due) / math.hypot(finish - lot.due, lot.uncertainty)) / 2


def total_cost(lots: Iterable[Lot | Target], ends: Mapping[str, int]) -> float:
    """The cost of these lots, from each one's finish by id."""
    return sum(lot_cost(lot, ends[lot.id]) for lot in lots)


def setup_cost(problem: Problem, setup_time: int, batches: int) -> float:
    """The price of so much setup time and so many batches."""
    return problem.setup_weight * (setup_time + problem.batch_overhead * batches)


def change_cost(previous: Previous, sequences: Sequences) -> float:
    """What the sequences pay for departing from the previous plan."""
    moved, reordered = departures(
        previous.sequences, sequences, previous.work, neighbours_only=previous.neighbours_only
    )
    return moved * previous.move_cost + reordered * previous.reorder_cost


def departures(
    before: Sequences,
    after: Sequences,
    work: Mapping[str, int] | None = None,
    *,
    neighbours_only: bool = True,
) -> tuple[int, int]:
    """How much work has left its machine, by default in jobs, and how many batches are out of order."""
    moved = reordered = 0
    for machine, old in before.items():
        new = after.get(machine, ())
        away: Counter[str] = Counter()
        for lot, quantity in old:
            away[lot] += quantity
        for lot, quantity in new:
            away[lot] -= quantity
        moved += sum(jobs * (work or {}).get(lot, 1) for lot, jobs in (+away).items())
        last = {lot: rank for rank, (lot, _) in enumerate(old)}
        first = {lot: rank for rank, (lot, _) in reversed(list(enumerate(old)))}
        order = [lot for lot, _ in new if neighbours_only or lot in last]
        reordered += sum(first.get(a, -1) > last.get(b, len(old)) for a, b in pairwise(order))
    return moved, reordered


def rank(problem: Problem, schedule: Schedule, previous: Previous | None = None) -> tuple[float, int, int]:
    """A sort key for the schedules of one problem, the best first: cost, setup time and batches."""
    sequences = sequences_of(schedule)
    cost = total_cost(problem.lots, finishes(schedule.batches))
    if previous is not None:
        cost += change_cost(previous, sequences)
    setups = total_setup(problem, sequences)
    cost += setup_cost(problem, setups, len(schedule.batches))
    return round(cost, 6), setups, len(schedule.batches)


def rank_outcome(lots: Iterable[Lot | Target], ends: Mapping[str, int], setups: float) -> tuple[int, float]:
    """A sort key for plans that may leave lots out, the best first: the lots with no finish, then cost.

    `setups` is the plan's `setup_cost`.
    """
    every = list(lots)
    planned = [lot for lot in every if lot.id in ends]
    return len(every) - len(planned), round(total_cost(planned, ends) + setups, 6)
