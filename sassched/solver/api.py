"""`solve`: a problem in, a schedule out."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field
from typing import Any

from sassched.problem import Problem, Schedule
from sassched.problem.objective import Previous
from sassched.solver import methods
from sassched.solver.annealing.budget import Budget, Limit
from sassched.solver.methods import Progress
from sassched.solver.options import Options, checked_options
from sassched.solver.paper.parameters import PaperParameters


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
    paper: PaperParameters | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Search for the schedule with the least weighted tardiness.

    The search ends after `seconds`, or after `iterations` moves on each thread, whichever comes first.
    Setting `stop` ends it early. Compiling does not count against the time.

    The method "tuned" uses all cores and, with no limit, 10 seconds. The methods "paper", "job-sa" and
    "descent" use one thread and end by their own rules, unless a limit cuts them short.
    """
    options = checked_options(method, seconds, iterations, seed, threads, paper)
    return search(problem, options, progress=progress, stop=stop)


def search(
    problem: Problem,
    options: Options,
    *,
    previous: Previous | None = None,
    script: Sequence[Sequence[int]] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    reserved: float = 0,
) -> Result:
    """`solve` with checked options. The caller needs `reserved` seconds of the time limit for itself."""
    methods.warm_up_for(options.method, problem)
    limit = Limit(options.seconds, options.iterations, script)
    with closing(Budget(limit, options.threads, stop or threading.Event())) as budget:
        budget.reserve(reserved)
        schedule = methods.run(
            problem, options.method, options.seed, options.paper, budget, progress, previous, options.in_parts
        )
    record = asdict(options) | {"rounds": budget.log}
    return Result(schedule, budget.elapsed, sum(map(sum, budget.log)), record)
