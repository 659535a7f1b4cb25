"""Independent one-thread runs on generated weeks, spread over processes."""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.output import counted
from sassched import PaperParameters, solve, verify
from sassched.problem.generate import paper_week
from sassched.solver import warm_up

Cell = tuple[int, int, float]  # jobs in a lot, machines, τ


@dataclass(frozen=True)
class Run:
    cell: Cell
    method: str
    seed: int
    iterations: int | None = None
    paper: PaperParameters | None = None


class Outcome(NamedTuple):
    tardiness: float
    seconds: float  # of processor time


def run_all(runs: list[Run], processes: int) -> dict[Run, Outcome]:
    runs = list(dict.fromkeys(runs))
    for method in {run.method for run in runs}:
        warm_up(method)
    with ProcessPoolExecutor(processes) as pool:
        return dict(zip(runs, counted(pool.map(_outcome, runs), len(runs)), strict=True))


def _outcome(run: Run) -> Outcome:
    lot_size, machines, tau = run.cell
    week = paper_week(50, lot_size, machines, tau, seed=10_000 * lot_size + 100 * machines + round(100 * tau))
    warm_up(run.method)
    started = time.process_time()
    result = solve(
        week, method=run.method, iterations=run.iterations, seed=run.seed, threads=1, paper=run.paper
    )
    return Outcome(verify(week, result.schedule), time.process_time() - started)
