"""`solve`: a problem in, a schedule out."""

import os
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sassched._errors import InputError
from sassched.problem import Lot, Machine, Problem, Schedule, values
from sassched.solver.budget import Allowance, Budget, Limit
from sassched.solver.chance import stream_seed
from sassched.solver.groups import groups_of, joined
from sassched.solver.packed import schedule_of
from sassched.solver.tuned import Tuned

METHODS = ("tuned",)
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
    """The best schedule found, the search's time, and its moves over all threads.

    `record` is JSON-ready and holds what it takes to repeat the search. Its content is not part of the API.
    """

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
    """Search for the schedule with the least weighted tardiness, and among those the least setups and splits.

    The search ends after `seconds`, or after `iterations` moves on each thread, whichever comes first; with
    neither, after 10 seconds. Setting `stop` ends it early. Compiling does not count against the time.
    `threads` defaults to all cores.
    """
    if method not in METHODS:
        raise InputError(f"there is no method {values.shown(method)}; choose from {', '.join(METHODS)}")
    if seconds is not None and not values.number(seconds, "seconds", 0, MOST_SECONDS):
        raise InputError("seconds must be more than 0")
    if iterations is not None:
        iterations = values.whole(iterations, "iterations", 1, MOST_ITERATIONS)
    elif seconds is None:
        seconds = DEFAULT_SECONDS
    seed = values.whole(seed, "seed", 0, 2**63 - 1)
    threads = _cores() if threads is None else values.whole(threads, "threads", 1, MOST_THREADS)
    warm_up()
    with closing(Budget(Limit(seconds, iterations), threads, stop or threading.Event())) as budget:
        schedule = _search(problem, seed, budget, progress)
    record = {
        "method": method,
        "seed": seed,
        "threads": threads,
        "seconds": seconds,
        "iterations": iterations,
    }
    return Result(schedule, budget.elapsed, sum(map(sum, budget.log)), record | {"rounds": budget.log})


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no search's time goes into it."""
    with _compiling:
        _rehearse()


def _search(
    problem: Problem, seed: int, budget: Budget, progress: Callable[[Progress], object] | None
) -> Schedule:
    groups = groups_of(problem)
    searches = [Tuned(group.packed, stream_seed(seed, number)) for number, group in enumerate(groups)]

    def report() -> None:
        if progress:
            progress(Progress(budget.spent, sum(search.cost for search in searches)))

    for group, search in zip(groups, searches, strict=True):
        search.search(Allowance(budget, len(group.lots) / len(problem.lots), report))
    report()
    return schedule_of(problem, joined(groups, [search.batches for search in searches]))


@cache
def _rehearse() -> None:
    problem = Problem(
        ["A"], [Machine("M1", [1]), Machine("M2", [1])], [Lot("L1", "A", 2, 0), Lot("L2", "A", 2, 0)]
    )
    with closing(Budget(Limit(iterations=1000), 1, threading.Event())) as budget:
        _search(problem, 0, budget, None)


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)
