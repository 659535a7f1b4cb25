"""A plot of each method's best cost against time, on one thread."""

import time
from pathlib import Path

import typer
from matplotlib.figure import Figure

from benchmarks.output import counted
from benchmarks.table1 import NAMES
from sassched import Problem, solve
from sassched.problem.generate import paper_week
from sassched.solver import warm_up


def main(output: Path = Path("docs/dev/convergence.png"), tuned_seconds: float = 3.0) -> None:
    """Draw the four methods on a generated week of 50 lots of 20 jobs and 10 machines."""
    week = paper_week(seed=1)
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for method, style in counted(zip(NAMES, ("--", ":", "-.", "-"), strict=True), len(NAMES)):
        times, costs = _trace(week, method, tuned_seconds if method == "tuned" else None)
        axes.plot(times, costs, style, drawstyle="steps-post", label=f"{NAMES[method]}: {costs[-1]:,.0f}")
    axes.set(
        xscale="log",
        yscale="log",
        xlim=(0.01, None),
        xlabel="Seconds",
        ylabel="Best total tardiness, minutes",
    )
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    figure.savefig(output, dpi=110)


def _trace(week: Problem, method: str, seconds: float | None) -> tuple[list[float], list[float]]:
    warm_up(method)
    seen: list[tuple[float, float]] = []
    started = time.process_time()
    solve(
        week,
        method=method,
        seconds=seconds,
        threads=1,
        progress=lambda at: seen.append((time.process_time(), at.best)),
    )
    return [moment - started for moment, _ in seen], [cost for _, cost in seen]


if __name__ == "__main__":
    typer.run(main)
