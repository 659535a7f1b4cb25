"""`sassched solve`: a problem file in, a result file out."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sassched._atomic import check_writable
from sassched._errors import InputError
from sassched.cli.console import err, out, waiting

MANY_LOTS = 5000  # with more, the time limit is for the whole command
FINISHING_SECONDS = 20e-6, 35e-6  # for each lot: about what verifying and writing take, plain and coupled
COMPILING_SECONDS = 10  # a longer wait for the solver is the compiler's, which never counts


def _paper(help_text: str) -> object:
    return Option(help=f"For paper and job-sa. {help_text}")


def solve(
    file: Annotated[Path, Argument(help="The problem file.", show_default=False)],
    output: Annotated[Path, Option("--output", "-o", help="Where to write the result file.")],
    method: Annotated[str, Option(help="tuned, or one of the paper's: paper, job-sa, descent.")] = "tuned",
    seconds: Annotated[float | None, Option(help="Search this long; with no limit, tuned takes 10.")] = None,
    iterations: Annotated[int | None, Option(help="Search this many moves on each thread.")] = None,
    seed: Annotated[int, Option(help="The seed of the search.")] = 0,
    threads: Annotated[int | None, Option(help="Threads to search on; all cores if not given.")] = None,
    acceptance: Annotated[float | None, _paper("The share of steps accepted at the start; 0.57.")] = None,
    cooling: Annotated[float | None, _paper("The factor between temperatures; 0.95.")] = None,
    epoch: Annotated[float | None, _paper("Steps at each temperature, times the jobs; 1.1.")] = None,
    patience: Annotated[float | None, _paper("Steps without a gain that end it, times the jobs; 14.")] = None,
    final_temperature: Annotated[float | None, _paper("The temperature that ends it; 0.1.")] = None,
) -> None:
    """Solve a problem file, with no database. Ctrl-C stops early and writes the best plan so far."""
    began = time.perf_counter()
    from sassched import solver
    from sassched.problem import read_problem, verify, write_schedule
    from sassched.problem.resources import is_coupled
    from sassched.problem.schedule import finishes
    from sassched.solver.api import search
    from sassched.solver.methods import warm_up_for
    from sassched.solver.options import checked_options

    given = {"acceptance": acceptance, "cooling": cooling, "epoch": epoch, "patience": patience}
    given["final_temperature"] = final_temperature
    paper = solver.PaperParameters(**{name: value for name, value in given.items() if value is not None})
    options = checked_options(method, seconds, iterations, seed, threads, paper)
    check_writable(output)
    problem = read_problem(file)
    if output.is_file() and output.samefile(file):
        raise InputError(f"--output {output} is the problem file itself; choose another name")
    read = time.perf_counter()
    with waiting("Loading the solver; the first run compiles it") as relabel:
        warm_up_for(method, problem)
        loaded = time.perf_counter()
        so_far = (loaded if loaded - read < COMPILING_SECONDS else read) - began
        outside = so_far + FINISHING_SECONDS[is_coupled(problem)] * len(problem.lots)
        with _stop_on_signal() as stop:
            relabel("Searching")
            result = search(
                problem,
                options,
                progress=lambda at: relabel(f"Searching: {at.fraction:.0%}, best {at.best:,.12g}"),
                stop=stop,
                reserved=outside if len(problem.lots) > MANY_LOTS else 0,
            )
            cost = verify(problem, result.schedule)
            write_schedule(result.schedule, output, {"search": result.record})
    if stop.is_set():
        err.print("Stopped early; this is the best plan so far.")
    ends = finishes(result.schedule.batches)
    late = sum(ends[lot.id] > lot.due for lot in problem.lots)
    (out if output.is_file() else err).print(
        f"Weighted tardiness {cost:,.12g}; {late:,} of {len(problem.lots):,} lots late; "
        f"{result.iterations:,} moves in {result.seconds:.1f} s. Wrote {output}"
    )


@contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    handlers = {
        number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
