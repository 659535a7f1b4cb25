"""The paper's Table 1 again, with the tuned annealer beside its three methods."""

from statistics import fmean

import typer

from benchmarks.output import mean_ratio, print_hardware, print_table
from benchmarks.published import TABLE_1
from benchmarks.single_runs import Cell, Outcome, Run, run_all
from sassched.solver.options import cores

NAMES = {"paper": "SA", "job-sa": "SA_J", "descent": "SD", "tuned": "Tuned"}


def main(seeds: int = 3, tuned_moves: int = 3_000_000, processes: int = cores()) -> None:
    """Run each method on one generated week for each of the 27 cells, and print the means over the seeds."""

    def runs(cell: Cell, method: str) -> list[Run]:
        moves = tuned_moves if method == "tuned" else None
        return [Run(cell, method, seed, moves) for seed in range(1 if method == "descent" else seeds)]

    outcomes = run_all([run for cell in reversed(TABLE_1) for m in NAMES for run in runs(cell, m)], processes)
    means = {
        cell: [
            Outcome(*map(fmean, zip(*(outcomes[run] for run in runs(cell, m)), strict=True))) for m in NAMES
        ]
        for cell in TABLE_1
    }
    print_hardware()
    print_table(
        ["Jobs", "Machines", "τ", *(f"{name} (s)" for name in NAMES.values()), "Paper's SA", "SA_J", "SD"],
        (
            [
                *cell,
                *(f"{o.tardiness:,.0f} ({o.seconds:.1f})" for o in row),
                *(f"{v:,}" for v in TABLE_1[cell]),
            ]
            for cell, row in means.items()
        ),
    )
    ours = [[outcome.tardiness for outcome in row] for row in means.values()]
    rows = []
    for column, name in list(enumerate(NAMES.values()))[1:]:
        here = [(row[column], row[0]) for row in ours]
        there = [(row[column], row[0]) for row in TABLE_1.values() if column < len(row)]
        rows.append([f"{name} / SA", *_against_sa(here), *(_against_sa(there) if there else ["", ""])])
    print_table(["", "Here", "Cells that SA wins", "In the paper", "Cells that SA wins"], rows)
    size = mean_ratio((row[0], published[0]) for row, published in zip(ours, TABLE_1.values(), strict=True))
    print(f"SA here / SA in the paper, on other weeks by the same recipe: {size:.2f}")


def _against_sa(pairs: list[tuple[float, float]] | list[tuple[int, int]]) -> list[str]:
    return [f"{mean_ratio(pairs):.2f}", f"{sum(sa < other for other, sa in pairs)} of {len(pairs)}"]


if __name__ == "__main__":
    typer.run(main)
