"""`solve`: a problem in, a verified schedule out."""

import os
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sassched._errors import InputError
from sassched.problem import Lot, Machine, Problem, Schedule, values
from sassched.solver.budget import Budget, Limit
from sassched.solver.chance import stream_seed
from sassched.solver.groups import groups_of, joined
from sassched.solver.packed import schedule_of
from sassched.solver.tuned import Tuned

DEFAULT_SECONDS = 10.0
MOST_SECONDS = 7 * 24 * 3600
MOST_ITERATIONS = 10**15
MOST_THREADS = 256

_compiling = threading.Lock()


@dataclass(frozen=True)
class Progress:
    """The share of the search that is done, and the lowest weighted tardiness so far."""

    fraction: float
    best: float


@dataclass(frozen=True)
class Result:
    """The best schedule found, the search's time and its moves over all threads."""

    schedule: Schedule
    seconds: float
    iterations: int
    record: dict[str, Any] = field(repr=False)


def solve(
    problem: Problem,
    *,
    method: str = "tuned",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Search for the schedule with the least weighted tardiness."""
    if seconds is None and iterations is None:
        seconds = DEFAULT_SECONDS
    threads = threads or len(os.sched_getaffinity(0))
    warm_up()
    return _search(problem, Limit(seconds, iterations), seed, threads, progress, stop)


def _search(problem, limit, seed, threads, progress, stop) -> Result:
    with closing(Budget(limit, threads, stop or threading.Event())) as budget:
        groups = groups_of(problem)
        searches = [Tuned(group.packed, stream_seed(seed, number)) for number, group in enumerate(groups)]

        def report() -> None:
            if progress:
                progress(Progress(budget.spent, sum(search.cost for search in searches)))

        done = 0
        for group, search in zip(groups, searches, strict=True):
            done += len(group.lots)
            search.search(budget, done / len(problem.lots), report)
        schedule = schedule_of(problem, joined(groups, [search.batches for search in searches]))
        record = {
            "method": "tuned",
            "seed": seed,
            "threads": threads,
            "seconds": limit.seconds,
            "iterations": limit.iterations,
            "rounds": budget.log,
        }
        return Result(schedule, budget.elapsed, sum(map(sum, budget.log)), record)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no search's time goes into it."""
    with _compiling:
        _rehearse()


@cache
def _rehearse() -> None:
    machines = [Machine("M1", [1]), Machine("M2", [1])]
    problem = Problem(["A"], machines, [Lot("L1", "A", 2, 0), Lot("L2", "A", 2, 0)])
    _search(problem, Limit(iterations=1000), 0, 1, None, None)
