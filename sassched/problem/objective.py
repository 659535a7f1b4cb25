"""What a plan costs, and which of two is better: the rules in plain Python.

`solver/core/cost.py` is their compiled form. Costs are in time units at weight 1.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

from sassched.problem.model import Problem
from sassched.problem.schedule import Schedule, Sequences, finishes, sequences_of
from sassched.problem.timing import timeline

ROUNDING = 1e-11  # costs that differ by less than this share are equal


class Priced(Protocol):
    """What the objective needs of a lot, be it a problem's or the shop's."""

    @property
    def id(self) -> str: ...
    @property
    def due(self) -> int: ...
    @property
    def weight(self) -> float: ...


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


class Score(NamedTuple):
    """How good a schedule is to a search. `setup_cost` only breaks ties in `cost`."""

    cost: float
    setup_cost: float

    def beats(self, other: "Score") -> bool:
        if abs(self.cost - other.cost) > ROUNDING * max(1.0, self.cost):
            return self.cost < other.cost
        return self.setup_cost < other.setup_cost


def tardiness(lot: Priced, finish: int) -> int:
    """How late the lot is if it finishes then."""
    return max(0, finish - lot.due)


def weighted_tardiness(lots: Iterable[Priced], ends: Mapping[str, int]) -> float:
    """The figure that results and plans report, from each lot's finish by id."""
    return sum(lot.weight * tardiness(lot, ends[lot.id]) for lot in lots)


def lot_cost(lot: Priced, finish: int) -> float:
    """What the lot costs if it finishes then. It must be convex in `finish` and never fall."""
    return lot.weight * tardiness(lot, finish)


def lot_slope(lot: Priced, finish: int) -> float:
    """What a unit of delay adds to `lot_cost` at that finish."""
    return lot.weight * (finish > lot.due)


def total_cost(lots: Iterable[Priced], ends: Mapping[str, int]) -> float:
    """The cost of these lots, from each one's finish by id."""
    return sum(lot_cost(lot, ends[lot.id]) for lot in lots)


def change_cost(previous: Previous, sequences: Sequences) -> float:
    """What the sequences pay for departing from the previous plan."""
    moved, reordered = departures(previous.sequences, sequences)
    return moved * previous.move_cost + reordered * previous.reorder_cost


def departures(before: Sequences, after: Sequences) -> tuple[int, int]:
    """How many jobs have left their machine, and how many batches are out of order."""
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


def rank(problem: Problem, schedule: Schedule, previous: Previous | None = None) -> tuple[float, int, int]:
    """A sort key for the schedules of one problem, the best first: cost, setup time and batches."""
    sequences = sequences_of(schedule)
    cost = total_cost(problem.lots, finishes(schedule.batches))
    if previous is not None:
        cost += change_cost(previous, sequences)
    setups = sum(setup.length for setup, _ in timeline(problem, sequences))
    return round(cost, 6), setups, len(schedule.batches)


def rank_outcome(lots: Iterable[Priced], ends: Mapping[str, int]) -> tuple[int, float]:
    """A sort key for plans that may leave lots out, the best first: the lots with no finish, then cost."""
    every = list(lots)
    planned = [lot for lot in every if lot.id in ends]
    return len(every) - len(planned), round(total_cost(planned, ends), 6)
