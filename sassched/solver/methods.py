"""Running one of the four methods on a problem."""

import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Protocol

from sassched._errors import InputError
from sassched.problem import Lot, Machine, Problem, Schedule, values
from sassched.problem.model import has_rules
from sassched.problem.objective import Previous, rank
from sassched.problem.resources import coupling_of, is_coupled
from sassched.problem.splitting import is_limited
from sassched.solver.annealing.budget import Allowance, Budget, Limit
from sassched.solver.core.groups import Group, groups_of, is_all_coupled, joined, one_group
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import pack, schedule_of
from sassched.solver.core.random import stream_seed
from sassched.solver.coupled.search import ListSearch
from sassched.solver.coupled.starts import list_start
from sassched.solver.initial.dispatch import by_shortlisted_atcs
from sassched.solver.initial.starts import carried_forward, start_of
from sassched.solver.paper.annealing import PaperAnnealing
from sassched.solver.paper.descent import Descent
from sassched.solver.paper.parameters import PaperParameters
from sassched.solver.paper.search import MOST_JOBS
from sassched.solver.tuned import SHARED_LOTS, Tuned, TunedInParts

METHODS = ("tuned", "paper", "job-sa", "descent")
TIMING_SECONDS = 22e-6, 40e-6  # for each lot: about what timing the result takes, if plain and if coupled

_compiling = threading.Lock()
_compiled: set[tuple[str, bool] | str] = set()


@dataclass(frozen=True)
class Progress:
    """The share of the search that is done, and the lowest cost so far: for `solve`, weighted tardiness."""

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
    previous: Previous | None = None,
    in_parts: bool = True,
) -> Schedule:
    if len(problem.lots) > SHARED_LOTS:
        budget.reserve(TIMING_SECONDS[is_coupled(problem)] * len(problem.lots))
    groups = groups_of(problem) if method == "tuned" else one_group(problem)
    searches = [
        _new(method, problem, group, stream_seed(seed, n), paper, previous, in_parts)
        for n, group in enumerate(groups)
    ]

    def report() -> None:
        if progress:
            progress(Progress(budget.spent, max(0.0, sum(search.cost for search in searches))))

    for group, search in zip(groups, searches, strict=True):
        if budget.over:
            break
        search.search(Allowance(budget, len(group.lots) / len(problem.lots), report))
    report()
    schedule = schedule_of(problem, joined(groups, [search.batches for search in searches]))
    if previous is not None and method != "tuned":  # these start from a plan of their own
        schedule = min(carried_forward(problem, previous), schedule, key=lambda it: rank(problem, it)[0])
    return schedule


def warm_up_for(method: str, problem: Problem) -> None:
    """Compile or load all that the problem needs, and no more, unless the method refuses the problem."""
    _check_method(method, problem)
    coupled = is_coupled(problem)
    warm_up(method, has_rules(problem) or (coupled and is_all_coupled(problem)), coupled)


def warm_up_ahead(method: str, rules: bool = False, coupled: bool = False) -> None:
    """`warm_up` before the problem is known. A method that may refuse it waits for `warm_up_for`."""
    if method == "tuned":
        warm_up(method, rules, coupled)


def _check_method(method: str, problem: Problem) -> None:
    """Refuse a problem that has a rule which the method cannot keep, or that is too large for it."""
    if method == "tuned":
        return
    values.at_most(
        sum(lot.quantity for lot in problem.lots), "jobs for one of the paper's methods", MOST_JOBS
    )
    crew, tools, firm = coupling_of(problem)
    shared = ["setup_crew"] * bool(crew) + [f"count of tool {name}" for name in tools]
    for rule in shared + [f"firm start of lot {lot.id}" for lot in firm]:
        raise InputError(f"the method {method} cannot keep the {rule}; use the method tuned")
    if lot := next(filter(is_limited, problem.lots), None):
        rule = next((it for it in ("min_batch", "batch_multiple") if getattr(lot, it) > 1), "max_machines")
        raise InputError(f"the method {method} cannot keep the {rule} of lot {lot.id}; use the method tuned")


def warm_up(method: str = "tuned", rules: bool = False, coupled: bool = False) -> None:
    """Compile the method's kernels, or load them from the cache, so that no search's time goes into it.

    There is one set of kernels for problems with `rules` (`model.has_rules`), and a leaner one for the rest.
    A `coupled` group needs the first set and those of the list search.
    """
    if coupled and method == "tuned":
        warm_up(method, rules=True)
    with _compiling:
        if (method, rules) not in _compiled:
            lots = [Lot("L1", "A", 2, 0, unbroken=rules), Lot("L2", "A", 2, 0, uncertainty=1)]
            problem = Problem(["A"], [Machine("M1", [1]), Machine("M2", [1])], lots)
            _try_out(problem, method)
            if method == "tuned":
                by_shortlisted_atcs(pack(problem), length=1)
            _compiled.add((method, rules))
        if coupled and method == "tuned" and "coupled" not in _compiled:
            _try_out(Problem(["A"], [Machine("M1", [1])], [Lot("L1", "A", 2, 0, start=0)]), method)
            _compiled.add("coupled")


def _try_out(problem: Problem, method: str) -> None:
    with closing(Budget(Limit(iterations=1000, script=[[1]] * 100), 1, threading.Event())) as budget:
        run(problem, method, 0, PaperParameters(), budget, None, Previous({}, 0, 0))


def _new(
    method: str,
    problem: Problem,
    group: Group,
    seed: int,
    paper: PaperParameters,
    previous: Previous | None,
    in_parts: bool,
) -> _Search:
    if group.coupled:
        return ListSearch(list_start(problem, group, previous), seed)
    if method == "tuned":
        start = start_of(problem, group, previous, shortlist=in_parts)
        large = in_parts and len(group.lots) > SHARED_LOTS
        return TunedInParts(problem, group, start, seed) if large else Tuned(start, seed)
    if method == "descent":
        return Descent(group.packed)
    return PaperAnnealing(group.packed, seed, paper, plain=method == "job-sa")
