"""The solvers that are compared, behind one signature, and one measured run of any of them."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.cases import Case
from benchmarks.processes import peak_megabytes
from benchmarks.records import Entrant, Record
from sassched import solve, verify
from sassched.problem import Problem, Schedule
from sassched.problem.generate import paper_week
from sassched.solver.core.packed import pack, schedule_of
from sassched.solver.initial.dispatch import by_atcs, earliest_due_date

ATCS_SCALES = tuple(product((0.5, 1.0, 2.0, 4.0, 8.0), (0.25, 1.0, 4.0)))  # slack, setup


class Found(NamedTuple):
    schedule: Schedule
    moves: int = 0


def best_atcs(problem: Problem) -> Schedule:
    packed = pack(problem)
    return _best(schedule_of(problem, by_atcs(packed, *scales)) for scales in ATCS_SCALES)


def best_dispatch(problem: Problem) -> Schedule:
    return _best([earliest_due_date(problem), best_atcs(problem)])


def _best(schedules: Iterable[Schedule]) -> Schedule:
    return min(schedules, key=lambda schedule: schedule.weighted_tardiness)


def _tuned(problem: Problem, seconds: float, threads: int, seed: int) -> Found:
    result = solve(problem, seconds=seconds, threads=threads, seed=seed)
    return Found(result.schedule, result.iterations)


def _paper(problem: Problem, seconds: float, threads: int, seed: int) -> Found:
    """The paper's SA has one thread and stops by itself, so every core restarts it until the time is up."""
    deadline = time.perf_counter() + seconds

    def restarts(thread: int) -> Found:
        seeds = np.random.default_rng([seed, thread])
        schedules: list[Schedule] = []
        moves, left = 0, seconds
        while left > 0:
            result = solve(problem, method="paper", seconds=left, seed=int(seeds.integers(2**63)))
            schedules = [_best([*schedules, result.schedule])]
            moves += result.iterations
            left = deadline - time.perf_counter()
        return Found(schedules[0], moves)

    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(restarts, range(threads)))
    return Found(_best(each.schedule for each in found), sum(each.moves for each in found))


def _cpsat(problem: Problem, seconds: float, threads: int, seed: int) -> Found:
    from benchmarks.cpsat import solve_cpsat  # OR-Tools must not count in the others' memory

    return Found(solve_cpsat(problem, best_dispatch(problem), seconds, threads, seed).schedule)


SOLVERS: dict[str, Callable[[Problem, float, int, int], Found]] = {
    "tuned": _tuned,
    "paper": _paper,
    "cp-sat": _cpsat,
    "atcs": lambda problem, *_: Found(best_atcs(problem)),
    "edd": lambda problem, *_: Found(earliest_due_date(problem)),
}
RULES = ("atcs", "edd")  # they take no time limit, threads or seed


def measure(entrant: Entrant, case: Case, seed: int) -> Record:
    """One verified run. Its time is all that lies between the Problem and the Schedule."""
    _warm(entrant.solver)
    problem = case.problem()
    started, used = time.perf_counter(), time.process_time()
    found = SOLVERS[entrant.solver](problem, entrant.limit, entrant.threads, seed)
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - used
    cost = verify(problem, found.schedule)
    return Record(
        case.name,
        *entrant,
        seed,
        cost,
        seconds,
        cpu_seconds,
        found.moves,
        peak_megabytes(),
        case.value,
        case.paper_sa,
        case.proven,
    )


@cache
def _warm(solver: str) -> None:
    SOLVERS[solver](paper_week(6, 3, 2), 0.02, 1, 0)
