"""The tuned annealer beside the paper's SA, CP-SAT and dispatching, with equal time and cores."""

import sys
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from benchmarks.cases import Case, cases_in, generated_cases
from benchmarks.output import print_hardware
from benchmarks.processes import fill_cache, fresh_process
from benchmarks.records import Entrant, Record, append_record, grouped, read_records
from benchmarks.solvers import RULES, SOLVERS, measure
from benchmarks.summary import print_summary
from sassched._atomic import check_writable
from sassched._errors import InputError, SasschedError
from sassched.solver.options import cores


def main(
    folder: Annotated[Path | None, Argument(help="With best_known.csv; else 27 generated weeks.")] = None,
    solver: Annotated[list[str] | None, Option(help=f"{', '.join(SOLVERS)}; all if not given.")] = None,
    seconds: Annotated[list[float] | None, Option(min=0.001, help="Time limit; 1 if not given.")] = None,
    cpsat_seconds: Annotated[list[float] | None, Option(min=0.001, help="CP-SAT's own limit.")] = None,
    threads: Annotated[list[int] | None, Option(min=1, help="All cores if not given.")] = None,
    seeds: Annotated[int, Option(min=1, help="Runs of each search on each case.")] = 1,
    first_seed: Annotated[int, Option(min=0)] = 0,
    only: Annotated[list[str] | None, Option(help="Only the cases whose name fits this glob.")] = None,
    every: Annotated[int, Option(min=1, help="Only every n-th of those.")] = 1,
    csv: Annotated[Path | None, Option(help="Add each run here, and report on earlier ones too.")] = None,
    solve: Annotated[bool, Option(help="With --no-solve, only report on the runs in --csv.")] = True,
    plot: Annotated[Path | None, Option(help="Draw quality against time in this picture file.")] = None,
) -> None:
    """Run the solvers one at a time and verify every result. Repeat an option to give it several values."""
    limits = seconds or [1.0]
    try:
        entrants = _entrants(solver or list(SOLVERS), limits, cpsat_seconds or limits, threads or [cores()])
        for path in filter(None, (csv, plot)):
            check_writable(path)
        records = read_records(csv) if csv and csv.exists() else []
        names = {record.case for record in records}
        cases = cases_in(folder) if folder else generated_cases() if solve else []
        names = {case.name for case in cases} if cases else names
        chosen = [name for name in sorted(names) if any(fnmatch(name, glob) for glob in only or ["*"])]
        chosen = chosen[::every]
        if not chosen:
            raise InputError("no case is chosen" if names or solve else "--no-solve needs runs in --csv")
        if solve:
            cases = [case for case in cases if case.name in chosen]
            for record in _runs(entrants, cases, range(first_seed, first_seed + seeds)):
                records.append(record)
                if csv:
                    append_record(csv, record)
            print_hardware()
        wanted = solver if solver and not solve else SOLVERS
        if not (runs := grouped(r for r in records if r.case in chosen and r.solver in wanted)):
            raise InputError("there are no runs to report on")
        print_summary(runs)
        if plot:
            from benchmarks.plot import draw  # each solver's process imports this module

            draw(runs, plot)
    except SasschedError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None


def _entrants(
    solvers: Sequence[str], limits: Sequence[float], cpsat_limits: Sequence[float], threads: Sequence[int]
) -> list[Entrant]:
    if unknown := [name for name in solvers if name not in SOLVERS]:
        raise InputError(f"there is no solver {unknown[0]}; choose from {', '.join(SOLVERS)}")
    entrants = (
        Entrant(name, 0, 1) if name in RULES else Entrant(name, limit, count)
        for name in solvers
        for limit in (cpsat_limits if name == "cp-sat" else limits)
        for count in threads
    )
    return list(dict.fromkeys(entrants))


def _runs(entrants: Sequence[Entrant], cases: Sequence[Case], seeds: range) -> Iterator[Record]:
    """Each entrant has one process for all its runs. A case that it refuses is named and left out."""
    fill_cache("tuned", *{entrant.solver for entrant in entrants} & {"paper"})
    for entrant in entrants:
        with fresh_process() as process:
            for case in cases:
                try:
                    for seed in seeds if entrant.limit else [0]:
                        record = process.submit(measure, entrant, case, seed).result()
                        print(f"{entrant}, {case.name}, seed {seed}: {record.cost:,.10g}", file=sys.stderr)
                        yield record
                except InputError as refusal:
                    print(f"{entrant} leaves out {case.name}: {refusal}", file=sys.stderr)


if __name__ == "__main__":
    typer.run(main)
