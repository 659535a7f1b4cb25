"""What a search is asked to do, checked before any work is done."""

import os
from dataclasses import dataclass, field

from sassched._errors import InputError
from sassched.problem import values
from sassched.solver.methods import METHODS
from sassched.solver.paper.parameters import PaperParameters

DEFAULT_SECONDS = 10.0
MOST_SECONDS = 7 * 24 * 3600
MOST_ITERATIONS = 10**15
MOST_THREADS = 256


@dataclass(frozen=True)
class Options:
    method: str
    seconds: float | None
    iterations: int | None
    seed: int
    threads: int
    paper: PaperParameters = field(default_factory=PaperParameters)
    # False only to repeat a search of release 0.1.0, which had neither parts nor a shortlist for ATCS.
    in_parts: bool = True


def checked_options(
    method: str,
    seconds: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
    paper: PaperParameters | None,
) -> Options:
    """The options with their defaults filled in."""
    if method not in METHODS:
        raise InputError(f"there is no method {values.shown(method)}; choose from {', '.join(METHODS)}")
    if paper not in (None, PaperParameters()) and method not in ("paper", "job-sa"):
        raise InputError(
            f"the paper's annealing parameters are for the methods paper and job-sa, not {method}"
        )
    if seconds is not None and not values.number(seconds, "seconds", 0, MOST_SECONDS):
        raise InputError("seconds must be more than 0")
    if iterations is not None:
        iterations = values.whole(iterations, "iterations", 1, MOST_ITERATIONS)
    elif seconds is None and method == "tuned":
        seconds = DEFAULT_SECONDS
    seed = values.whole(seed, "seed", 0, 2**63 - 1)
    threads = cores() if threads is None else values.whole(threads, "threads", 1, MOST_THREADS)
    return Options(
        method, seconds, iterations, seed, threads if method == "tuned" else 1, paper or PaperParameters()
    )


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(count or 1, MOST_THREADS)
