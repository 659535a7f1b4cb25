"""Running one of the four methods on a problem."""

import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Protocol

from sassched.problem import Lot, Machine, Problem, Schedule
from sassched.solver.budget import Allowance, Budget, Limit
from sassched.solver.chance import stream_seed
from sassched.solver.groups import groups_of, joined, one_group
from sassched.solver.jit import Array
from sassched.solver.packed import Packed, schedule_of
from sassched.solver.paper.annealing import PaperAnnealing
from sassched.solver.paper.descent import Descent
from sassched.solver.paper.parameters import PaperParameters
from sassched.solver.tuned import Tuned

METHODS = ("tuned", "paper", "job-sa", "descent")

_compiling = threading.Lock()
_compiled: set[str] = set()


@dataclass(frozen=True)
class Progress:
    """The share of the search that is done, and the lowest weighted tardiness so far."""

    fraction: float
    best: float


class _Search(Protocol):
    @property
    def cost(self) -> float: ...
    @property
    def batches(self) -> Array: ...
    def search(self, allowance: Allowance) -> None: ...


def run(
    problem: Problem,
    method: str,
    seed: int,
    paper: PaperParameters,
    budget: Budget,
    progress: Callable[[Progress], object] | None,
) -> Schedule:
    groups = groups_of(problem) if method == "tuned" else one_group(problem)
    searches = [_new(method, group.packed, stream_seed(seed, n), paper) for n, group in enumerate(groups)]

    def report() -> None:
        if progress:
            progress(Progress(budget.spent, max(0.0, sum(search.cost for search in searches))))

    for group, search in zip(groups, searches, strict=True):
        search.search(Allowance(budget, len(group.lots) / len(problem.lots), report))
    report()
    return schedule_of(problem, joined(groups, [search.batches for search in searches]))


def warm_up(method: str = "tuned") -> None:
    """Compile the method's kernels, or load them from the cache, so that no search's time goes into it."""
    with _compiling:
        if method not in _compiled:
            lots = [Lot("L1", "A", 2, 0), Lot("L2", "A", 2, 0)]
            problem = Problem(["A"], [Machine("M1", [1]), Machine("M2", [1])], lots)
            with closing(Budget(Limit(iterations=1000, script=[[1]] * 100), 1, threading.Event())) as budget:
                run(problem, method, 0, PaperParameters(), budget, None)
            _compiled.add(method)


def _new(method: str, packed: Packed, seed: int, paper: PaperParameters) -> _Search:
    if method == "tuned":
        return Tuned(packed, seed)
    if method == "descent":
        return Descent(packed)
    return PaperAnnealing(packed, seed, paper, plain=method == "job-sa")
