"""One row for each run, kept in a CSV file that several commands may add to in turn."""

import csv
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from sassched._errors import InputError

NAMES = {"tuned": "sassched", "paper": "Paper's SA", "cp-sat": "CP-SAT", "atcs": "ATCS", "edd": "EDD"}


class Entrant(NamedTuple):
    solver: str
    limit: float  # seconds; 0 for a dispatching rule
    threads: int

    def __str__(self) -> str:
        return NAMES[self.solver] + (f" {self.limit:g} s ×{self.threads}" if self.limit else "")


@dataclass(frozen=True)
class Record:
    case: str
    solver: str
    limit: float
    threads: int
    seed: int
    cost: float
    seconds: float
    cpu_seconds: float
    moves: int
    peak_megabytes: float  # of the entrant's process, up to the end of this run
    value: float | None
    paper_sa: float | None
    proven: bool


Runs = dict[Entrant, dict[str, list[Record]]]  # by entrant and case, one for each seed
COLUMNS = [field.name for field in fields(Record)]


def append_record(path: Path, record: Record) -> None:
    with path.open("a", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([astuple(record)] if file.tell() else [COLUMNS, astuple(record)])


def read_records(path: Path) -> list[Record]:
    adapter, records = TypeAdapter(Record), []
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        if rows.fieldnames not in (None, COLUMNS):
            raise InputError(f"{path} is not a file of runs, whose columns are {', '.join(COLUMNS)}")
        for row in rows:
            try:
                records.append(adapter.validate_python({name: row[name] or None for name in COLUMNS}))
            except ValidationError as error:
                fault = error.errors()[0]
                raise InputError(f"{path}, line {rows.line_num}: {fault['loc'][0]}: {fault['msg']}") from None
            if records[-1].solver not in NAMES:
                raise InputError(f"{path}, line {rows.line_num}: there is no solver {row['solver']}")
    return records


def grouped(records: Iterable[Record]) -> Runs:
    """Of a run that was made twice, the later counts."""
    latest = {(list(NAMES).index(r.solver), r.limit, r.threads, r.case, r.seed): r for r in records}
    runs: Runs = {}
    for _, r in sorted(latest.items()):
        runs.setdefault(Entrant(r.solver, r.limit, r.threads), {}).setdefault(r.case, []).append(r)
    return runs
