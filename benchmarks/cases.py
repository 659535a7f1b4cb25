"""The problems to compare on: a folder's, or generated ones."""

import csv
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from sassched._errors import InputError
from sassched.problem import Problem, read_problem
from sassched.problem.generate import paper_week


@dataclass(frozen=True)
class Case:
    name: str
    source: Path | tuple[int, int, int]  # a file, or jobs in a lot, machines and 100 τ
    value: float | None = None
    paper_sa: float | None = None
    proven: bool = False

    def problem(self) -> Problem:
        if isinstance(self.source, Path):
            return read_problem(self.source)
        jobs, machines, tau = self.source
        return paper_week(50, jobs, machines, tau / 100, seed=10_000 * jobs + 100 * machines + tau)


def generated_cases() -> list[Case]:
    cells = product((10, 20, 30), (5, 10, 15), (40, 45, 50))
    return [Case("generated-n{}-m{}-t{}".format(*cell), cell) for cell in cells]


def cases_in(folder: Path) -> list[Case]:
    """One case for each row of the folder's best_known.csv."""
    index = folder / "best_known.csv"
    if not index.is_file():
        raise InputError(f"there is no {index}")
    cases = []
    with index.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        if "instance" not in (rows.fieldnames or ()):
            raise InputError(f"{index} has no column named instance")
        for row in rows:
            path, place = folder / f"{row['instance']}.json", f"{index}, line {rows.line_num}"
            if not path.is_file():
                raise InputError(f"{place}: there is no {path}")
            try:
                value, paper_sa, proven = (
                    float(row[name]) if row.get(name) else None for name in ("value", "paper_sa", "proven")
                )
            except ValueError as error:
                raise InputError(f"{place}: {error}") from None
            cases.append(Case(row["instance"], path, value, paper_sa, bool(proven)))
    return cases
