"""The paper's study of its four parameters, on a week of 50 lots of 20 jobs and 10 machines."""

from dataclasses import replace
from statistics import fmean, stdev
from typing import Annotated

import typer

from benchmarks.output import print_hardware, print_table
from benchmarks.single_runs import Run, run_all
from sassched import PaperParameters
from sassched.solver.options import cores

STANDARD = PaperParameters(acceptance=0.6, cooling=0.96, epoch=1.1, patience=10)
VALUES = {
    "acceptance": (0.3, 0.45, 0.57, 0.8),
    "cooling": (0.8, 0.9, 0.95, 0.99),
    "epoch": (0.3, 0.7, 2.0, 4.0),
    "patience": (0.2, 1, 14, 30),
}


def main(seeds: Annotated[int, typer.Option(min=2)] = 10, processes: int = cores()) -> None:
    """Vary one parameter at a time from the paper's standard values, as the paper does."""
    variants = {"standard: 0.6, 0.96, 1.1, 10": STANDARD, "final: 0.57, 0.95, 1.1, 14": PaperParameters()}
    for name, values in VALUES.items():
        variants |= {f"{name} {value}": replace(STANDARD, **{name: value}) for value in values}
    runs = {
        label: [Run((20, 10, 0.45), "paper", seed, paper=paper) for seed in range(seeds)]
        for label, paper in variants.items()
    }
    outcomes = run_all([run for group in runs.values() for run in group], processes)
    rows = []
    for label, group in runs.items():
        tardiness, seconds = zip(*(outcomes[run] for run in group), strict=True)
        rows.append([label, f"{fmean(tardiness):,.0f}", f"{stdev(tardiness):,.0f}", f"{fmean(seconds):.2f}"])
    print_hardware()
    print_table(["Parameters", "Mean tardiness", "Standard deviation", "Seconds"], rows)


if __name__ == "__main__":
    typer.run(main)
